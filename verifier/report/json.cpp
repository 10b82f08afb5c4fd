// Every report's JSON form, in one place because the library is slow to compile.
#include <nlohmann/json.hpp>

#include "verifier/report/derivations/derivation.hpp"
#include "verifier/report/interface.hpp"
#include "verifier/report/refusals/finding.hpp"

namespace tal {
namespace {

using Json = nlohmann::ordered_json;

// Names and paths need not be UTF-8.
std::string json_line(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json json_of(const RegisterFile& file) { return Json::object_t(file.begin(), file.end()); }

template <class Item, class Convert>
Json json_list(const std::vector<Item>& items, Convert convert) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(convert(item));
  return list;
}

Json json_of(const SourceMap& sources, const Finding& finding) {
  const Diagnostic& diagnostic = finding.diagnostic;
  Json json{{"rule", diagnostic.rule},
            {"message", diagnostic.message},
            {"block", finding.block.empty() ? Json() : Json(finding.block)}};
  if (const Location place = sources.locate(diagnostic.span.begin); place.source != nullptr) {
    json["line"] = place.line;
    json["column"] = place.column;
    json["source"] = place.source->path;
  } else {
    json["offset"] = finding.offset.value_or(0);
  }
  json["registers"] = json_of(finding.registers.value_or(RegisterFile()));
  const auto add = [&](const char* key, const std::string& text) {
    if (!text.empty()) json[key] = text;
  };
  add("premise", finding.premise);
  add("instruction", finding.instruction);
  add("expected", diagnostic.expected);
  add("found", diagnostic.found);
  add("explanation", finding.explanation);
  if (!diagnostic.notes.empty()) json["notes"] = diagnostic.notes;
  return json;
}

Json json_of(const std::vector<Judgment>& judgments) {
  return json_list(judgments, [](const Judgment& judgment) {
    const PremiseInfo& info = premises()[index(judgment.premise)];
    return Json{{"rule", info.rule}, {"premise", info.name}, {"judgment", judgment.text}, {"holds", judgment.holds}};
  });
}

Json json_of(const std::optional<Context>& context) {
  if (!context) return nullptr;
  return {{"variables", context->variables}, {"registers", json_of(context->registers)}, {"facts", context->facts}};
}

Json json_of(const Step& step, bool of_object) {
  return {{"instruction", step.instruction},
          {"rule", step.rule},
          {of_object ? "offset" : "line", step.position ? Json(*step.position) : Json()},
          {"holds", step.holds},
          {"before", json_of(step.before)},
          {"premises", json_of(step.premises)},
          {"after", json_of(step.after)}};
}

Json verdict_json(std::string_view file, bool ok) { return {{"file", file}, {"ok", ok}, {"errors", Json::array()}}; }

Json verdict_json(const SourceMap& sources, std::string_view file, std::span<const Finding> findings) {
  Json json = verdict_json(file, true);
  for (const Finding& finding : findings)
    json[finding.diagnostic.warning ? "warnings" : "errors"].push_back(json_of(sources, finding));
  json["ok"] = json["errors"].empty();
  return json;
}

}  // namespace

std::string to_json(const SourceMap& sources, std::string_view file, std::span<const Finding> findings) {
  return json_line(verdict_json(sources, file, findings));
}

std::string derivation_json(const Derivation& derivation, std::string_view file) {
  const auto of_block = [&](const BlockDerivation& block) {
    return Json{
        {"name", block.name},
        {"header", block.header},
        {"type", block.type},
        {"variables", block.variables},
        {"holds", block.holds},
        {"steps", json_list(block.steps, [&](const Step& step) { return json_of(step, derivation.of_object); })},
        {"premises", json_of(block.premises)}};
  };
  return json_line({{"file", file},
                    {"ok", derivation.holds},
                    {"declarations", json_of(derivation.declarations)},
                    {"blocks", json_list(derivation.blocks, of_block)}});
}

std::string interface_json(const Interface& interface, std::string_view file) {
  const auto of_function = [](const Interface::Function& function) {
    return Json{{"name", function.name}, {"type", function.type}};
  };
  Json json = verdict_json(file, true);
  json["imports"] = json_list(interface.imports, of_function);
  json["exports"] = json_list(interface.exports, of_function);
  return json_line(json);
}

}  // namespace tal
