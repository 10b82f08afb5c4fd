#include "compiler/3-backend/registers/liveness.hpp"

#include <algorithm>

#include "compiler/3-backend/layout/flow.hpp"

namespace talc::backend {
namespace {

class LivenessFinder {
 public:
  explicit LivenessFinder(const Function& function)
      : function_(function), next_(function), calls_at_last_use_(function.temporaries.size()) {
    result_.pressure.resize(function.loops.size());
    result_.crosses_call.resize(function.temporaries.size());
    result_.blocks.resize(function.blocks.size());
    for (std::size_t i = 0; i < function.blocks.size(); ++i) {
      result_.blocks[i].parameters.assign(function.blocks[i].parameters.size(), never);
      for (const Instruction& instruction : function.blocks[i].code) result_.blocks[i].length += length_of(instruction);
    }
  }

  // Only a loop's head passes news to a block that has had its turn.
  Liveness run() {
    for (bool again = true; again;) {
      again = false;
      for (auto i = static_cast<std::uint32_t>(function_.blocks.size()); i-- > 0;) {
        if (update(BlockId{i}) && function_.blocks[i].head) again = true;
      }
    }
    for (std::size_t i = 1; i < function_.loops.size(); ++i) {
      raise_to(result_.pressure[index(function_.loops[i].parent)], result_.pressure[i]);
    }
    return std::move(result_);
  }

 private:
  static void raise_to(Pressure& peak, Pressure now) { peak = {std::max(peak[0], now[0]), std::max(peak[1], now[1])}; }

  void become_live(Temp temp) {
    ++live_[function_[temp].real() ? 1 : 0];
    calls_at_last_use_[index(temp)] = calls_;
  }

  // Gives the position of its first use.
  Distance end_range(Temp temp) {
    const Distance first = next_[temp];
    if (first == never) return never;
    --live_[function_[temp].real() ? 1 : 0];
    if (calls_at_last_use_[index(temp)] != calls_) result_.crosses_call[index(temp)] = true;
    next_.set(temp, never);
    return first;
  }

  // Whether more is live on entry than was known.
  bool update(BlockId id) {
    const Block& block = function_[id];
    Liveness::OfBlock& entry = result_.blocks[index(id)];
    next_.start_at_end(id, result_);
    for (const Temp temp : next_.seen()) become_live(temp);
    Pressure& peak = result_.pressure[index(block.loop)];
    Distance position = entry.length;
    for (auto instruction = block.code.rbegin(); instruction != block.code.rend(); ++instruction) {
      position -= length_of(*instruction);
      for (const Value& result : instruction->results) end_range(result.temp);
      if (instruction->op == Op::Call) ++calls_;
      for_each_use(*instruction, [&](Temp temp) {
        if (next_[temp] == never) become_live(temp);
        next_.set(temp, position);
      });
      raise_to(peak, live_);
    }

    // A claim needs its values only to be somewhere, so they count as far off.
    for_each_claimed(block.claims, [&](Temp temp) {
      if (!block.head || next_[temp] != never || std::ranges::count(block.parameters, temp) != 0) return;
      become_live(temp);
      next_.set(temp, past_rare_edge);
    });
    bool grew = false;
    for (std::size_t i = 0; i < block.parameters.size(); ++i) {
      const Distance first = end_range(block.parameters[i]);
      grew = grew || (first != never && entry.parameters[i] == never);
      entry.parameters[i] = first;
    }
    const std::size_t before = entry.through.size();
    entry.through.clear();
    entry.through.reserve(live_[0] + live_[1]);
    for (const Temp temp : next_.seen()) {
      const Distance first = end_range(temp);
      if (first != never)
        entry.through.push_back({temp, static_cast<std::uint32_t>(std::min<Distance>(first, UINT32_MAX))});
    }
    return grew || entry.through.size() != before;
  }

  const Function& function_;
  Liveness result_;
  NextUses next_;
  Pressure live_{};
  std::uint32_t calls_ = 0;
  std::vector<std::uint32_t> calls_at_last_use_;
};

}  // namespace

Liveness analyse_liveness(const Function& function) { return LivenessFinder(function).run(); }

void NextUses::start_at_end(BlockId id, const Liveness& liveness) {
  for (const Temp temp : seen_) at_[index(temp)] = never;
  seen_.clear();
  const Block& block = function_[id];
  for (const Edge& edge : block.edges) {
    const Liveness::OfBlock& target = liveness[edge.target];
    Distance start = liveness[id].length;
    if (leaves_loop(function_, id, edge.target)) start += past_loop;
    if (function_[edge.target].rare && !block.rare) start += past_rare_edge;
    const auto note = [&](Temp temp, Distance distance) { set(temp, std::min(at_[index(temp)], start + distance)); };
    for (const Use use : target.through) note(use.temp, use.distance);
    for (std::size_t i = 0; i < edge.arguments.size(); ++i) {
      if (edge.arguments[i].is_temp() && target.parameters[i] != never)
        note(edge.arguments[i].temp, target.parameters[i]);
    }
  }
}

void NextUses::set(Temp temp, Distance position) {
  if (at_[index(temp)] == never && position != never) seen_.push_back(temp);
  at_[index(temp)] = position;
}

}  // namespace talc::backend
