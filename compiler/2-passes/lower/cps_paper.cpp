// The paper's translation to λK, with its administrative redexes. Continuations are functions, and none returns.
//
//   K[τ → σ] = (K[τ], Kcont[σ]) → void      K[∀α. τ] = ∀[α].(Kcont[τ]) → void      Kcont[τ] = (K[τ]) → void
//
// In a program that can catch an exception, each function takes a Kcont[exn] as well.

#include <algorithm>
#include <utility>

#include "compiler/2-passes/lower/cps.hpp"
#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {
namespace {

using namespace ir;

TypeId continuation_type(Types& types, TypeId value) { return types.make({Kind::Code, 0, 1, {value, TypeId::None}}); }

class PaperCps final : public Cps {
 public:
  PaperCps(f::Program& source, bool catches)
      : Cps(source,
            [catches](Types& types, std::uint32_t variables, std::vector<TypeId> parts, TypeId result) {
              parts.push_back(continuation_type(types, result));
              if (catches) parts.push_back(continuation_type(types, TypeId::Exn));
              const auto parameters = static_cast<std::uint32_t>(parts.size());
              parts.push_back(TypeId::None);
              return types.make({Kind::Code, variables, parameters, std::move(parts)});
            }),
        catches_(catches) {}

 private:
  FunctionId continuation(std::string name, TypeId value, Span span) {
    return define(std::move(name), continuation_type(program_.types, value), span);
  }
  [[nodiscard]] Continuation to(FunctionId function) const { return {BlockId::None, program_[function].name}; }
  Atom resume_in(FunctionId function, Continuation handler) {
    cursor_ = {function, BlockId::Entry, handler};
    return move_to(BlockId::Entry);
  }

  // Kexp[term](fix k(x). …), with the cursor left at the dots.
  Atom result_of(f::TermId term) override {
    const Continuation handler = cursor_.handler;
    const FunctionId rest = continuation("k", type_of(term), source_[term].span);
    finish(term, to(rest));
    return resume_in(rest, handler);
  }

  Continuation enter(const Vars& parameters) override {
    const VarId next = parameters[parameters.size() - (catches_ ? 2 : 1)];
    program_[next].name = "k";
    if (catches_) {
      program_[parameters.back()].name = "h";
      cursor_.handler.function = parameters.back();
    }
    return {BlockId::None, next};
  }

  void apply(f::TermId term, Continuation next) override {
    const Span span = source_[term].span;
    Application call = application(term);
    call.arguments.push_back(Atom::of(next.function));
    if (catches_) call.arguments.push_back(Atom::of(handler_to_pass(span)));
    here().terminator = {TailCall{std::move(call.types)}, std::move(call.arguments), {}, span};
  }

  // Outside every function and every try, it is one that leaves the exception uncaught.
  VarId handler_to_pass(Span span) {
    if (cursor_.handler.function != VarId::None) return cursor_.handler.function;
    const FunctionId uncaught = continuation("uncaught", TypeId::Exn, span);
    const Cursor outside = cursor_;
    raise(resume_in(uncaught, {}), span);
    cursor_ = outside;
    return program_[uncaught].name;
  }

  void handle(const f::Try& attempt, Span span, Continuation next) override {
    const FunctionId success = continuation("k", type_of(attempt.body), span);
    const FunctionId handler = continuation("h", TypeId::Exn, span);
    const Continuation outer = std::exchange(cursor_.handler, to(handler));
    finish(attempt.body, to(success));
    bind(attempt.value, resume_in(success, outer));
    finish(attempt.success, next);
    bind(attempt.exception, resume_in(handler, outer));
    finish(attempt.handler, next);
  }

  // A primitive knows nothing of handler continuations, so it is only run when it will not raise.
  void before_primitive(const Declaration& declaration) override {
    if (cursor_.handler.function == VarId::None || !may_raise(declaration)) return;
    const Primitive& primitive = *as<Primitive>(declaration);
    const Span span = declaration.span;
    const bool divides = primitive.prim == Prim::Div || primitive.prim == Prim::Rem;
    const Atom zero_if_bad = divides ? declaration.arguments[1] : in_bounds(primitive, declaration.arguments, span);
    const BlockId bad = add_block();
    const BlockId good = add_block();
    here().terminator = {Switch{{0}}, {zero_if_bad}, {{bad}, {good}}, span};
    move_to(bad);
    raise(divides ? construct(TypeId::Exn, division_by_zero, {}, span)
                  : construct(TypeId::Exn, invalid_argument, {string(std::string(index_out_of_bounds))}, span),
          span);
    move_to(good);
  }

  Atom in_bounds(const Primitive& access, const Atoms& arguments, Span span) {
    const bool of_array = access.prim == Prim::ArrayGet || access.prim == Prim::ArraySet;
    const Primitive measure = of_array ? Primitive{Prim::ArrayLength, access.subject} : Primitive{Prim::StringLength};
    const Atom length = emit(measure, TypeId::Int, {arguments[0]}, span);
    const Atom starts = emit(Primitive{Prim::Below}, TypeId::Bool, {arguments[1], length}, span);
    if (access_width(access.prim) == 1) return starts;
    const Atom reach = Atom::integer(access_width(access.prim) - 1);
    const Atom last = emit(Primitive{Prim::Add}, TypeId::Int, {arguments[1], reach}, span);
    const Atom ends = emit(Primitive{Prim::Below}, TypeId::Bool, {last, length}, span);
    return emit(Primitive{Prim::Select, TypeId::Bool}, TypeId::Bool, {starts, ends, starts}, span);
  }

  void offer(const f::Export& /*offered*/, Span span) override {
    throw tal::Rejected({span,
                         "a program compiled with --paper cannot have exports",
                         "Unsupported",
                         "",
                         "",
                         {"in the paper's translation no function returns, so none can return to the host"}});
  }

  bool catches_;
};

}  // namespace

ir::Program to_cps_as_in_paper(f::Program& source) {
  const bool catches = std::ranges::any_of(
      source.terms, [](const f::Term& term) { return boost::variant2::holds_alternative<f::Try>(term.form); });
  return PaperCps(source, catches).run();
}

}  // namespace talc::lower
