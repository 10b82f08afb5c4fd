// Removes the declarations, functions and parameters on which no effect depends, even in cycles.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

class DeadCode {
 public:
  explicit DeadCode(Workspace& work)
      : work_(work),
        program_(work.program),
        variables_(program_.variables.size()),
        escapes_(program_.functions.size()) {}

  void run() {
    for (const FunctionId global : program_.globals) of(program_[global].name).named = global;
    need(Atom::of(program_[program_.main].name));
    for (const Export& offered : program_.exports) need(Atom::of(program_[offered.function].name));
    for (const Static& data : program_.statics) {
      for (const Atom& field : data.fields) need(field);
    }
    while (!pending_.empty()) {
      const VarId variable = pending_.back();
      pending_.pop_back();
      follow(variable);
    }
    sweep();
  }

 private:
  static constexpr std::uint32_t no_input = 0xFFFFFFFF;
  struct OfVariable {
    const Declaration* definition = nullptr;
    FunctionId named = no_function;
    std::uint32_t inputs = no_input;  // of a parameter: a list of its arguments
  };
  struct Input {
    VarId argument;
    std::uint32_t next;
  };

  // A function, and where its part of `at_stake_` ends.
  struct Scanned {
    FunctionId function;
    std::size_t end;
  };

  OfVariable& of(VarId variable) { return variables_[index(variable)]; }
  [[nodiscard]] bool is_live(VarId variable) const { return live_[index(variable)] != 0; }
  FunctionId named(const Atom& atom) { return atom.is_var() ? of(atom.var()).named : no_function; }

  void mark(VarId variable) {
    if (std::exchange(live_[index(variable)], 1) == 0) pending_.push_back(variable);
  }

  // As a value: a function that is needed so keeps all its parameters.
  void need(const Atom& atom) {
    if (!atom.is_var()) return;
    mark(atom.var());
    const FunctionId function = named(atom);
    if (function == no_function || std::exchange(escapes_[index(function)], 1) != 0) return;
    for (const VarId parameter : program_[function].blocks[0].parameters) mark(parameter);
  }

  void need(const Atoms& atoms) {
    for (const Atom& atom : atoms) need(atom);
  }

