// The one forward pass over a block, and the inference of the register file at its labels.
#include <algorithm>

#include "verifier/trusted/check/block_checker.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
// Δ ⊢ Γ    Ψ; Δ; Γ ⊢ I
// ─────────────────────────────── T-Code
// Ψ ⊢ code[Δ]Γ. I : ∀[Δ].Γ
void BlockChecker::check_block(BlockId block, const Body& body) {
  Place place{Place::In::Block, static_cast<std::uint32_t>(block), {}, program_.blocks[index(block)].span};
  std::size_t at = 0;
  try {
    enter(block, body);
    for (; at < body.code.size(); ++at) step(at);
    need(!reachable_, Premise::Terminated);
    need(std::ranges::all_of(arrivals_, [](const Arrival& label) { return label.placed || label.state == nullptr; }),
         Premise::LabelPlaced);
  } catch (Refusal& refusal) {
    if (!body.code.empty()) {
      place.instruction = std::min(at, body.code.size() - 1);
      place.span = body.code[*place.instruction].span;
    }
    refusal.place = place;
    refusal.state = gamma_;
    throw;
  }
}

void BlockChecker::enter(BlockId block, const Body& body) {
  for (const Arrival& label : arrivals_) {
    if (label.state != nullptr) release(*label.state);
  }
  arrivals_.assign(body.labels.size(), {});
  body_ = &body;
  values_ = 0;
  gamma_.clear();
  gamma_.fuel = abi::entry_fuel;
  reachable_ = true;
  linear_ = body.linear;
  next_sum_ = 0;
  if (linear_) facts_.clear();
  if (linear_ && observer_ != nullptr) observer_->reason(facts_);

  const Type code = types_[program_.blocks[index(block)].type];
  delta_ = code.id;
  own_type_ = program_.blocks[index(block)].type;
  if (delta_ > 0) {
    std::vector<Part> variables;
    for (std::uint32_t i = 0; i < delta_; ++i) variables.push_back({types_.make({Kind::Free, i})});
    const auto open = [&](std::size_t part) { return types_.substitute(code.parts[part].type, variables); };
    own_type_ = types_.make({Kind::Code}, {{open(0)}, {open(1)}, {open(2)}});
  }
  define_file(types_.part(own_type_, 0));
  if (observer_ != nullptr) observer_->enter(block, own_type_);
}

inline void BlockChecker::step(std::size_t at) {
  const Operation& operation = body_->code[at].operation;
  if (observer_ != nullptr) observer_->before(at, reachable_ ? &gamma_ : nullptr);
  // Padding may follow a jump: it is never run, and a label after it is not reached through it.
  if (!reachable_) need(holds_alternative<Label>(operation) || holds_alternative<Nop>(operation), Premise::Reachable);
  if (program_.metered && reachable_) pay_for(operation);
  visit([this](const auto& instruction) { check(instruction); }, operation);
  if (observer_ != nullptr) observer_->after(at, reachable_ ? &gamma_ : nullptr);
}

// T-Label
void BlockChecker::check(const Label& label) {
  const LabelInfo& info = body_->labels[index(label.id)];
  Arrival& arrival = arrivals_[index(label.id)];
  need(!arrival.placed, Premise::LabelPlaced);
  // Every type in Γ is over the variables bound so far, which is what makes the next one fresh.
  for (const Hint& hint : info.hints) {
    if (hint.type != TypeId::Never) need_in_scope(hint.type);
  }
  if (reachable_) arrive(label.id, gamma_);
  need(arrival.state != nullptr || info.loop, Premise::Reachable);
  if (arrival.state != nullptr) {
    gamma_ = *arrival.state;
    release(*arrival.state);
  } else {
    gamma_.clear();
  }
  arrival = {nullptr, true};
  reachable_ = true;
  if (info.loop) {
    start_loop(info);
    arrival.state = &copy_of(gamma_);
  }
  if (!linear_) return;
  for (const Invariant& invariant : info.invariants)
    gamma_.known = facts_.learn(gamma_.known, form_of(invariant, gamma_));
}

