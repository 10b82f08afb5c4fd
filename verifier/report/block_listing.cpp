#include "verifier/report/block_listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "verifier/report/terminal.hpp"
#include "verifier/source/unicode.hpp"

namespace tal {

Listing::Listing(const Wording& wording, BlockId block)
    : wording_(wording), id_(block), block_(wording.subject().program.blocks[index(block)]) {}

std::string Listing::position(Span span) const {
  const std::optional<std::uint32_t> found = wording_.subject().position(id_, span);
  return found ? (wording_.subject().object != nullptr ? "+" : "") + std::to_string(*found) : "";
}

void Listing::add_header() {
  const Printer& printer = wording_.printer();
  rows_.push_back({wording_.subject().object != nullptr ? "" : position(block_.span),
                   fmt::format("{}: {}.", printer.block(id_), printer.header())});
}

// One TAL instruction may be several of the machine's.
void Listing::add_rows(Row first, Span span) {
  const std::size_t start = rows_.size();
  rows_.push_back(std::move(first));
  // And several of TAL's may be read from the same bytes.
  if (std::exchange(disassembled_, span) == span) return;
  for (MachineInstruction& each : wording_.subject().machine_code(span)) {
    if (each.offset != span.begin)
      rows_.push_back({position({each.offset, each.offset}), "", "", "", rows_[start].failed});
    rows_.back().machine = std::move(each.text);
  }
}

void Listing::add(std::size_t instruction, std::string remark, bool failed) {
  const auto& [operation, span] = block_.body.code[instruction];
  const std::string tal =
      (holds_alternative<Label>(operation) ? "  " : "    ") + wording_.printer().instruction(operation);
  add_rows({position(span), tal, "", std::move(remark), failed}, span);
}

void Listing::add_undecoded(Span span) {
  add_rows({position(span), "    (no TAL reading)", "", "", true}, {span.begin, std::max(span.end, span.begin + 1)});
}

void Listing::add_gap() { rows_.push_back({"", "    …"}); }

std::string Listing::text(bool colour) const {
  constexpr std::size_t widest = 48;
  std::size_t tal_width = 0;
  std::size_t machine_width = 0;
  for (const Row& row : rows_) {
    if (row.machine.empty() && row.remark.empty()) continue;
    tal_width = std::max(tal_width, std::min(widest, display_width(row.tal)));
    machine_width = std::max(machine_width, std::min(widest, row.machine.size()));
  }
  std::string out;
  for (const Row& row : rows_) {
    std::string code = pad(row.tal, tal_width) + (machine_width > 0 ? "   " + pad(row.machine, machine_width) : "");
    if (row.remark.empty()) code.erase(code.find_last_not_of(' ') + 1);
    const std::string line = fmt::format("{} {:>5} | {}", row.failed ? "→" : " ", row.position, code);
    out += "  " + (row.failed ? paint(line, Ink::Bad, colour) : line);
    out += row.remark.empty() ? "\n" : "   " + paint(row.remark, Ink::Faint, colour) + "\n";
  }
  return out;
}

}  // namespace tal
