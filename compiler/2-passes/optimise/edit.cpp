#include "compiler/2-passes/optimise/edit.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace talc::optimise {
namespace {

void return_to(Program& program, const Function& host, Block& block, Continuation continuation) {
  Terminator& last = block.terminator;
  if (TailCall* call = as<TailCall>(last)) {
    if (!program.types[program.type_of(last.arguments[0])].returns()) return;
    const Vars results = twins(program, host[continuation.target].parameters);
    block.declarations.push_back({Call{std::move(call->types)}, results, std::move(last.arguments), last.span});
    last = jump(continuation.target, atoms_of(results), last.span);
  } else if (is<Return>(last)) {
    last = jump(continuation.target, std::move(last.arguments), last.span);
  }
  if (block.handler == BlockId::None) block.handler = continuation.handler;
}

}  // namespace

bool is_comparison(const Declaration* declaration) {
  const std::optional<Prim> prim = prim_of(declaration);
  return prim && (compares_integers(*prim) || *prim == Prim::Same ||
                  (*prim >= Prim::FloatEqual && *prim <= Prim::FloatGreaterEqual));
}

bool has_loop(const Function& function) {
  bool found = false;
  for (std::size_t i = 0; i < function.blocks.size() && !found; ++i) {
    for_each_successor(function.blocks[i], [&](BlockId next) { found = found || index(next) <= i; });
  }
  return found;
}

std::vector<std::uint32_t> count_entries(const Function& function) {
  std::vector<std::uint32_t> entries(function.blocks.size());
  for (const Block& block : function.blocks) for_each_successor(block, [&](BlockId next) { ++entries[index(next)]; });
  return entries;
}

std::vector<bool> doomed_blocks(const Function& function) {
  std::vector<bool> doomed(function.blocks.size());
  for (std::size_t i = doomed.size(); i-- > 0;) {
    const Terminator& last = function.blocks[i].terminator;
    const auto to_doomed = [&](const Edge& edge) -> bool { return doomed[index(edge.target)]; };
    doomed[i] = last.edges.empty() ? is<Raise>(last) || is<Abort>(last) : std::ranges::all_of(last.edges, to_doomed);
  }
  return doomed;
}

bool passes_results(const Program& program, const Vars& results, const Atoms& atoms) {
  return std::ranges::equal(results, atoms, [&](VarId result, const Atom& atom) {
    return atom == Atom::of(result) || (atom == Atom::unit() && program[result].type == TypeId::Unit);
  });
}

Atoms atoms_of(const Vars& variables) {
  Atoms atoms;
  for (const VarId variable : variables) atoms.push_back(Atom::of(variable));
  return atoms;
}

std::vector<TypeId> types_of(const Program& program, const Vars& variables) {
  std::vector<TypeId> types;
  types.reserve(variables.size());
  for (const VarId variable : variables) types.push_back(program[variable].type);
  return types;
}

VarId twin(Program& program, VarId variable) {
  return program.variable(program[variable].name, program[variable].type);
}

Vars twins(Program& program, const Vars& variables) {
  Vars fresh;
  for (const VarId variable : variables) fresh.push_back(twin(program, variable));
  return fresh;
}

void drop_blanks(Function& function) {
  for (Block& block : function.blocks) std::erase_if(block.declarations, is_blank);
}

void define_beside(Workspace& work, const std::vector<FunctionId>& companion) {
  const auto extend = [&](std::vector<FunctionId>& functions) {
    const std::size_t count = functions.size();
    for (std::size_t i = 0; i < count; ++i) {
      if (const FunctionId added = companion[index(functions[i])]; added != no_function) functions.push_back(added);
    }
  };
  extend(work.program.globals);
  for (const FunctionId id : work.census().order) {
    for (Block& block : work.program[id].blocks) {
      for (Declaration& declaration : block.declarations) {
        if (Fix* fix = as<Fix>(declaration)) extend(fix->functions);
      }
    }
  }
}

