#include "compiler/driver/judgments.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "compiler/calculi/f/derivation.hpp"
#include "verifier/report/derivations/derivation.hpp"
#include "verifier/text/printer.hpp"

namespace talc::driver {
namespace {

using OrderedJson = nlohmann::ordered_json;

std::string json_line(const OrderedJson& json) {
  return json.dump(-1, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

std::string label_types(const tal::NamedProgram& named) {
  const tal::Printer printer(named.program, named.names);
  std::string text;
  for (std::uint32_t i = 0; i < named.program.blocks.size(); ++i)
    text += fmt::format("{} : {}\n", printer.block(tal::BlockId{i}), printer.type(named.program.blocks[i].type));
  return text;
}

OrderedJson json_of(const f::Step& step, const Compilation& compilation) {
  OrderedJson premises = OrderedJson::array();
  for (const f::Step::Premise& premise : step.premises) {
    OrderedJson& entry = premises.emplace_back(OrderedJson{{"judgment", premise.judgment}, {"holds", premise.holds}});
    if (premise.step) entry["step"] = *premise.step;
    if (!premise.remark.empty()) entry["remark"] = premise.remark;
  }
  const tal::Location place = compilation.sources.locate(compilation.f[step.id].span.begin);
  return {{"rule", step.rule},
          {"line", place.line},
          {"column", place.column},
          {"holds", step.holds},
          {"delta", step.delta},
          {"gamma", step.gamma},
          {"term", step.term},
          {"type", step.holds ? OrderedJson(step.type) : OrderedJson()},
          {"premises", std::move(premises)}};
}

std::string term_derivation(const Compilation& compilation, std::string_view format, bool colour) {
  constexpr std::size_t most_steps = 100'000;
  const f::TypeError* const error = compilation.type_error ? &*compilation.type_error : nullptr;
  const std::optional<f::Derivation> derivation = f::derive(compilation.f, error, compilation.sources, most_steps);
  if (!derivation)
    throw Failure(tal::Rejected({{}, fmt::format("the derivation has over {} steps", most_steps), "Limit"}));
  if (format == "json") {
    OrderedJson steps = OrderedJson::array();
    for (const f::Step& step : *derivation) steps.push_back(json_of(step, compilation));
    return json_line({{"file", compilation.name}, {"ok", error == nullptr}, {"steps", std::move(steps)}});
  }
  const std::array<tal::Chapter, 1> chapters{{{tal::printable(compilation.name), inferences_of(*derivation)}}};
  return format == "latex" ? tal::chapters_latex(chapters) : tal::chapters_text(chapters, colour);
}

}  // namespace

std::string types_report(Compilation& compilation, bool json) {
  std::string text = compilation.typings.signature;
  if (compilation.language == Language::Tal) text = label_types(compilation.tal);
  if (compilation.language == Language::Sf || compilation.language == Language::Lam)
    text = f::signature(compilation.f, compilation.sources);
  if (!json) return text;
  OrderedJson verdict =
      OrderedJson::parse(tal::to_json(compilation.sources, compilation.name, compilation.take_warnings()));
  verdict["types"] = text;
  return json_line(verdict);
}

std::string derivation_report(Compilation& compilation, std::string_view format, bool colour) {
  if (compilation.language != Language::Tal)
    return compilation.f.terms.empty() ? "" : term_derivation(compilation, format, colour);
  if (compilation.tal.program.blocks.empty()) return "";
  const tal::Derivation derivation = tal::derive({compilation.tal, &compilation.sources});
  if (format == "json") return derivation_json(derivation, compilation.name);
  return format == "latex" ? derivation_latex(derivation) : derivation_text(derivation, colour);
}

}  // namespace talc::driver
