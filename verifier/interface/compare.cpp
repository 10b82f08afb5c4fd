// Finds where two interface types differ.
#include <set>

#include "verifier/interface/notation.hpp"

namespace tal {
namespace {

// A pair of types to compare, and the pair that they are part `part` of.
struct Meeting {
  const InterfaceType* expected;
  const InterfaceType* found;
  std::size_t whole;
  std::size_t part;
};

std::string briefly(const InterfaceType& type) {
  constexpr std::size_t longest = 100;
  const std::string text = type_text(type);
  return text.size() <= longest ? text : text.substr(0, longest) + "...";
}

std::string name_of_part(const InterfaceType& whole, std::size_t part) {
  const std::string number = std::to_string(part + 1);
  if (whole.sort == Sort::Function) return part + 1 == whole.parts.size() ? "the result" : "parameter " + number;
  if (whole.sort == Sort::Record) return "field " + std::string(whole.labels[part]);
  if (whole.sort == Sort::Variant) return "constructor " + std::string(whole.labels[part]);
  if (whole.sort == Sort::Tuple) return "field " + number;
  if (whole.sort == Sort::Result) return part == 0 ? "Ok" : "Error";
  return whole.sort == Sort::Option ? "Some" : "an element";
}

// Only at the top level of the two.
std::optional<std::string> clash(const InterfaceType& expected, const InterfaceType& found) {
  const bool in_range = !expected.ranged || (found.ranged && expected.low == found.low && expected.high == found.high);
  if (expected.sort != found.sort || !in_range || expected.parts.size() != found.parts.size())
    return "the guest has " + briefly(found) + ", not " + briefly(expected);
  for (std::size_t i = 0; i < expected.labels.size(); ++i) {
    if (expected.labels[i] == found.labels[i] || found.labels[i].starts_with('#')) continue;
    return std::string(expected.sort == Sort::Record ? "field " : "constructor ") + std::to_string(i + 1) +
           " is the guest's " + std::string(found.labels[i]) + ", not " + std::string(expected.labels[i]);
  }
  return std::nullopt;
}

std::string path_to(const std::vector<Meeting>& met, std::size_t at) {
  constexpr std::size_t longest = 160;
  std::string path;
  for (; at > 0 && path.size() < longest; at = met[at].whole)
    path.append(path.empty() ? "in " : " of ").append(name_of_part(*met[met[at].whole].expected, met[at].part));
  return path.empty() ? path : path + (at > 0 ? " of ..., " : ", ");
}

}  // namespace

std::optional<std::string> difference(const InterfaceType& expected, const InterfaceType& found) {
  // Two guests' recursive types could otherwise meet in the product of their sizes.
  constexpr std::size_t most_meetings = std::size_t{1} << 19U;
  std::vector<Meeting> met{{&expected, &found, 0, 0}};
  std::set<std::pair<const InterfaceType*, const InterfaceType*>> seen;
  for (std::size_t at = 0; at < met.size(); ++at) {
    const Meeting pair = met[at];
    if (pair.expected->sort == Sort::Abstract && pair.found->sort >= Sort::Abstract) continue;
    if (!seen.emplace(pair.expected, pair.found).second) continue;
    if (const std::optional<std::string> how = clash(*pair.expected, *pair.found)) return path_to(met, at) + *how;
    if (met.size() > most_meetings) return "the types are too large to compare";
    for (std::size_t i = 0; i < pair.found->parts.size(); ++i)
      met.push_back({pair.expected->parts[i], pair.found->parts[i], at, i});
  }
  return std::nullopt;
}

}  // namespace tal
