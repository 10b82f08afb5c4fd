// An abstract machine with its own stacks: tail calls take no room, and deep recursion is a trap, not a crash.
#include "compiler/calculi/f/evaluate.hpp"

#include <bit>
#include <unordered_map>

#include "compiler/calculi/core/values.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::f {
namespace {

// Where running code finds a variable. Slot 0 of a frame holds the running function, and slot 1 its argument.
struct Access {
  enum class Place : std::uint8_t { Slot, Captured, Sibling };
  Place place = Place::Slot;
  std::uint32_t number = 0;  // for a Sibling, its TermId
};

// A function value is its Lambda's or TypeLambda's id, with a record of what it captures. The functions of a
// LetRec share one record, from which each can remake the others, so no closure refers to itself.
class FrameLayout {
 public:
  struct Group {
    std::vector<Access> captures;  // as seen from around the functions
    std::uint32_t slots = 2;
  };

  explicit FrameLayout(const Program& program)
      : accesses(program.terms.size()),
        slots(program.variables.size()),
        group_of(program.terms.size()),
        program_(program),
        homes_(program.variables.size()) {
    open_group();
    resolve(program.root);
  }

  std::vector<Access> accesses;         // by Var term
  std::vector<std::uint32_t> slots;     // by variable
  std::vector<std::uint32_t> group_of;  // by function
  std::deque<Group> groups;             // the first is the main program

 private:
  struct OpenGroup {
    std::uint32_t id;
    std::uint32_t next_slot = 2;
    std::unordered_map<VarId, Access> outer = {};
  };

  void open_group() {
    open_.push_back({static_cast<std::uint32_t>(groups.size())});
    groups.emplace_back();
  }

  void place(VarId variable) {
    homes_[index(variable)] = open_.size() - 1;
    slots[index(variable)] = open_.back().next_slot++;
    std::uint32_t& size = groups[open_.back().id].slots;
    size = std::max(size, open_.back().next_slot);
  }

  Access find(VarId variable, std::size_t level) {
    if (homes_[index(variable)] == level) return {Access::Place::Slot, slots[index(variable)]};
    if (const auto known = open_[level].outer.find(variable); known != open_[level].outer.end()) return known->second;
    std::vector<Access>& captures = groups[open_[level].id].captures;
    captures.push_back(find(variable, level - 1));
    return open_[level].outer[variable] = {Access::Place::Captured, static_cast<std::uint32_t>(captures.size() - 1)};
  }

  void resolve_function(TermId function) {
    group_of[index(function)] = open_.back().id;
    open_.back().next_slot = 1;
    for_each_binder(program_[function].form, [&](VarId parameter) { place(parameter); });
    open_.back().next_slot = 2;
    for_each_child(program_[function].form, [&](TermId body) { resolve(body); });
  }

  void resolve(TermId term) {
    if (const auto* var = as<Var>(program_, term)) {
      accesses[index(term)] = find(var->id, open_.size() - 1);
    } else if (as<Lambda>(program_, term) != nullptr || as<TypeLambda>(program_, term) != nullptr) {
      open_group();
      resolve_function(term);
      open_.pop_back();
    } else {
      const std::uint32_t free_slot = open_.back().next_slot;
      for_each_binder(program_[term].form, [&](VarId variable) { place(variable); });
      if (const auto* group = as<LetRec>(program_, term)) {
        resolve_recursive(*group);
      } else {
        for_each_child(program_[term].form, [&](TermId child) { resolve(child); });
      }
      open_.back().next_slot = free_slot;
    }
  }

  void resolve_recursive(const LetRec& group) {
    open_group();
    for (const Binding& binding : group.bindings) {
      open_.back().outer[binding.variable] = {Access::Place::Sibling, static_cast<std::uint32_t>(binding.value)};
    }
    for (const Binding& binding : group.bindings) resolve_function(binding.value);
    open_.pop_back();
    resolve(group.body);
  }

  const Program& program_;
  std::vector<std::size_t> homes_;  // by variable, the level of its frame in open_
  std::deque<OpenGroup> open_;
};

class TermMachine {
 public:
  TermMachine(const Program& program, tal::runtime::Console& console)
      : program_(program), layout_(program), host_(program.imports, console), console_(console) {}

