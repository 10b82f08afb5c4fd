// The default translation to λK. Continuations are second class: blocks, and the places that calls return to.
//
//   K[τ → σ] = (K[τ]) → K[σ]        K[∀α. τ] = ∀[α].() → K[τ]

#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/cps.hpp"

namespace talc::lower {
namespace {

using namespace ir;

TypeId returning_code(Types& types, std::uint32_t variables, std::vector<TypeId> parts, TypeId result) {
  const auto parameters = static_cast<std::uint32_t>(parts.size());
  parts.push_back(result);
  return types.make({Kind::Code, variables, parameters, std::move(parts)});
}

class JoinPointCps final : public Cps {
 public:
  explicit JoinPointCps(f::Program& source) : Cps(source, returning_code) {}

 private:
  Atom result_of(f::TermId term) override {
    if (is_simple(term)) return simple(term);
    const f::Term& node = source_[term];
    if (boost::variant2::holds_alternative<f::Apply>(node.form) ||
        boost::variant2::holds_alternative<f::TypeApply>(node.form)) {
      Application call = application(term);
      return emit(Call{std::move(call.types)}, type_of(term), std::move(call.arguments), node.span);
    }
    const Cursor start = cursor_;
    const BlockId join = add_block(type_of(term));
    finish(term, {join});
    cursor_ = start;
    return move_to(join);
  }

  Continuation enter(const Vars& /*parameters*/) override { return {}; }

  void apply(f::TermId term, Continuation next) override {
    if (next.block != BlockId::None) return pass(result_of(term), next, source_[term].span);
    Application call = application(term);
    here().terminator = {TailCall{std::move(call.types)}, std::move(call.arguments), {}, source_[term].span};
  }

  void handle(const f::Try& attempt, Span span, Continuation next) override {
    const BlockId success = add_block(type_of(attempt.body));
    const BlockId handler = add_block(TypeId::Exn);
    const Continuation outer = std::exchange(cursor_.handler, {handler});
    const BlockId body = add_block();
    here().terminator = {Jump{}, {}, {{body}}, span};
    move_to(body);
    finish(attempt.body, {success});
    cursor_.handler = outer;
    bind(attempt.value, move_to(success));
    finish(attempt.success, next);
    bind(attempt.exception, move_to(handler));
    finish(attempt.handler, next);
  }

  void before_primitive(const Declaration& /*declaration*/) override {}

  // main stores an uncurried form of the value in a cell, and the exported global calls what it finds there. The
  // uncurrying stands next to the value's definition, where the optimiser can see through it.
  void offer(const f::Export& offered, Span span) override {
    const Atom curried = value(offered.value);
    std::vector<TypeId> parameters;
    TypeId result = type_of(offered.value);
    while (parameters.size() < offered.arity) {
      parameters.push_back(program_.types[result].parts[0]);
      result = program_.types[result].parts[1];
    }
    const TypeId code = returning_code(program_.types, 0, std::move(parameters), result);
    const Atom cell = Atom::of(add_cell(program_, offered.name, code, *placeholders_.of(code)));
    const FunctionId uncurried = define(offered.name, code, span);
    emit_effect(Assign{0}, {cell, Atom::of(program_[uncurried].name)}, span);

    const Cursor outside = std::exchange(cursor_, {uncurried});
    apply_one_by_one(curried, span);

    cursor_ = {program_.globals.emplace_back(add_function(program_, offered.name, code))};
    program_[cursor_.function].span = span;
    program_.exports.push_back({offered.name, cursor_.function});
    Atoms call{emit(Project{0}, code, {cell}, span)};
    for (const VarId parameter : here().parameters) call.push_back(Atom::of(parameter));
    here().terminator = {TailCall{}, std::move(call), {}, span};
    cursor_ = outside;
  }

  void apply_one_by_one(Atom callee, Span span) {
    const Vars parameters = here().parameters;
    if (parameters.empty()) return pass(callee, {}, span);
    for (std::size_t i = 0; i + 1 < parameters.size(); ++i) {
      const TypeId rest = program_.types[program_.type_of(callee)].results()[0];
      callee = emit(Call{}, rest, {callee, Atom::of(parameters[i])}, span);
    }
    here().terminator = {TailCall{}, {callee, Atom::of(parameters.back())}, {}, span};
  }

  Placeholders placeholders_{program_};
};

}  // namespace

ir::Program to_cps_with_join_points(f::Program& source) { return JoinPointCps(source).run(); }

}  // namespace talc::lower
