// Patches TAL into the forms that x86-64 has: two addresses, at most one memory operand, 32-bit
// immediates, and coercions only of a register in place or of a jump's target.
#include <algorithm>
#include <utility>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/source/diagnostic.hpp"

namespace talc::assembler {
namespace legal {

using namespace tal;
using Form = Operand::Form;

bool in_word(const Operand& v) { return v.plain(Form::Register) && is_machine_word(v.reg); }
bool in_float(const Operand& v) { return v.plain(Form::Register) && is_float(v.reg); }
bool is_small(const Operand& v) { return v.plain(Form::Integer) && fits_32(v.value); }
bool in_memory(const Operand& v) {
  if (v.plain(Form::Register)) return is_overflow(v.reg) || is_slot(v.reg);
  return v.plain(Form::Field) || v.plain(Form::StaticField) || v.plain(Form::Element) || v.plain(Form::Real) ||
         (v.plain(Form::Byte) && v.size() == 8);
}
bool word_or_memory(const Operand& v) { return in_word(v) || in_memory(v); }
bool float_or_memory(const Operand& v) { return in_float(v) || in_memory(v); }
bool is_float_equality(Condition condition) { return condition >= Condition::FloatEqual; }

Operand bare(Operand v) {
  v.coercion = CoercionId::None;
  return v;
}

// A register that the instruction uses to form an address, but that is not the machine's.
Reg distant_address(const Operation& operation) {
  Reg found = Reg::None;
  const auto note = [&](Reg reg) { found = reg == Reg::None || is_machine_word(reg) ? found : reg; };
  each_part(
      operation, [](Reg) {},
      [&](const Operand& v) {
        if (v.form != Form::Register) note(v.reg);
        if (is_indexed(v)) note(v.index_reg());
      });
  if (const auto* scale = get_if<Scale>(&operation)) note(scale->base), note(scale->index);
  return found;
}

class Patcher {
 public:
  explicit Patcher(Program& program) : program_(program) {}

  void patch_block(Body& body) {
    body_ = &body;
    const std::vector<Instruction> code = std::move(body.code);
    body.code.clear();
    body.code.reserve(code.size() + code.size() / 4);
    bool names_scratch = false;
    for (const Instruction& instruction : code) {
      each_register(instruction.operation, [&](Reg reg) { names_scratch = names_scratch || reg == rt || reg == ft; });
    }
    for (const Instruction& instruction : code) {
      span_ = instruction.span;
      took_scratch_ = false;
      patch(instruction.operation);
      if (names_scratch && took_scratch_) {
        throw Rejected({span_,
                        "this instruction has no x86-64 form, and its block leaves no scratch register to make one",
                        "Assemble",
                        "",
                        "",
                        {"rename rt and ft in this block, or split the instruction"}});
      }
    }
  }

 private:
  void emit(const Operation& operation) { body_->code.push_back({operation, span_}); }
  Reg scratch(Reg which = rt) {
    took_scratch_ = true;
    return which;
  }
  // Overflow registers that the program does not use, for the rare instruction that needs more than rt and ft.
  Reg spare(unsigned n) const {
    if (first_spare_ + n >= max_overflow) throw Rejected({span_, "the program uses too many registers", "Assemble"});
    return overflow_reg(first_spare_ + n);
  }
  Operand moved(Reg target, const Operand& v) {
    move(target, v);
    return Operand::of(target);
  }
  LabelId new_label() {
    body_->labels.emplace_back();
    return static_cast<LabelId>(body_->labels.size() - 1);
  }
  // Computes into `target` if it is in the wanted bank, or else into that bank's scratch register.
  template <class Compute>
  void into(Reg target, bool real, Compute compute) {
    const Reg place = (real ? is_float(target) : is_machine_word(target)) ? target : scratch(real ? ft : rt);
    compute(place);
    move(target, Operand::of(place));
  }

  void patch(const Operation& operation) {
    const bool leaves = holds_alternative<Jump>(operation) || holds_alternative<Call>(operation);
    if (const Reg distant = distant_address(operation); distant != Reg::None && !leaves) {
      borrow(distant, operation);
    } else {
      visit([this](const auto& instruction) { this->rewrite(instruction); }, operation);
    }
  }

