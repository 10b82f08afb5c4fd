#include "compiler/2-passes/optimise/analyses/regions.hpp"

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr Regions all_regions = ~Regions{0};
constexpr Regions bytes_region = 2;

Regions region_of_field(Program& program, const Atom& object, std::uint32_t field) {
  const TypeId type = program.types.widen(program.type_of(object));
  if (!program.types.closed(type)) return all_regions & ~register_region & ~bytes_region;
  const TypeId element = program.types.kind(type) == Kind::Array ? program.types[type].parts[0] : TypeId::None;
  if (element == TypeId::Int || element == TypeId::Float) return element == TypeId::Int ? 4 : 8;
  return Regions{16} << ((5 * index(type) + field) % (region_count - 4));
}

Regions region_of_primitive(Program& program, const Declaration& declaration) {
  const bool on_array = program.types.kind(program.type_of(declaration.arguments[0])) == Kind::Array;
  return on_array ? region_of_field(program, declaration.arguments[0], 0) : bytes_region;
}

}  // namespace

Regions regions_read(Program& program, const Declaration& declaration) {
  const bool reads = reads_memory(program, declaration);
  if (const Project* project = as<Project>(declaration)) {
    return reads ? region_of_field(program, declaration.arguments[0], project->field) : register_region;
  }
  const std::optional<Prim> prim = prim_of(&declaration);
  if (reads) return prim ? region_of_primitive(program, declaration) : all_regions;
  const bool is_offset = prim == Prim::Add && is_constant(declaration.arguments[1]);
  return is_offset || prim == Prim::ArrayLength || prim == Prim::StringLength ? register_region : 0;
}

Regions regions_written(Program& program, const Declaration& declaration) {
  if (!writes_memory(declaration)) return 0;
  if (const Assign* assign = as<Assign>(declaration))
    return region_of_field(program, declaration.arguments[0], assign->field);
  return is<Primitive>(declaration) ? region_of_primitive(program, declaration) : all_regions;
}

std::vector<Regions> written_on_the_way(Program& program, const Function& function, const Dominators& dominators) {
  const std::size_t count = function.blocks.size();
  std::vector<Regions> within(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (const Declaration& declaration : function.blocks[i].declarations)
      within[i] |= regions_written(program, declaration);
  }
  const std::vector<BlockList> sources = predecessors(function);
  std::vector<Regions> before(count);
  for (bool changed = true; changed;) {
    changed = false;
    std::vector<std::size_t> seen_for(count);
    for (std::size_t i = 1; i < count; ++i) {
      Regions written = before[i];
      for (BlockId at : sources[i]) {
        for (; at != dominators.parent(block_id(i)) && seen_for[index(at)] != i; at = dominators.parent(at)) {
          seen_for[index(at)] = i;
          written |= within[index(at)] | before[index(at)];
        }
      }
      changed = changed || written != before[i];
      before[i] = written;
    }
  }
  return before;
}

}  // namespace talc::optimise
