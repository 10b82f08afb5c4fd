// Watches a block being checked up to its failure, to learn what led there.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "verifier/trusted/check/checker.hpp"

namespace tal {

// How a register came by its type, or lost it.
struct Origin {
  TypeId type = TypeId::Never;
  std::optional<std::size_t> instruction = {};  // none if it is as the block found it
  bool operator==(const Origin&) const = default;
};

class FailureWatcher : public Observer {
 public:
  struct Held {
    Premise premise;
    Evidence evidence;
  };
  struct Path {
    std::size_t from;
    Origin origin;
  };

  // Starts afresh, following one register or Reg::None.
  void follow(const Body& body, Reg reg);

  [[nodiscard]] const std::vector<Held>& held() const { return held_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  // Null unless the block is linear.
  [[nodiscard]] const Facts* facts() const { return body_->linear ? facts_ : nullptr; }
  // The paths that have reached a label.
  const std::vector<Path>& paths(LabelId label) { return paths_[label]; }

  void reason(Facts& facts) override { facts_ = &facts; }
  void before(std::size_t instruction, const State* state) override;
  void after(std::size_t instruction, const State* state) override;
  void premise(Premise premise, const Evidence& evidence, bool holds) override;
  void edge(LabelId label, const State& state) override;

 private:
  [[nodiscard]] Origin origin_in(const State& state) const;

  const Body* body_ = nullptr;
  const Facts* facts_ = nullptr;
  Reg reg_ = Reg::None;
  std::size_t at_ = 0;
  Cell cell_;  // the register before the current instruction
  Origin origin_;
  std::vector<Held> held_;  // by the current instruction
  std::map<LabelId, std::vector<Path>> paths_;
};

}  // namespace tal
