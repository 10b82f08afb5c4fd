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
    work_.grant(budget::growth, work_.census().size / budget::growth_divisor);
    settle(budget::fewest_rounds, budget::rounds);
    for (int i = 0; i < budget::arity_raisings && apply("raise arity", raise_arity); ++i)
      settle(1, budget::later_rounds);
    then_settle("devirtualise", devirtualise);
    improve_recursion();
    improve_loops();
    finish();
  }

 private:
  bool apply(std::string_view name, Workspace::Pass pass) {
    const bool changed = work_.run(pass);
    if (changed && after_pass_) work_.with_whole_program([&] { after_pass_(name); });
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
    apply("select by elements", select_by_elements);
    if (apply("thread jumps", thread_jumps)) apply("simplify", simplify);
    apply("promote cells", promote_cells);
    apply("share", share);
    tidy();
    apply("unbox", unbox);
  }

  [[nodiscard]] bool is_tired() const { return effort_ > budget::effort; }

  // Says whether it changed anything.
  bool round(std::size_t& effort) {
    const int before = changes_;
    effort += work_.census().size;
    reshape_functions();
    reshape_data();
    return changes_ != before;
  }

  void settle(int fewest, int most) {
    bool unsettled = true;
    int rounds = 0;
    for (; rounds < most && unsettled && (rounds < fewest || !is_tired()); ++rounds) {
      work_.rank();
      unsettled = round(effort_);
    }
    if (!unsettled) return;
    if (rounds < most && hot_effort_ <= budget::effort && work_.set_cold_aside()) {
      while (rounds++ < most && hot_effort_ <= budget::effort && round(hot_effort_)) {
      }
      work_.recall_cold();
    }
    tidy();
  }

  void then_settle(std::string_view name, Workspace::Pass pass) {
    if (apply(name, pass)) settle(1, budget::later_rounds);
  }

  void improve_recursion() {
    then_settle("accumulate", accumulate);
    work_.rank();
    work_.grant(budget::growth_of_recursion, budget::growth_of_recursion);
    if (!apply("unroll", unroll)) return;
    tidy();
    apply("propagate through loops", propagate_loops);
    reshape_data();
    if (!is_tired()) reshape_data();
    tidy();
  }

  // A nest of short loops is written out from the inside.
  void improve_loops() {
    for (int depth = 0; depth < 2 && apply("unroll loops", unroll_loops); ++depth) {
      tidy();
      then_tidy("share", share);
    }
    then_tidy("use ranges", use_ranges);
  }

  // These hide from the other passes what they look for, so they come last.
  void finish() {
    if (apply("divide", divide)) apply("simplify", simplify);
    apply("share", share);
    apply("remake records", remake_records);
    tidy();
    apply("narrow loops", narrow_loops);
    then_tidy("make rotations", make_rotations);
    then_tidy("trim bits", trim_bits);
    then_tidy("merge bytes", merge_bytes);
    if (apply("hoist", hoist)) {
      apply("hoist", hoist);
      tidy();
    }
    if (apply("peel loops", peel_loops)) {
      apply("share", share);
      tidy();
    }
    apply("sink", sink);
    then_tidy("make selects", make_selects);
    apply("short strings", short_strings);
    // `simplify` would drop tests that only it knows to pass, and that the checker needs.
    if (apply("version loops", version_loops)) apply("share", share);
    apply("drop stores", drop_stores);
    apply("carry stores", carry_stores);
    apply("remove dead code", remove_dead);
    apply("straighten", straighten);
    work_.program.optimised = true;
  }

  Workspace work_;
  const Observer& after_pass_;
  int changes_ = 0;
  std::size_t effort_ = 0;
  std::size_t hot_effort_ = 0;
};

}  // namespace

void run(ir::Program& program, const Observer& after_pass) { Schedule(program, after_pass).run(); }

}  // namespace talc::optimise