  // Carries the instruction out with `distant` swapped into a machine register.
  void borrow(Reg distant, Operation operation) {
    unsigned used = 0;
    each_register(operation, [&](Reg reg) { used |= is_machine_word(reg) ? 1U << number(reg) : 0; });
    Reg near = word_reg(machine_words);
    while ((used >> number(near) & 1U) != 0) near = word_reg(number(near) - 1);

    const Swap swap{near, distant};
    emit(swap);
    if (auto* branch = get_if<Branch>(&operation)) {
      const LabelId skip = new_label();
      const Jump taken{branch->target};
      *branch = {{negate(branch->test.condition), branch->test.left, branch->test.right},
                 Operand::of(Form::Label, skip)};
      patch(renamed(operation, distant, near));
      emit(swap);
      patch(taken);
      emit(Label{skip});
    } else {
      patch(renamed(operation, distant, near));
    }
    emit(swap);
  }

  static Operation renamed(Operation operation, Reg from, Reg to) {
    const auto rename = [&](Reg& reg) { reg = reg == from ? to : reg; };
    each_part(operation, rename, [&](Operand& v) {
      rename(v.reg);
      if (is_indexed(v) && v.index_reg() == from) v.set_index_reg(to);
    });
    return operation;
  }

  void move(Reg target, const Operand& source) {
    if (source.coercion != CoercionId::None) {
      const auto reinterprets = [](const Coercion& coercion) { return coercion.form == Coercion::Form::Reinterpret; };
      const Reg place =
          is_float(target) && std::ranges::any_of(coercions_of(program_, source), reinterprets) ? scratch() : target;
      move(place, bare(source));
      emit(Mov{place, {Form::Register, place, source.coercion}});
      move(target, Operand::of(place));
    } else if (source != Operand::of(target)) {
      const bool direct = is_machine_word(target) || in_word(source) || in_float(source) ||
                          (is_float(target) ? in_memory(source) : is_small(source));
      emit(Mov{target, direct ? source : moved(scratch(), source)});
    }
  }

  template <class Legal>
  void rewrite(const Legal& instruction) {
    emit(instruction);
  }

  void rewrite(const Mov& mov) { move(mov.target, mov.source); }

  void rewrite(const Swap& swap) {
    if (is_machine_word(swap.left) || is_machine_word(swap.right)) {
      emit(is_machine_word(swap.left) ? swap : Swap{swap.right, swap.left});
    } else if (swap.left != swap.right) {
      for (const Reg reg : {swap.left, swap.right, swap.left}) emit(Swap{rt, reg});
    }
  }

  void rewrite(Store store) {
    const bool takes_literal = store.place.form != Form::Byte || store.place.size() == 1 || store.place.size() == 8;
    if (!in_word(store.source) && !in_float(store.source) && !(takes_literal && is_small(store.source)))
      store.source = moved(scratch(), store.source);
    if (store.place.form == Form::Byte) store.barrier = false;
    emit(store);
  }

  void rewrite(const Arith& arith) {
    if (on_floats(arith.op)) return float_arith(arith);
    if (arith.op == ArithOp::Div || arith.op == ArithOp::Rem) return divide(arith);
    if (arith.narrow && !is_machine_word(arith.target)) return borrow(arith.target, arith);
    if (shifts(arith.op) && !arith.right.plain(Form::Integer)) return shift(arith);
    auto [op, target, left, right, narrow] = arith;
    if (shifts(op)) right.value &= narrow ? 31 : 63;
    if (narrow && right.plain(Form::Integer)) right.value = static_cast<std::int32_t>(right.value);
    if (op == ArithOp::Sub && is_small(right) && target != left && fits_32(-right.value)) {
      op = ArithOp::Add;
      right.value = -right.value;
    }
    const bool three_address = op == ArithOp::Add
                                   ? !narrow && is_machine_word(left) && (is_small(right) || in_word(right))
                                   : op == ArithOp::Mul && is_small(right);
    if (is_machine_word(target) ? three_address
                                : target == left && (is_small(right) || in_word(right)) && op != ArithOp::Mul) {
      return emit(Arith{op, target, left, right, narrow});
    }
    const bool four_bytes = narrow && right.plain(Form::Byte) && right.size() == 4 && right.index_reg() != Reg::None;
    if (!is_small(right) && !word_or_memory(right) && !four_bytes) {
      if (!is_machine_word(target)) return borrow(target, arith);
      right = moved(scratch(), right);
    }
    if (is_machine_word(target) && right == Operand::of(target) && commutes(op)) {
      return emit(Arith{op, target, target, Operand::of(left), narrow});
    }
    const Reg place = is_machine_word(target) && (target == left || !mentions(right, target)) ? target : scratch();
    move(place, Operand::of(left));
    emit(Arith{op, place, place, right, narrow});
    move(target, Operand::of(place));
  }

