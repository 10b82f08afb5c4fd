// What the registers hold on entry to each block, and the moves on the edges that lead there.
#include <algorithm>

#include "compiler/3-backend/layout/flow.hpp"
#include "compiler/3-backend/registers/allocator.hpp"
#include "compiler/4-assembler/operands.hpp"

namespace talc::backend {
namespace {

// A saved value that only some paths have in a register is reloaded on the others if it is needed this soon.
constexpr Distance worth_reloading = 100;
constexpr std::size_t max_hoisted = 3;

}  // namespace

Allocation allocate_registers(const Function& function, TypeTranslator& types, Symbols& symbols,
                              tal::Program& program) {
  return Allocator(function, types, symbols, program).run();
}

Allocator::Allocator(const Function& function, TypeTranslator& types, Symbols& symbols, tal::Program& program)
    : function_(function),
      types_(types),
      symbols_(symbols),
      program_(program),
      liveness_(analyse_liveness(function)),
      preferences_(function),
      homes_(function, liveness_),
      scan_(function),
      pieces_(function.blocks.size()),
      entries_(function.blocks.size()),
      exits_(function.blocks.size()),
      next_(function.temporaries.size(), never),
      live_in_(function.temporaries.size(), BlockId::None) {}

Allocation Allocator::run() {
  for (std::uint32_t i = 0; i < function_.blocks.size(); ++i) {
    const BlockId id{i};
    const Block& block = function_[id];
    piece_ = &pieces_[i];
    piece_->edges.resize(block.edges.size());
    if (id != BlockId::Entry) enter(id);
    allocate_block(id);
    for (std::uint32_t edge = 0; edge < block.edges.size(); ++edge) {
      const Edge& onward = block.edges[edge];
      if (onward.target <= id) {
        mark_live(onward.target);
        connect({id, edge});
        continue;
      }
      // The other paths to the same block will try to match this one.
      for (std::size_t k = 0; k < onward.arguments.size(); ++k) {
        const Temp parameter = function_[onward.target].parameters[k];
        const Reg reg = registers_.find(onward.arguments[k].temp);
        if (preferences_.of(parameter) == Reg::None && !block.rare) preferences_.prefer(parameter, reg);
      }
    }
  }
  for (std::uint32_t i = 0; i < function_.blocks.size(); ++i) hoist_moves(BlockId{i});
  return {std::move(pieces_), homes_.frame_size()};
}

void Allocator::enter(BlockId id) {
  const Block& block = function_[id];
  const Liveness::OfBlock& live = liveness_[id];
  mark_live(id);
  homes_.start_block(live.through);
  const Arrivals arrivals = arrivals_at(id);
  std::vector<Candidate> candidates = parameter_candidates(id, arrivals);
  const std::size_t live_count = live.through.size() + candidates.size();
  if (block.head) {
    add_loop_candidates(id, arrivals, candidates);
  } else if (block.retest) {
    add_retest_candidates(id, arrivals, candidates);
  } else {
    add_join_candidates(arrivals, candidates);
  }
  registers_ = entries_[index(id)] = seat(candidates);
  if (block.head) prefer_as_at_head(block);

  const auto unsaved = static_cast<std::size_t>(std::popcount(registers_.used & ~registers_.saved));
  piece_->needs_frame = piece_->live_slots = homes_.in_frame() && live_count > unsaved;
  for (const Exit exit : arrivals.all) connect(exit);
  if (block.predecessors.size() > 1) piece_->hints = hints_for(id);
  if (block.head) piece_->invariants = invariants_for(id);
}

// Whatever goes round the loop had best be where the head wants it.
void Allocator::prefer_as_at_head(const Block& head) {
  for_each_register(registers_.used, [&](Reg reg) { preferences_.prefer(registers_[reg], reg); });
  const Exit latch = head.predecessors.back();
  if (!function_[latch.block].retest) return;
  const Values& arguments = function_[latch.block].edges[latch.edge].arguments;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].is_temp()) preferences_.prefer(arguments[i].temp, registers_.find(head.parameters[i]));
  }
}

