// Small questions about code, and the edits that several passes make.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/optimise/workspace.hpp"

namespace talc::optimise {

inline BlockId block_id(std::size_t number) { return static_cast<BlockId>(number); }
inline bool is_constant(const Atom& atom) { return atom.form == Atom::Form::Constant; }
inline bool is_narrowed(const Atom& atom) { return atom.form == Atom::Form::Narrowed; }
inline bool returns(const Function& function) {
  return function.results.empty() || function.results[0] != TypeId::None;
}

// Of a declaration that may be null.
inline std::optional<Prim> prim_of(const Declaration* declaration) {
  const Primitive* primitive = declaration != nullptr ? as<Primitive>(*declaration) : nullptr;
  return primitive != nullptr ? std::optional(primitive->prim) : std::nullopt;
}
inline bool compares_integers(Prim prim) { return prim >= Prim::Equal && prim <= Prim::Below; }
// The back end fuses one of these with the branch that follows it, so passes keep the two together.
bool is_comparison(const Declaration* declaration);

// Of a function whose blocks are sorted.
bool has_loop(const Function& function);
template <class Test>
bool any_declaration(const Function& function, const Test& test) {
  return std::ranges::any_of(function.blocks,
                             [&](const Block& block) { return std::ranges::any_of(block.declarations, test); });
}
// By block: how many edges lead to it, those to handlers included.
std::vector<std::uint32_t> count_entries(const Function& function);
// By block: whether all paths from it soon raise or abort. The blocks are sorted.
std::vector<bool> doomed_blocks(const Function& function);

// Whether the atoms are the results of a call, in order.
bool passes_results(const Program& program, const Vars& results, const Atoms& atoms);

Atoms atoms_of(const Vars& variables);
std::vector<TypeId> types_of(const Program& program, const Vars& variables);
using lower::as_types;

// Visits the blocks of the functions that this block defines, at any depth, each with its function.
template <class Visit>
void for_each_nested_block(Program& program, const Block& block, const Visit& visit) {
  for (const Declaration& declaration : block.declarations) {
    const Fix* fix = as<Fix>(declaration);
    for (std::size_t i = 0; fix != nullptr && i < fix->functions.size(); ++i) {
      for (Block& inner : program[fix->functions[i]].blocks) {
        visit(fix->functions[i], inner);
        for_each_nested_block(program, inner, visit);
      }
    }
  }
}

// A new variable with the same name and type.
VarId twin(Program& program, VarId variable);
Vars twins(Program& program, const Vars& variables);

inline Declaration copy_of(VarId result, const Atom& value, Span span = {}) {
  return {Copy{}, {result}, {value}, span};
}
inline Terminator jump(BlockId target, Atoms arguments = {}, Span span = {}) {
  return {Jump{}, {}, {{target, std::move(arguments)}}, span};
}

// A blank declaration holds its place until `drop_blanks`.
inline void blank(Declaration& declaration) { declaration = {Copy{}, {}, {}}; }
inline bool is_blank(const Declaration& declaration) { return is<Copy>(declaration) && declaration.results.empty(); }
void drop_blanks(Function& function);

// Adds each function's companion, if it has one, to the same Fix or to the globals.
void define_beside(Workspace& work, const std::vector<FunctionId>& companion);
// Takes these functions out of the globals and out of the Fixes of their parents.
void undefine(Workspace& work, const std::vector<bool>& is_gone);

void prepend(Block& block, std::vector<Declaration> declarations);
BlockId add_block(Function& function, Block block);
// Names the function, and gives that name its type.
FunctionId add_function(Program& program, std::string name, Function function);
// After a change to its parameters or results.
void retype(Program& program, const Function& function);

// Moves the entry's code to a new block, to which edges may lead, and gives that.
BlockId open_entry(Program& program, Function& function);
// Puts a new block on an edge, in which each of the edge's arguments is a variable or a constant, and gives that.
BlockId split_edge(Program& program, Function& function, BlockId source, std::size_t edge);

// Where a call's results and exceptions go. No target means that they leave the function.
struct Continuation {
  BlockId target = BlockId::None;
  BlockId handler = BlockId::None;
};

// Cuts a block short at a call. What followed it becomes the continuation; the caller gives the block its terminator.
Continuation cut_at_call(Function& function, BlockId block, std::size_t position);
// Makes the blocks of a function's body part of `host`, and gives the first of them.
BlockId absorb(Program& program, Function& host, std::vector<Block> body, Continuation continuation);
// Replaces a call by its callee's body. The declarations before the call stay where they are.
void inline_at(Program& program, Site site, std::vector<Block> body);
// Makes a body's spans remember the call that it replaces. inline_at does so itself.
void note_inlined(Program& program, std::vector<Block>& body, Span call);

}  // namespace talc::optimise
