#include "tests/verifier/mutants.hpp"

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace mutants {
namespace {

using namespace tal;

class Mutator {
 public:
  Mutator(Object& object, std::mt19937_64& random) : object_(object), program_(object.program), random_(random) {}

  void mutate() {
    Block& block = any(program_.blocks);
    std::vector<Instruction>& code = block.body.code;
    if (code.empty()) return;
    const std::size_t at = below(code.size());
    const auto position = code.begin() + static_cast<std::ptrdiff_t>(at);
    switch (below(block.body.linear ? 15 : 12)) {
      case 0:
        code.erase(position);
        break;
      case 1:
        code.insert(position, Instruction(any(code)));
        break;
      case 2:
        std::swap(code[at], code[std::min(at + 1, code.size() - 1)]);
        break;
      case 3:
        change(block.type);
        break;
      case 4:
        change_declarations(block.body);
        break;
      case 5:
      case 6:
      case 7:
        visit([this](auto& instruction) { change_details(instruction); }, code[at].operation);
        break;
      case 12:
      case 13:
      case 14:
        if (!block.body.labels.empty()) change_facts(any(block.body.labels));
        break;
      default:
        change_part(code[at].operation, block.body);
    }
  }

 private:
  std::size_t below(std::size_t limit) { return random_() % limit; }
  template <class Item>
  Item& any(std::vector<Item>& items) {
    return items[below(items.size())];
  }
  template <class Number>
  void nudge(Number& number) {
    number = static_cast<Number>(static_cast<std::int64_t>(number) + (below(2) == 0 ? 1 : -1));
  }

  void change(Reg& reg) {
    const auto n = static_cast<unsigned>(below(below(2) == 0 ? 4 : machine_words + 2));
    reg = is_float(reg) ? float_reg(n) : (below(8) == 0) != is_slot(reg) ? slot_reg(n) : word_reg(n);
  }

  // Another type of the program, or the same one with a change somewhere inside.
  void change(TypeId& id) {
    Type type = program_.types[id];
    std::vector<Part> parts(type.parts.begin(), type.parts.end());
    const std::size_t choice = below(8);
    if (choice < 2 || (parts.empty() && choice < 6)) {
      id = any(object_.type_table);
      return;
    }
    if (choice == 7 || parts.empty()) {
      type.kind == Kind::Range || type.kind == Kind::Data ? nudge(below(2) == 0 ? type.low : type.high)
                                                          : nudge(type.id);
    } else if (choice == 6) {
      parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(below(parts.size())));
    } else if (choice == 5) {
      any(parts).tag ^= 1U;
    } else {
      change(any(parts).type);
    }
    id = program_.types.make(type, parts);
  }

  void change(Operand& operand, const Body& body) {
    using enum Operand::Form;
    if (operand.coercion != CoercionId::None && below(2) == 0) {
      Coercion& coercion = program_.coercions[index(operand.coercion)];
      return change(below(3) == 0 ? coercion.witness : coercion.type);
    }
    if (operand.form == Label) {
      operand.value = static_cast<std::int64_t>(below(body.labels.size()));
    } else if (operand.form == Block || operand.form == Static) {
      operand.value =
          static_cast<std::int64_t>(below(operand.form == Block ? program_.blocks.size() : program_.statics.size()));
    } else if (operand.reg != Reg::None && (operand.form == Register || below(2) == 0)) {
      change(operand.reg);
    } else if (operand.form == StaticField) {
      operand = Operand::static_field(operand.static_id(), below(4));
    } else if (talc::assembler::is_indexed(operand)) {
      change_place(operand);
    } else {
      nudge(operand.value);
    }
  }

  // Its index, its displacement or its width.
  void change_place(Operand& place) {
    Reg position = place.index_reg();
    std::int32_t displacement = place.displacement();
    unsigned count = place.count();
    const std::size_t choice = below(3);
    if (choice == 0) change(position);
    if (choice == 1) nudge(displacement);
    if (choice == 2 && place.form == Operand::Form::Byte && count < vector_size) count = 1U << below(4);
    place = Operand::indexed(place.form, place.reg, position, displacement, count);
  }

  // The assembler finds the sums again, so a mutant gets the best proof that there is.
  void change_facts(LabelInfo& label) {
    const std::size_t choice = below(6);
    if (choice == 0 || label.invariants.empty()) {
      if (!label.hints.empty()) any(label.hints).fixed ^= true;
      return;
    }
    Invariant& invariant = any(label.invariants);
    if (choice == 1) return label.invariants.pop_back();
    if (choice < 4 || invariant.terms.empty()) return nudge(invariant.constant);
    choice == 4 ? nudge(any(invariant.terms).coefficient) : change(any(invariant.terms).reg);
  }

  void change_part(Operation& operation, const Body& body) {
    std::size_t parts = 0;
    talc::assembler::each_part(
        operation, [&](Reg) { ++parts; }, [&](const Operand&) { ++parts; });
    if (parts == 0) return;
    std::size_t left = below(parts);
    talc::assembler::each_part(
        operation, [&](Reg& reg) { left-- == 0 ? change(reg) : void(); },
        [&](Operand& operand) { left-- == 0 ? change(operand, body) : void(); });
  }

  template <class Any>
  void change_details(Any& it) {
    if constexpr (requires { it.test; })
      it.test.condition = static_cast<Condition>(below(index(Condition::FloatEqual)));
    if constexpr (requires { it.barrier; }) it.barrier = !it.barrier;
    if constexpr (requires { it.narrow; }) {
      if (!on_floats(it.op))
        below(2) == 0 ? void(it.narrow = !it.narrow) : void(it.op = static_cast<ArithOp>(below(index(ArithOp::Div))));
    }
    if constexpr (requires { it.fuel; }) it.fuel = static_cast<std::uint32_t>(below(it.fuel + 1));
    if constexpr (requires { it.raise; }) it.raise = !it.raise;
    if constexpr (requires { it.handler; }) it.handler = LabelId::None;
    if constexpr (requires { it.slots; }) nudge(it.slots);
    if constexpr (requires { it.variable; }) nudge(it.variable);
    if constexpr (requires { it.first; }) nudge(it.first);
    if constexpr (requires { it.uncaught; }) change(it.type);
    if constexpr (requires { it.scanned; }) {
      const std::size_t choice = below(3);
      choice == 0 ? change(it.type) : choice == 1 ? nudge(it.words) : void(it.scanned = !it.scanned);
    }
  }

  void change_declarations(Body& body) {
    const std::size_t choice = below(4);
    if (choice == 0 && !program_.statics.empty()) {
      tal::Static& data = any(program_.statics);
      data.fields.empty() || below(2) == 0 ? change(data.type) : change(any(data.fields), body);
    } else if (choice == 1 && !program_.types.data_types.empty()) {
      DataType& data = any(program_.types.data_types);
      data.payloads.empty() ? nudge(data.constants) : change(any(data.payloads));
    } else if (!body.labels.empty()) {
      LabelInfo& label = any(body.labels);
      if (label.hints.empty())
        return label.hints.push_back({word_reg(1 + static_cast<unsigned>(below(4))), any(object_.type_table)});
      choice == 2 ? change(any(label.hints).type) : label.hints.pop_back();
    }
  }

  Object& object_;
  Program& program_;
  std::mt19937_64& random_;
};

}  // namespace

