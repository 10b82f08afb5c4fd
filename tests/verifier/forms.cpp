// Random well-typed programs with every kind of operand in every position. What the assembler makes
// of one must check, and run natively to what the abstract machine gives for the original.
#include <doctest/doctest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <random>

#include "compiler/4-assembler/assembler.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/prover/prover.hpp"
#include "verifier/text/build.hpp"
#include "verifier/text/printer.hpp"
#include "verifier/text/vocabulary.hpp"

namespace forms {

using namespace tal;
using Form = Operand::Form;

// A register keeps one role for the whole program. A Record is <int, float, <int>>.
enum class Role : std::uint8_t { Int, Float, Index, Array, Bytes, Record };

// Of the array and of the bytes.
constexpr std::int64_t length = 24;

class Writer {
 public:
  explicit Writer(unsigned seed) : random_(seed) {}

  NamedProgram write() {
    Types& types = program_.types;
    box_ = types.make({Kind::Tuple}, {{TypeId::Int, 1}});
    record_ = types.make({Kind::Tuple}, {{TypeId::Int, 1}, {TypeId::Float, 1}, {box_, 1}});
    program_.statics = {{box_, {Operand::integer(5)}},
                        {record_, {Operand::integer(-7), real(2.5), Operand::of(Form::Static, 0)}}};
    out_of_bounds_ = label();
    set_up();
    for (int i = 0; i < 25; ++i) statement();
    sum_up();
    program_.blocks.push_back({types.code(0, make_file(types, {}), TypeId::Never, TypeId::Never), std::move(body_)});
    return {std::move(program_), {}};
  }

 private:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }
  template <class Item>
  Item one_of(std::initializer_list<Item> items) {
    return items.begin()[below(items.size())];
  }
  Reg reg(Role role) { return roles_[role][below(roles_[role].size())]; }
  void emit(const Operation& operation) { body_.code.push_back({operation, {}}); }
  LabelId label() {
    body_.labels.emplace_back();
    return static_cast<LabelId>(body_.labels.size() - 1);
  }
  static Operand real(double value) { return Operand::of(Form::Real, std::bit_cast<std::int64_t>(value)); }
  Operand int_literal() {
    return Operand::integer(one_of<std::int64_t>(
        {0, 1, -1, 3, 64, 127, 128, -129, INT32_MAX, INT32_MIN, UINT32_MAX, INT64_MAX, INT64_MIN, 0x123456789AB}));
  }
  Operand float_literal() { return real(one_of({0.0, -0.0, 1.0, -2.75, 1e300, 1234.5, std::nan("")})); }

  void set_up() {
    constexpr unsigned words = 19;
    constexpr unsigned slots = 20;
    std::vector<Reg> all;
    for (unsigned n = 1; n <= words; ++n) all.push_back(word_reg(n));
    for (const unsigned n : {2, 3, 4, 17, 19}) all.push_back(slot_reg(n));
    std::ranges::shuffle(all, random_);
    for (std::size_t i = 0; i < all.size(); ++i)
      roles_[i < 12 ? static_cast<Role>(i % 6) : i < 14 ? Role::Float : Role::Int].push_back(all[i]);
    for (int i = 0; i < 3; ++i) roles_[Role::Float].push_back(float_reg(1 + below(machine_floats)));

    emit(Salloc{slots});
    emit(Mov{r1, Operand::integer(length)});
    emit(Mov{word_reg(2), Operand::integer(-3)});
    emit(Call{
        program_.coerce(Operand::of(Form::Service, Service::NewScalars), {Coercion::Form::Instantiate, TypeId::Int})});
    emit(Mov{slot_reg(0), Operand::of(r1)});
    emit(Mov{r1, Operand::integer(length)});
    emit(Call{Operand::of(Form::Service, Service::NewBytes)});
    emit(Mov{slot_reg(1), Operand::of(r1)});
    for (const Reg each : roles_[Role::Int]) emit(Mov{each, int_literal()});
    for (const Reg each : roles_[Role::Float]) emit(Mov{each, float_literal()});
    for (const Reg each : roles_[Role::Index]) emit(Mov{each, Operand::integer(below(4))});
    for (const Reg each : roles_[Role::Array]) emit(Mov{each, Operand::of(slot_reg(0))});
    for (const Reg each : roles_[Role::Bytes]) emit(Mov{each, Operand::of(slot_reg(1))});
    for (const Reg each : roles_[Role::Record]) allocate(each);
  }

  void allocate(Reg target) {
    emit(make_malloc(program_.types, target, record_));
    emit(Store{Operand::field(target, 2), Operand::of(Form::Static, 0)});
    emit(Store{Operand::field(target, 0), int_literal()});
    emit(Store{Operand::field(target, 1), Operand::of(reg(Role::Float))});
  }