// The likeliest edge is the one that leaves most in registers, since the others have called something.
// Among equals it is one from a branch, where moves would need a block of their own.
Allocator::Arrivals Allocator::arrivals_at(BlockId id) const {
  Arrivals arrivals;
  for (const Exit exit : function_[id].predecessors) {
    if (exit.block >= id) break;
    arrivals.all.push_back(exit);
    const Block& source = function_[exit.block];
    if (!source.rare && !source.to_handler(exit.edge)) arrivals.usual.push_back(exit);
  }
  if (arrivals.usual.empty()) arrivals.usual = arrivals.all;
  const auto merit = [&](Exit exit) {
    const Registers registers = leaving(exit);
    int kept = 0;
    for_each_register(registers.used, [&](Reg reg) { kept += live_in_[index(registers[reg])] == id ? 1 : 0; });
    return 2 * kept + (function_[exit.block].edges.size() > 1 ? 1 : 0);
  };
  arrivals.likeliest =
      arrivals.usual.size() == 1 ? arrivals.usual[0] : *std::ranges::max_element(arrivals.usual, {}, merit);
  return arrivals;
}

Registers Allocator::leaving(Exit exit) const {
  return function_[exit.block].to_handler(exit.edge) ? Registers{} : exits_[index(exit.block)];
}

std::vector<Allocator::Candidate> Allocator::parameter_candidates(BlockId id, const Arrivals& arrivals) {
  const std::vector<Temp>& parameters = function_[id].parameters;
  const Values& arguments = function_[arrivals.likeliest.block].edges[arrivals.likeliest.edge].arguments;
  const Registers registers = leaving(arrivals.likeliest);
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const Distance distance = liveness_[id].parameters[i];
    if (distance == never) continue;
    const Temp argument = arguments[i].temp;
    homes_.define(parameters[i], argument);
    const bool handed_over = argument != Temp::None && live_in_[index(argument)] != id;
    const Reg reg = handed_over ? registers.find(argument) : arguments[i].fixed;
    candidates.push_back({parameters[i], distance, reg, false});
  }
  return candidates;
}

void Allocator::add_join_candidates(const Arrivals& arrivals, std::vector<Candidate>& candidates) const {
  const BlockId id = function_[arrivals.likeliest.block].edges[arrivals.likeliest.edge].target;
  const Registers registers = leaving(arrivals.likeliest);
  for_each_register(registers.used, [&](Reg reg) {
    const Temp temp = registers[reg];
    if (live_in_[index(temp)] != id) return;
    const Distance distance = next_[index(temp)];
    const bool saved = arrivals.all.size() == 1 ? registers.is_saved(reg) : saved_on_all(arrivals, temp);
    const auto holds = [&](Exit exit) { return exits_[index(exit.block)].find(temp) != Reg::None; };
    const bool in_loop = function_[id].loop != LoopId::Outside;
    const Distance reach = !saved ? past_call : in_loop ? past_loop : worth_reloading;
    if (distance < reach || arrivals.usual.size() == 1 || std::ranges::all_of(arrivals.usual, holds)) {
      candidates.push_back({temp, distance, reg, saved});
    }
  });
}

// What a loop uses comes in registers, as far as there is room. What it would only spill is spilled before it.
void Allocator::add_loop_candidates(BlockId id, const Arrivals& arrivals, std::vector<Candidate>& candidates) {
  const Block& head = function_[id];
  const bool calls = function_[head.loop].calls;
  // The loops of a recursive function are its tail calls, and most runs of it are base cases that need no frame.
  piece_->settled = !function_.recursive || function_[head.predecessors.back().block].retest ||
                    pieces_[index(arrivals.likeliest.block)].needs_frame;
  if (calls && !piece_->settled) return add_join_candidates(arrivals, candidates);

  const Registers registers = leaving(arrivals.likeliest);
  std::array<std::int64_t, 2> excess{};
  for (const bool real : {false, true}) {
    excess[real] = std::int64_t{liveness_.pressure[index(head.loop)][real]} - std::popcount(bank(real));
  }
  std::vector<Candidate> invariants;
  for (const auto [temp, distance] : liveness_[id].through) {
    const Reg reg = registers.find(temp);
    if (defined_in_retest(head, temp)) {
      candidates.push_back({temp, distance, reg, false});
    } else if (distance < past_loop || (reg != Reg::None && !calls)) {
      invariants.push_back({temp, distance, reg, calls || saved_on_all(arrivals, temp)});
    } else {
      --excess[function_[temp].real()];
    }
  }
  std::ranges::stable_sort(invariants, std::greater(), &Candidate::distance);
  for (Candidate invariant : invariants) {
    std::int64_t& over = excess[function_[invariant.temp].real()];
    if (over > 0) {
      --over;
    } else {
      candidates.push_back(invariant);
    }
  }
}

