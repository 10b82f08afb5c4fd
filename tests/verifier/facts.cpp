// Intervals, forms and facts against concrete arithmetic: for every case with words of four bits, and around the edges
// of 64.
#include "verifier/trusted/check/facts.hpp"

#include <doctest/doctest.h>

#include <random>

namespace facts_test {

using namespace tal;

constexpr std::array operations{ArithOp::Add, ArithOp::Sub, ArithOp::Mul, ArithOp::And, ArithOp::Or, ArithOp::Xor,
                                ArithOp::Shl, ArithOp::Shr, ArithOp::Sar, ArithOp::Rol, ArithOp::Ror};

std::uint64_t low_bits(Exact number, unsigned bits) {
  return static_cast<std::uint64_t>(number & ((Exact{1} << bits) - 1));
}
Exact wrapped(Exact number, unsigned bits) {
  const Exact low = low_bits(number, bits);
  return low >> (bits - 1) == 0 ? low : low - (Exact{1} << bits);
}

// What a machine with words of so many bits computes.
Exact result_of(ArithOp op, Exact x, Exact y, bool narrow, unsigned word) {
  const unsigned bits = narrow ? word / 2 : word;
  const std::uint64_t left = low_bits(x, bits);
  const auto count = static_cast<unsigned>(low_bits(y, bits) % bits);
  const auto rotated = [&](unsigned by) { return left << by % 64 | (by == 0 ? 0 : left >> (bits - by)); };
  const std::array<Exact, operations.size()> results{x + y,
                                                     x - y,
                                                     x * y,
                                                     x & y,
                                                     x | y,
                                                     x ^ y,
                                                     left << count,
                                                     left >> count,
                                                     wrapped(x, bits) >> count,
                                                     rotated(count),
                                                     rotated((bits - count) % bits)};
  return narrow ? low_bits(results.at(index(op)), bits) : wrapped(results.at(index(op)), bits);
}

bool outcome_of(Condition condition, Exact x, Exact y, unsigned bits) {
  const std::array holds{
      x == y,      x < y, x <= y, low_bits(x, bits) < low_bits(y, bits), low_bits(x, bits) <= low_bits(y, bits),
      (x & y) == 0};
  return holds.at(index(condition) / 2) == (index(condition) % 2 == 0);
}

// Facts, and a value for each name.
struct World {
  explicit World(unsigned bits) : facts(types, bits) { restart(); }
  void restart() {
    facts.clear();
    values.assign(1, 0);
  }
  ValueId name(Interval interval) {
    facts.add_name(interval);
    values.push_back(0);
    return static_cast<ValueId>(values.size() - 1);
  }
  [[nodiscard]] Exact value(const Linear& form) const {
    Exact total = form.constant;
    for (const Linear::Term term : form.terms()) total += term.coefficient * values[index(term.atom)];
    return total;
  }
  // Whether all that is claimed is true of the values.
  [[nodiscard]] bool bears_out(FactId known) const {
    for (std::uint32_t i = 1; i < values.size(); ++i) {
      const Linear& form = facts.form(ValueId{i});
      if (!form.formed || value(form) != values[i] || !facts.interval(known, form).holds(values[i])) return false;
    }
    for (; known != FactId::None; known = facts[known].older) {
      if (value(facts[known].form) < 0) return false;
    }
    return true;
  }

