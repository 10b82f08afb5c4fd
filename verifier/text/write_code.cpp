// Writes operands and instructions.
#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "verifier/text/build.hpp"
#include "verifier/text/vocabulary.hpp"
#include "verifier/text/writer.hpp"

namespace tal {
namespace {

std::string real_literal(std::int64_t bits) {
  const auto value = std::bit_cast<double>(bits);
  if (!std::isnormal(value) && value != 0) return fmt::format("float({:#x})", static_cast<std::uint64_t>(bits));
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string_view word_of(const Test& test) { return condition_words[index(test.condition)]; }

}  // namespace

std::string TextWriter::atom(const Operand& operand) {
  constexpr std::size_t brief_string = 60;
  const auto id = static_cast<std::size_t>(operand.value);
  switch (operand.form) {
    case Operand::Form::Register:
      return reg(operand.reg);
    case Operand::Form::Integer:
      return std::to_string(operand.value);
    case Operand::Form::Real:
      return real_literal(operand.value);
    case Operand::Form::String: {
      const std::optional<std::string_view> text = string_at(program_, operand.value);
      if (!text) return fmt::format("string({})", operand.value);
      return brief_ && text->size() > brief_string ? string_token(text->substr(0, brief_string)) + "…"
                                                   : string_token(*text);
    }
    case Operand::Form::Block:
      return blocks_.at(id);
    case Operand::Form::Static:
      return statics_.at(id);
    case Operand::Form::Field:
      return fmt::format("{}[{}]", reg(operand.reg), operand.value);
    case Operand::Form::StaticField:
      return fmt::format("{}[{}]", static_name(operand.static_id()), operand.word());
    case Operand::Form::Element:
    case Operand::Form::Byte:
      return indexed(operand);
    case Operand::Form::Label:
      return label(static_cast<LabelId>(id));
    case Operand::Form::Import:
      return imports_.at(id);
    case Operand::Form::Service:
      return fmt::format("@{}", service_words.at(id));
    case Operand::Form::Junk:
      break;
  }
  // The parser keeps τ of ?τ in the operand's value.
  return "?" + type(id == 0 ? TypeId::Int : static_cast<TypeId>(id));
}

// A vector's instruction says how much it covers.
std::string TextWriter::indexed(const Operand& place) const {
  const std::int64_t displacement = place.displacement();
  const bool constant = place.index_reg() == Reg::None;
  std::string position = constant ? std::to_string(displacement) : reg(place.index_reg());
  if (!constant && displacement != 0)
    position += fmt::format(" {} {}", displacement < 0 ? '-' : '+', std::abs(displacement));
  const std::string text = fmt::format("{}[{}]", reg(place.reg), position);
  if (place.form == Operand::Form::Element) return constant ? "element " + text : text;
  return fmt::format("{} {}", size_words[static_cast<std::size_t>(std::countr_zero(place.size())) % size_words.size()],
                     text);
}

// The negative terms go on the left.
std::string TextWriter::invariant(const Invariant& invariant) const {
  std::array<std::vector<std::string>, 2> sides;
  for (const auto [term, coefficient] : invariant.terms) {
    const std::int64_t size = std::abs(std::int64_t{coefficient});
    sides[coefficient < 0 ? 0 : 1].push_back(size == 1 ? reg(term) : fmt::format("{} * {}", size, reg(term)));
  }
  const bool strict = invariant.constant < 0 && !sides[0].empty();
  const std::int64_t constant = invariant.constant + (strict ? 1 : 0);
  if (constant != 0) sides[constant < 0 ? 0 : 1].push_back(std::to_string(constant).substr(constant < 0 ? 1 : 0));
  const auto side = [&](std::size_t i) {
    return sides[i].empty() ? "0" : fmt::format("{}", fmt::join(sides[i], " + "));
  };
  return fmt::format("{} {} {}", side(0), strict ? "<" : "<=", side(1));
}

std::string TextWriter::operand(const Operand& operand) {
  using Form = Coercion::Form;
  std::vector<Coercion> chain;
  for (CoercionId id = operand.coercion; id != CoercionId::None; id = chain.back().inner)
    chain.push_back(program_.coercions[index(id)]);

  std::vector<std::string> openings;
  std::string rest = atom(operand);
  for (auto coercion = chain.rbegin(); coercion != chain.rend(); ++coercion) {
    const auto follows = [&](Form inner) { return coercion != chain.rbegin() && (coercion - 1)->form == inner; };
    switch (coercion->form) {
      case Form::Instantiate:
        if (follows(Form::Pack) || follows(Form::Cast)) {
          openings.emplace_back("(");
          rest += ')';
        }
        if (follows(Form::Instantiate)) rest.pop_back();
        rest += (follows(Form::Instantiate) ? ", " : "[") + type(coercion->type) + "]";
        break;
      case Form::Pack:
        openings.push_back("pack[" + type(coercion->witness) + ", ");
        rest += "] as " + type(coercion->type);
        break;
      case Form::Cast:
        rest += " as " + type(coercion->type);
        break;
      case Form::Reinterpret:
        openings.emplace_back("bits(");
        rest += ')';
    }
  }
  return std::accumulate(openings.rbegin(), openings.rend(), std::string()) + rest;
}

std::string TextWriter::instruction(const Operation& operation) {
  return visit([&](const auto& each) { return text(each); }, operation);
}

std::string TextWriter::test(const Test& test) { return operand(test.left) + ", " + operand(test.right); }

std::string TextWriter::text(const Label& placed) {
  std::string out = label(placed.id) + ":";
  if (block_ == nullptr || index(placed.id) >= block_->body.labels.size()) return out;
  const LabelInfo& info = block_->body.labels[index(placed.id)];
  std::vector<std::string> hints;
  for (const Hint& hint : info.hints)
    hints.push_back(reg(hint.reg) + (types_.kind(hint.type) == Kind::Never ? "" : ": " + type(hint.type)));
  if (info.loop) out += " loop";
  if (info.loop || !hints.empty()) out += fmt::format(" {{{}}}", fmt::join(hints, ", "));
  if (info.loop && info.frame > 0) out += fmt::format(" frame {}", info.frame);
  for (const Invariant& each : info.invariants)
    out += (&each == info.invariants.data() ? " where " : ", ") + invariant(each);
  return out;
}

std::string TextWriter::text(const Nop& nop) { return nop.align <= 1 ? "nop" : fmt::format("align {}", nop.align); }

std::string TextWriter::text(const Mov& mov) {
  using enum Operand::Form;
  const Operand::Form form = mov.source.form;
  const bool load = form == Field || form == StaticField || form == Element || form == Byte;
  return fmt::format("{} {}, {}", load ? "ld" : "mov", reg(mov.target), operand(mov.source));
}

std::string TextWriter::text(const Swap& swap) { return fmt::format("swap {}, {}", reg(swap.left), reg(swap.right)); }

std::string TextWriter::text(const Store& store) {
  return fmt::format("st {}, {}{}", operand(store.place), operand(store.source), store.barrier ? "" : ", nobarrier");
}

std::string TextWriter::text(const Arith& arith) {
  return fmt::format("{}{} {}, {}, {}", arith_words[index(arith.op)], arith.narrow ? "32" : "", reg(arith.target),
                     reg(arith.left), operand(arith.right));
}

std::string TextWriter::text(const Unary& unary) {
  return fmt::format("{} {}, {}", unary_words[index(unary.op)], reg(unary.target), operand(unary.source));
}

std::string TextWriter::text(const Scale& scale) {
  std::string out = fmt::format("lea {}, {}{}", reg(scale.target),
                                scale.base == Reg::None ? "" : reg(scale.base) + " + ", reg(scale.index));
  if (scale.scale != 1) out += fmt::format(" * {}", scale.scale);
  return scale.offset == 0 ? out : fmt::format("{} + {}", out, scale.offset);
}

std::string TextWriter::text(const Wide& wide) { return (wide.divide ? "wdiv " : "wmul ") + operand(wide.right); }

std::string TextWriter::text(const Set& set) {
  return fmt::format("set{} {}, {}", word_of(set.test), reg(set.target), test(set.test));
}

std::string TextWriter::text(const Select& select) {
  return fmt::format("mov{} {}, {}, {}", word_of(select.test), reg(select.target), test(select.test),
                     operand(select.source));
}

std::string TextWriter::text(const Branch& branch) {
  const Test& asked = branch.test;
  if (asked.condition <= Condition::NotEqual && asked.right == Operand::integer(0)) {
    return fmt::format("{} {}, {}", asked.condition == Condition::Equal ? "bz" : "bnz", operand(asked.left),
                       operand(branch.target));
  }
  return fmt::format("b{} {}, {}", word_of(asked), test(asked), operand(branch.target));
}

std::string TextWriter::text(const Switch& table) {
  std::vector<std::string> targets;
  const std::span<const LabelId> tables = block_ == nullptr ? std::span<const LabelId>() : block_->body.tables;
  for (std::size_t i = table.table; i < tables.size() && targets.size() < table.count; ++i)
    targets.push_back(label(tables[i]));
  return fmt::format("switch {}{}, {}, [{}]", reg(table.reg), table.by_tag ? "[0]" : "", table.first,
                     fmt::join(targets, ", "));
}

std::string TextWriter::text(const Jump& jump) { return "jmp " + operand(jump.target); }

std::string TextWriter::text(const Call& call) {
  return "call " + operand(call.target) + (call.handler == LabelId::None ? "" : ", " + label(call.handler));
}

std::string TextWriter::text(const Return& exit) { return exit.raise ? "raise" : "ret"; }

std::string TextWriter::text(const Halt& halt) {
  return (halt.uncaught ? "uncaught[" : "halt[") + type(halt.type) + "]";
}

std::string TextWriter::text(const Malloc& malloc) {
  const Type tuple = types_[malloc.type];
  const bool record = tuple.kind == Kind::Tuple || tuple.kind == Kind::Env;
  const bool blank = record && std::ranges::all_of(tuple.parts, [](Part field) { return field.tag == 0; });
  std::string out = "malloc " + reg(malloc.target);
  out += blank ? list(tuple.kind == Kind::Env ? " env[" : "[", tuple.parts, "]") : " as " + type(malloc.type);
  const Malloc usual = fitted_malloc(types_, malloc.target, malloc.type);
  if (malloc.words != usual.words) out += fmt::format(", words {}", malloc.words);
  if (malloc.scanned != usual.scanned) out += malloc.scanned ? ", scanned" : ", unscanned";
  return out;
}

std::string TextWriter::text(const Unpack& unpack) {
  return fmt::format("unpack[{}, {}], {}", variable(unpack.variable), reg(unpack.target), operand(unpack.source));
}

std::string TextWriter::text(const Salloc& salloc) { return fmt::format("salloc {}", salloc.slots); }

std::string TextWriter::text(const Sfree& sfree) { return fmt::format("sfree {}", sfree.slots); }

std::string TextWriter::text(const Update& update) {
  return fmt::format("update {} {}, {}", arith_words[index(update.op)], operand(update.place), operand(update.source));
}

std::string TextWriter::text(const Packed& packed) {
  return fmt::format("{} {}, {}", std::ranges::find(packed_words, packed.op, &PackedWord::op)->word, reg(packed.target),
                     operand(packed.source));
}

std::string TextWriter::text(const PackedStore& store) {
  return fmt::format("vst {}, {}", operand(store.place), reg(store.source));
}

std::string TextWriter::text(const Meter& meter) { return fmt::format("meter {}", meter.fuel); }

std::string TextWriter::text(const Probe& /*probe*/) { return "probe"; }

}  // namespace tal