  int run(std::uint64_t steps_left) {
    values_.resize(layout_.groups[0].slots);
    start(program_.root);
    while (!tasks_.empty()) {
      if (steps_left-- == 0) throw tal::runtime::Trap("the step limit is reached");
      Task& task = tasks_.back();
      if (task.step == returning) {
        leave();
      } else {
        const TermId term = task.term;
        const std::uint32_t step = task.step++;
        boost::variant2::visit([&](const auto& form) { advance(term, form, step); }, program_[term].form);
      }
    }
    if (!status_ && !program_.quiet)
      console_.write(1, show_value(program_.types, pop(), program_[program_.root].type) + "\n");
    return status_.value_or(0);
  }

 private:
  static constexpr std::uint32_t returning = UINT32_MAX;
  static constexpr std::size_t deepest = 40'000'000;

  // A term that is `step` steps into its evaluation, or a return to the frame at `base`.
  struct Task {
    TermId term;
    std::uint32_t step;
    std::uint32_t base;
    std::uint32_t height;  // of the values, when it began
  };

  void start(TermId term) {
    if (tasks_.size() + values_.size() > deepest) throw tal::runtime::Trap("stack overflow");
    tasks_.push_back({term, 0, base_, static_cast<std::uint32_t>(values_.size())});
  }

  // The two ways for a task to end.
  void become(TermId term) { tasks_.back() = {term, 0, base_, static_cast<std::uint32_t>(values_.size())}; }
  void give(Value value) {
    values_.resize(tasks_.back().height);
    values_.push_back(std::move(value));
    tasks_.pop_back();
  }

  void leave() {
    base_ = tasks_.back().base;
    give(pop());
  }

  Value pop() {
    Value top = std::move(values_.back());
    values_.pop_back();
    return top;
  }

  // Starts the operand for this step. True once there is none left, and `operands` has their values.
  bool have(std::span<const TermId> terms, std::uint32_t step) {
    if (step < terms.size()) start(terms[step]);
    return step >= terms.size();
  }
  bool have(std::initializer_list<TermId> terms, std::uint32_t step) { return have(std::span(terms), step); }
  std::span<Value> operands() { return std::span(values_).subspan(tasks_.back().height); }
  Value record_of_operands(std::int64_t bits) {
    const std::span<Value> fields = operands();
    if (fields.empty()) return {bits};
    return Value::record({std::make_move_iterator(fields.begin()), std::make_move_iterator(fields.end())}, bits);
  }

  Value& slot(VarId variable) { return values_[base_ + layout_.slots[index(variable)]]; }

  Value load(Access access) {
    if (access.place == Access::Place::Slot) return values_[base_ + access.number];
    const std::shared_ptr<HeapObject>& captured = values_[base_].object;
    return access.place == Access::Place::Captured ? captured->fields[access.number] : Value{access.number, captured};
  }

  Value close_over(TermId function) {
    std::vector<Value> captured;
    for (const Access access : layout_.groups[layout_.group_of[index(function)]].captures)
      captured.push_back(load(access));
    return Value::record(std::move(captured), static_cast<std::int64_t>(function));
  }

  void call(Value function, Value argument) {
    const auto code = static_cast<TermId>(function.bits);
    if (tasks_.size() > 1 && tasks_[tasks_.size() - 2].step == returning) {
      tasks_.pop_back();
    } else {
      tasks_.back().step = returning;
    }
    base_ = tasks_.back().height;
    values_.resize(base_);
    values_.push_back(std::move(function));
    values_.push_back(std::move(argument));
    values_.resize(base_ + layout_.groups[layout_.group_of[index(code)]].slots);
    for_each_child(program_[code].form, [&](TermId body) { start(body); });
  }

  // A Try is among the tasks only while its body runs.
  void raise(Value exception) {
    for (; !tasks_.empty(); tasks_.pop_back()) {
      if (const auto* attempt = as<Try>(program_, tasks_.back().term)) {
        base_ = tasks_.back().base;
        values_.resize(tasks_.back().height);
        slot(attempt->exception) = std::move(exception);
        return become(attempt->handler);
      }
    }
    trap_uncaught(program_.types, exception);
  }

  void advance(TermId term, const Var& /*var*/, std::uint32_t /*step*/) { give(load(layout_.accesses[index(term)])); }
  void advance(TermId /*term*/, const IntLit& literal, std::uint32_t /*step*/) { give({literal.value}); }
  void advance(TermId /*term*/, const FloatLit& literal, std::uint32_t /*step*/) {
    give({std::bit_cast<std::int64_t>(literal.value)});
  }
  void advance(TermId term, const Lambda& /*lambda*/, std::uint32_t /*step*/) { give(close_over(term)); }
  void advance(TermId term, const TypeLambda& /*lambda*/, std::uint32_t /*step*/) { give(close_over(term)); }