  void shift(const Arith& arith) {
    const Reg target = arith.target;
    if (arith.right == Operand::of(r5) && (target != r5 || arith.left == r5)) {
      move(target, Operand::of(arith.left));
      return emit(Arith{arith.op, target, target, arith.right, arith.narrow});
    }
    if (!is_machine_word(target)) return borrow(target, arith);
    move(scratch(), arith.right);
    move(target, Operand::of(arith.left));
    emit(Swap{r5, rt});
    const Reg place = target == r5 ? rt : target;
    emit(Arith{arith.op, place, place, Operand::of(r5), arith.narrow});
    emit(Swap{r5, rt});
  }

  void divide(const Arith& arith) {
    move(scratch(), arith.right);
    const Swap keep_r1{r1, spare(0)};
    const Swap keep_r4{r4, spare(1)};
    emit(keep_r1);
    emit(keep_r4);
    move(r1, Operand::of(arith.left == r1 ? keep_r1.right : arith.left == r4 ? keep_r4.right : arith.left));
    emit(Wide{true, Operand::of(rt)});
    move(rt, Operand::of(arith.op == ArithOp::Div ? r1 : r4));
    emit(keep_r1);
    emit(keep_r4);
    move(arith.target, Operand::of(rt));
  }

  void float_arith(Arith arith) {
    const bool bitwise = arith.op == ArithOp::FloatAnd || arith.op == ArithOp::FloatXor;
    if (bitwise && !is_float(arith.target)) {
      const auto bits = [&](const Operand& v) { return program_.coerce(v, {Coercion::Form::Reinterpret}); };
      move(spare(0), bits(Operand::of(arith.left)));
      move(scratch(), bits(arith.right));
      emit(Arith{arith.op == ArithOp::FloatAnd ? ArithOp::And : ArithOp::Xor, rt, rt, Operand::of(spare(0))});
      return move(arith.target, bits(Operand::of(rt)));
    }
    if (arith.right == Operand::of(arith.target) && commutes(arith.op)) {
      arith.right = Operand::of(std::exchange(arith.left, arith.target));
    }
    const bool overwritten =
        arith.right == Operand::of(arith.target) && arith.left != arith.target && is_float(arith.target);
    if (overwritten || !(bitwise ? in_float(arith.right) : float_or_memory(arith.right))) {
      arith.right = moved(is_float(arith.target) ? scratch(ft) : spare(0), arith.right);
    }
    into(arith.target, true, [&](Reg place) {
      move(place, Operand::of(arith.left));
      emit(Arith{arith.op, place, place, arith.right});
    });
  }

  void rewrite(const Unary& unary) {
    into(unary.target, unary.op == UnaryOp::Sqrt || unary.op == UnaryOp::ToFloat, [&](Reg place) {
      Operand source = unary.source;
      // A square root in place does not wait for the target's old value.
      const bool in_place = unary.op <= UnaryOp::Sqrt || (unary.op >= UnaryOp::Not && unary.op <= UnaryOp::SwapBytes32);
      if (in_place || (unary.op >= UnaryOp::Signed8 && !in_word(source))) source = moved(place, source);
      if (unary.op == UnaryOp::ToFloat && !word_or_memory(source)) source = moved(scratch(), source);
      if (unary.op == UnaryOp::ToInt && !float_or_memory(source)) source = moved(scratch(ft), source);
      emit(Unary{unary.op, place, source});
    });
  }

  void rewrite(Update update) {
    if (!in_word(update.source) && !is_small(update.source)) update.source = moved(scratch(), update.source);
    emit(update);
  }

  void rewrite(const Packed& packed) {
    if (packed.op == PackedOp::Splat)
      return emit(Packed{packed.op, packed.target, moved(packed.target, packed.source)});
    if (packed.op != PackedOp::Low && packed.op != PackedOp::Signs) return emit(packed);
    into(packed.target, packed.op == PackedOp::Low, [&](Reg place) { emit(Packed{packed.op, place, packed.source}); });
  }

  void rewrite(const Scale& scale) {
    into(scale.target, false, [&](Reg place) {
      emit(Scale{place, scale.base, scale.index, scale.scale, scale.offset});
    });
  }