// The copy of a test at a loop's end starts with what the loop's head wants, so that its branch needs no moves.
void Allocator::add_retest_candidates(BlockId id, const Arrivals& arrivals, std::vector<Candidate>& candidates) const {
  add_join_candidates(arrivals, candidates);
  const auto back = std::ranges::find_if(function_[id].edges, [&](const Edge& edge) {
    return edge.target <= id && function_[edge.target].loop == function_[id].loop;
  });
  if (back == function_[id].edges.end()) return;
  const Registers& model = entries_[index(back->target)];
  const std::vector<Temp>& parameters = function_[back->target].parameters;
  for (Candidate& candidate : candidates) {
    if ((model.used & mask_of(candidate.reg)) != 0) candidate.reg = Reg::None;
  }
  const auto place = [&](Temp temp, Reg reg) {
    const auto known = std::ranges::find(candidates, temp, &Candidate::temp);
    if (known != candidates.end()) {
      known->reg = reg;
      known->distance = 0;
    } else if (temp != Temp::None && live_in_[index(temp)] == id) {
      candidates.push_back({temp, 0, reg, saved_on_all(arrivals, temp)});
    }
  };
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (const Reg reg = model.find(parameters[i]); reg != Reg::None) place(back->arguments[i].temp, reg);
  }
  for_each_register(model.used, [&](Reg reg) { place(model[reg], reg); });
}

bool Allocator::defined_in_retest(const Block& head, Temp temp) const {
  const Block& retest = function_[head.predecessors.back().block];
  const auto defines = [&](const Instruction& instruction) {
    return !instruction.results.empty() && instruction.result() == temp;
  };
  return retest.retest && (std::ranges::find(retest.parameters, temp) != retest.parameters.end() ||
                           std::ranges::any_of(retest.code, defines));
}

bool Allocator::saved_on_all(const Arrivals& arrivals, Temp temp) const {
  return std::ranges::all_of(arrivals.all, [&](Exit exit) {
    const Registers& registers = exits_[index(exit.block)];
    const Reg reg = registers.find(temp);
    return reg == Reg::None || registers.is_saved(reg);
  });
}

// The nearest uses get registers: where they are already if that can be, or else where they prefer.
Registers Allocator::seat(std::vector<Candidate>& candidates) const {
  if (candidates.size() > tal::machine_words) {
    std::ranges::stable_sort(candidates, {}, &Candidate::distance);
    std::array<int, 2> room{std::popcount(bank(false)), std::popcount(bank(true))};
    std::erase_if(candidates, [&](const Candidate& candidate) { return --room[function_[candidate.temp].real()] < 0; });
  }
  Registers registers;
  const auto settle = [&](auto place) {
    std::erase_if(candidates, [&](const Candidate& candidate) {
      const Mask free = bank(function_[candidate.temp].real()) & ~registers.used;
      const Reg reg = place(candidate, free);
      if ((free & mask_of(reg)) == 0) return false;
      registers.put(reg, candidate.temp, candidate.saved);
      return true;
    });
  };
  settle([](const Candidate& candidate, Mask) { return candidate.reg; });
  settle([&](const Candidate& candidate, Mask) { return preferences_.of(candidate.temp); });
  // From the top, away from the registers that calls and divisions want.
  settle([](const Candidate&, Mask free) { return first_of(std::bit_floor(free)); });
  return registers;
}

void Allocator::mark_live(BlockId id) {
  for (const Use use : liveness_[id].through) {
    live_in_[index(use.temp)] = id;
    next_[index(use.temp)] = use.distance;
  }
}

