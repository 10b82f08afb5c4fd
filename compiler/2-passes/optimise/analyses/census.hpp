// What one walk over a program learns: its functions, who calls them, and how each variable is defined and used.
#pragma once

#include <vector>

#include "compiler/calculi/ir/syntax.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::optimise {

using namespace ir;

constexpr auto no_function = static_cast<FunctionId>(0xFFFFFFFF);

// A Call, or a TailCall if `position` is past the block's declarations.
struct Site {
  FunctionId function;
  BlockId block;
  std::uint32_t position;
};

struct Census {
  struct OfVariable {
    const Declaration* definition = nullptr;  // valid until its block's declarations change
    std::uint32_t uses = 0;
    FunctionId named = no_function;
    FunctionId owner = no_function;  // none for globals and statics
  };
  struct OfFunction {
    FunctionId parent = no_function;
    std::uint32_t size = 0;  // with the functions nested in it
    std::uint32_t own_size = 0;
    bool escapes = false;    // whether it may have callers other than `callers`
    bool recursive = false;  // whether it, or a function nested in it, mentions it
    boost::container::small_vector<Site, 2> callers;
    boost::container::small_vector<FunctionId, 4> callees;
  };

  std::vector<FunctionId> order;  // the live functions, each before those nested in it
  std::vector<OfVariable> variables;
  std::vector<OfFunction> functions;
  std::size_t size = 0;

  // Nothing is known of what was made after the census.
  const OfVariable& operator[](VarId id) const {
    static const OfVariable unknown;
    return index(id) < variables.size() ? variables[index(id)] : unknown;
  }
  const OfFunction& operator[](FunctionId id) const { return functions[index(id)]; }
  [[nodiscard]] FunctionId named(const Atom& atom) const {
    return atom.is_var() ? (*this)[atom.var()].named : no_function;
  }
  [[nodiscard]] const Declaration* definition(const Atom& atom) const {
    return atom.is_var() ? (*this)[atom.var()].definition : nullptr;
  }
  // The function that it names, if all the callers of that are known.
  [[nodiscard]] FunctionId private_callee(const Atom& atom) const {
    const FunctionId callee = named(atom);
    return callee == no_function || (*this)[callee].escapes ? no_function : callee;
  }
};

// Every block of a live function must be reachable.
Census take_census(const Program& program);

// The live functions, callees before their callers as far as recursion allows.
std::vector<FunctionId> bottom_up(const Census& census);

// Roughly, in machine instructions. Leaves out the bodies of nested functions.
std::uint32_t size_of(const Block& block);

// A Call or a TailCall, in place.
struct CallView {
  std::vector<TypeId>& types;
  Atoms& arguments;          // the callee first
  Declaration* declaration;  // null for a TailCall
};
CallView call_at(Program& program, Site site);

template <class Visit>
void for_each_call(Block& block, Visit&& visit) {
  for (Declaration& declaration : block.declarations) {
    if (Call* call = as<Call>(declaration)) visit(CallView{call->types, declaration.arguments, &declaration});
  }
  if (TailCall* call = as<TailCall>(block.terminator))
    visit(CallView{call->types, block.terminator.arguments, nullptr});
}

}  // namespace talc::optimise
