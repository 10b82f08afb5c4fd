// The compilation schemes. The code of a term replaces the environment on top of the stack with the term's value.
#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/machines/cam/code.hpp"

namespace talc::cam {
namespace {

using f::TermId;

class SchemeCompiler {
 public:
  explicit SchemeCompiler(const f::Program& program)
      : program_(program),
        levels_(program.variables.size()),
        inert_(program.terms.size()),
        uses_(program.variables.size()) {
    for (const f::Term& term : program.terms) {
      if (const auto* var = boost::variant2::get_if<f::Var>(&term.form)) ++uses_[index(var->id)];
    }
  }

  Code run(std::vector<std::vector<Span>>* spans) && {
    block(Halt{}, [&] { compile(program_.root); });
    if (spans != nullptr) *spans = std::move(spans_);
    return std::move(code_);
  }

 private:
  template <class... Instructions>
  void emit(Instructions... instructions) {
    (code_[index(current_)].emplace_back(std::move(instructions)), ...);
    spans_[index(current_)].resize(code_[index(current_)].size(), span_);
  }

  template <class Fill>
  BlockId block(Instruction last, const Fill& fill) {
    const BlockId outer = std::exchange(current_, static_cast<BlockId>(code_.size()));
    code_.emplace_back();
    spans_.emplace_back();
    fill();
    emit(std::move(last));
    return std::exchange(current_, outer);
  }

  // The code of `body`, in an environment that has just been extended with the variables.
  void compile_under(std::span<const f::VarId> variables, TermId body) {
    for (const f::VarId variable : variables) levels_[index(variable)] = ++depth_;
    compile(body);
    depth_ -= static_cast<std::uint32_t>(variables.size());
  }

  BlockId subroutine(TermId body, std::span<const f::VarId> variables = {}) {
    return block(Return{}, [&] { compile_under(variables, body); });
  }

  void compile(TermId term) {
    const Span outer = std::exchange(span_, program_[term].span);
    boost::variant2::visit([&](const auto& form) { scheme(form); }, program_[term].form);
    span_ = outer;
  }

  // A long path is one instruction, or a long program's code would be quadratic.
  void descend(std::uint32_t steps) {
    constexpr std::uint32_t most_spelt_out = 16;
    if (steps > most_spelt_out) return emit(Snd{steps});
    for (std::uint32_t i = 0; i < steps; ++i) emit(Snd{});
  }

  // Whether the term always gives a value, with no effect and no dependence on one, so that it can be run at any time.
  bool is_inert(TermId term) {
    std::optional<bool>& known = inert_[index(term)];
    if (known) return *known;
    const auto by_form = [&](const auto& form) -> std::optional<bool> {
      using Node = std::remove_cvref_t<decltype(form)>;
      if constexpr (f::one_of<Node, f::Lambda, f::TypeLambda>) {
        return true;
      } else if constexpr (f::one_of<Node, f::Primitive>) {
        if (form.prim > Prim::Select || form.prim == Prim::Div || form.prim == Prim::Rem) return false;
      } else if constexpr (f::one_of<Node, f::Project>) {
        const Type& record = program_.types[program_[form.record].type];
        if (record.kind != Kind::Tuple || !record.writable.empty()) return false;
      } else if constexpr (!f::one_of<Node, f::Var, f::IntLit, f::FloatLit, f::StringLit, f::Tuple, f::Construct>) {
        return false;
      }
      return std::nullopt;
    };
    known = boost::variant2::visit(by_form, program_[term].form);
    if (!known) {
      known = true;
      f::for_each_child(program_[term].form, [&](TermId child) { known = *known && is_inert(child); });
    }
    return *known;
  }

