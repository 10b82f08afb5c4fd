#include "compiler/optimise/optimise.hpp"

#include "compiler/optimise/budgets.hpp"
#include "compiler/optimise/passes.hpp"

namespace talc::optimise {
namespace {

using Observer = std::function<void(std::string_view pass)>;

class Schedule {
 public:
  Schedule(Program& program, const Observer& after_pass) : work_(program), after_pass_(after_pass) {}

  void run() {
    apply("merge records", merge_records);
    apply("uncurry", uncurry);
    tidy();
    work_.grant(budget::growth + work_.census().size / budget::growth_divisor);
    settle(budget::rounds);
    for (int i = 0; i < budget::arity_raisings && apply("raise arity", raise_arity); ++i) settle(budget::later_rounds);
    if (apply("devirtualise", devirtualise)) settle(budget::later_rounds);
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
    then_tidy("thread jumps", thread_jumps);
    apply("promote cells", promote_cells);
    apply("share", share);
    tidy();
    then_tidy("unbox", unbox);
  }

  void settle(int rounds) {
    for (int before = -1; rounds > 0 && changes_ != before; --rounds) {
      before = changes_;
      reshape_functions();
      reshape_data();
    }
  }

  void improve_recursion() {
    work_.grant(budget::growth_of_recursion);
    if (apply("accumulate", accumulate)) settle(budget::later_rounds);
    if (!apply("unroll", unroll)) return;
    tidy();
    apply("propagate through loops", propagate_loops);
    reshape_data();
    reshape_data();
  }

  // These hide from the other passes what they look for, so they come last.
  void finish() {
    then_tidy("divide", divide);
    apply("share", share);
    tidy();
    then_tidy("hoist", hoist);
    then_tidy("hoist", hoist);
    then_tidy("remake records", remake_records);
    apply("sink", sink);
    then_tidy("make selects", make_selects);
  }

  Workspace work_;
  const Observer& after_pass_;
  int changes_ = 0;
};

}  // namespace

void run(ir::Program& program, const Observer& after_pass) { Schedule(program, after_pass).run(); }

}  // namespace talc::optimise
