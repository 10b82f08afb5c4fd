#include "verifier/interface/data_names.hpp"

#include <algorithm>
#include <charconv>

namespace tal {
namespace {

std::string as_word(std::string_view name) {
  constexpr std::size_t longest = 200;
  if (name == "[]" || name == "::") return std::string(name);
  std::string word(name.substr(0, longest));
  std::ranges::replace_if(
      word, [](char byte) { return !is_name_byte(byte); }, '_');
  return word.empty() || (word[0] >= '0' && word[0] <= '9') ? "_" + word : word;
}

std::string_view take_until(std::string_view& text, char end) {
  const std::string_view taken = text.substr(0, text.find(end));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

bool is_name_byte(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9') ||
         std::string_view("_'.`#").find(byte) != std::string_view::npos;
}

std::string write_names(const NameTable& table) {
  std::string out;
  for (const auto& [number, data] : table) {
    out += std::to_string(number) + " " + as_word(data.name) + "\n";
    for (const NamedData::Constructor& constructor : data.constructors) {
      out += " " + as_word(constructor.name);
      for (const std::string& label : constructor.labels) out += " " + as_word(label);
      out += "\n";
    }
  }
  return out;
}

NameTable read_names(std::string_view section) {
  constexpr std::size_t most_bytes = std::size_t{1} << 20U;
  section = section.substr(0, most_bytes);
  NameTable table;
  NamedData* data = nullptr;
  while (!section.empty()) {
    std::string_view line = take_until(section, '\n');
    const std::string_view head = take_until(line, ' ');
    std::uint32_t number = 0;
    if (!head.empty()) {
      const bool numbered = std::from_chars(head.data(), head.data() + head.size(), number).ec == std::errc();
      data = numbered ? &(table[number] = {as_word(line), {}}) : nullptr;
    } else if (data != nullptr) {
      data->constructors.push_back({as_word(take_until(line, ' ')), {}});
      while (!line.empty()) data->constructors.back().labels.push_back(as_word(take_until(line, ' ')));
    }
  }
  return table;
}

}  // namespace tal