  void rewrite(const Wide& wide) {
    const Operand& right = wide.right;
    const bool direct = wide.divide ? in_word(right) && right.reg != r1 && right.reg != r4 : word_or_memory(right);
    emit(Wide{wide.divide, direct ? right : moved(scratch(), right)});
  }

  Test comparison(Test test) {
    Operand& left = test.left;
    Operand& right = test.right;
    if (is_float_equality(test.condition)) {
      if (!float_or_memory(right)) right = moved(spare(1), right);
      if (left != Operand::of(ft)) left = moved(scratch(ft), left);
    } else if (on_floats(test.condition)) {
      if (!float_or_memory(left)) left = moved(in_float(right) ? scratch(ft) : spare(1), left);
      if (!in_float(right)) right = moved(scratch(ft), right);
    } else if (is_small(right) || word_or_memory(right)) {
      if (!word_or_memory(left) || (in_memory(left) && in_memory(right))) left = moved(scratch(), left);
    } else {
      if (!word_or_memory(left)) left = moved(spare(1), left);
      right = moved(scratch(), right);
    }
    return test;
  }

  // Float equality has no flag of its own, so it goes through a bool.
  Test flag_test(const Test& test) {
    if (!is_float_equality(test.condition)) return comparison(test);
    emit(Set{scratch(), comparison(test)});
    return {Condition::NotEqual, Operand::of(rt), Operand::integer(0)};
  }

  void rewrite(const Set& set) {
    const Test test = comparison(set.test);
    into(set.target, false, [&](Reg place) { emit(Set{place, test}); });
  }

  void rewrite(Select select) {
    if (is_float(select.target)) {
      const Reg target = std::exchange(select.target, moved(spare(2), Operand::of(select.target)).reg);
      rewrite(select);
      return move(target, Operand::of(select.target));
    }
    if (!is_machine_word(select.target)) return borrow(select.target, select);
    if (!word_or_memory(select.source)) {
      const Test& test = select.test;
      const bool plain_test =
          !on_floats(test.condition) && in_word(test.left) && (is_small(test.right) || word_or_memory(test.right));
      select.source = moved(plain_test ? scratch() : spare(0), select.source);
    }
    emit(Select{select.target, flag_test(select.test), select.source});
  }

  void rewrite(const Branch& branch) {
    Test test = flag_test(branch.test);
    if (branch.target.form == Form::Label || branch.target.form == Form::Block)
      return emit(Branch{test, destination(branch.target)});
    const LabelId skip = new_label();
    test.condition = negate(test.condition);
    emit(Branch{test, Operand::of(Form::Label, skip)});
    rewrite(Jump{branch.target});
    emit(Label{skip});
  }

  // Code has no proper supertype, so of a target's coercions only the instantiations matter.
  Operand destination(const Operand& target) {
    Operand place = bare(target);
    if (distant_address(Jump{place}) != Reg::None) {
      patch(Mov{scratch(), place});
      place = Operand::of(rt);
    }
    for (const Coercion& coercion : coercions_of(program_, target)) {
      if (coercion.form == Coercion::Form::Instantiate) place = program_.coerce(place, coercion);
    }
    return place;
  }

  void rewrite(const Jump& jump) { emit(Jump{destination(jump.target)}); }
  void rewrite(const Call& call) { emit(Call{destination(call.target), call.handler}); }

  void rewrite(Switch table) {
    if (!is_machine_word(table.reg)) table.reg = moved(scratch(), Operand::of(table.reg)).reg;
    emit(table);
  }

  void rewrite(const Malloc& malloc) {
    into(malloc.target, false, [&](Reg place) { emit(Malloc{place, malloc.type, malloc.words, malloc.scanned}); });
  }

  void rewrite(const Unpack& unpack) {
    const Reg place = is_float(unpack.target) ? scratch() : unpack.target;
    emit(Unpack{unpack.variable, place, moved(place, unpack.source)});
    move(unpack.target, Operand::of(place));
  }

  Program& program_;
  unsigned first_spare_ = overflow_registers(program_);
  Body* body_ = nullptr;
  Span span_;
  bool took_scratch_ = false;
};

}  // namespace legal

void legalise(tal::Program& program) {
  legal::Patcher patcher(program);
  for (tal::Block& block : program.blocks) patcher.patch_block(block.body);
}

}  // namespace talc::assembler
