// Copies each polymorphic value once for each list of closed types at which it is used, and drops values that are not
// used. A body is copied before the definitions that it sees, so that by then their uses are known.
#include <algorithm>
#include <map>
#include <utility>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/optimise.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::optimise {
namespace {

using boost::variant2::get_if;

class Specialiser {
 public:
  explicit Specialiser(f::Program& program)
      : program_(program),
        types_(program.types),
        old_(std::exchange(program.terms, {})),
        of_term_(old_.size()),
        of_variable_(program.variables.size()) {}

  void run() {
    survey(program_.root);
    budget_ = budget::specialised_terms + budget::specialised_factor * of(program_.root).size;
    program_.root = copy(program_.root);
  }

 private:
  struct Definition;
  // With no types, the definition as it stands.
  struct Instance {
    Definition* definition;
    std::vector<TypeId> types;
    f::VarId variable;
  };
  // The definitions of one Let or LetRec, while they are in scope.
  struct Group {
    std::vector<Instance> instances;
    std::uint32_t deepest_type = 0;  // of those that the body asked for
    bool body_done = false;
  };
  struct Definition {
    Group* group;
    f::Binding binding;
    std::map<std::vector<TypeId>, f::VarId> instances = {};
  };
  struct OfTerm {
    std::size_t size = 1;
    bool is_value = false;
  };
  struct OfVariable {
    f::VarId renamed{};
    Definition* definition = nullptr;
    std::size_t arity = 0;  // how many TypeLambdas stand round a value in its definition
  };
  struct Substituted {
    std::uint32_t version = 0;
    TypeId type = TypeId::None;
  };
  struct Spine {
    const f::Var* head;
    std::vector<TypeId> types;
  };

  OfTerm& of(f::TermId term) { return of_term_[index(term)]; }
  OfVariable& of(f::VarId variable) { return of_variable_[index(variable)]; }
  template <class Node>
  [[nodiscard]] const Node* old(f::TermId term) const {
    return get_if<Node>(&old_[index(term)].form);
  }

  [[nodiscard]] Spine spine(f::TermId term) const {
    std::vector<TypeId> types;
    for (; const auto* apply = old<f::TypeApply>(term); term = apply->function) types.push_back(apply->argument);
    std::ranges::reverse(types);
    return {old<f::Var>(term), std::move(types)};
  }

  void note_arity(f::VarId variable, f::TermId value, bool known_to_be_value) {
    std::size_t arity = 0;
    for (; const auto* lambda = old<f::TypeLambda>(value); value = lambda->body) ++arity;
    if (known_to_be_value || of(value).is_value) of(variable).arity = arity;
  }

  // Whether running it has no effect and makes nothing writable, given the same of its parts.
  bool only_builds(f::TermId term) {
    if (const auto* tuple = old<f::Tuple>(term)) return std::ranges::count(tuple->writable, true) == 0;
    if (const auto* made = old<f::Construct>(term)) {
      return std::ranges::none_of(types_.declaration(made->data).constructors[made->constructor].fields,
                                  &Field::writable);
    }
    if (old<f::TypeApply>(term) != nullptr) {
      const Spine applied = spine(term);
      return applied.head != nullptr && applied.types.size() <= of(applied.head->id).arity;
    }
    return old<f::Var>(term) || old<f::IntLit>(term) || old<f::FloatLit>(term) || old<f::StringLit>(term) ||
           old<f::Let>(term) || old<f::LetRec>(term);
  }

  void survey(f::TermId term) {
    const auto* let = old<f::Let>(term);
    if (const auto* group = old<f::LetRec>(term)) {
      for (const f::Binding& binding : group->bindings) note_arity(binding.variable, binding.value, true);
    }
    bool parts_are_values = true;
    f::for_each_child(old_[index(term)].form, [&](f::TermId child) {
      survey(child);
      of(term).size += of(child).size;
      parts_are_values = parts_are_values && of(child).is_value;
      if (let != nullptr && child == let->value) note_arity(let->variable, child, false);
    });
    of(term).is_value = old<f::Lambda>(term) || old<f::TypeLambda>(term) || (parts_are_values && only_builds(term));
  }

  TypeId substituted(TypeId type) {
    if (types_.closed(type)) return type;
    if (index(type) >= substituted_.size()) substituted_.resize(types_.size());
    Substituted& known = substituted_[index(type)];
    if (known.version != version_) known = {version_, types_.substitute(type, substitution_)};
    return known.type;
  }

  void bind(TypeVarId variable, TypeId type) {
    substitution_[variable] = type;
    ++version_;
  }

  void rename(TypeVarId& variable) {
    const TypeVarId original = std::exchange(variable, types_.fresh(types_.name(variable)));
    bind(original, types_.var(variable));
  }

  void rename(f::VarId& variable) {
    OfVariable& original = of(variable);
    original.definition = nullptr;
    variable = original.renamed = program_.variable(program_[variable].name, substituted(program_[variable].type));
  }

