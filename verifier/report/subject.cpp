#include "verifier/report/subject.hpp"

#include <elf.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <map>

#include "verifier/interface/data_names.hpp"

namespace tal {
namespace {

std::string_view optional_section(std::string_view file, std::string_view name) {
  try {
    return find_section(file, name).value_or("");
  } catch (const Refusal&) {
    return "";
  }
}

Names block_names(std::string_view file, const Program& program) {
  constexpr std::size_t longest_name = 200;
  const std::string_view symbols = optional_section(file, ".symtab");
  const std::string_view strings = optional_section(file, ".strtab");
  std::map<std::uint64_t, std::string_view> by_offset;
  for (std::size_t at = 0; at + sizeof(Elf64_Sym) <= symbols.size(); at += sizeof(Elf64_Sym)) {
    Elf64_Sym symbol{};
    std::memcpy(&symbol, &symbols[at], sizeof symbol);
    if (ELF64_ST_TYPE(symbol.st_info) != STT_FUNC || symbol.st_name >= strings.size()) continue;
    const std::string_view name = strings.substr(symbol.st_name, longest_name);
    by_offset.emplace(symbol.st_value, name.substr(0, name.find('\0')));
  }
  Names names;
  for (const Block& block : program.blocks) names.blocks.push_back({std::string(by_offset[block.span.begin])});
  return names;
}

// Takes a number and the space after it off the front of the text.
std::optional<std::uint32_t> take_number(std::string_view& text) {
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(std::min(text.size(), static_cast<std::size_t>(end - text.data()) + 1));
  return error == std::errc{} ? std::optional(value) : std::nullopt;
}

// Whatever does not make sense is passed over.
void read_lines(std::string_view section, OpenedObject& opened) {
  while (!section.empty()) {
    std::string_view line = section.substr(0, section.find('\n'));
    section.remove_prefix(std::min(section.size(), line.size() + 1));
    if (line.starts_with("file ")) {
      line.remove_prefix(5);
      if (take_number(line) == opened.files.size()) opened.files.emplace_back(line);
      continue;
    }
    const auto offset = take_number(line);
    const auto file = take_number(line);
    const auto number = take_number(line);
    if (!offset || !file || !number || *number == 0 || *file >= opened.files.size()) continue;
    if (opened.lines.empty() || opened.lines.back().offset <= *offset)
      opened.lines.push_back({*offset, *file, *number});
  }
}

}  // namespace

const SourceLine* OpenedObject::line_at(std::uint32_t offset) const {
  const auto after = std::ranges::upper_bound(lines, offset, {}, &SourceLine::offset);
  return after == lines.begin() ? nullptr : &*std::prev(after);
}

OpenedObject open_object(std::string_view bytes) {
  OpenedObject opened;
  try {
    decode_object(bytes, opened.object);
  } catch (const Refusal& refusal) {
    opened.undecoded = refusal;
  }
  opened.names = block_names(bytes, opened.object.program);
  opened.data_names = optional_section(bytes, names_section);
  read_lines(optional_section(bytes, ".tal.lines"), opened);
  return opened;
}

std::optional<std::uint32_t> Subject::position(BlockId block, Span span) const {
  if (object != nullptr) return span.begin - std::min(span.begin, program.blocks[index(block)].span.begin);
  const std::uint32_t line = sources == nullptr ? 0 : sources->locate(span.begin).line;
  return line == 0 ? std::nullopt : std::optional(line);
}

std::vector<MachineInstruction> Subject::machine_code(Span span) const {
  if (object == nullptr || disassembler == nullptr) return {};
  return disassembler(object->object.text, span);
}

}  // namespace tal
