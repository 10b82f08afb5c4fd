#include "compiler/calculi/ir/effects.hpp"

#include <algorithm>
#include <initializer_list>

#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {
namespace {

bool is_one_of(const Declaration& declaration, std::initializer_list<Prim> prims) {
  const Primitive* primitive = as<Primitive>(declaration);
  return primitive != nullptr && std::ranges::find(prims, primitive->prim) != prims.end();
}

bool calls(const Declaration& declaration) { return is<Call>(declaration) || is<CallImport>(declaration); }

}  // namespace

bool is_access(const Declaration& declaration) {
  const Primitive* primitive = as<Primitive>(declaration);
  return primitive != nullptr && access_width(primitive->prim) != 0;
}

bool may_raise(const Declaration& declaration) {
  if (is_one_of(declaration, {Prim::Div, Prim::Rem})) {
    const Atom& divisor = declaration.arguments[1];
    return divisor.form != Atom::Form::Constant || divisor.bits == 0;
  }
  return is<Call>(declaration) || is_access(declaration);
}

bool may_raise(const Block& block) {
  return is<Raise>(block.terminator) ||
         std::ranges::any_of(block.declarations, [](const Declaration& declaration) { return may_raise(declaration); });
}

bool writes_memory(const Declaration& declaration) {
  if (const Primitive* primitive = as<Primitive>(declaration)) return !has_result(primitive->prim);
  return calls(declaration) || is<Assign>(declaration) || is<Initialise>(declaration);
}

// A string may be bytes seen at their supertype, so its contents count as writable.
bool reads_memory(Program& program, const Declaration& declaration) {
  if (const Project* project = as<Project>(declaration)) {
    return program.types.fields(program.type_of(declaration.arguments[0]))[project->field].writable;
  }
  if (is_access(declaration)) return !writes_memory(declaration);
  return calls(declaration) || is_one_of(declaration, {Prim::CopyArray, Prim::CopyBytes, Prim::CompareStrings});
}

bool makes_mutable(Program& program, const Declaration& declaration) {
  if (is<MakeRecord>(declaration)) {
    return std::ranges::any_of(program.types.fields(program[declaration.results[0]].type), &Field::writable);
  }
  return calls(declaration) || is<Malloc>(declaration) ||
         is_one_of(declaration, {Prim::NewArray, Prim::MakeArray, Prim::NewBytes});
}

bool has_effect(const Declaration& declaration) {
  if (is_one_of(declaration, {Prim::NewArray, Prim::NewBytes})) {
    const Atom& length = declaration.arguments[0];
    return length.form != Atom::Form::Constant || length.bits < 0;
  }
  return writes_memory(declaration) || may_raise(declaration);
}

}  // namespace talc::ir
