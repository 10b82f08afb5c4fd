#include "compiler/3-backend/registers/homes.hpp"

#include <algorithm>
#include <bit>

namespace talc::backend {

Homes::Homes(const Function& function, const Liveness& liveness)
    : liveness_(liveness), colours_(function.temporaries.size(), no_colour), span_(function.blocks[0].code[0].span) {
  unsigned passed = 0;
  const auto note = [&](const Value& value) {
    if (is_overflow(value.fixed)) passed = std::max(passed, number(value.fixed) - tal::first_overflow + 1);
  };
  for (const Block& block : function.blocks) {
    for (const Instruction& instruction : block.code) {
      std::ranges::for_each(instruction.operands, note);
      std::ranges::for_each(instruction.results, note);
    }
  }
  first_overflow_ = passed + 1;

  // Code that neither calls nor returns, as in the paper, needs no stack at all.
  const Pressure peak = liveness.pressure[0];
  const bool fits = first_overflow_ + peak[0] + peak[1] < tal::max_overflow / 2;
  in_frame_ = function.returns || function.loops[0].calls || !fits;
}

void Homes::start_block(const std::vector<Use>& live) {
  for (Palette& each : palettes_) {
    std::ranges::fill(each.taken, 0);
    each.first_gap = 0;
  }
  for (const Use use : live) palette(use.temp).take(colours_[index(use.temp)]);
}

void Homes::define(Temp temp, Temp partner) {
  std::uint32_t& colour = colours_[index(temp)];
  Palette& own = palette(temp);
  if (colour == no_colour) {
    const std::uint32_t wanted =
        partner != Temp::None && &palette(partner) == &own ? colours_[index(partner)] : no_colour;
    colour = wanted != no_colour && !own.has(wanted) ? wanted : own.first_free();
  }
  own.take(colour);
}

void Homes::release(Temp temp) {
  const std::uint32_t colour = colours_[index(temp)];
  Palette& own = palette(temp);
  own.taken[colour / 64] &= ~(std::uint64_t{1} << (colour % 64));
  own.first_gap = std::min<std::size_t>(own.first_gap, colour / 64);
}

Reg Homes::home(Temp temp) {
  Reg& place = palette(temp).places[colours_[index(temp)]];
  if (place != Reg::None) return place;
  if (places_ == tal::max_slots) {
    throw tal::Rejected(
        {span_, "this function has more than " + std::to_string(tal::max_slots) + " values in use at once", "Limit"});
  }
  place = in_frame_ ? tal::slot_reg(places_) : tal::overflow_reg(first_overflow_ + places_);
  ++places_;
  return place;
}

std::uint32_t Homes::Palette::first_free() {
  while (first_gap < taken.size() && taken[first_gap] == ~std::uint64_t{0}) ++first_gap;
  if (first_gap == taken.size()) {
    taken.push_back(0);
    places.resize(64 * taken.size(), Reg::None);
  }
  return static_cast<std::uint32_t>(64 * first_gap + std::countr_one(taken[first_gap]));
}

}  // namespace talc::backend
