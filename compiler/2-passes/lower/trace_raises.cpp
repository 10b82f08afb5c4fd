// F → F, for -g: tells the host of each raise, so that it can note the callers before a handler has left them.
#include <algorithm>
#include <unordered_set>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/f/builder.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::lower {
namespace {

class RaiseTracer {
 public:
  explicit RaiseTracer(f::Program& program) : program_(program), code_(program) {}

  // Without a handler, a raise stops the program with its callers still on the stack.
  void run() {
    for (const f::Term& term : program_.terms) {
      if (const auto* attempt = boost::variant2::get_if<f::Try>(&term.form)) caught_.insert(attempt->exception);
    }
    if (!caught_.empty()) visit(program_.root);
  }

 private:
  void visit(f::TermId id) {
    f::Term& term = program_[id];
    const auto* let = f::as<f::Let>(program_, id);
    if (let != nullptr && is_caught(let->value)) caught_.insert(let->variable);
    f::for_each_child(term.form, [&](f::TermId child) { visit(child); });
    code_.span = term.span;
    if (auto* raise = boost::variant2::get_if<f::Raise>(&term.form); raise != nullptr && !is_caught(raise->exception)) {
      raise->exception = code_.with("raised", raise->exception, [&](f::VarId raised) { return recorded(raised); });
    } else if (const auto* primitive = f::as<f::Primitive>(program_, id);
               primitive != nullptr && can_fail(*primitive)) {
      const f::TermId whole = guarded(*primitive, term.type);
      term.form = program_[whole].form;
    }
  }

  // Raising again what was caught keeps its first trace.
  [[nodiscard]] bool is_caught(f::TermId term) const {
    const auto* variable = f::as<f::Var>(program_, term);
    return variable != nullptr && caught_.contains(variable->id);
  }

  [[nodiscard]] bool can_fail(const f::Primitive& primitive) const {
    ir::Declaration alike{ir::Primitive{primitive.prim}};
    for (const f::TermId argument : primitive.arguments) {
      const auto* literal = f::as<f::IntLit>(program_, argument);
      alike.arguments.push_back(literal != nullptr ? ir::Atom::integer(literal->value) : ir::Atom::of(ir::VarId::None));
    }
    return ir::may_raise(alike);
  }

  f::TermId recorded(f::VarId exception) {
    return code_.then(code_.call_import({"trace.record", {}}, {}), code_.use(exception));
  }

  // The arguments are computed outside the handler, which is for the primitive alone.
  f::TermId guarded(const f::Primitive& primitive, TypeId type) {
    std::vector<f::VarId> names;
    std::vector<f::TermId> uses;
    while (names.size() < primitive.arguments.size()) uses.push_back(code_.use(names.emplace_back(code_.variable(""))));
    const f::VarId value = code_.variable("");
    const f::VarId raised = code_.variable("raised");
    f::TermId whole = code_.add(f::Try{code_.primitive(primitive.prim, uses), value, code_.use(value), raised,
                                       code_.add(f::Raise{type, recorded(raised)})});
    for (std::size_t i = names.size(); i-- > 0;) whole = code_.let(names[i], primitive.arguments[i], whole);
    return whole;
  }

  f::Program& program_;
  f::Builder code_;
  std::unordered_set<f::VarId> caught_;
};

}  // namespace

void trace_raises(f::Program& program) { RaiseTracer(program).run(); }

}  // namespace talc::lower
