#include "compiler/calculi/f/rule_instance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/print.hpp"

namespace talc::f {
namespace {

// Where the checker says in words what kind of type it wants, a rule has a pattern.
std::string as_pattern(const std::string& requirement) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> patterns{{
      {"a function", "τ₁ -> τ₂"},
      {"a forall type", "forall α. τ"},
      {"an exists type", "exists α. τ"},
      {"a tuple", "(τ₁, …, τₙ)"},
      {"an array", "array[τ]"},
      {"a data type", "D[σ…]"},
  }};
  for (const auto& [words, pattern] : patterns) {
    if (requirement == words) return std::string(pattern);
  }
  return requirement;
}

}  // namespace

void Contexts::enter(const Premise& premise) {
  delta.insert(delta.end(), premise.types.begin(), premise.types.end());
  gamma.insert(gamma.end(), premise.variables.begin(), premise.variables.end());
}

void Contexts::leave(const Premise& premise) {
  delta.resize(delta.size() - premise.types.size());
  gamma.resize(gamma.size() - premise.variables.size());
}

// Lists a form's premises as if all held. Where the checker did not get that far, a type is still "?".
struct RuleInstances::Lister {
  RuleInstances& owner;
  const Program& program;
  TermId whole;
  std::vector<Premise> found = {};

  void typing(TermId term, std::vector<VarId> variables = {}, std::vector<TypeVarId> types = {}) {
    found.push_back(
        {Premise::Form::Typing, owner.type(program[term].type), term, std::move(types), std::move(variables)});
  }
  void well_formed(TypeId type) { found.push_back({Premise::Form::WellFormed, owner.type(type)}); }
  void condition(std::string text) { found.push_back({Premise::Form::Condition, std::move(text)}); }
  void subterms() {
    for_each_child(program[whole].form, [&](TermId child) { typing(child); });
  }
  [[nodiscard]] bool holds() const { return program[whole].type != TypeId::None; }

  void signature(std::string_view name, const std::vector<TermId>& arguments) {
    std::vector<std::string> types;
    for (const TermId argument : arguments) types.push_back(owner.type(program[argument].type));
    if (holds() && !arguments.empty()) {
      condition(tal::abridged(fmt::format("{} takes ({}) and gives {}", tal::printable(name), fmt::join(types, ", "),
                                          owner.type(program[whole].type)),
                              200));
    }
    subterms();
  }

  void operator()(const Var& var) {
    if (holds()) condition(owner.binding(var.id) + " ∈ Γ");
  }
  void operator()(const Lambda& lambda) {
    well_formed(program[lambda.parameter].type);
    typing(lambda.body, {lambda.parameter});
  }
  void operator()(const TypeLambda& lambda) { typing(lambda.body, {}, {lambda.variable}); }
  void operator()(const TypeApply& apply) {
    subterms();
    if (holds()) well_formed(apply.argument);
  }
  void operator()(const Let& let) {
    typing(let.value);
    typing(let.body, {let.variable});
  }
  void operator()(const LetRec& group) {
    std::vector<VarId> names;
    for (const Binding& binding : group.bindings) names.push_back(binding.variable);
    // `fix f(x). e` was written as one term, and has the one premise about e.
    const auto* lambda = names.size() == 1 ? as<Lambda>(program, group.bindings[0].value) : nullptr;
    const Span span = program[whole].span;
    const bool fix = lambda != nullptr && span != Span{} && program[group.body].span == span &&
                     (owner.error_ == nullptr || owner.error_->term != group.bindings[0].value);
    if (fix && as<Var>(program, group.body) != nullptr) return typing(lambda->body, {names[0], lambda->parameter});
    for (const Binding& binding : group.bindings) typing(binding.value, names);
    typing(group.body, names);
  }
  void operator()(const Project& project) {
    subterms();
    const Type& record = program.types[program[project.record].type];
    if (holds() && record.kind == Kind::Tuple)
      condition(fmt::format("1 ≤ {} ≤ {}", project.field + 1, record.parts.size()));
  }
  void operator()(const Construct& construct) {
    const bool known = holds();
    signature(known ? program.types.declaration(construct.data).constructors[construct.constructor].name : "",
              construct.fields);
  }
  void operator()(const Match& match) {
    typing(match.subject);
    for (const Arm& arm : match.arms) typing(arm.body, arm.fields);
    if (match.fallback) typing(*match.fallback);
  }
  void operator()(const Primitive& primitive) {
    const std::string_view symbol = operator_of(primitive.prim);
    signature(symbol.empty() ? name_of(primitive.prim) : symbol, primitive.arguments);
  }
  void operator()(const Pack& pack) {
    well_formed(pack.witness);
    subterms();
  }
  void operator()(const Unpack& unpack) {
    typing(unpack.package);
    typing(unpack.body, {unpack.variable}, {unpack.hidden});
    if (holds()) well_formed(program[whole].type);
  }
  void operator()(const Try& attempt) {
    typing(attempt.body);
    typing(attempt.success, {attempt.value});
    typing(attempt.handler, {attempt.exception});
  }
  void operator()(const CallImport& call) { signature(program.imports[index(call.import)].name, call.arguments); }
  template <class Node>
  void operator()(const Node& /*node*/) {
    subterms();
    if (one_of<Node, Raise, Abort> && holds()) well_formed(program[whole].type);
  }
};

