// The typing rules' entry points: one set for text, for compiler output and for decoded machine code.
#pragma once

#include <memory>

#include "verifier/trusted/check/refusal.hpp"
#include "verifier/trusted/syntax/program.hpp"

namespace tal {

class Facts;
struct Linear;

// Watches the checker as it runs. It has no say in the verdict.
class Observer {
 public:
  virtual ~Observer() = default;
  // `code` is the block's type with its variables made Free.
  virtual void enter(BlockId /*block*/, TypeId /*code*/) {}
  // The state is null where no path falls in, or out.
  virtual void before(std::size_t /*instruction*/, const State* /*state*/) {}
  virtual void after(std::size_t /*instruction*/, const State* /*state*/) {}
  virtual void premise(Premise /*premise*/, const Evidence& /*evidence*/, bool /*holds*/) {}
  // A path to a label, before the label's hints apply.
  virtual void edge(LabelId /*label*/, const State& /*state*/) {}
  // In a linear block: its facts, before `enter`; and each goal, just before it takes the next sum.
  virtual void reason(Facts& /*facts*/) {}
  virtual void goal(FactId /*known*/, const Linear& /*goal*/) {}
};

class BlockChecker;

class Checker {
 public:
  explicit Checker(Program& program, Observer* observer = nullptr);
  ~Checker();

  // Ψ: the data types, the blocks' types, the statics, the imports and the exports. Throws Refusal.
  void check_declarations();
  // One block, given Ψ. The body need not be stored in the program. Throws Refusal.
  void check_block(BlockId block, const Body& body);

 private:
  std::unique_ptr<BlockChecker> rules_;
};

// The work allowed for a program of so many bytes.
constexpr std::int64_t budget_for(std::size_t bytes) { return 30'000'000 + 200 * static_cast<std::int64_t>(bytes); }

}  // namespace tal
