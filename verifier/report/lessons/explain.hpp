// Explains a refusal as a lesson: the rule as the checker applied it, the code around, and what it guards against.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "verifier/report/derivations/rule_drawing.hpp"
#include "verifier/report/lessons/origin.hpp"
#include "verifier/report/refusals/evidence_text.hpp"

namespace tal {

class Explainer {
 public:
  Explainer(const Wording& wording, bool colour);

  // Whole lines. The wording must have entered the refusal's place.
  std::string explain(const Refusal& refusal);

 private:
  bool replay(const Refusal& refusal);
  [[nodiscard]] Inference inference(const Occasion& failure, bool replayed) const;
  [[nodiscard]] std::string legend(const Occasion& failure) const;
  [[nodiscard]] std::string code_around(const Place& place, std::optional<std::size_t> origin,
                                        const std::string& remark) const;
  [[nodiscard]] std::string where(BlockId block, std::size_t instruction) const;
  [[nodiscard]] std::pair<std::optional<std::size_t>, std::string_view> culprit(const Occasion& failure,
                                                                                bool traced) const;
  std::string history(const Occasion& failure);
  std::string source_line(const Place& place);

  const Wording& wording_;
  const Subject& subject_;
  bool colour_;
  FailureWatcher watcher_;
  std::optional<Checker> checker_;
  SourceMap sources_;  // of an object, as far as they have been wanted and found
  std::map<std::size_t, const Source*> opened_;
};

// The same for a rule that the parser saw broken; empty if `rule` is no typing rule.
std::string explain_rule(std::string_view rule, bool colour);

}  // namespace tal