std::string of_bytes(std::string object, std::mt19937_64& random) {
  static constexpr std::array sections{".text", ".text", ".text", ".text", ".tal.cert", ".tal.cert", ".rodata"};
  const std::size_t choice = random() % (sections.size() + 1);
  Span span = choice < sections.size() ? objects::section(object, sections.at(choice)) : Span{};
  if (span.begin == span.end) span = {0, static_cast<std::uint32_t>(object.size())};
  for (std::size_t left = random() % 4 == 0 ? 2 + random() % 2 : 1; left > 0; --left) {
    char& byte = object[span.begin + random() % (span.end - span.begin)];
    const std::uint64_t how = random() % 4;
    byte = static_cast<char>(how == 0   ? static_cast<int>(random() % 256)
                             : how == 1 ? byte + (random() % 2 == 0 ? 1 : -1)
                                        : byte ^ 1 << random() % 8);
  }
  return object;
}

std::optional<std::string> of_program(const std::string& object, std::mt19937_64& random) {
  Object decoded;
  decode_object(object, decoded);
  try {
    Mutator mutator(decoded, random);
    do {
      mutator.mutate();
    } while (random() % 4 == 0);
    NamedProgram named{std::move(decoded.program), {}};
    return talc::assembler::write_object(named);
  } catch (const Refusal&) {
    return std::nullopt;
  } catch (const std::logic_error&) {
    return std::nullopt;
  }
}

}  // namespace mutants
