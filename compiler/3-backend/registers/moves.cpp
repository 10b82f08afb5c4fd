#include "compiler/3-backend/registers/moves.hpp"

#include <algorithm>
#include <utility>

namespace talc::backend {

ParallelMove::ParallelMove() : links_(tal::first_overflow) {}

void ParallelMove::add(tal::Reg target, const tal::Operand& source) {
  const bool constant = source.form != tal::Operand::Form::Register;
  for (const tal::Reg reg : {target, constant ? target : source.reg}) {
    if (is_float(reg)) mentioned_ |= 1U << number(reg);
    if (links_.size() <= number(reg)) links_.resize(number(reg) + 1);
  }
  if (constant) {
    constants_.push_back({target, source});
  } else if (source.reg != target) {
    link(target).source = source.reg;
    ++link(source.reg).readers;
    targets_.push_back(target);
  }
}

void ParallelMove::resolve(std::vector<tal::Instruction>& out, tal::Reg scratch, tal::Span span, tal::Reg idle) {
  // Each chain, from the end that nothing reads.
  for (tal::Reg target : targets_) {
    while (link(target).source != tal::Reg::None && link(target).readers == 0) {
      const tal::Reg source = std::exchange(link(target).source, tal::Reg::None);
      out.push_back({tal::Mov{target, tal::Operand::of(source)}, span});
      --link(source).readers;
      target = source;
    }
  }
  for (const tal::Reg target : targets_) {
    if (link(target).source == tal::Reg::None) continue;
    tal::Reg spare = scratch;
    for (unsigned n = 1; n <= tal::machine_floats; ++n) {
      if ((mentioned_ >> number(tal::float_reg(n)) & 1U) == 0) spare = tal::float_reg(n);
    }
    break_cycle(target, spare, idle, out, span);
  }
  for (const tal::Mov& constant : constants_) out.push_back({constant, span});
  targets_.clear();
  constants_.clear();
  mentioned_ = 0;
}

// Each register of the cycle takes the value of the next. All hold floats, if one is a float register.
void ParallelMove::break_cycle(tal::Reg start, tal::Reg spare, tal::Reg idle, std::vector<tal::Instruction>& out,
                               tal::Span span) {
  std::vector<tal::Reg> cycle;
  for (tal::Reg reg = start; link(reg).source != tal::Reg::None; reg = std::exchange(link(reg), {}).source) {
    cycle.push_back(reg);
  }
  if (cycle.size() > 2 && idle != tal::Reg::None && std::ranges::all_of(cycle, tal::is_machine_word)) {
    spare = idle;
  } else if (std::ranges::none_of(cycle, tal::is_float)) {
    for (std::size_t i = 1; i < cycle.size(); ++i) out.push_back({tal::Swap{cycle[i - 1], cycle[i]}, span});
    return;
  }
  cycle.insert(cycle.begin(), spare);
  cycle.push_back(spare);
  for (std::size_t i = 1; i < cycle.size(); ++i)
    out.push_back({tal::Mov{cycle[i - 1], tal::Operand::of(cycle[i])}, span});
}

}  // namespace talc::backend
