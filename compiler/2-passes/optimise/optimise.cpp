#include "compiler/2-passes/optimise/optimise.hpp"

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

using Observer = std::function<void(std::string_view pass)>;

class Schedule {
 public:
  Schedule(Program& program, const Observer& after_pass) : work_(program), after_pass_(after_pass) {}

  void run() {
    apply("merge records", merge_records);
    apply("uncurry", uncurry);
    apply("remove dead code", remove_dead);
    work_.grant(budget::growth + work_.census().size / budget::growth_divisor);
    settle(budget::fewest_rounds, budget::rounds);
    for (int i = 0; i < budget::arity_raisings && apply("raise arity", raise_arity); ++i)
      settle(1, budget::later_rounds);
    then_settle("devirtualise", devirtualise);
    improve_recursion();
    finish();
  }

 private:
  bool apply(std::string_view name, Workspace::Pass pass) {
    const bool changed = work_.run(pass);
    if (changed && after_pass_) after_pass_(name);
    changes_ += changed ? 1 : 0;
    return changed;
  }

  void tidy() {
    apply("simplify", simplify);
    apply("remove dead code", remove_dead);
    apply("straighten", straighten);
  }

  void then_tidy(std::string_view name, Workspace::Pass pass) {
    if (apply(name, pass)) tidy();
  }

  void reshape_functions() {
    apply("uncurry", uncurry);
    apply("simplify", simplify);
    apply("remove dead code", remove_dead);
    apply("globalise", globalise);
    apply("contify", contify);
    apply("make loops", make_loops);
    apply("propagate through loops", propagate_loops);
    apply("propagate through calls", propagate_calls);
    tidy();
    apply("specialise calls", specialise_calls);
    apply("inline", inline_calls);
    tidy();
  }

  void reshape_data() {
    if (apply("thread jumps", thread_jumps)) apply("simplify", simplify);
    apply("promote cells", promote_cells);
    apply("share", share);
    tidy();
    apply("unbox", unbox);
  }

  [[nodiscard]] bool is_tired() const { return effort_ > budget::effort; }

  void settle(int fewest, int most) {
    int before = -1;
    for (int round = 0; round < most && changes_ != before && (round < fewest || !is_tired()); ++round) {
      before = changes_;
      effort_ += work_.census().size;
      reshape_functions();
      reshape_data();
    }
    if (changes_ != before) tidy();
  }

  void then_settle(std::string_view name, Workspace::Pass pass) {
    if (apply(name, pass)) settle(1, budget::later_rounds);
  }

  void improve_recursion() {
    work_.grant(budget::growth_of_recursion);
    then_settle("accumulate", accumulate);
    if (!apply("unroll", unroll)) return;
    tidy();
    apply("propagate through loops", propagate_loops);
    reshape_data();
    if (!is_tired()) reshape_data();
    tidy();
  }

  // These hide from the other passes what they look for, so they come last.
  void finish() {
    if (apply("divide", divide)) apply("simplify", simplify);
    apply("share", share);
    apply("remake records", remake_records);
    tidy();
    if (apply("hoist", hoist)) {
      apply("hoist", hoist);
      tidy();
    }
    apply("sink", sink);
    then_tidy("make selects", make_selects);
  }

  Workspace work_;
  const Observer& after_pass_;
  int changes_ = 0;
  std::size_t effort_ = 0;
};

}  // namespace

void run(ir::Program& program, const Observer& after_pass) { Schedule(program, after_pass).run(); }

}  // namespace talc::optimise
