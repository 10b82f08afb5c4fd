// Replaces a parameter that only ever gets one value: any value for the head of a loop, and a constant or a global for
// a function whose callers are all known.
#include <map>
#include <tuple>
#include <utility>

#include "compiler/2-passes/optimise/analyses/origins.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

// The flow of atoms into parameters.
class ParameterFlows {
 public:
  explicit ParameterFlows(Program& program) : program_(program), node_of_(program.variables.size(), no_node) {}

  void add_parameters(const Vars& parameters) {
    for (const VarId parameter : parameters) node_of_[index(parameter)] = add_node(Atom::of(parameter), false);
  }
  [[nodiscard]] bool is_parameter(const Atom& atom) const {
    return atom.is_var() && node_of_[index(atom.var())] != no_node;
  }
  void add_unknown(VarId parameter) { flows_.make_source(node_of_[index(parameter)]); }
  void add_flow(const Atom& argument, VarId parameter) { flows_.add_flow(node(argument), node_of_[index(parameter)]); }
  void solve() { origin_ = flows_.solve(); }

  // Defines each parameter that has one acceptable value at the top of the block, and leaves an unused one in its
  // place.
  template <class Acceptable>
  bool replace_parameters(Block& block, const Acceptable& acceptable) {
    std::vector<Declaration> copies;
    for (VarId& parameter : block.parameters) {
      const Atom& value = atoms_[origin_[node_of_[index(parameter)]]];
      if (value == Atom::of(parameter) || !acceptable(parameter, value)) continue;
      copies.push_back(copy_of(std::exchange(parameter, twin(program_, parameter)), value));
    }
    if (copies.empty()) return false;
    prepend(block, std::move(copies));
    return true;
  }

 private:
  static constexpr Origins::Node no_node = 0xFFFFFFFF;

  Origins::Node add_node(const Atom& atom, bool is_source) {
    atoms_.push_back(atom);
    return flows_.add_node(is_source);
  }

  Origins::Node node(const Atom& atom) {
    if (is_parameter(atom)) return node_of_[index(atom.var())];
    const auto [known, is_new] = sources_.try_emplace({atom.form, atom.type, atom.bits});
    if (is_new) known->second = add_node(atom, true);
    return known->second;
  }

  Program& program_;
  Origins flows_;
  std::vector<Origins::Node> node_of_;
  std::vector<Atom> atoms_;
  std::map<std::tuple<Atom::Form, TypeId, std::int64_t>, Origins::Node> sources_;
  std::vector<Origins::Node> origin_;
};

void add_edge_flows(ParameterFlows& flows, const Function& function) {
  for (std::size_t i = 1; i < function.blocks.size(); ++i) flows.add_parameters(function.blocks[i].parameters);
  for (const Block& block : function.blocks) {
    if (block.handler != BlockId::None) flows.add_unknown(function[block.handler].parameters[0]);
    for (const Edge& edge : block.terminator.edges) {
      for (std::size_t i = 0; i < edge.arguments.size(); ++i) {
        const VarId parameter = function[edge.target].parameters[i];
        is_narrowed(edge.arguments[i]) ? flows.add_unknown(parameter) : flows.add_flow(edge.arguments[i], parameter);
      }
    }
  }
}

}  // namespace

void propagate_loops(Workspace& work) {
  std::vector<FunctionId> functions = work.changed_functions();
  std::erase_if(functions, [&](FunctionId id) { return !has_loop(work.program[id]); });
  if (functions.empty()) return;
  const Census& census = work.census();
  ParameterFlows flows(work.program);
  for (const FunctionId id : functions) add_edge_flows(flows, work.program[id]);
  flows.solve();
  const auto is_used = [&](VarId parameter, const Atom&) { return census[parameter].uses != 0; };
  for (const FunctionId id : functions) {
    std::vector<Block>& blocks = work.program[id].blocks;
    for (std::size_t i = 1; i < blocks.size(); ++i) {
      if (flows.replace_parameters(blocks[i], is_used)) work.touch(id);
    }
  }
}

void propagate_calls(Workspace& work) {
  Program& program = work.program;
  const Census& census = work.census();
  const auto is_fixed = [&](const Atom& atom) { return !atom.is_var() || census[atom.var()].owner == no_function; };
  std::vector<FunctionId> functions = census.order;
  std::erase_if(functions, [&](FunctionId id) { return census[id].escapes; });
  ParameterFlows flows(program);
  for (const FunctionId id : functions) flows.add_parameters(program[id].blocks[0].parameters);
  for (const FunctionId id : functions) {
    const Vars& parameters = program[id].blocks[0].parameters;
    for (const Site site : census[id].callers) {
      const Atoms& arguments = call_at(program, site).arguments;
      for (std::size_t i = 0; i < parameters.size(); ++i) {
        const Atom& argument = arguments[i + 1];
        const bool followed =
            program.types.closed(program[parameters[i]].type) && (is_fixed(argument) || flows.is_parameter(argument));
        followed ? flows.add_flow(argument, parameters[i]) : flows.add_unknown(parameters[i]);
      }
    }
  }
  flows.solve();
  const auto acceptable = [&](VarId parameter, const Atom& value) {
    return is_fixed(value) && census[parameter].uses != 0;
  };
  for (const FunctionId id : functions) {
    if (flows.replace_parameters(program[id].blocks[0], acceptable)) work.touch(id);
  }
}

}  // namespace talc::optimise