// Each round has its own values but for the fixed ones. Facts from above are about older names than a round's own.
void BlockChecker::start_loop(const LabelInfo& info) {
  other_path_ = gamma_;
  gamma_.clear();
  types_.spend(100 + 5 * info.hints.size());
  check(Salloc{info.frame});
  for (const Hint& hint : info.hints) {
    const TypeId kept = other_path_[hint.reg].type;
    const TypeId type = hint.type != TypeId::Never ? hint.type : types_.kind(kept) == Kind::Range ? TypeId::Int : kept;
    if (type == TypeId::Never) continue;
    const bool fixed = linear_ && hint.fixed && kept != TypeId::Never;
    if (fixed) gamma_.known = other_path_.known;
    const Cell cell{type, fixed ? other_path_[hint.reg].value : new_value(type)};
    type == TypeId::Vector ? void(gamma_.at(hint.reg) = cell) : write(hint.reg, cell);
  }
}

// One path to a label.
void BlockChecker::arrive(LabelId label, const State& state) {
  if (observer_ != nullptr) observer_->edge(label, state);
  const LabelInfo& info = body_->labels[index(label)];
  Arrival& arrival = arrivals_[index(label)];
  charge(state);
  types_.spend(40 + 4 * info.hints.size());
  if (arrival.placed) need(info.loop, Premise::LabelLoop);
  if (info.loop || arrival.state != nullptr) {
    const std::int64_t frame = info.loop ? info.frame : std::ssize(arrival.state->slots);
    need(std::ssize(state.slots) == frame, Premise::LabelFrame, {.number = std::ssize(state.slots), .limit = frame});
  }

  for (const Hint& hint : info.hints) {
    const TypeId wanted = arrival.placed ? (*arrival.state)[hint.reg].type : hint.type;
    if (wanted != TypeId::Never) need_type(state[hint.reg].type, wanted, Premise::LabelHint, hint.reg);
  }
  if (linear_) need_invariants(label, state, arrival.placed ? arrival.state : nullptr);
  if (arrival.placed) return;
  if (arrival.state == nullptr) {
    arrival.state = &copy_of(state);
  } else {
    merge(*arrival.state, state);
  }
  // Each path has a subtype of the hint, so the join has left the register a type to raise.
  for (const Hint& hint : info.hints) {
    if (hint.type != TypeId::Never) arrival.state->at(hint.reg).type = hint.type;
  }
}

// Of a register that has a type so far, and something else on another path.
void BlockChecker::merge(Cell& cell, Cell other, FactId ours, FactId theirs) {
  types_.spend(5);
  const TypeId type =
      other.type == cell.type || other.type == TypeId::Never ? other.type : types_.join(cell.type, other.type);
  if (type == TypeId::Never || cell.value == other.value) {
    cell = type == TypeId::Never ? Cell{} : Cell{type, cell.value};
    return;
  }
  const ValueId name = new_value(type);
  if (linear_) {
    const Interval so_far = facts_.interval(ours, facts_.form(cell.value));
    facts_.define(name, so_far.hull(facts_.interval(theirs, facts_.form(other.value))));
  }
  cell = {type, name};
}

// Keeps what holds on both paths.
void BlockChecker::merge(State& into, const State& path) {
  const auto merge_cells = [&](std::span<Cell> cells, std::span<const Cell> others) {
    const auto differs = [&](std::size_t i) {
      return static_cast<int>(cells[i].type != TypeId::Never) > static_cast<int>(same(cells[i], others[i]));
    };
    each_where(cells, differs, [&](std::size_t i) { merge(cells[i], others[i], into.known, path.known); });
  };
  into.overflow.resize(std::min(into.overflow.size(), path.overflow.size()));
  merge_cells(into.machine, path.machine);
  merge_cells(into.overflow, path.overflow);
  merge_cells(into.slots, path.slots);
  for (BoundsFact& fact : into.bounds) {
    if (fact.array != ValueId::None && !path.knows(fact)) fact = {};
  }
  if (into.young != path.young) into.young = ValueId::None;
  if (linear_) into.known = facts_.shared(into.known, path.known);
  into.fuel = std::min(into.fuel, path.fuel);
  into.probed = into.probed && path.probed;
}

State& BlockChecker::copy_of(const State& state) {
  if (spare_states_.empty()) {
    types_.hold(sizeof(State));
    spare_states_.push_back(&states_.emplace_back());
  }
  State& copy = *spare_states_.back();
  spare_states_.pop_back();
  const std::size_t room = copy.slots.capacity() + copy.overflow.capacity();
  copy = state;
  types_.hold(sizeof(Cell) * (copy.slots.capacity() + copy.overflow.capacity() - room));
  return copy;
}

void BlockChecker::release(State& state) { spare_states_.push_back(&state); }

// Copying a cell is far cheaper than a step on a type.
void BlockChecker::charge(const State& state) { types_.spend((state.slots.size() + state.overflow.size()) / 4); }

}  // namespace tal
