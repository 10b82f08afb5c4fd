// Makes an immutable record in each of the exits that use it, if nothing else does, so that other paths need not.
#include <algorithm>
#include <unordered_map>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_remakings = 4;

struct RecordUses {
  Declaration making;
  std::uint32_t uses = 0;
  std::vector<Block*> exits = {};
};

void remake_in(Program& program, Block& exit, Declaration making) {
  const Atom old = Atom::of(making.results[0]);
  making.results[0] = twin(program, old.var());
  for_each_atom(exit, [&](Atom& atom) {
    if (atom == old) atom = Atom::of(making.results[0]);
  });
  prepend(exit, {making});
}

// No two exits run in one call, so the record is still made at most once.
bool remake_in(Program& program, const Census& census, Function& function) {
  std::unordered_map<VarId, std::size_t> place;
  std::vector<RecordUses> records;
  for (Block& block : function.blocks) {
    if (!block.terminator.edges.empty() || block.handler != BlockId::None) {
      for (const Declaration& declaration : block.declarations) {
        if (!is<MakeRecord>(declaration) || makes_mutable(program, declaration)) continue;
        place[declaration.results[0]] = records.size();
        records.push_back({declaration});
      }
      continue;
    }
    for_each_atom(block, [&](const Atom& atom) {
      const auto found = atom.is_var() ? place.find(atom.var()) : place.end();
      if (found == place.end()) return;
      RecordUses& record = records[found->second];
      ++record.uses;
      if (record.exits.empty() || record.exits.back() != &block) record.exits.push_back(&block);
    });
  }
  std::erase_if(records, [&](const RecordUses& record) {
    return record.uses != census[record.making.results[0]].uses || record.exits.size() < 2 ||
           record.exits.size() > most_remakings;
  });
  for (const RecordUses& record : records) {
    for (Block* exit : record.exits) remake_in(program, *exit, record.making);
  }
  return !records.empty();
}

}  // namespace

void remake_records(Workspace& work) {
  const Census& census = work.census();
  for (const FunctionId id : work.changed_functions()) {
    if (work.program[id].blocks.size() > 3 && remake_in(work.program, census, work.program[id])) work.touch(id);
  }
}

}  // namespace talc::optimise