  Types types;
  Facts facts;
  std::vector<Exact> values;
};

// The ends of an interval and what is next to them; for four bits, that is all of it.
std::vector<Exact> samples(Interval interval) {
  std::vector<Exact> all;
  for (Exact x = interval.low; x <= interval.high; ++x) {
    if (interval.high - interval.low > 16 && x == interval.low + 2) x = interval.high - 1;
    all.push_back(x);
  }
  return all;
}

std::vector<Interval> intervals_between(const std::vector<Exact>& ends) {
  std::vector<Interval> all;
  for (const Exact low : ends) {
    for (const Exact high : ends) {
      if (low <= high) all.push_back({low, high});
    }
  }
  return all;
}

// Each operation and each comparison, of two atoms in these intervals. Gives the number of false claims.
std::size_t false_claims(World& world, Interval left, Interval right, unsigned bits) {
  const std::vector<Exact> xs = samples(left);
  const std::vector<Exact> ys = samples(right);
  std::size_t wrong = 0;
  const auto each_pair = [&](auto holds) {
    for (const Exact x : xs) {
      world.values[1] = x;
      for (const Exact y : ys) wrong += holds(x, world.values[2] = y) ? 0 : 1;
    }
  };
  world.restart();
  const Linear x_form = Linear::of(world.name(left));
  const Linear y_form = Linear::of(world.name(right));
  for (std::size_t i = 0; i <= index(Condition::SomeBits); ++i) {
    const FactId known = world.facts.learn(FactId::None, static_cast<Condition>(i), x_form, y_form);
    each_pair(
        [&](Exact x, Exact y) { return !outcome_of(static_cast<Condition>(i), x, y, bits) || world.bears_out(known); });
  }
  for (std::size_t i = 0; i < 2 * operations.size(); ++i) {
    world.restart();
    world.name(left);
    world.name(right);
    const ValueId result = world.name(Interval::of_signed(bits));
    const FactId known = world.facts.compute(FactId::None, result, operations[i / 2], x_form, y_form, i % 2 == 1);
    each_pair([&](Exact x, Exact y) {
      world.values[3] = result_of(operations[i / 2], x, y, i % 2 == 1, bits);
      return world.bears_out(known);
    });
  }
  return wrong;
}

void try_all_pairs(const std::vector<Interval>& intervals, unsigned bits) {
  World world(bits);
  for (std::size_t i = 0; i < intervals.size() * intervals.size(); ++i) {
    if (false_claims(world, intervals[i / intervals.size()], intervals[i % intervals.size()], bits) != 0)
      FAIL("a false claim about intervals " << i / intervals.size() << " and " << i % intervals.size());
  }
}

// Runs random arithmetic and tests, and offers random sums for random goals. Gives how many of them were taken as
// proofs.
std::size_t run_at_random(unsigned bits, std::mt19937_64& random) {
  World world(bits);
  FactId known = FactId::None;
  const auto number = [&] {
    return wrapped((random() % 3 == 0 ? Exact{1} << random() % bits : 0) + random() % 7 - 3, bits);
  };
  const auto operand = [&] {
    if (world.values.size() == 1 || random() % 3 == 0) return Linear{static_cast<std::int64_t>(number())};
    return world.facts.form(static_cast<ValueId>(1 + random() % (world.values.size() - 1)));
  };
  std::size_t proofs = 0;
  for (int step = 0; step < 24; ++step) {
    const Linear x = operand();
    const Linear y = operand();
    if (step % 2 == 1) {
      const auto condition = static_cast<Condition>(random() % index(Condition::NoBits));
      known = world.facts.learn(
          known, outcome_of(condition, world.value(x), world.value(y), bits) ? condition : negate(condition), x, y);
    } else {
      const ValueId name = world.name(Interval::of_signed(bits));
      const ArithOp op = operations.at(random() % (random() % 2 == 0 ? 3 : operations.size()));
      const bool narrow = random() % 8 == 0;
      world.values.back() = step < 6 ? number() : result_of(op, world.value(x), world.value(y), narrow, bits);
      if (step >= 6) known = world.facts.compute(known, name, op, x, y, narrow);
    }
    if (!world.bears_out(known)) FAIL("a false claim at step " << step);
    const auto addend = [&] {
      return Addend{static_cast<std::uint32_t>(random() % 5),
                    random() % 8 == 0 ? UINT32_MAX - 1 : 1 + static_cast<std::uint32_t>(random() % 2)};
    };
    const Linear goal = x.minus(y).plus({static_cast<std::int64_t>(random() % 3) - 1});
    if (!world.facts.proves(known, goal, {addend(), addend()})) continue;
    if (!goal.formed || world.value(goal) < 0) FAIL("a false goal is proved at step " << step);
    ++proofs;
  }
  return proofs;
}

}  // namespace facts_test

TEST_CASE("every claim about words of four bits is true" * doctest::test_suite("exhaustive")) {
  facts_test::try_all_pairs(facts_test::intervals_between(facts_test::samples(tal::Interval::of_signed(4))), 4);
}

TEST_CASE("every claim at the edges of 32 and 64 bits is true" * doctest::test_suite("exhaustive")) {
  facts_test::try_all_pairs(
      facts_test::intervals_between({INT64_MIN, INT64_MIN + 1, INT32_MIN, -1, 0, 1, 30, 31, 32, 63, 64, INT32_MAX,
                                     UINT32_MAX, std::int64_t{1} << 32, INT64_MAX / 2, INT64_MAX}),
      64);
}

TEST_CASE("no run of arithmetic and tests, and no sum, leads to a false claim") {
  std::size_t proofs = 0;
  for (unsigned seed = 0; seed < 4000; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    proofs += facts_test::run_at_random(seed % 2 == 0 ? 8 : 64, random);
  }
  CHECK(proofs > 2000);
}

TEST_CASE("a sum that overflows the checker's own numbers is not formed") {
  using tal::Linear;
  const Linear x = Linear::of(tal::ValueId{1});
  CHECK(Linear{INT64_MAX}.plus({0}).formed);
  CHECK_FALSE(Linear{INT64_MAX}.plus({1}).formed);
  CHECK_FALSE(Linear{0}.minus({INT64_MIN}).formed);
  CHECK_FALSE(Linear{0}.plus({INT64_MAX / 2}, 4).formed);
  CHECK(x.plus(x, INT32_MAX - 1).formed);
  CHECK_FALSE(x.plus(x, INT32_MAX).formed);
  CHECK_FALSE(x.plus(x, std::int64_t{1} << 32).formed);
  CHECK_FALSE(x.plus(x, INT32_MAX).minus(x).formed);
  Linear wide;
  for (std::uint32_t atom = 1; atom <= Linear::max_terms; ++atom) wide = wide.plus(Linear::of(tal::ValueId{atom}));
  CHECK(wide.formed);
  CHECK_FALSE(wide.plus(Linear::of(tal::ValueId{99})).formed);
}