  Operand element(Role base, Reg position) {
    const Reg array = reg(base);
    emit(Branch{{Condition::AboveEqual, Operand::of(position), Operand::field(array, 0)},
                Operand::of(Form::Label, out_of_bounds_)});
    return base == Role::Array ? Operand::element(array, position) : Operand::bytes(array, position);
  }
  Operand place(bool is_real) {
    const unsigned choice = below(is_real ? 2 : 4);
    if (choice == 0) return Operand::field(reg(Role::Record), is_real ? 1 : 0);
    if (choice == 1) return Operand::static_field(StaticId{1}, is_real ? 1 : 0);
    return element(choice == 2 ? Role::Array : Role::Bytes, reg(Role::Index));
  }
  // A place with a displacement, a width or a constant index, after the tests that the prover needs for it.
  Operand proved_place(bool vector = false) {
    const bool bytes = below(2) == 0;
    const unsigned size = vector ? vector_size : bytes ? 1U << below(4) : 8;
    const Reg array = reg(bytes ? Role::Bytes : Role::Array);
    const Reg position = vector || (bytes && size == 8) || below(4) != 0 ? reg(Role::Index) : Reg::None;
    const Operand outside = Operand::of(Form::Label, out_of_bounds_);
    if (position != Reg::None)
      emit(Branch{{Condition::AboveEqual, Operand::of(position), Operand::integer(4)}, outside});
    emit(Branch{{Condition::Less, Operand::field(array, 0), Operand::integer(length)}, outside});
    return (bytes ? Operand::bytes : Operand::element)(array, position, static_cast<std::int32_t>(below(5)), size);
  }
  Operand value(bool is_real) {
    if (!is_real && below(10) == 0) return proved_place();
    const unsigned choice = below(10);
    if (choice < 2) return is_real ? float_literal() : int_literal();
    if (choice < 5) return place(is_real);
    if (choice == 5 && is_real) return program_.coerce(Operand::of(reg(Role::Index)), {Coercion::Form::Reinterpret});
    if (choice == 5) return program_.coerce(value(false), {Coercion::Form::Cast, TypeId::Int});
    return Operand::of(reg(is_real ? Role::Float : Role::Int));
  }
  Test test(bool floats) {
    const auto condition =
        static_cast<Condition>(below(floats ? index(Condition::FloatNotEqual) + 1 : index(Condition::FloatLess)));
    return {condition, value(on_floats(condition)), value(on_floats(condition))};
  }

  void arithmetic() {
    const auto op = static_cast<ArithOp>(below(index(ArithOp::FloatXor) + 1));
    const Role role = on_floats(op) ? Role::Float : Role::Int;
    const Reg target = reg(role);
    // Masks only: any other bit of a NaN is the machine's own choice.
    const Operand mask = Operand::of(Form::Real, op == ArithOp::FloatAnd ? INT64_MAX : INT64_MIN);
    const Operand right = op >= ArithOp::FloatAnd ? mask : below(8) == 0 ? Operand::of(target) : value(on_floats(op));
    emit(Arith{op, target, below(3) == 0 ? target : reg(role), right, has_narrow_form(op) && below(3) == 0});
  }

  void update() {
    const Operand target = below(2) == 0 ? place(false) : proved_place();
    const auto op = one_of({ArithOp::Add, ArithOp::Sub, ArithOp::And, ArithOp::Or, ArithOp::Xor});
    target.form == Form::Byte ? emit(Store{target, value(false)}) : emit(Update{op, target, value(false)});
  }

  // The bits of a NaN are the machine's own choice, so float lanes get ordinary numbers.
  void vectors() {
    const Reg left = float_reg(1 + below(7));
    const Reg right = float_reg(8 + below(8));
    const PackedOp op = packed_words[5 + below(packed_words.size() - 5)].op;
    const bool floats = op >= PackedOp::FloatAdd && op <= PackedOp::FloatDiv;
    for (const Reg each : {left, right}) {
      const Operand number = program_.coerce(
          Operand::integer(below(2) == 0 ? below(70) : static_cast<std::int64_t>(std::mt19937_64(random_())())),
          {Coercion::Form::Reinterpret});
      const bool loads = !floats && below(3) == 0;
      emit(loads ? Packed{PackedOp::Load, each, proved_place(true)}
                 : Packed{PackedOp::Splat, each, floats ? real(below(100) - 20.5) : number});
    }
    emit(Packed{op, left, Operand::of(right)});
    emit(Packed{PackedOp::Move, right, Operand::of(left)});
    emit(PackedStore{proved_place(true), right});
    emit(Packed{PackedOp::Signs, reg(Role::Int), Operand::of(left)});
    emit(Packed{PackedOp::Low, left, Operand::of(right)});
    emit(Mov{reg(Role::Int), program_.coerce(Operand::of(left), {Coercion::Form::Reinterpret})});
    for (const Reg each : {left, right}) emit(Mov{each, float_literal()});
  }

