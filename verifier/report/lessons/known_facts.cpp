#include "verifier/report/lessons/known_facts.hpp"

#include <fmt/core.h>

#include <map>

#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
namespace {

constexpr std::size_t most_of_a_kind = 8;

// For each atom, a register whose measure is that atom plus a constant. One without a constant is preferred.
using Holders = std::map<ValueId, std::pair<Reg, std::int64_t>>;

std::optional<Invariant> in_registers(const Linear& form, const Holders& holders) {
  Invariant stated;
  Exact constant = form.constant;
  for (const Linear::Term term : form.terms()) {
    const auto holder = holders.find(term.atom);
    if (holder == holders.end()) return std::nullopt;
    stated.terms.push_back({holder->second.first, term.coefficient});
    constant -= Exact{term.coefficient} * holder->second.second;
  }
  stated.constant = static_cast<std::int64_t>(constant);
  return stated.constant == constant ? std::optional(stated) : std::nullopt;
}

// Bounds that only repeat the limits of a word or of a length are left out.
std::string bounds_text(const std::string& name, Interval bounds, bool length) {
  const bool low = bounds.low > (length ? 0 : -abi::max_length / 2);
  const bool high = bounds.high < abi::max_length / 2;
  if (bounds.single()) return fmt::format("{} = {}", name, bounds.low);
  if (!low && !high) return "";
  return (low ? fmt::format("{} <= ", bounds.low) : "") + name + (high ? fmt::format(" <= {}", bounds.high) : "");
}

}  // namespace

std::vector<std::string> known_facts(const Facts& facts, const State& state, const Types& types,
                                     const Printer& printer) {
  std::vector<std::string> lines;
  Holders holders;
  State::each(state, [&](Reg reg, Cell cell) {
    const Kind kind = types.kind(cell.type);
    const bool length = kind == Kind::Array || kind == Kind::String || kind == Kind::Bytes;
    if (!length && kind != Kind::Int && kind != Kind::Range) return;
    const Linear& form = facts.form(cell.value);
    const std::string bounds =
        bounds_text(printer.reg(reg) + (length ? "[0]" : ""), facts.interval(state.known, form), length);
    if (!bounds.empty() && lines.size() < most_of_a_kind) lines.push_back(bounds);
    if (form.size != 1 || form.room[0].coefficient != 1) return;
    const auto [holder, fresh] = holders.try_emplace(form.room[0].atom, reg, form.constant);
    if (!fresh && form.constant == 0 && holder->second.second != 0) holder->second = {reg, 0};
  });
  const std::size_t most = lines.size() + most_of_a_kind;
  for (FactId fact = state.known; fact != FactId::None && lines.size() < most; fact = facts[fact].older) {
    const std::optional<Invariant> stated = in_registers(facts[fact].form, holders);
    if (stated && stated->terms.size() > 1) lines.push_back(printer.invariant(*stated));
  }
  return lines;
}

}  // namespace tal
