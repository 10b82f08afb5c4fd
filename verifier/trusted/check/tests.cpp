// The rules for comparisons, and what a branch learns from one.
#include <algorithm>

#include "verifier/trusted/check/block_checker.hpp"

namespace tal {
namespace {

// A test against a literal, as one of Equal, NotEqual, Below and AboveEqual.
struct Threshold {
  Condition condition;
  std::int64_t value;
};

std::optional<Threshold> threshold_of(Condition condition, const Operand& right) {
  using enum Condition;
  if (!right.plain(Operand::Form::Integer) || right.value < 0 || right.value >= small_limit) return std::nullopt;
  if (condition == BelowEqual) return Threshold{Below, right.value + 1};
  if (condition == Above) return Threshold{AboveEqual, right.value + 1};
  if (condition == Equal || condition == NotEqual || condition == Below || condition == AboveEqual) {
    return Threshold{condition, right.value};
  }
  return std::nullopt;
}

// Equality under an abstract type could compare an address with a guess at it.
bool hides_representation(const Types& types, TypeId type) {
  while (types.kind(type) == Kind::Exists) type = types.part(type, 0);
  return types.kind(type) == Kind::Bound || types.kind(type) == Kind::Free;
}

}  // namespace

// T-Compare. Tells whether both operands are integers.
bool BlockChecker::check(const Test& test) {
  if (on_floats(test.condition)) {
    need_number(test.left, true);
    need_number(test.right, true);
    return false;
  }
  const TypeId left = type_of(test.left);
  const TypeId right = type_of(test.right);
  const bool left_int = types_.subtype(left, TypeId::Int);
  if (!left_int && types_.kind(left) == Kind::Data && test.right.plain(Operand::Form::Integer)) {
    // An address is above every constant, so no outcome depends on which address it is.
    const std::int64_t constants = types_.data_types[types_[left].id].constants;
    const std::optional<Threshold> threshold = threshold_of(test.condition, test.right);
    need(threshold && threshold->value + (test.condition <= Condition::NotEqual ? 1 : 0) <= constants,
         Premise::CompareConstructor,
         {.found = left, .reg = test.left.reg, .number = test.right.value, .limit = constants});
    return false;
  }
  const bool integers = left_int && types_.subtype(right, TypeId::Int);
  bool comparable = integers;
  if (!comparable && test.condition <= Condition::NotEqual) {
    types_.spend(4 * std::size_t{types_[left].depth});
    comparable = types_.join(left, right) != TypeId::Never && !hides_representation(types_, left);
  }
  need(comparable, Premise::CompareOperands,
       {TypeId::Int, left_int ? right : left, left_int ? test.right.reg : test.left.reg});
  return integers;
}

// The linear facts where the test holds, and where it does not.
std::pair<FactId, FactId> BlockChecker::facts_after(const Test& test, bool integers) {
  if (!linear_ || !integers) return {gamma_.known, gamma_.known};
  const Linear left = measure(test.left);
  const Linear right = measure(test.right);
  return {facts_.learn(gamma_.known, test.condition, left, right),
          facts_.learn(gamma_.known, negate(test.condition), left, right)};
}

BlockChecker::Lesson BlockChecker::narrowing(TypeId subject, std::int64_t low, std::int64_t high) {
  Type type = types_[subject];
  if (type.kind == Kind::Int) type.kind = Kind::Range;
  type.low = static_cast<std::uint16_t>(low);
  type.high = static_cast<std::uint16_t>(high);
  return {.narrower = types_.make(type, type.parts)};
}

// Where the condition contradicts the type, the path is never taken, and any range is sound.
BlockChecker::Lesson BlockChecker::lesson_of(const Test& test, Condition holds) {
  const Cell subject = gamma_[test.left.reg];
  const bool direct = test.left.plain(Operand::Form::Register);
  if (direct && holds == Condition::Below && test.right == Operand::field(test.right.reg, 0)) {
    const Cell array = gamma_[test.right.reg];
    return has_length(types_.kind(array.type)) ? Lesson{{subject.value, array.value}} : Lesson{};
  }

  const std::optional<Threshold> threshold = threshold_of(holds, test.right);
  if (!threshold) return {};
  const auto [condition, k] = *threshold;
  const Type type = types_[subject.type];
  const std::int64_t low = type.low;
  const std::int64_t high = type.kind == Kind::Int ? small_limit : type.high;
  const bool constructor =
      type.kind == Kind::Data && (direct || (test.left == Operand::field(test.left.reg, 0) && has_tags(type)));
  const bool integer = direct && (type.kind == Kind::Int || type.kind == Kind::Range);
  if ((constructor || integer) && condition == Condition::Below && k > 0) {
    return narrowing(subject.type, std::min(low, k - 1), std::min(high, k - 1));
  }
  if (!constructor || k >= static_cast<std::int64_t>(types_.data_types[type.id].constructors())) return {};
  if (condition == Condition::AboveEqual) return narrowing(subject.type, std::max(low, k), std::max(high, k));
  if (condition == Condition::Equal) return narrowing(subject.type, k, k);
  if (condition == Condition::Below || low == high) return {};
  return narrowing(subject.type, low == k ? low + 1 : low, high == k ? high - 1 : high);
}

// A narrower type goes to every copy of the subject that has the same type.
void BlockChecker::find_copies(Cell subject) {
  charge(gamma_);
  for (const std::span<Cell> cells :
       {std::span(gamma_.machine).first(first_float), std::span(gamma_.overflow), std::span(gamma_.slots)}) {
    each_where(
        cells, [&](std::size_t i) { return same(cells[i], subject); },
        [&](std::size_t i) { copies_.push_back(&cells[i]); });
  }
}

void BlockChecker::retype_copies(TypeId type) {
  types_.spend(2 * copies_.size());
  for (Cell* const cell : copies_) cell->type = type;
}

void BlockChecker::check(const Set& set) {
  check(set.test);
  if (on_floats(set.test.condition)) clobber(ft);
  define(set.target, TypeId::Bool);
}

// T-Select
void BlockChecker::check(const Select& select) {
  const auto [if_moved, if_kept] = facts_after(select.test, check(select.test));
  const TypeId old = read(select.target).type;
  const TypeId other = type_of(select.source);
  const TypeId either = types_.join(old, other);
  need(either != TypeId::Never, Premise::SelectJoin, {old, other, select.source.reg});
  const Cell result{either, new_value(either)};
  if (linear_) {
    const Interval kept = facts_.interval(if_kept, measure(Operand::of(select.target)));
    facts_.define(result.value, kept.hull(facts_.interval(if_moved, measure(select.source))));
  }
  write(select.target, result);
}

// Γ ⊢ test    Γ + test ⊢ jmp v
// ────────────────────────────────── T-Compare and T-Jump
// Γ ⊢ branch test, v ⇒ Γ + ¬test
void BlockChecker::check(const Branch& branch) {
  const auto [if_taken, if_passed] = facts_after(branch.test, check(branch.test));
  const Lesson taken = lesson_of(branch.test, branch.test.condition);
  const Lesson passed = lesson_of(branch.test, negate(branch.test.condition));
  const Cell subject = gamma_[branch.test.left.reg];
  const auto bounds = gamma_.bounds;
  copies_.clear();
  if (taken.narrower != TypeId::Never || passed.narrower != TypeId::Never) find_copies(subject);
  const auto learn = [&](const Lesson& lesson, FactId known) {
    gamma_.bounds = bounds;
    if (lesson.fact != BoundsFact{}) gamma_.learn(lesson.fact);
    retype_copies(lesson.narrower == TypeId::Never ? subject.type : lesson.narrower);
    gamma_.known = known;
  };
  learn(taken, if_taken);
  jump(branch.target);
  learn(passed, if_passed);
}

// T-Switch
void BlockChecker::check(const Switch& table) {
  const TypeId subject = read(table.reg).type;
  const Type type = types_[subject];
  const bool small = type.kind == Kind::Range || (type.kind == Kind::Data && types_.scalar(subject));
  const Evidence evidence{.found = subject, .reg = table.reg, .number = table.first, .limit = table.count};
  need(table.by_tag ? has_tags(type) : small, Premise::SwitchSubject, evidence);
  need(table.first <= type.low && type.high - table.first < table.count, Premise::SwitchCovers, evidence);
  // Entries that the type rules out are never taken, but their labels still count as reached.
  const std::int64_t cases =
      type.kind == Kind::Data ? static_cast<std::int64_t>(types_.data_types[type.id].constructors()) : 0;
  copies_.clear();
  if (cases > 0) find_copies(gamma_[table.reg]);
  for (std::uint32_t entry = 0; entry < table.count; ++entry) {
    const std::int64_t value = std::int64_t{table.first} + entry;
    retype_copies(value < cases ? narrowing(subject, value, value).narrower : subject);
    clobber(rt);
    arrive(body_->tables[table.table + entry], gamma_);
  }
  reachable_ = false;
}

}  // namespace tal
