#include "tests/optimise/shape.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/driver/pipeline.hpp"

namespace tests {
namespace {

using namespace talc;
using namespace talc::optimise;
using Shape = std::map<std::string, int>;

void count(const Declaration& declaration, const Census& census, bool in_loop, Shape& shape) {
  const std::optional<Prim> prim = prim_of(&declaration);
  const auto tally = [&](const char* name, bool found) { shape[name] += found ? 1 : 0; };
  tally("unknown_calls", is<Call>(declaration) && census.named(declaration.arguments[0]) == no_function);
  tally("records", is<MakeRecord>(declaration) && std::ranges::any_of(declaration.arguments, &Atom::is_var));
  tally("stores", is<Assign>(declaration));
  tally("ordinals", prim == Prim::Ordinal);
  tally("divisions", prim == Prim::Div || prim == Prim::Rem);
  tally("selects", prim == Prim::Select);
  tally("rotations", prim == Prim::RotateLeft || prim == Prim::RotateLeft32);
  tally("extensions", prim == Prim::SignExtend32);
  tally("wide_loads", prim >= Prim::StringGet16 && prim <= Prim::StringGet64);
  tally("element_stores", prim == Prim::ArraySet);
  tally("element_loads", prim == Prim::ArrayGet);
  tally("element_loads_in_loops", prim == Prim::ArrayGet && in_loop);
}

void count(const Function& function, const Census& census, Shape& shape) {
  const std::vector<bool> in_loop = blocks_in_loops(function);
  std::set<BlockId> handlers;
  for (std::size_t i = 0; i < function.blocks.size(); ++i) {
    const Block& block = function.blocks[i];
    if (block.rare) continue;  // a loop's copy for when the tests before it fail
    for (const Declaration& declaration : block.declarations) count(declaration, census, in_loop[i], shape);
    const Terminator& last = block.terminator;
    shape["switches"] += is<Switch>(last) ? 1 : 0;
    shape["unknown_calls"] += is<TailCall>(last) && census.named(last.arguments[0]) == no_function ? 1 : 0;
    if (block.handler != BlockId::None) handlers.insert(block.handler);
  }
  shape["handlers"] += static_cast<int>(handlers.size());
  shape["polymorphic"] += function.type_parameters.empty() ? 0 : 1;
}

}  // namespace

talc::ir::Program optimised(const std::string& path, const std::string& text, bool check_stages) {
  driver::Compilation compilation({.check_stages = check_stages});
  compilation.language = path.ends_with(".ml") ? driver::Language::Ml : driver::Language::Sf;
  compilation.add(path, text);
  compilation.reach(driver::Stage::K);
  return std::move(compilation.ir);
}

Shape shape_of(const talc::ir::Program& program) {
  const Census census = take_census(program);
  Shape shape{{"functions", static_cast<int>(census.order.size()) - 1}, {"size", static_cast<int>(census.size)}};
  for (const FunctionId id : census.order) {
    count(program[id], census, shape);
    shape["closures"] += census[id].escapes && census[id].parent != no_function ? 1 : 0;
  }
  return shape;
}

}  // namespace tests