void undefine(Workspace& work, const std::vector<bool>& is_gone) {
  const Census& census = work.census();
  const auto gone = [&](FunctionId function) -> bool { return is_gone[index(function)]; };
  std::vector<bool> is_parent(is_gone.size());
  for (const FunctionId id : census.order) {
    if (gone(id) && census[id].parent != no_function) is_parent[index(census[id].parent)] = true;
  }
  std::erase_if(work.program.globals, gone);
  for (const FunctionId id : census.order) {
    if (!is_parent[index(id)]) continue;
    for (Block& block : work.program[id].blocks) {
      for (Declaration& declaration : block.declarations) {
        Fix* fix = as<Fix>(declaration);
        if (fix != nullptr && std::erase_if(fix->functions, gone) != 0 && fix->functions.empty()) blank(declaration);
      }
    }
    drop_blanks(work.program[id]);
    work.touch(id);
  }
}

void prepend(Block& block, std::vector<Declaration> declarations) {
  block.declarations.insert(block.declarations.begin(), std::make_move_iterator(declarations.begin()),
                            std::make_move_iterator(declarations.end()));
}

BlockId add_block(Function& function, Block block) {
  function.blocks.push_back(std::move(block));
  return block_id(function.blocks.size() - 1);
}

FunctionId add_function(Program& program, std::string name, Function function) {
  function.name = program.variable(std::move(name), TypeId::None);
  retype(program, function);
  program.functions.push_back(std::move(function));
  return static_cast<FunctionId>(program.functions.size() - 1);
}

void retype(Program& program, const Function& function) {
  program[function.name].type =
      program.types.code(function.type_parameters, types_of(program, function.blocks[0].parameters), function.results);
}

BlockId open_entry(Program& program, Function& function) {
  const Vars parameters = twins(program, function.blocks[0].parameters);
  Block entry{parameters, {}, jump(block_id(function.blocks.size()), atoms_of(parameters), function.span)};
  return add_block(function, std::exchange(function.blocks[0], std::move(entry)));
}

BlockId split_edge(Program& program, Function& function, BlockId source, std::size_t edge) {
  Terminator& last = function[source].terminator;
  Block middle{{}, {}, jump(last.edges[edge].target, std::move(last.edges[edge].arguments), last.span)};
  last.edges[edge] = {block_id(function.blocks.size())};
  for (Atom& argument : middle.terminator.edges[0].arguments) {
    if (!is_narrowed(argument)) continue;
    const auto constructor = static_cast<std::uint32_t>(as<Switch>(last)->cases[edge]);
    const TypeId variant = program.types.variant(program.type_of(last.arguments[0]), constructor);
    middle.parameters.push_back(program.variable("case", variant));
    last.edges[edge].arguments.push_back(std::exchange(argument, Atom::of(middle.parameters.back())));
  }
  return add_block(function, std::move(middle));
}

Continuation cut_at_call(Function& function, BlockId block, std::size_t position) {
  Block& first = function[block];
  if (position == first.declarations.size()) return {};
  const auto call = first.declarations.begin() + static_cast<std::ptrdiff_t>(position);
  const BlockId handler = first.handler;
  Block rest{std::move(call->results),
             {std::make_move_iterator(call + 1), std::make_move_iterator(first.declarations.end())},
             std::move(first.terminator),
             handler};
  first.declarations.erase(call, first.declarations.end());
  return {add_block(function, std::move(rest)), handler};
}

BlockId absorb(Program& program, Function& host, std::vector<Block> body, Continuation continuation) {
  const std::size_t offset = host.blocks.size();
  for (Block& block : body) {
    for_each_successor(block, [&](BlockId& next) { next = block_id(index(next) + offset); });
    if (continuation.target != BlockId::None) return_to(program, host, block, continuation);
    host.blocks.push_back(std::move(block));
  }
  return block_id(offset);
}

void note_inlined(Program& program, std::vector<Block>& body, Span call) {
  for (Block& block : body) {
    for (Declaration& declaration : block.declarations)
      declaration.span = program.inlinings.record(declaration.span, call);
    block.terminator.span = program.inlinings.record(block.terminator.span, call);
  }
}

void inline_at(Program& program, Site site, std::vector<Block> body) {
  const CallView call = call_at(program, site);
  Function& host = program[site.function];
  const Span span = call.declaration != nullptr ? call.declaration->span : host[site.block].terminator.span;
  Atoms arguments(call.arguments.begin() + 1, call.arguments.end());
  note_inlined(program, body, span);
  const BlockId entry = absorb(program, host, std::move(body), cut_at_call(host, site.block, site.position));
  host[site.block].terminator = jump(entry, std::move(arguments), span);
}

}  // namespace talc::optimise