  // Leaves the values with the first on top. The classic scheme gets that by starting from the last, and is used
  // wherever no program could tell.
  std::uint32_t operands(std::span<const TermId> terms) {
    const auto count = static_cast<std::uint32_t>(terms.size());
    const bool in_order = std::ranges::count_if(terms, [&](TermId term) { return !is_inert(term); }) > 1;
    for (std::uint32_t i = 0; i < count; ++i) {
      if (i + 1 < count) emit(Dupl{});
      compile(terms[in_order ? i : count - 1 - i]);
      if (i + 1 < count) emit(Swap{});
    }
    if (count == 0) emit(Drop{});
    if (in_order) emit(count == 2 ? Instruction(Swap{}) : Flip{count});
    return count;
  }
  void operands(TermId first, TermId second) { operands(std::array{first, second}); }

  void close(BlockId body) { emit(Push{body}, Swap{}, Cons{}); }
  void enter() { emit(Split{}, Irot3{}, Cons{}, Swap{}, Call{}); }
  void load_unit() { emit(Load{0, "()"}); }

  // Puts a value in front of the environment, and goes on with `body`.
  void bind(f::VarId variable, TermId value, TermId body) {
    emit(Dupl{});
    compile(value);
    emit(Cons{});
    compile_under({&variable, 1}, body);
  }

  void scheme(const f::Var& var) {
    if (const auto operand = right_operands_.extract(var.id)) return compile(operand.mapped());
    descend(depth_ - levels_[index(var.id)]);
    emit(Fst{});
  }
  void scheme(const f::IntLit& literal) { emit(Load{literal.value, std::to_string(literal.value)}); }
  void scheme(const f::FloatLit& literal) {
    emit(Load{std::bit_cast<std::int64_t>(literal.value), float_literal(literal.value)});
  }
  void scheme(const f::StringLit& literal) { emit(LoadText{literal.value}); }
  void scheme(const f::Lambda& lambda) { close(subroutine(lambda.body, {&lambda.parameter, 1})); }
  void scheme(const f::Apply& apply) {
    operands(apply.function, apply.argument);
    enter();
  }

  // A type abstraction suspends its body, so it is a function of ().
  void scheme(const f::TypeLambda& lambda) {
    close(block(Return{}, [&] {
      emit(Snd{});
      compile(lambda.body);
    }));
  }
  void scheme(const f::TypeApply& apply) {
    emit(Dupl{});
    load_unit();
    emit(Swap{});
    compile(apply.function);
    enter();
  }

  // OCaml computes the right operand first, which its front end puts as `let v = e₂ in e₁ + v`. So does the classic
  // scheme, with no need for v. A front end's own variable has the span of the term that it is used in.
  bool names_right_operand(const f::Let& let) {
    const f::Term& body = program_[let.body];
    std::vector<TermId> parts;
    f::for_each_child(body.form, [&](TermId child) { parts.push_back(child); });
    const bool takes_operands = f::as<f::Primitive>(program_, let.body) != nullptr ||
                                f::as<f::Apply>(program_, let.body) != nullptr ||
                                f::as<f::Tuple>(program_, let.body) != nullptr;
    if (!takes_operands || parts.size() != 2 || uses_[index(let.variable)] != 1) return false;
    const auto* right = f::as<f::Var>(program_, parts[1]);
    return right != nullptr && right->id == let.variable && program_[parts[1]].span == body.span && body.span != Span{};
  }

  void scheme(const f::Let& let) {
    if (!names_right_operand(let)) return bind(let.variable, let.value, let.body);
    right_operands_.emplace(let.variable, let.value);
    compile(let.body);
  }

  // Each function is closed over an environment with holes, and then patched into its own hole.
  void scheme(const f::LetRec& group) {
    for (const f::Binding& binding : group.bindings) {
      levels_[index(binding.variable)] = ++depth_;
      emit(PushNil{}, Cons{});
    }
    for (const f::Binding& binding : group.bindings) {
      const std::uint32_t distance = depth_ - levels_[index(binding.variable)];
      if (distance > 0) emit(Dupl{});
      compile(binding.value);
      emit(Dupl{}, Fst{});
      descend(distance);
      emit(Swap{}, SetFst{});
      if (distance > 0) emit(Drop{});
    }
    compile(group.body);
    depth_ -= static_cast<std::uint32_t>(group.bindings.size());
  }

