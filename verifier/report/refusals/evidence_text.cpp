#include "verifier/report/refusals/evidence_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "verifier/text/vocabulary.hpp"

namespace tal {
namespace {

template <class Meaning>
std::string replace_placeholders(std::string_view text, Meaning meaning) {
  std::string out;
  for (std::size_t mark = 0; (mark = text.find('$')) != std::string_view::npos;) {
    const std::size_t end = std::min(text.size(), text.find_first_not_of("abcdefghijklmnopqrstuvwxyz", mark + 1));
    out.append(text.substr(0, mark)).append(meaning(text.substr(mark + 1, end - mark - 1)));
    text.remove_prefix(end);
  }
  return out.append(text);
}

std::optional<Operand> target_of(const Operation& operation) {
  if (const auto* jump = get_if<Jump>(&operation)) return jump->target;
  if (const auto* branch = get_if<Branch>(&operation)) return branch->target;
  if (const auto* call = get_if<Call>(&operation)) return call->target;
  if (const auto* label = get_if<Label>(&operation)) return Operand::of(Operand::Form::Label, label->id);
  return std::nullopt;
}

// The coercion that a premise is about, if it is about one.
std::optional<Coercion::Form> coercion_judged(Premise premise) {
  if (premise == Premise::Polymorphic) return Coercion::Form::Instantiate;
  if (premise == Premise::PackContents) return Coercion::Form::Pack;
  if (premise == Premise::CastUpwards) return Coercion::Form::Cast;
  if (premise == Premise::BitsScalar) return Coercion::Form::Reinterpret;
  return std::nullopt;
}

// The operand inside its innermost coercion of that form.
std::optional<Operand> beneath(const Program& program, Operand operand, Coercion::Form form) {
  std::optional<Operand> inner;
  while (operand.coercion != CoercionId::None) {
    const Coercion& coercion = program.coercions[index(operand.coercion)];
    operand.coercion = coercion.inner;
    if (coercion.form == form) inner = operand;
  }
  return inner;
}

bool about_base(Premise premise) {
  const std::string_view rule = premises()[index(premise)].rule;
  return rule == "T-Load" || rule == "T-Element" || (rule == "T-Store" && premise != Premise::StoreType);
}

bool about_register(Premise premise) {
  return premise == Premise::TargetArgument || premise == Premise::LabelHint || premise == Premise::ReturnValue;
}

}  // namespace

std::vector<Operand> operands_of(const Operation& operation) {
  std::vector<Operand> operands;
  visit(
      [&](const auto& each) {
        if constexpr (requires { each.test; }) operands = {each.test.left, each.test.right};
        if constexpr (requires { each.place; }) operands.push_back(each.place);
        if constexpr (requires { operands.push_back(each.right); }) operands.push_back(each.right);
        if constexpr (requires { operands.push_back(each.source); }) operands.push_back(each.source);
        if constexpr (requires { operands.push_back(each.target); }) operands.push_back(each.target);
      },
      operation);
  return operands;
}

void Wording::enter(const Place& place) {
  if (place.in == Place::In::Block) printer_.enter(BlockId{place.item});
}

const Operation* Wording::operation(const Place& place) const {
  if (place.in != Place::In::Block || !place.instruction) return nullptr;
  const std::vector<Instruction>& code = subject_.program.blocks[place.item].body.code;
  return *place.instruction < code.size() ? &code[*place.instruction].operation : nullptr;
}

std::string Wording::item(const Place& place) const {
  switch (place.in) {
    case Place::In::Block:
      return printer_.block(BlockId{place.item});
    case Place::In::Static:
      return printer_.static_data(StaticId{place.item});
    case Place::In::Import:
      return string_token(subject_.program.imports[place.item].name);
    case Place::In::Export:
      return string_token(subject_.program.exports[place.item].name);
    case Place::In::Data:
      return printer_.data_type(DataId{place.item});
    case Place::In::File:
      break;
  }
  return "the program";
}

std::string Wording::type(TypeId type, bool exact) const {
  const Type node = subject_.program.types[type];
  if (node.kind != Kind::Range || node.low != node.high) return printer_.type(type);
  return exact ? fmt::format("{0}..{0}", node.low) : "int";
}

bool Wording::about_ranges(const Occasion& occasion) const {
  const Kind expected = subject_.program.types.kind(occasion.evidence.expected);
  return expected == Kind::Range || expected == Kind::Data || occasion.premise == Premise::SwitchCovers;
}

// The evidence names only a register, so the operand has to be picked out of the instruction.
std::string Wording::value(const Occasion& occasion) const {
  const Evidence& evidence = occasion.evidence;
  const Operation* const instruction = operation(occasion.place);
  std::vector<Operand> operands = instruction == nullptr ? std::vector<Operand>() : operands_of(*instruction);
  if (occasion.premise == Premise::StoreType) operands.erase(operands.begin());
  std::erase_if(operands, [&](const Operand& operand) { return operand.reg != evidence.reg; });
  const bool named = evidence.reg != Reg::None;
  const bool in_register = named && occasion.state != nullptr && (*occasion.state)[evidence.reg].type == evidence.found;
  const std::optional<Coercion::Form> form = coercion_judged(occasion.premise);
  for (const Operand& operand : operands) {
    if (const auto inner = form ? beneath(subject_.program, operand, *form) : std::nullopt)
      return printer_.operand(*inner);
    if (about_base(occasion.premise) && operand.form == Operand::Form::StaticField)
      return printer_.static_data(operand.static_id());
  }
  if (named && (in_register || operands.empty() || about_base(occasion.premise) || about_register(occasion.premise))) {
    return printer_.reg(evidence.reg);
  }
  const auto plain_register = [](const Operand& operand) { return operand.plain(Operand::Form::Register); };
  const auto chosen = std::ranges::find_if_not(operands, plain_register);
  return operands.empty() ? "the value" : printer_.operand(chosen == operands.end() ? operands[0] : *chosen);
}

// The inequality that a premise is about: an invariant, or the ends of an access that were not shown to be in bounds.
std::string Wording::goal(const Occasion& occasion) const {
  const Evidence& evidence = occasion.evidence;
  if (occasion.premise == Premise::InvariantHolds) {
    const LabelInfo& label =
        subject_.program.blocks[occasion.place.item].body.labels[static_cast<std::size_t>(evidence.limit)];
    return printer_.invariant(label.invariants[static_cast<std::size_t>(evidence.number)]);
  }
  const Operation* const instruction = operation(occasion.place);
  for (Operand place : instruction == nullptr ? std::vector<Operand>() : operands_of(*instruction)) {
    const bool of_array =
        occasion.state != nullptr && subject_.program.types.kind((*occasion.state)[place.reg].type) == Kind::Array;
    if (place.form == Operand::Form::Field && place.value > 0 && of_array)
      place = Operand::element(place.reg, Reg::None, static_cast<std::int32_t>(place.value - 1));
    const bool indexed = place.form == Operand::Form::Element || place.form == Operand::Form::Byte;
    if (!indexed || place.index_reg() != evidence.reg) continue;
    const auto position = [&](std::int64_t more) {
      const std::int64_t offset = place.displacement() + more;
      if (evidence.reg == Reg::None) return std::to_string(offset);
      return printer_.reg(evidence.reg) +
             (offset == 0 ? "" : fmt::format(" {} {}", offset < 0 ? '-' : '+', std::abs(offset)));
    };
    const std::string start = "0 <= " + position(0);
    const std::string end = fmt::format("{} < {}[0]", position(place.count() - 1), printer_.reg(place.reg));
    if (evidence.number != evidence.limit) return evidence.number == 0 ? start : end;
    return place.count() == 1 ? "0 <= " + end : start + " and " + end;
  }
  return "the index is in bounds";
}

std::string Wording::placeholder(std::string_view name, const Occasion& occasion) const {
  const Evidence& evidence = occasion.evidence;
  const bool unset = evidence.found == TypeId::Never;
  if (name == "expected") return printer_.type(evidence.expected);
  if (name == "found")
    return unset && occasion.premise == Premise::RegisterTyped ? "τ, for some τ"
                                                               : type(evidence.found, about_ranges(occasion));
  if (name == "reg") return printer_.reg(evidence.reg);
  if (name == "number") return std::to_string(evidence.number);
  if (name == "limit") return std::to_string(evidence.limit);
  if (name == "value") return value(occasion);
  if (name == "goal") return goal(occasion);
  if (name == "has") return fill(unset ? "$value has no value" : "$value has type $found", occasion);
  if (name == "item") return item(occasion.place);
  const Operation* const instruction = operation(occasion.place);
  if (instruction == nullptr) return "it";
  if (name == "op") {
    const std::string text = printer_.instruction(*instruction);
    return text.substr(0, text.find_first_of(" ["));
  }
  if (occasion.premise == Premise::InvariantHolds) return printer_.label(static_cast<LabelId>(evidence.limit));
  const auto* const call = get_if<Call>(instruction);
  if (call != nullptr && premises()[index(occasion.premise)].rule == "T-Label") return printer_.label(call->handler);
  const std::optional<Operand> target = target_of(*instruction);
  return target ? printer_.operand(*target) : "a case";
}

std::string Wording::fill(std::string_view text, const Occasion& occasion) const {
  return replace_placeholders(text, [&](std::string_view name) { return placeholder(name, occasion); });
}

std::string fill_in_general(std::string_view text) {
  static const std::map<std::string_view, std::string_view> metavariables{{"expected", "τ′"},
                                                                          {"found", "τ"},
                                                                          {"reg", "r"},
                                                                          {"number", "i"},
                                                                          {"limit", "n"},
                                                                          {"value", "v"},
                                                                          {"has", "v has type τ"},
                                                                          {"op", "instruction"},
                                                                          {"target", "the target"},
                                                                          {"item", "ℓ"},
                                                                          {"goal", "the inequality holds"}};
  return replace_placeholders(text, [&](std::string_view name) { return metavariables.at(name); });
}

RegisterFile Wording::registers(const State& state, Reg exact) const {
  RegisterFile file;
  const auto add = [&](bool wanted, Reg reg, Cell cell) {
    if (wanted && cell.type != TypeId::Never) file.emplace_back(printer_.reg(reg), type(cell.type, reg == exact));
  };
  State::each(state, [&](Reg reg, Cell cell) { add(!is_float(reg) && !is_slot(reg), reg, cell); });
  State::each(state, [&](Reg reg, Cell cell) { add(is_float(reg) || is_slot(reg), reg, cell); });
  return file;
}

std::vector<std::string> Wording::facts(const State& state) const {
  const auto holder = [&](ValueId value) {
    Reg found = Reg::None;
    State::each(state, [&](Reg reg, Cell cell) {
      if (found == Reg::None && cell.value == value && cell.type != TypeId::Never) found = reg;
    });
    return found;
  };
  std::vector<std::string> facts;
  if (!state.slots.empty()) facts.push_back(fmt::format("frame {}", state.slots.size()));
  for (const BoundsFact fact : state.bounds) {
    if (fact == BoundsFact{}) continue;
    const auto [position, array] = std::pair(holder(fact.index), holder(fact.array));
    if (position != Reg::None && array != Reg::None)
      facts.push_back(fmt::format("0 ≤ {} < {}[0]", printer_.reg(position), printer_.reg(array)));
  }
  return facts;
}

std::vector<std::string> Wording::delta(BlockId block, std::size_t instruction) const {
  const Block& code = subject_.program.blocks[index(block)];
  const Type type = subject_.program.types[code.type];
  std::vector<std::string> names;
  for (std::uint32_t i = 0; type.kind == Kind::Code && i < type.id; ++i) names.push_back(printer_.variable(i));
  for (std::size_t i = 0; i < instruction && i < code.body.code.size(); ++i) {
    if (const auto* unpack = get_if<Unpack>(&code.body.code[i].operation))
      names.push_back(printer_.variable(unpack->variable));
  }
  return names;
}

std::string braces(const RegisterFile& file) {
  constexpr std::size_t most = 40;
  std::string out = "{";
  for (std::size_t i = 0; i < std::min(most, file.size()); ++i)
    out += fmt::format("{}{}: {}", i == 0 ? "" : ", ", file[i].first, file[i].second);
  return out + (file.size() > most ? fmt::format(", … and {} more}}", file.size() - most) : "}");
}

std::string state_text(const RegisterFile& file, const std::vector<std::string>& facts) {
  return facts.empty() ? braces(file) : fmt::format("{}, {}", braces(file), fmt::join(facts, ", "));
}

std::string variables_text(std::span<const std::string> delta) {
  constexpr std::size_t most = 20;
  if (delta.empty()) return "·";
  return fmt::format("{}{}", delta.size() > most ? "…, " : "",
                     fmt::join(delta.last(std::min(most, delta.size())), ", "));
}

}  // namespace tal
