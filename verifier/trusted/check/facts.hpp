// What a linear block knows of its names' measures. Paths share their older facts, so a state holds just its newest.
#pragma once

#include "verifier/trusted/check/linear.hpp"
#include "verifier/trusted/syntax/program.hpp"

namespace tal {

class Facts {
 public:
  // form ≥ 0, and what that left of the interval of each of its atoms.
  struct Fact {
    Linear form;
    FactId older = FactId::None;
    std::array<Interval, Linear::max_terms> intervals{};
  };

  // Tests use words so small that they can try every case.
  explicit Facts(Types& types, unsigned bits = 64) : types_(types), bits_(bits), word_(Interval::of_signed(bits)) {}
  void clear();

  // Names are born in order, as atoms. Only one that nothing mentions yet may be defined again.
  void add_name(Interval interval);
  void define(ValueId name, Interval interval) {
    names_[index(name)].interval = interval.within(word_) ? interval : word_;
  }
  void define(ValueId name, const Linear& form) { names_[index(name)].form = form; }
  // These two define the name as the wrapped result of x + times × y, or of x op y.
  void combine(FactId known, ValueId name, const Linear& x, const Linear& y, std::int64_t times);
  [[nodiscard]] FactId compute(FactId known, ValueId name, ArithOp op, const Linear& x, const Linear& y, bool narrow);

  [[nodiscard]] const Linear& form(ValueId name) const { return names_[index(name)].form; }
  [[nodiscard]] Linear form(const Invariant& invariant, const State& state) const;
  [[nodiscard]] const Fact& operator[](FactId fact) const { return facts_[index(fact)]; }
  [[nodiscard]] Interval interval(FactId known, const Linear& form) const;

  // These give the facts with more in front: form ≥ 0; or what follows from x `holds` y.
  [[nodiscard]] FactId learn(FactId known, const Linear& form);
  [[nodiscard]] FactId learn(FactId known, Condition holds, const Linear& x, const Linear& y);
  // The facts that both have.
  [[nodiscard]] FactId shared(FactId a, FactId b) const;
  // Whether the sum shows that goal ≥ 0.
  [[nodiscard]] bool proves(FactId known, const Linear& goal, const Sum& sum) const;

 private:
  struct Name {
    Linear form;
    Interval interval = any_word;
    FactId before = FactId::None;  // no fact up to this one mentions it
  };

  [[nodiscard]] FactId older(FactId fact) const;
  [[nodiscard]] Interval interval(FactId known, ValueId atom) const;
  [[nodiscard]] bool knows(FactId known, const Linear& form) const;
  void charge();

  Types& types_;
  unsigned bits_;
  Interval word_;
  std::vector<Name> names_;
  std::vector<Fact> facts_;
  std::size_t held_ = 0;
};

}  // namespace tal
