// Makes an unknown call direct when just one function of its type is ever used as a value, and that is a global.
#include <unordered_map>
#include <unordered_set>

#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {

void devirtualise(Workspace& work) {
  Program& program = work.program;
  const Census& census = work.census();
  std::unordered_map<TypeId, FunctionId> only_function;
  // A function whose type has variables may turn up at any type with as many parameters.
  std::unordered_set<std::uint32_t> open_arities;
  for (const FunctionId id : census.order) {
    if (!census[id].escapes) continue;
    const TypeId type = program[program[id].name].type;
    if (!program.types.closed(type)) open_arities.insert(program.types[type].count);
    const auto [entry, is_first] = only_function.try_emplace(type, id);
    if (!is_first || census[id].parent != no_function || id == program.main) entry->second = no_function;
  }
  std::erase_if(only_function, [&](const auto& entry) {
    return entry.second == no_function || open_arities.contains(program.types[entry.first].count);
  });
  if (only_function.empty()) return;
  for (const FunctionId id : census.order) {
    for (Block& block : program[id].blocks) {
      for_each_call(block, [&](CallView call) {
        if (census.named(call.arguments[0]) != no_function) return;
        const auto found = only_function.find(program.type_of(call.arguments[0]));
        if (found == only_function.end()) return;
        call.arguments[0] = Atom::of(program[found->second].name);
        work.touch(id);
      });
    }
  }
}

}  // namespace talc::optimise
