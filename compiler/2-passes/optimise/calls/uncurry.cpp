// Splits a function that only returns a function into a worker, which takes all the arguments at once, and a wrapper.
// Calls that have all the arguments go to the worker.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_uncurried = 40;

class Uncurrier {
 public:
  explicit Uncurrier(Workspace& work)
      : work_(work),
        program_(work.program),
        census_(work.census()),
        copier_(program_),
        partial_of_(census_.variables.size()) {}

  void run() {
    std::vector<bool> is_inner(census_.functions.size());
    std::vector<Chain> chains;
    for (const FunctionId id : census_.order) {
      if (is_inner[index(id)] || returned_by(id) == no_function) continue;
      Chain chain = chain_from(id);
      if (chain.links.size() < 2) continue;
      for (const FunctionId link : chain.links) is_inner[index(link)] = true;
      choose_worker(chain);
      add_partial(program_[id].name, {chain.worker, chain.links.size(), {}, {}, nullptr, no_function});
      chains.push_back(std::move(chain));
    }
    if (chains.empty()) return;
    for (const FunctionId id : census_.order) saturate_calls(id);
    for (const FunctionId id : with_blanks_) drop_blanks(program_[id]);
    std::vector<FunctionId> worker_of(census_.functions.size(), no_function);
    for (const Chain& chain : chains) {
      if (chain.is_new) worker_of[index(chain.links[0])] = chain.worker;
    }
    define_beside(work_, worker_of);
    for (const Chain& chain : chains) {
      if (chain.is_new) split(chain);
    }
  }

 private:
  struct Chain {
    std::vector<FunctionId> links;
    std::vector<TypeVarId> type_parameters;
    Vars parameters;
    FunctionId worker = no_function;
    bool is_new = false;
  };
  // A wrapper, applied to too few arguments.
  struct Partial {
    FunctionId worker;
    std::size_t calls_left;
    std::vector<TypeId> types;
    Atoms arguments;
    Declaration* call;
    FunctionId owner;
    std::uint32_t uses_gone = 0;
  };

  [[nodiscard]] FunctionId returned_by(FunctionId id) const {
    const Block& body = program_[id].blocks[0];
    if (body.declarations.size() != 1 || !is<Return>(body.terminator) || body.terminator.arguments.size() != 1)
      return no_function;
    const Fix* fix = as<Fix>(body.declarations[0]);
    if (fix == nullptr || fix->functions.size() != 1) return no_function;
    const FunctionId inner = fix->functions[0];
    const bool returned = census_.named(body.terminator.arguments[0]) == inner;
    return returned && !census_[inner].recursive && returns(program_[inner]) ? inner : no_function;
  }

  Chain chain_from(FunctionId outermost) {
    Chain chain;
    for (FunctionId link = outermost; link != no_function; link = returned_by(link)) {
      const Function& function = program_[link];
      const Vars& parameters = function.blocks[0].parameters;
      const std::size_t taken = chain.parameters.size() + chain.type_parameters.size();
      if (std::max(taken + parameters.size(), chain.links.size()) > most_uncurried) break;
      chain.links.push_back(link);
      chain.parameters.insert(chain.parameters.end(), parameters.begin(), parameters.end());
      chain.type_parameters.insert(chain.type_parameters.end(), function.type_parameters.begin(),
                                   function.type_parameters.end());
    }
    return chain;
  }

  Terminator call_of_worker(const Chain& chain, VarId worker) {
    Atoms arguments = atoms_of(chain.parameters);
    arguments.insert(arguments.begin(), Atom::of(worker));
    return {TailCall{as_types(program_.types, chain.type_parameters)},
            std::move(arguments),
            {},
            program_[chain.links[0]].span};
  }

  // Whether the chain is a wrapper already. Its worker may since have lost parameters; then the inliner serves.
  bool is_wrapper(Chain& chain) {
    const Block& body = program_[chain.links.back()].blocks[0];
    if (!body.declarations.empty() || !is<TailCall>(body.terminator)) return false;
    const FunctionId callee = census_.named(body.terminator.arguments[0]);
    if (callee == no_function) return false;
    const Terminator wanted = call_of_worker(chain, program_[callee].name);
    if (wanted.arguments != body.terminator.arguments ||
        as<TailCall>(wanted)->types != as<TailCall>(body.terminator)->types)
      return false;
    chain.worker = callee;
    return true;
  }

  void choose_worker(Chain& chain) {
    if (is_wrapper(chain)) return;
    const Function& outermost = program_[chain.links[0]];
    Function worker{
        VarId::None, chain.type_parameters, program_[chain.links.back()].results, {{chain.parameters}}, outermost.span};
    chain.worker = add_function(program_, program_[outermost.name].name, std::move(worker));
    chain.is_new = true;
  }

  void add_partial(VarId variable, Partial partial) {
    partials_.push_back(std::move(partial));
    partial_of_[index(variable)] = static_cast<std::uint32_t>(partials_.size());
  }

  Partial* partial(const Atom& atom) {
    const bool found = atom.is_var() && index(atom.var()) < partial_of_.size() && partial_of_[index(atom.var())] != 0;
    return found ? &partials_[partial_of_[index(atom.var())] - 1] : nullptr;
  }

  void saturate_calls(FunctionId id) {
    for (Block& block : program_[id].blocks) {
      for_each_call(block, [&](CallView call) {
        const Atom callee = call.arguments[0];
        if (partial(callee) == nullptr) return;
        Partial next = *partial(callee);
        next.types.insert(next.types.end(), call.types.begin(), call.types.end());
        next.arguments.insert(next.arguments.end(), call.arguments.begin() + 1, call.arguments.end());
        if (next.calls_left == 1) {
          call.types = std::move(next.types);
          call.arguments = std::move(next.arguments);
          call.arguments.insert(call.arguments.begin(), Atom::of(program_[next.worker].name));
          release(callee);
          work_.touch(id);
        } else if (call.declaration != nullptr) {
          add_partial(call.declaration->results[0], {next.worker, next.calls_left - 1, std::move(next.types),
                                                     std::move(next.arguments), call.declaration, id});
        }
      });
    }
  }

  // A partial application has no effect, so it goes with its last use.
  void release(Atom callee) {
    for (Partial* used = partial(callee); used->call != nullptr; used = partial(callee)) {
      if (++used->uses_gone != census_[callee.var()].uses) return;
      callee = used->call->arguments[0];
      blank(*used->call);
      work_.touch(used->owner);
      if (!std::exchange(has_blanks_[index(used->owner)], 1)) with_blanks_.push_back(used->owner);
    }
  }

  // The worker keeps the variables, so that its body need not be renamed; the wrapper is a copy.
  void split(const Chain& chain) {
    Function& worker = program_[chain.worker];
    Function& innermost = program_[chain.links.back()];
    Block stub{innermost.blocks[0].parameters, {}, call_of_worker(chain, worker.name)};
    worker.blocks = std::exchange(innermost.blocks, {std::move(stub)});
    worker.blocks[0].parameters = chain.parameters;
    program_[chain.links[0]] = copier_.copy(program_[chain.links[0]]);
    work_.touch(chain.worker);
    work_.touch(chain.links[0]);
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  Copier copier_;
  std::vector<std::uint32_t> partial_of_;  // by variable: its place in `partials_`, from 1
  std::vector<Partial> partials_;
  std::vector<std::uint8_t> has_blanks_ = std::vector<std::uint8_t>(census_.functions.size());
  std::vector<FunctionId> with_blanks_;
};

}  // namespace

void uncurry(Workspace& work) { Uncurrier(work).run(); }

}  // namespace talc::optimise