  void scheme(const f::Tuple& tuple) {
    if (tuple.fields.empty()) return load_unit();
    const std::uint32_t count = operands(tuple.fields);
    emit(count == 2 ? Instruction(Cons{}) : Make{0, count});
  }
  void scheme(const f::Project& project) {
    compile(project.record);
    const Type& record = program_.types[program_[project.record].type];
    if (record.kind != Kind::Tuple || record.parts.size() != 2) return emit(GetField{project.field});
    emit(project.field == 0 ? Instruction(Fst{}) : Snd{});
  }
  void scheme(const f::Assign& assign) {
    operands(assign.record, assign.value);
    emit(SetField{assign.field});
  }
  void scheme(const f::Construct& construct) {
    if (!construct.fields.empty()) return emit(Make{construct.constructor, operands(construct.fields)});
    emit(Load{construct.constructor,
              program_.types.declaration(construct.data).constructors[construct.constructor].name});
  }

  void scheme(const f::Match& match) {
    emit(Dupl{});
    compile(match.subject);
    Select select;
    for (const f::Arm& arm : match.arms) select.cases[arm.constructor] = subroutine(arm.body, arm.fields);
    if (match.fallback) select.fallback = subroutine(*match.fallback);
    if (program_[match.subject].type != TypeId::Bool) return emit(std::move(select), Call{});
    emit(Branch{select.target(1), select.target(0)}, Call{});
  }

  void scheme(const f::Switch& choice) {
    const bool is_test = choice.cases.size() == 1;
    emit(Dupl{});
    if (is_test) {
      emit(Dupl{});
      scheme(f::IntLit{choice.cases[0].value});
      emit(Swap{});
    }
    compile(choice.subject);
    Select select;
    for (const f::Case& option : choice.cases) select.cases[option.value] = subroutine(option.body);
    select.fallback = subroutine(choice.fallback);
    if (!is_test) return emit(std::move(select), Call{});
    emit(Operate{Prim::Equal, 2}, Branch{select.cases.begin()->second, *select.fallback}, Call{});
  }

  void scheme(const f::Primitive& primitive) { emit(Operate{primitive.prim, operands(primitive.arguments)}); }
  void scheme(const f::CallImport& call) {
    emit(CallHost{call.import, program_.imports[index(call.import)].name, operands(call.arguments)});
  }
  void scheme(const f::Pack& pack) { compile(pack.value); }
  void scheme(const f::Unpack& unpack) { bind(unpack.variable, unpack.package, unpack.body); }

  void scheme(const f::Raise& raise) {
    compile(raise.exception);
    emit(Raise{});
  }
  void scheme(const f::Try& attempt) {
    const BlockId handler = block(Return{}, [&] {
      emit(Cons{});
      compile_under({&attempt.exception, 1}, attempt.handler);
    });
    const BlockId guarded = block(Return{}, [&] {
      emit(Try{handler}, Dupl{});
      compile(attempt.body);
      emit(EndTry{}, Cons{});
      compile_under({&attempt.value, 1}, attempt.success);
    });
    emit(Push{guarded}, Call{});
  }
  void scheme(const f::Abort& abort) {
    compile(abort.argument);
    emit(Abort{abort.stop});
  }
  void scheme(const f::Export& offer) {
    emit(Dupl{});
    compile(offer.value);
    emit(Drop{});
    compile(offer.body);
  }

  const f::Program& program_;
  Code code_;
  BlockId current_{};
  std::uint32_t depth_ = 0;                 // the length of the environment
  std::vector<std::uint32_t> levels_;       // by variable, that length once it is bound
  std::vector<std::optional<bool>> inert_;  // by term
  std::vector<std::uint32_t> uses_;         // by variable
  std::map<f::VarId, TermId> right_operands_;
  Span span_;
  std::vector<std::vector<Span>> spans_;
};

}  // namespace

Code compile(const f::Program& program, std::vector<std::vector<Span>>* spans) {
  return SchemeCompiler(program).run(spans);
}

}  // namespace talc::cam