  // Polymorphic recursion asks for ever deeper types, and is cut off.
  bool may_copy(const Definition& definition, const std::vector<TypeId>& types) {
    Group& group = *definition.group;
    std::uint32_t depth = 0;
    for (const TypeId type : types) depth = std::max(depth, types_.depth(type));
    const std::size_t size = of(definition.binding.value).size;
    if (size > budget_ || (group.body_done && depth > group.deepest_type + budget::specialised_depth)) return false;
    if (!group.body_done) group.deepest_type = std::max(group.deepest_type, depth);
    budget_ -= size;
    return true;
  }

  std::optional<f::VarId> instance(Definition& definition, const std::vector<TypeId>& types, TypeId type) {
    if (const auto known = definition.instances.find(types); known != definition.instances.end()) return known->second;
    if (!types.empty() && !may_copy(definition, types)) return std::nullopt;
    const f::VarId variable = program_.variable(program_[definition.binding.variable].name, type);
    definition.group->instances.push_back({&definition, types, variable});
    return definition.instances[types] = variable;
  }

  // The variable that serves for a use of one at some types, or at none.
  std::optional<f::VarId> variable_for(f::TermId term) {
    Spine used = spine(term);
    if (used.head == nullptr) return std::nullopt;
    const OfVariable& variable = of(used.head->id);
    if (used.types.empty() && variable.definition == nullptr) return variable.renamed;
    if (!used.types.empty() && used.types.size() != variable.arity) return std::nullopt;
    for (TypeId& type : used.types) {
      type = substituted(type);
      if (!types_.closed(type)) return std::nullopt;
    }
    return instance(*variable.definition, used.types, substituted(old_[index(term)].type));
  }

  f::TermId add(f::Form form, f::TermId original) {
    const f::Term& term = old_[index(original)];
    const f::TermId id = program_.add(std::move(form), term.span);
    program_[id].type = substituted(term.type);
    return id;
  }

  // Gives the instances that the body needs, and the body.
  f::LetRec copy_group(std::span<const f::Binding> bindings, f::TermId body) {
    Group group;
    std::vector<Definition> definitions;
    for (const f::Binding& binding : bindings) definitions.push_back({&group, binding});
    for (Definition& definition : definitions) of(definition.binding.variable).definition = &definition;
    f::LetRec copied{{}, copy(body)};
    group.body_done = true;
    for (std::size_t i = 0; i < group.instances.size(); ++i) {
      f::TermId value = group.instances[i].definition->binding.value;
      for (const TypeId type : group.instances[i].types) {
        bind(old<f::TypeLambda>(value)->variable, type);
        value = old<f::TypeLambda>(value)->body;
      }
      value = copy(value);
      copied.bindings.push_back({group.instances[i].variable, value});
    }
    return copied;
  }

  f::TermId copy_let(f::TermId term, const f::Let& let) {
    const f::Binding binding{let.variable, let.value};
    f::LetRec copied = copy_group({&binding, 1}, let.body);
    for (const f::Binding& each : copied.bindings)
      copied.body = add(f::Let{each.variable, each.value, copied.body}, term);
    return copied.body;
  }

  f::TermId copy_let_rec(f::TermId term, const f::LetRec& group) {
    f::LetRec copied = copy_group(group.bindings, group.body);
    return copied.bindings.empty() ? copied.body : add(std::move(copied), term);
  }

  void substitute_types(f::Form& form) {
    const auto update = [&](TypeId& type) { type = substituted(type); };
    if (auto* lambda = get_if<f::TypeLambda>(&form)) rename(lambda->variable);
    if (auto* unpack = get_if<f::Unpack>(&form)) rename(unpack->hidden);
    if (auto* apply = get_if<f::TypeApply>(&form)) update(apply->argument);
    if (auto* made = get_if<f::Construct>(&form)) update(made->data);
    if (auto* primitive = get_if<f::Primitive>(&form)) update(primitive->subject);
    if (auto* raise = get_if<f::Raise>(&form)) update(raise->type);
    if (auto* abort = get_if<f::Abort>(&form)) update(abort->type);
    if (auto* pack = get_if<f::Pack>(&form)) {
      update(pack->witness);
      update(pack->package);
    }
  }

  f::TermId copy(f::TermId term) {
    if (const auto* let = old<f::Let>(term); let != nullptr && of(let->value).is_value) return copy_let(term, *let);
    if (const auto* group = old<f::LetRec>(term)) return copy_let_rec(term, *group);
    if (const std::optional<f::VarId> variable = variable_for(term)) return add(f::Var{*variable}, term);
    f::Form form = old_[index(term)].form;
    substitute_types(form);
    f::for_each_binder(form, [&](f::VarId& variable) { rename(variable); });
    f::for_each_child(form, [&](f::TermId& child) { child = copy(child); });
    return add(std::move(form), term);
  }

  f::Program& program_;
  Types& types_;
  const std::deque<f::Term> old_;
  std::vector<OfTerm> of_term_;
  std::vector<OfVariable> of_variable_;
  Substitution substitution_;
  std::uint32_t version_ = 1;  // of the substitution
  std::vector<Substituted> substituted_;
  std::size_t budget_ = 0;
};

}  // namespace

void specialise(f::Program& program) { Specialiser(program).run(); }

}  // namespace talc::optimise
