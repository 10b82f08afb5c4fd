// Chooses which types get names. Types are graphs, so without names the text could be exponential.
#include <fmt/format.h>

#include <algorithm>

#include "verifier/text/writer.hpp"

namespace tal {
namespace {

// A type that is printed twice gets a name if it has more nodes than this.
constexpr std::size_t heaviest_repeated = 5;

}  // namespace

// A File can't be named, so each use of it is a use of its parts.
void TextWriter::count_use(TypeId type) {
  if (++uses_[type] > 1 && types_.kind(type) != Kind::File) return;
  for (const Part part : types_[type].parts) count_use(part.type);
}

const std::vector<TextWriter::Variable>& TextWriter::variables_of(TypeId type) {
  if (const auto known = variables_.find(type); known != variables_.end()) return known->second;
  const Type node = types_[type];
  std::vector<Variable> found;
  if (node.kind == Kind::Bound || node.kind == Kind::Free) found.push_back({node.kind == Kind::Bound, node.id});
  const std::uint32_t binders = node.kind == Kind::Code ? node.id : node.kind == Kind::Exists ? 1 : 0;
  for (const Part part : node.loose + node.free > 0 ? node.parts : std::span<const Part>()) {
    for (const auto [bound, number] : variables_of(part.type)) {
      if (!bound || number >= binders) found.push_back({bound, bound ? number - binders : number});
    }
  }
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return variables_[type] = std::move(found);
}

// A type's parts have lower ids than it has, so rising order meets the parts first.
void TextWriter::plan_abbreviations() {
  std::unordered_map<TypeId, std::size_t> weights;
  std::size_t count = 0;
  for (const auto& [type, uses] : uses_) {
    std::size_t weight = 1;
    for (const Part part : types_[type].parts) weight += weights[part.type];
    if (uses > 1 && weight > heaviest_repeated && types_.kind(type) != Kind::File && !abbreviations_.contains(type)) {
      std::vector<Variable> parameters = variables_of(type);
      // Outermost first, as they were bound.
      std::reverse(std::ranges::find(parameters, true, &Variable::bound), parameters.end());
      abbreviations_[type] = {type_names_.take("", fmt::format("t{}", ++count)), std::move(parameters)};
    }
    const auto named = abbreviations_.find(type);
    weights[type] = named == abbreviations_.end() ? weight : 1 + named->second.parameters.size();
  }
}

std::vector<std::pair<std::string, TypeId>> TextWriter::closed_abbreviations() const {
  std::vector<std::pair<std::string, TypeId>> closed;
  for (const auto& [type, abbreviation] : abbreviations_) {
    if (abbreviation.parameters.empty()) closed.emplace_back(abbreviation.name, type);
  }
  return closed;
}

std::string TextWriter::abbreviations() {
  std::string out;
  for (const auto& use : uses_) {
    const auto named = abbreviations_.find(use.first);
    if (named == abbreviations_.end()) continue;
    leave();
    scope_.bound.resize(types_[use.first].loose);
    std::vector<std::string> names;
    for (const auto [bound, number] : named->second.parameters) {
      names.push_back(fresh_letter());
      (bound ? scope_.bound[scope_.bound.size() - 1 - number] : scope_.free[number]) = names.back();
    }
    const std::string parameters = names.empty() ? "" : fmt::format("[{}]", fmt::join(names, ", "));
    out += fmt::format("type {}{} = {}\n", named->second.name, parameters, spelled_out(use.first));
  }
  return out;
}

}  // namespace tal
