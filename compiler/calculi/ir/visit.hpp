// Visiting the atoms, types and successors of a piece of code. Each takes it const or not, and passes that on.
#pragma once

#include <concepts>
#include <type_traits>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

template <class T, class Wanted>
concept MaybeConst = std::same_as<std::remove_const_t<T>, Wanted>;

// The operation or transfer as a T, or null.
template <class T, MaybeConst<Declaration> D>
auto* as(D& declaration) {
  return boost::variant2::get_if<T>(&declaration.operation);
}
template <class T, MaybeConst<Terminator> D>
auto* as(D& terminator) {
  return boost::variant2::get_if<T>(&terminator.transfer);
}
template <class T, class Code>
bool is(const Code& code) {
  return as<T>(code) != nullptr;
}

// The atoms that are used. These do not enter the functions of a Fix.
template <MaybeConst<Declaration> D, class Visit>
void for_each_atom(D& declaration, Visit&& visit) {
  for (auto& atom : declaration.arguments) visit(atom);
}
template <MaybeConst<Terminator> T, class Visit>
void for_each_atom(T& terminator, Visit&& visit) {
  for (auto& atom : terminator.arguments) visit(atom);
  for (auto& edge : terminator.edges) {
    for (auto& atom : edge.arguments) visit(atom);
  }
}
template <MaybeConst<Block> B, class Visit>
void for_each_atom(B& block, Visit&& visit) {
  for (auto& declaration : block.declarations) for_each_atom(declaration, visit);
  for_each_atom(block.terminator, visit);
}

// The types that are written in the code, those of constants included. Variables' types are in the Program.
template <MaybeConst<Atom> A, class Visit>
void for_each_type(A& atom, Visit&& visit) {
  if (atom.form == Atom::Form::Constant) visit(atom.type);
}
template <MaybeConst<Declaration> D, class Visit>
void for_each_type(D& declaration, Visit&& visit) {
  if (auto* primitive = as<Primitive>(declaration)) {
    if (primitive->subject != TypeId::None) visit(primitive->subject);
  } else if (auto* call = as<Call>(declaration)) {
    for (auto& type : call->types) visit(type);
  } else if (auto* instantiate = as<Instantiate>(declaration)) {
    for (auto& type : instantiate->types) visit(type);
  } else if (auto* pack = as<Pack>(declaration)) {
    visit(pack->witness);
  }
  for_each_atom(declaration, [&](auto& atom) { for_each_type(atom, visit); });
}
template <MaybeConst<Terminator> T, class Visit>
void for_each_type(T& terminator, Visit&& visit) {
  if (auto* call = as<TailCall>(terminator)) {
    for (auto& type : call->types) visit(type);
  } else if (auto* halt = as<Halt>(terminator)) {
    visit(halt->type);
  }
  for_each_atom(terminator, [&](auto& atom) { for_each_type(atom, visit); });
}
template <MaybeConst<Block> B, class Visit>
void for_each_type(B& block, Visit&& visit) {
  for (auto& declaration : block.declarations) for_each_type(declaration, visit);
  for_each_type(block.terminator, visit);
}

// The block's parameters, its declarations' results, and the names of the functions that it defines.
template <class Visit>
void for_each_binder(const Program& program, const Block& block, Visit&& visit) {
  for (const VarId parameter : block.parameters) visit(parameter);
  for (const Declaration& declaration : block.declarations) {
    for (const VarId result : declaration.results) visit(result);
    if (const Fix* fix = as<Fix>(declaration)) {
      for (const FunctionId function : fix->functions) visit(program[function].name);
    }
  }
}

// The target of each edge, repeats included, and then the handler, whether or not anything raises.
template <MaybeConst<Block> B, class Visit>
void for_each_successor(B& block, Visit&& visit) {
  for (auto& edge : block.terminator.edges) visit(edge.target);
  if (block.handler != BlockId::None) visit(block.handler);
}

}  // namespace talc::ir
