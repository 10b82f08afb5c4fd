#include "compiler/2-passes/optimise/analyses/census.hpp"

#include <utility>

#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

class CensusTaker {
 public:
  explicit CensusTaker(const Program& program) : program_(program), inside_(program.functions.size()) {
    census_.variables.resize(program.variables.size());
    census_.functions.resize(program.functions.size());
  }

  Census take() && {
    for (const FunctionId global : program_.globals) of(program_[global].name).named = global;
    for (const FunctionId global : program_.globals) census_.size += walk(global);
    for (const Static& data : program_.statics) {
      for (const Atom& field : data.fields) use(field);
    }
    for (const FunctionId id : census_.order) of(id).escapes = of(program_[id].name).uses > of(id).callers.size();
    of(program_.main).escapes = true;
    for (const Export& offered : program_.exports) of(offered.function).escapes = true;
    return std::move(census_);
  }

 private:
  Census::OfVariable& of(VarId id) { return census_.variables[index(id)]; }
  Census::OfFunction& of(FunctionId id) { return census_.functions[index(id)]; }

  void use(const Atom& atom) {
    if (!atom.is_var()) return;
    Census::OfVariable& variable = of(atom.var());
    ++variable.uses;
    if (variable.named != no_function && inside_[index(variable.named)] != 0) of(variable.named).recursive = true;
  }

  void call(const Atom& callee, Site site) {
    const FunctionId known = census_.named(callee);
    if (known == no_function) return;
    of(known).callers.push_back(site);
    of(site.function).callees.push_back(known);
  }

  void define(const Fix& fix, FunctionId parent) {
    for (const FunctionId nested : fix.functions) {
      of(program_[nested].name).named = nested;
      of(program_[nested].name).owner = of(nested).parent = parent;
    }
    for (const FunctionId nested : fix.functions) of(parent).size += walk(nested);
  }

  void walk(const Block& block, Site site) {
    for (const VarId parameter : block.parameters) of(parameter).owner = site.function;
    for (const Declaration& declaration : block.declarations) {
      for (const Atom& atom : declaration.arguments) use(atom);
      for (const VarId result : declaration.results) {
        of(result).definition = &declaration;
        of(result).owner = site.function;
      }
      if (is<Call>(declaration)) call(declaration.arguments[0], site);
      if (const Fix* fix = as<Fix>(declaration)) define(*fix, site.function);
      ++site.position;
    }
    for_each_atom(block.terminator, [&](const Atom& atom) { use(atom); });
    if (is<TailCall>(block.terminator)) call(block.terminator.arguments[0], site);
    of(site.function).own_size += size_of(block);
  }

  std::uint32_t walk(FunctionId id) {
    prefetch(program_[id]);
    census_.order.push_back(id);
    inside_[index(id)] = 1;
    std::uint32_t number = 0;
    for (const Block& block : program_[id].blocks) walk(block, {id, static_cast<BlockId>(number++), 0});
    inside_[index(id)] = 0;
    return of(id).size += of(id).own_size;
  }

  const Program& program_;
  std::vector<std::uint8_t> inside_;
  Census census_;
};

}  // namespace

Census take_census(const Program& program) { return CensusTaker(program).take(); }

std::vector<FunctionId> bottom_up(const Census& census) {
  std::vector<FunctionId> order;
  std::vector<bool> seen(census.functions.size());
  std::vector<std::pair<FunctionId, std::size_t>> path;
  const auto enter = [&](FunctionId id) {
    if (seen[index(id)]) return;
    seen[index(id)] = true;
    path.emplace_back(id, 0);
  };
  for (const FunctionId root : census.order) {
    for (enter(root); !path.empty();) {
      const FunctionId id = path.back().first;
      if (const std::size_t next = path.back().second++; next < census[id].callees.size()) {
        enter(census[id].callees[next]);
      } else {
        order.push_back(id);
        path.pop_back();
      }
    }
  }
  return order;
}

std::uint32_t size_of(const Block& block) {
  std::size_t size = 0;
  for (const Declaration& declaration : block.declarations) {
    if (const Fix* fix = as<Fix>(declaration)) {
      size += 2 * fix->functions.size();
    } else if (is<Call>(declaration) || is<CallImport>(declaration) || is<MakeRecord>(declaration)) {
      size += 2 + declaration.arguments.size() / 2;
    } else if (!is<Copy>(declaration)) {
      size += 1 + declaration.arguments.size() / 4;
    }
  }
  const Terminator& last = block.terminator;
  if (is<TailCall>(last)) size += 1 + last.arguments.size() / 2;
  if (is<Switch>(last)) size += last.edges.size() - 1;
  if (is<Raise>(last) || is<Abort>(last)) ++size;
  return static_cast<std::uint32_t>(size);
}

CallView call_at(Program& program, Site site) {
  Block& block = program[site.function][site.block];
  if (site.position == block.declarations.size()) {
    return {as<TailCall>(block.terminator)->types, block.terminator.arguments, nullptr};
  }
  Declaration& declaration = block.declarations[site.position];
  return {as<Call>(declaration)->types, declaration.arguments, &declaration};
}

}  // namespace talc::optimise