RuleInstances::RuleInstances(const Program& program, const TypeError* error)
    : program_(program), error_(error), types_(program.types, Notation::Source) {
  if (error == nullptr) return;
  for (const TypeVarId variable : error->variables) types_.name(variable);
  find_error(program.root);
}

bool RuleInstances::find_error(TermId term) {
  bool found = term == error_->term;
  for_each_child(program_[term].form, [&](TermId child) { found = found || find_error(child); });
  if (found) failing_.insert(term);
  return found;
}

std::string_view RuleInstances::rule(TermId term) const {
  // In the order of Form.
  constexpr std::array names{"T-Var",     "T-Const",     "T-Const", "T-Const",  "T-Fun",    "T-App",
                             "T-TypeFun", "T-TypeApp",   "T-Let",   "T-Fix",    "T-Tuple",  "T-Proj",
                             "T-Assign",  "T-Construct", "T-Match", "T-Switch", "T-Prim",   "T-Pack",
                             "T-Unpack",  "T-Raise",     "T-Try",   "T-Abort",  "T-Import", "T-Export"};
  static_assert(names.size() == boost::variant2::variant_size_v<Form>);
  if (error_ != nullptr && term == error_->term) return error_->diagnostic.rule;
  const auto* match = as<Match>(program_, term);
  if (match != nullptr && (match->data == DataId::Bool || program_[match->subject].type == TypeId::Bool)) return "T-If";
  const auto* choice = as<Switch>(program_, term);
  if (choice != nullptr && choice->cases.size() == 1 && choice->cases[0].value == 0) return "T-If0";
  return names.at(program_[term].form.index());
}

std::vector<Premise> RuleInstances::premises(TermId term) {
  Lister lister{*this, program_, term};
  boost::variant2::visit(lister, program_[term].form);
  std::vector<Premise> all = std::move(lister.found);
  if (!failing_.contains(term)) return all;

  const auto unproved = std::ranges::find_if(all, [&](const Premise& premise) {
    return premise.form == Premise::Form::Typing && program_[premise.term].type == TypeId::None;
  });
  if (term == error_->term || unproved == all.end()) {
    all.erase(unproved, all.end());
    blame(all);
  } else {
    unproved->holds = false;
    all.erase(std::next(unproved), all.end());
  }
  return all;
}

// A subterm may be blamed although its own premise holds: then it is the condition on its type that fails.
void RuleInstances::blame(std::vector<Premise>& premises) {
  const auto fails = [&](Premise::Form form, std::string text, std::string_view why) {
    premises.push_back({.form = form, .text = std::move(text), .holds = false, .remark = tal::printable(why)});
  };
  const TypeId found = program_[error_->culprit].type;
  const auto* unpack = as<Unpack>(program_, error_->term);
  const auto* project = as<Project>(program_, error_->term);
  if (error_->culprit == error_->term) {
    fails(Premise::Form::Condition, tal::printable(error_->requirement), error_->diagnostic.message);
  } else if (unpack != nullptr && unpack->body == error_->culprit) {
    fails(Premise::Form::WellFormed, type(found), "but " + name(unpack->hidden) + " is not in Δ");
  } else if (project != nullptr && program_.types.kind(found) == Kind::Tuple) {
    fails(Premise::Form::Condition, fmt::format("1 ≤ {} ≤ {}", project->field + 1, program_.types[found].parts.size()),
          "");
  } else {
    blame_subterm(premises);
  }
}

// A recursive function is blamed through its body, under its parameters.
void RuleInstances::blame_subterm(std::vector<Premise>& premises) {
  for (auto premise = premises.begin(); premise != premises.end(); ++premise) {
    if (premise->form != Premise::Form::Typing) continue;
    Premise inner = *premise;
    while (inner.term != error_->culprit && as<Lambda>(program_, inner.term) != nullptr) {
      inner.variables.push_back(as<Lambda>(program_, inner.term)->parameter);
      inner.term = as<Lambda>(program_, inner.term)->body;
    }
    if (inner.term != error_->culprit) continue;
    inner.text = tal::printable(as_pattern(error_->requirement));
    inner.holds = false;
    inner.remark = "but it has type " + type(program_[inner.term].type);
    premises.erase(premise, premises.end());
    return premises.push_back(std::move(inner));
  }
}

Contexts RuleInstances::contexts_of_error() {
  Contexts contexts;
  for (TermId at = program_.root; at != error_->term;) {
    const std::vector<Premise> all = premises(at);
    if (all.empty() || all.back().form != Premise::Form::Typing || !failing_.contains(all.back().term)) break;
    contexts.enter(all.back());
    at = all.back().term;
  }
  return contexts;
}

std::string RuleInstances::term(TermId term) { return tal::printable(print_briefly(program_, term, types_)); }
std::string RuleInstances::type(TypeId type) { return type == TypeId::None ? "?" : tal::printable(types_.brief(type)); }
std::string RuleInstances::name(TypeVarId variable) { return tal::printable(types_.name(variable)); }

std::string RuleInstances::binding(VarId variable) {
  return tal::printable(program_[variable].name) + ": " + type(program_[variable].type);
}

std::string RuleInstances::judgment(const Premise& premise, std::string_view delta, std::string_view gamma) {
  if (premise.form == Premise::Form::Condition) return premise.text;
  if (premise.form == Premise::Form::WellFormed) return fmt::format("{} ⊢ {}", delta, premise.text);
  return fmt::format("{}; {} ⊢ {} : {}", delta, gamma, term(premise.term), premise.text);
}

}  // namespace talc::f