  void branch() {
    const LabelId skip = label();
    emit(Branch{test(true), Operand::of(Form::Label, skip)});
    arithmetic();
    emit(Label{skip});
  }

  void jump_table() {
    const Reg subject = reg(Role::Index);
    const LabelId done = label();
    emit(Branch{{Condition::Above, Operand::of(subject), Operand::integer(2)}, Operand::of(Form::Label, done)});
    const auto first = static_cast<std::uint32_t>(body_.tables.size());
    emit(Switch{subject, false, 0, 3, first});
    for (int i = 0; i < 3; ++i) body_.tables.push_back(label());
    for (unsigned i = 0; i < 3; ++i) {
      emit(Label{body_.tables[first + i]});
      arithmetic();
      emit(Jump{Operand::of(Form::Label, done)});
    }
    emit(Label{done});
  }

  void statement() {
    const bool is_real = below(3) == 0;
    const Role role = is_real ? Role::Float : Role::Int;
    const auto is_int = [&](Reg each) { return std::ranges::count(roles_[Role::Int], each) > 0; };
    switch (below(18)) {
      case 0:
        return emit(Mov{reg(role), value(is_real)});
      case 1:
        return emit(Store{place(is_real), value(is_real)});
      case 2:
        return emit(Set{reg(Role::Int), test(true)});
      case 3:
        return emit(Select{reg(Role::Int), test(false), value(false)});
      case 4:
        return emit(Swap{reg(Role::Int), reg(Role::Int)});
      case 5:
        return emit(Unary{is_real ? UnaryOp::Sqrt : UnaryOp::Neg, reg(role), value(is_real)});
      case 6:
        return emit(Unary{is_real ? UnaryOp::ToFloat : UnaryOp::ToInt, reg(role), value(!is_real)});
      case 7:
        return emit(Scale{reg(Role::Int), is_real ? Reg::None : reg(Role::Int), reg(Role::Int),
                          one_of<std::uint8_t>({1, 2, 4, 8}), one_of({0, 5, -4000})});
      case 8:
        return is_int(r1) && is_int(r4) ? emit(Wide{is_real, value(false)}) : allocate(reg(Role::Record));
      case 9:
        return below(4) == 0 ? jump_table() : branch();
      case 10:
        return emit(Unary{static_cast<UnaryOp>(index(UnaryOp::Not) + below(9)), reg(Role::Int), value(false)});
      case 11:
        return update();
      case 12:
        return vectors();
      default:
        return arithmetic();
    }
  }

  void sum_up() {
    const Reg sum = word_reg(30);
    const Reg part = word_reg(31);
    const auto add = [&](const Operand& term, bool is_real) {
      emit(Mov{part, term});
      if (is_real) emit(Arith{ArithOp::FloatMul, part, part, real(1000)});
      if (is_real) emit(Unary{UnaryOp::ToInt, part, Operand::of(part)});
      emit(Arith{ArithOp::Mul, sum, sum, Operand::integer(1000003)});
      emit(Arith{ArithOp::Add, sum, sum, Operand::of(part)});
    };
    emit(Mov{sum, Operand::integer(0)});
    for (const bool is_real : {false, true}) {
      for (const Reg each : roles_[is_real ? Role::Float : Role::Int]) add(Operand::of(each), is_real);
      for (const Reg each : roles_[Role::Record]) add(Operand::field(each, is_real ? 1 : 0), is_real);
      add(Operand::static_field(StaticId{1}, is_real ? 1 : 0), is_real);
    }
    for (std::int64_t position = 0; position < length; ++position) {
      emit(Mov{word_reg(32), Operand::integer(position)});
      for (const Role base : {Role::Array, Role::Bytes}) add(element(base, word_reg(32)), false);
    }
    emit(Mov{r1, Operand::of(sum)});
    emit(Halt{TypeId::Int});
    emit(Label{out_of_bounds_});
    emit(Mov{r1, Operand::integer(0)});
    emit(Halt{TypeId::Unit});
  }

  std::mt19937 random_;
  Program program_;
  Body body_;
  std::map<Role, std::vector<Reg>> roles_;
  TypeId box_{};
  TypeId record_{};
  LabelId out_of_bounds_{};
};

}  // namespace forms

TEST_CASE("every operand form assembles to code that means the same" * doctest::test_suite("exhaustive")) {
  for (unsigned seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    tal::NamedProgram named = forms::Writer(seed).write();
    const std::string expected = objects::on_machine(named);
    REQUIRE(expected != "()\n");
    talc::assembler::legalise(named.program);
    REQUIRE(objects::on_machine(named) == expected);
    seed % 2 == 0 ? talc::assembler::minimise(named.program) : tal::justify(named.program);
    REQUIRE(objects::natively(talc::assembler::write_object(named)) == expected);
  }
}