  void pass(const Atom* arguments, const Vars& parameters) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (is_live(parameters[i])) {
        need(arguments[i]);
        continue;
      }
      at_stake_.push_back(parameters[i]);
      if (arguments[i].is_var()) {
        inputs_.push_back({arguments[i].var(), of(parameters[i]).inputs});
        of(parameters[i]).inputs = static_cast<std::uint32_t>(inputs_.size() - 1);
      }
    }
  }

  void call(const Atoms& arguments) {
    const FunctionId callee = named(arguments[0]);
    if (callee == no_function) return need(arguments);
    mark(arguments[0].var());
    pass(arguments.data() + 1, program_[callee].blocks[0].parameters);
  }

  void follow(VarId variable) {
    const OfVariable known = of(variable);
    if (known.definition != nullptr) need(known.definition->arguments);
    for (std::uint32_t at = known.inputs; at != no_input; at = inputs_[at].next) need(Atom::of(inputs_[at].argument));
    if (known.named != no_function) scan(known.named);
  }

  // An Unpack binds a type, which live code may mention without using its value.
  static bool must_stay(const Declaration& declaration) { return is<Unpack>(declaration) || has_effect(declaration); }

  void scan(const Declaration& declaration) {
    if (const Fix* fix = as<Fix>(declaration)) {
      for (const FunctionId nested : fix->functions) of(at_stake_.emplace_back(program_[nested].name)).named = nested;
    } else if (is<Call>(declaration)) {
      call(declaration.arguments);
    } else if (must_stay(declaration)) {
      need(declaration.arguments);
    } else {
      of(at_stake_.emplace_back(declaration.results[0])).definition = &declaration;
    }
  }

  void scan(FunctionId id) {
    const Function& function = program_[id];
    prefetch(function);
    at_stake_.insert(at_stake_.end(), function.blocks[0].parameters.begin(), function.blocks[0].parameters.end());
    for (const Block& block : function.blocks) {
      for (const Declaration& declaration : block.declarations) scan(declaration);
      const Terminator& last = block.terminator;
      is<TailCall>(last) ? call(last.arguments) : need(last.arguments);
      for (const Edge& edge : last.edges) pass(edge.arguments.data(), function[edge.target].parameters);
      if (block.handler != BlockId::None) mark(function[block.handler].parameters[0]);
    }
    keep_growing(function);
    scanned_.push_back({id, at_stake_.size()});
  }

  // A loop that can only hoard memory should run out of it, not spin for ever.
  void keep_growing(const Function& function) {
    std::vector<std::uint8_t>& ends = can_end_;
    ends.assign(function.blocks.size(), 0);
    const auto leads_out = [&](const Terminator& last) {
      if (is<TailCall>(last) && last.arguments[0] == Atom::of(function.name)) return ends[0] != 0;
      return last.edges.empty() ||
             std::ranges::any_of(last.edges, [&](const Edge& edge) { return ends[index(edge.target)] != 0; });
    };
    std::size_t endless = ends.size();
    for (std::size_t before = 0; endless != 0 && endless != before;) {
      before = endless;
      for (std::size_t i = ends.size(); i-- > 0;) {
        if (ends[i] != 0 || !leads_out(function.blocks[i].terminator)) continue;
        ends[i] = 1;
        --endless;
      }
    }
    for (std::size_t i = 0; endless != 0 && i < ends.size(); ++i) {
      if (ends[i] == 0) for_each_atom(function.blocks[i].terminator, [&](const Atom& atom) { need(atom); });
    }
  }

  bool drop_arguments(Atoms& arguments, std::size_t first, const Vars& parameters) const {
    std::size_t kept = first;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (is_live(parameters[i])) arguments[kept++] = arguments[first + i];
    }
    if (kept == arguments.size()) return false;
    arguments.resize(kept);
    return true;
  }

  bool drop_functions(std::vector<FunctionId>& functions) {
    return std::erase_if(functions, [&](FunctionId function) { return !is_live(program_[function].name); }) != 0;
  }

  bool sweep(Function& function, Block& block) {
    bool changed = false;
    for (Declaration& declaration : block.declarations) {
      if (Fix* fix = as<Fix>(declaration)) changed |= drop_functions(fix->functions);
    }
    changed |= 0 != std::erase_if(block.declarations, [&](const Declaration& declaration) {
                 if (const Fix* fix = as<Fix>(declaration)) return fix->functions.empty();
                 return declaration.results.size() == 1 && !is_live(declaration.results[0]) &&
                        of(declaration.results[0]).definition != nullptr;
               });
    for_each_call(block, [&](CallView site) {
      const FunctionId callee = named(site.arguments[0]);
      if (callee != no_function) changed |= drop_arguments(site.arguments, 1, program_[callee].blocks[0].parameters);
    });
    for (Edge& edge : block.terminator.edges)
      changed |= drop_arguments(edge.arguments, 0, function[edge.target].parameters);
    return changed;
  }

  void drop_parameters(FunctionId id) {
    Function& function = program_[id];
    for (Block& block : function.blocks) {
      Vars& parameters = block.parameters;
      const auto end = std::remove_if(parameters.begin(), parameters.end(), [&](VarId each) { return !is_live(each); });
      if (end == parameters.end()) continue;
      parameters.erase(end, parameters.end());
      if (&block == function.blocks.data()) retype(program_, function);
      work_.touch(id);
    }
  }

  void sweep() {
    if (drop_functions(program_.globals)) work_.touch(program_.main);
    std::vector<FunctionId> functions;
    std::size_t next = 0;
    for (const Scanned scanned : scanned_) {
      while (next < scanned.end && is_live(at_stake_[next])) ++next;
      if (std::exchange(next, scanned.end) != scanned.end) functions.push_back(scanned.function);
    }
    for (const FunctionId id : functions) {
      for (Block& block : program_[id].blocks) {
        if (sweep(program_[id], block)) work_.touch(id);
      }
    }
    for (const FunctionId id : functions) drop_parameters(id);
  }

  Workspace& work_;
  Program& program_;
  std::vector<OfVariable> variables_;
  std::vector<std::uint8_t> live_ = std::vector<std::uint8_t>(variables_.size());
  std::vector<std::uint8_t> escapes_;
  std::vector<Input> inputs_;
  std::vector<VarId> pending_;
  std::vector<Scanned> scanned_;
  std::vector<std::uint8_t> can_end_;  // by block, of the function being scanned
  std::vector<VarId> at_stake_;        // a function need not be swept if all of its own are live
};

}  // namespace

void remove_dead(Workspace& work) { DeadCode(work).run(); }

}  // namespace talc::optimise