  void advance(TermId term, const StringLit& literal, std::uint32_t /*step*/) {
    Value& made = strings_[term];
    if (!made.object) made = Value::text(literal.value);
    give(made);
  }

  void advance(TermId /*term*/, const Apply& apply, std::uint32_t step) {
    if (have({apply.function, apply.argument}, step)) call(std::move(operands()[0]), std::move(operands()[1]));
  }

  void advance(TermId /*term*/, const TypeApply& apply, std::uint32_t step) {
    if (have({apply.function}, step)) call(pop(), {});
  }

  void advance(TermId /*term*/, const Let& let, std::uint32_t step) {
    if (!have({let.value}, step)) return;
    slot(let.variable) = pop();
    become(let.body);
  }

  void advance(TermId /*term*/, const LetRec& group, std::uint32_t /*step*/) {
    const Value first = group.bindings.empty() ? Value{} : close_over(group.bindings[0].value);
    for (const Binding& binding : group.bindings)
      slot(binding.variable) = {static_cast<std::int64_t>(binding.value), first.object};
    become(group.body);
  }

  void advance(TermId /*term*/, const Tuple& tuple, std::uint32_t step) {
    if (have(tuple.fields, step)) give(record_of_operands(0));
  }

  void advance(TermId /*term*/, const Project& project, std::uint32_t step) {
    if (have({project.record}, step)) give(operands()[0].object->fields[project.field]);
  }

  void advance(TermId /*term*/, const Assign& assign, std::uint32_t step) {
    if (!have({assign.record, assign.value}, step)) return;
    operands()[0].object->fields[assign.field] = operands()[1];
    give({});
  }

  void advance(TermId /*term*/, const Construct& construct, std::uint32_t step) {
    if (have(construct.fields, step)) give(record_of_operands(construct.constructor));
  }

  void advance(TermId /*term*/, const Match& match, std::uint32_t step) {
    if (!have({match.subject}, step)) return;
    const Value subject = pop();
    const auto arm = std::ranges::find(match.arms, subject.bits, &Arm::constructor);
    if (arm == match.arms.end()) return become(*match.fallback);
    for (std::size_t i = 0; i < arm->fields.size(); ++i) slot(arm->fields[i]) = subject.object->fields[i];
    become(arm->body);
  }

  void advance(TermId /*term*/, const Switch& choice, std::uint32_t step) {
    if (!have({choice.subject}, step)) return;
    const auto option = std::ranges::find(choice.cases, pop().bits, &Case::value);
    become(option == choice.cases.end() ? choice.fallback : option->body);
  }

  void advance(TermId /*term*/, const Primitive& primitive, std::uint32_t step) {
    if (!have(primitive.arguments, step)) return;
    Outcome outcome = apply_primitive(primitive.prim, operands());
    outcome.raised ? raise(std::move(outcome.value)) : give(std::move(outcome.value));
  }

  void advance(TermId /*term*/, const Pack& pack, std::uint32_t /*step*/) { become(pack.value); }

  void advance(TermId term, const Unpack& unpack, std::uint32_t step) {
    advance(term, Let{unpack.variable, unpack.package, unpack.body}, step);
  }

  void advance(TermId /*term*/, const Raise& raised, std::uint32_t step) {
    if (have({raised.exception}, step)) raise(pop());
  }

  void advance(TermId term, const Try& attempt, std::uint32_t step) {
    advance(term, Let{attempt.value, attempt.body, attempt.success}, step);
  }

  void advance(TermId /*term*/, const Abort& abort, std::uint32_t step) {
    if (!have({abort.argument}, step)) return;
    status_ = stop_program(abort.stop, pop());
    tasks_.clear();
  }

  void advance(TermId /*term*/, const CallImport& call, std::uint32_t step) {
    if (have(call.arguments, step)) give(host_.call(call.import, operands()));
  }

  void advance(TermId /*term*/, const Export& offer, std::uint32_t step) {
    if (!have({offer.value}, step)) return;
    pop();
    become(offer.body);
  }

  const Program& program_;
  FrameLayout layout_;
  Host host_;
  tal::runtime::Console& console_;
  std::vector<Task> tasks_;
  std::vector<Value> values_;  // frames and operands
  std::uint32_t base_ = 0;     // of the running function's frame
  std::unordered_map<TermId, Value> strings_;
  std::optional<int> status_;
};

}  // namespace

int evaluate(const Program& program, tal::runtime::Console& console, std::uint64_t max_steps) {
  return TermMachine(program, console).run(max_steps);
}

}  // namespace talc::f
