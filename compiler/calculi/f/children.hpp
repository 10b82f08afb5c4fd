// The parts of an F term, whatever its form.
#pragma once

#include <type_traits>

#include "compiler/calculi/f/syntax.hpp"

namespace talc::f {

template <class Node, class... Nodes>
constexpr bool one_of = (std::is_same_v<Node, Nodes> || ...);

// Calls visit(TermId&) for each subterm, in the order of the text. `form` is a Form, and may be const.
template <class AnyForm, class Visit>
void for_each_child(AnyForm& form, Visit&& visit) {
  boost::variant2::visit(
      [&](auto& node) {
        using Node = std::remove_cvref_t<decltype(node)>;
        const auto each = [&](auto&... children) { (visit(children), ...); };
        if constexpr (one_of<Node, Lambda, TypeLambda>) {
          each(node.body);
        } else if constexpr (one_of<Node, Apply>) {
          each(node.function, node.argument);
        } else if constexpr (one_of<Node, TypeApply>) {
          each(node.function);
        } else if constexpr (one_of<Node, Let, Export>) {
          each(node.value, node.body);
        } else if constexpr (one_of<Node, LetRec>) {
          for (auto& binding : node.bindings) each(binding.value);
          each(node.body);
        } else if constexpr (one_of<Node, Tuple, Construct>) {
          for (auto& field : node.fields) each(field);
        } else if constexpr (one_of<Node, Project>) {
          each(node.record);
        } else if constexpr (one_of<Node, Assign>) {
          each(node.record, node.value);
        } else if constexpr (one_of<Node, Match>) {
          each(node.subject);
          for (auto& arm : node.arms) each(arm.body);
          if (node.fallback) each(*node.fallback);
        } else if constexpr (one_of<Node, Switch>) {
          each(node.subject);
          for (auto& option : node.cases) each(option.body);
          each(node.fallback);
        } else if constexpr (one_of<Node, Primitive, CallImport>) {
          for (auto& argument : node.arguments) each(argument);
        } else if constexpr (one_of<Node, Pack>) {
          each(node.value);
        } else if constexpr (one_of<Node, Unpack>) {
          each(node.package, node.body);
        } else if constexpr (one_of<Node, Raise>) {
          each(node.exception);
        } else if constexpr (one_of<Node, Try>) {
          each(node.body, node.success, node.handler);
        } else if constexpr (one_of<Node, Abort>) {
          each(node.argument);
        } else {
          static_assert(one_of<Node, Var, IntLit, FloatLit, StringLit>);
        }
      },
      form);
}

// Calls visit(VarId&) for each variable that the form itself binds.
template <class AnyForm, class Visit>
void for_each_binder(AnyForm& form, Visit&& visit) {
  using boost::variant2::get_if;
  if (auto* lambda = get_if<Lambda>(&form)) {
    visit(lambda->parameter);
  } else if (auto* let = get_if<Let>(&form)) {
    visit(let->variable);
  } else if (auto* group = get_if<LetRec>(&form)) {
    for (auto& binding : group->bindings) visit(binding.variable);
  } else if (auto* match = get_if<Match>(&form)) {
    for (auto& arm : match->arms) {
      for (auto& field : arm.fields) visit(field);
    }
  } else if (auto* unpack = get_if<Unpack>(&form)) {
    visit(unpack->variable);
  } else if (auto* attempt = get_if<Try>(&form)) {
    visit(attempt->value);
    visit(attempt->exception);
  }
}

// The term's form, if it is a Node.
template <class Node>
const Node* as(const Program& program, TermId term) {
  return boost::variant2::get_if<Node>(&program[term].form);
}

}  // namespace talc::f
