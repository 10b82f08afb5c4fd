// Makes globals of the functions that need nothing from those around them. They are then in scope everywhere, and are
// not copied along with their parents.
#include <algorithm>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

class Globaliser {
 public:
  explicit Globaliser(Workspace& work)
      : work_(work), program_(work.program), census_(work.census()), of_(census_.functions.size()) {}

  void run() {
    for (const FunctionId id : census_.order) scan(id);
    while (!pending_.empty()) {
      const FunctionId open = pending_.back();
      pending_.pop_back();
      for (const FunctionId user : of(open).users) depend(user, census_[open].parent);
    }
    std::vector<bool> is_closed(of_.size());
    std::vector<FunctionId> closed;
    for (const FunctionId id : census_.order) {
      if (census_[id].parent == no_function || of(id).needs != nothing) continue;
      is_closed[index(id)] = true;
      closed.push_back(id);
    }
    if (closed.empty()) return;
    undefine(work_, is_closed);
    program_.globals.insert(program_.globals.end(), closed.begin(), closed.end());
  }

 private:
  static constexpr std::uint32_t nothing = 0xFFFFFFFF;
  struct OfFunction {
    std::uint32_t depth = 0;
    std::uint32_t needs = nothing;  // the depth of the outermost function on which it depends
    FunctionId outer_type_binder = no_function;
    bool binds_types = false;
    boost::container::small_vector<FunctionId, 2> users;
  };

  OfFunction& of(FunctionId id) { return of_[index(id)]; }

  void depend(FunctionId user, FunctionId owner) {
    const std::uint32_t depth = of(owner).depth;
    for (; of(user).depth > depth && of(user).needs > depth; user = census_[user].parent) {
      if (of(user).needs == nothing) pending_.push_back(user);
      of(user).needs = depth;
    }
  }

  void use(FunctionId user, VarId variable) {
    const Census::OfVariable& used = census_[variable];
    if (used.owner == no_function || used.owner == user) return;
    if (used.named == no_function) return depend(user, used.owner);
    if (auto& users = of(used.named).users; users.empty() || users.back() != user) users.push_back(user);
  }

  [[nodiscard]] bool mentions_type_variables(const Function& function) const {
    bool found = !program_.types.closed(program_[function.name].type);
    const auto look = [&](TypeId type) { found = found || !program_.types.closed(type); };
    for (const Block& block : function.blocks) {
      for_each_type(block, look);
      for_each_binder(program_, block, [&](VarId variable) { look(program_[variable].type); });
    }
    return found;
  }

  // Any type variable is taken to belong to the outermost function that binds one.
  void scan(FunctionId id) {
    const Function& function = program_[id];
    OfFunction& self = of(id);
    if (const FunctionId parent = census_[id].parent; parent != no_function) {
      self.depth = of(parent).depth + 1;
      self.outer_type_binder = of(parent).outer_type_binder;
      if (self.outer_type_binder == no_function && of(parent).binds_types) self.outer_type_binder = parent;
    }
    self.binds_types = !function.type_parameters.empty();
    for (const Block& block : function.blocks) {
      self.binds_types = self.binds_types || std::ranges::any_of(block.declarations, is<Unpack, Declaration>);
      for_each_atom(block, [&](const Atom& atom) {
        if (atom.is_var()) use(id, atom.var());
      });
    }
    if (self.outer_type_binder != no_function && mentions_type_variables(function)) depend(id, self.outer_type_binder);
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  std::vector<OfFunction> of_;
  std::vector<FunctionId> pending_;
};

}  // namespace

void globalise(Workspace& work) { Globaliser(work).run(); }

}  // namespace talc::optimise