// The edge's target is the block that was marked last.
void Allocator::connect(Exit exit) {
  const Edge& edge = function_[exit.block].edges[exit.edge];
  const Registers from = leaving(exit);
  const Registers& to = entries_[index(edge.target)];
  const auto live = [&](Temp temp) { return live_in_[index(temp)] == edge.target; };
  for_each_register(to.used, [&](Reg reg) {
    if (live(to[reg])) moves_.add(reg, source_of(Value::of(to[reg]), from));
  });
  for_each_register(from.used & ~from.saved, [&](Reg reg) {
    if (!live(from[reg])) return;
    const Reg there = to.find(from[reg]);
    if (there == Reg::None || to.is_saved(there)) moves_.add(homes_.home(from[reg]), tal::Operand::of(reg));
  });
  for (std::size_t i = 0; i < edge.arguments.size(); ++i) {
    if (liveness_[edge.target].parameters[i] == never) continue;
    const Temp parameter = function_[edge.target].parameters[i];
    moves_.add(source_of(Value::of(parameter), to).reg, source_of(edge.arguments[i], from));
  }
  Code& moves = pieces_[index(exit.block)].edges[exit.edge];
  const Mask idle = bank(false) & ~from.used & ~to.used & ~mask_of(tal::r1);
  moves_.resolve(moves, homes_.scratch(), function_[exit.block].last().span, idle != 0 ? first_of(idle) : Reg::None);
  for (tal::Instruction& instruction : moves) {
    const auto* mov = get_if<tal::Mov>(&instruction.operation);
    if (mov != nullptr && (to.used & mask_of(mov->target)) != 0 && function_[to[mov->target]].vector) {
      instruction.operation = tal::Packed{tal::PackedOp::Move, mov->target, mov->source};
    }
  }
}

// A few moves into free registers are cheaper before a branch, on both paths, than in a stub with a jump.
void Allocator::hoist_moves(BlockId id) {
  const Block& block = function_[id];
  if (block.last().op != Op::Branch) return;
  Piece& piece = pieces_[index(id)];
  Mask busy = exits_[index(id)].used;
  assembler::each_register(piece.code.back().operation, [&](Reg reg) { busy |= mask_of(reg); });
  const auto harmless = [&](const tal::Instruction& instruction) {
    const auto* mov = get_if<tal::Mov>(&instruction.operation);
    return mov != nullptr && (mask_of(mov->target) & ~busy) != 0;
  };
  const std::size_t first = block.edges[1].target <= id ? 1 : 0;
  for (const std::size_t edge : {first, 1 - first}) {
    Code& moves = piece.edges[edge];
    const BlockId target = block.edges[edge].target;
    const bool needs_stub = function_[target].predecessors.size() > 1 && index(target) != index(id) + 1;
    const bool likely = !function_[target].rare && !leaves_loop(function_, id, target);
    if (moves.empty() || moves.size() > max_hoisted || !needs_stub || !likely || !std::ranges::all_of(moves, harmless))
      continue;
    piece.code.insert(piece.code.end() - 1, moves.begin(), moves.end());
    return moves.clear();
  }
}

std::vector<tal::Hint> Allocator::hints_for(BlockId id) {
  std::vector<tal::Hint> hints;
  const auto add = [&](Temp temp) {
    // The checker always finds the join of numbers.
    if (!function_[id].head && (function_[temp].type == TypeId::Int || function_[temp].real())) return;
    const tal::TypeId type = function_[temp].vector ? tal::TypeId::Never : types_(function_[temp].type);
    const Reg reg = registers_.find(temp);
    if (reg != Reg::None) hints.push_back({reg, type});
    if (reg == Reg::None || registers_.is_saved(reg)) hints.push_back({homes_.home(temp), type});
  };
  for (const Use use : liveness_[id].through) add(use.temp);
  for (std::size_t i = 0; i < function_[id].parameters.size(); ++i) {
    if (liveness_[id].parameters[i] != never) add(function_[id].parameters[i]);
  }
  std::ranges::sort(hints, {}, &tal::Hint::reg);
  return hints;
}

// Those of a parameter that nothing uses are left out. The prover drops any that it can't show.
std::vector<tal::Invariant> Allocator::invariants_for(BlockId id) {
  const Block& head = function_[id];
  const auto is_dead = [&](const Claim::Term& term) {
    const auto parameter = std::ranges::find(head.parameters, term.temp);
    return parameter != head.parameters.end() &&
           liveness_[id].parameters[index(parameter - head.parameters.begin())] == never;
  };
  std::vector<tal::Invariant> invariants;
  for (const Claim& claim : head.claims) {
    if (std::ranges::any_of(claim.terms, is_dead)) continue;
    tal::Invariant& invariant = invariants.emplace_back(tal::Invariant{claim.constant, {}, true});
    for (const auto& [temp, coefficient] : claim.terms) {
      invariant.terms.push_back({source_of(Value::of(temp), registers_).reg, coefficient});
    }
  }
  return invariants;
}

}  // namespace talc::backend
