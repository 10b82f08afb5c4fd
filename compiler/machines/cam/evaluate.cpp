// The machine itself: a code pointer and one stack, which holds environments, operands and return addresses alike.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <unordered_map>
#include <utility>

#include "compiler/calculi/core/values.hpp"
#include "compiler/machines/cam/code.hpp"
#include "compiler/machines/cam/machine.hpp"
#include "runtime/explain/show.hpp"

namespace talc::cam {
namespace {

// Back-patching ties a closure and its environment into a cycle, which counting references never frees.
class Knots {
 public:
  Knots() = default;
  Knots(const Knots&) = delete;
  Knots& operator=(const Knots&) = delete;
  ~Knots() {
    for (const std::shared_ptr<HeapObject>& cell : cells_) cell->fields[0] = {};
  }

  void add(std::shared_ptr<HeapObject> cell) {
    if (cells_.size() >= next_sweep_) sweep();
    cells_.push_back(std::move(cell));
  }

 private:
  // Cuts each cycle that only this list can reach. The newest go first, since they hold the older ones.
  void sweep() {
    for (std::size_t i = cells_.size(); i-- > 0;) {
      Value& closure = cells_[i]->fields[0];
      if (cells_[i].use_count() == 2 && closure.object.use_count() == 1 &&
          closure.object->fields[0].object == cells_[i]) {
        closure = {};
        cells_[i].reset();
      }
    }
    std::erase(cells_, nullptr);
    next_sweep_ = 2 * cells_.size() + 1024;
  }

  std::vector<std::shared_ptr<HeapObject>> cells_;
  std::size_t next_sweep_ = 0;
};

class StackMachine {
 public:
  StackMachine(const f::Program& program, tal::runtime::Console& console)
      : program_(program), code_(compile(program)), host_(program.imports, console), console_(console) {}

  int run(bool trace) {
    stack_.push_back(nil_);
    while (!status_) {
      const Instruction& instruction = code_[next_.block][next_.offset];
      if (trace) console_.write(2, fmt::format("{:<9} {:<14} {}\n", place(next_), show(instruction), show_stack()));
      ++next_.offset;
      boost::variant2::visit([&](const auto& form) { step(form); }, instruction);
    }
    return *status_;
  }

 private:
  struct Address {
    std::uint32_t block = 0;
    std::uint32_t offset = 0;
  };
  struct Handler {
    BlockId block;
    std::size_t height;
  };

  static std::string place(Address address) {
    return address.offset == 0 ? fmt::format("@{}", address.block)
                               : fmt::format("@{}+{}", address.block, address.offset);
  }
  [[nodiscard]] Value pointer(Address address) const { return {std::bit_cast<std::int64_t>(address), code_mark_}; }
  [[nodiscard]] Value pointer(BlockId block) const { return pointer(Address{static_cast<std::uint32_t>(block)}); }

  // The machine has no types, so a Boolean, () or float shows as the integer that holds it.
  [[nodiscard]] tal::runtime::Look<Value> look(const Value& value) const {
    using Look = tal::runtime::Look<Value>;
    if (!value.object) return Look::integer(value.bits);
    if (value.object == nil_.object) return {"NIL"};
    if (value.object == code_mark_) return {place(std::bit_cast<Address>(value.bits))};
    const std::vector<Value>& fields = value.object->fields;
    if (fields.empty()) return Look::string(std::string_view(value.object->bytes).substr(0, 16 * shown_parts));
    std::vector<Value> parts(fields.begin(),
                             fields.begin() + std::min(std::ssize(fields), std::ptrdiff_t{shown_parts + 1}));
    if (value.bits == 0) return Look::tuple(std::move(parts));
    return Look::constructor(fmt::format("#{}", value.bits), std::move(parts));
  }

  [[nodiscard]] std::string show_stack() const {
    std::string text;
    for (std::size_t i = 0; i < std::min(stack_.size(), shown_entries); ++i) {
      text += i == 0 ? "" : " | ";
      text += tal::runtime::show(
          stack_[stack_.size() - 1 - i], [&](const Value& part) { return look(part); }, shown_parts);
    }
    return stack_.size() > shown_entries ? fmt::format("{} | and {} more", text, stack_.size() - shown_entries) : text;
  }

  Value& top(std::size_t below = 0) { return stack_[stack_.size() - 1 - below]; }
  void push(Value value) { stack_.push_back(std::move(value)); }
  Value pop() {
    Value value = std::move(top());
    stack_.pop_back();
    return value;
  }
  std::vector<Value> pop(std::uint32_t count) {
    std::vector<Value> values(count);
    for (Value& value : values) value = pop();
    return values;
  }
  void jump(const Value& target) { next_ = std::bit_cast<Address>(target.bits); }

  void step(Fst /*fst*/) { step(GetField{0}); }
  void step(Snd snd) {
    const Value* rest = &top();
    for (std::uint32_t i = 0; i < snd.times; ++i) rest = &rest->object->fields[1];
    top() = Value(*rest);
  }
  void step(const Load& load) { top() = {load.bits}; }
  void step(const LoadText& load) {
    Value& text = texts_[&load];
    if (!text.object) text = Value::text(load.text);
    top() = text;
  }
  void step(Push address) { push(pointer(address.block)); }
  void step(PushNil /*nil*/) { push(nil_); }
  void step(Dupl /*dupl*/) { push(top()); }
  void step(Swap /*swap*/) { std::swap(top(), top(1)); }
  void step(Cons /*cons*/) { step(Make{0, 2}); }
  void step(Split /*split*/) {
    const Value pair = pop();
    push(pair.object->fields[1]);
    push(pair.object->fields[0]);
  }
  void step(Irot3 /*rotate*/) { std::rotate(stack_.end() - 3, stack_.end() - 2, stack_.end()); }
  void step(SetFst /*set*/) {
    Value closure = pop();
    top().object->fields[0] = std::move(closure);
    knots_.add(top().object);
  }
  void step(Branch branch) { top() = pointer(top().bits != 0 ? branch.yes : branch.no); }

  // A call just before a return leaves no return address: the one beneath will do.
  void step(Call /*call*/) {
    constexpr std::size_t deepest = 20'000'000;
    const Value target = pop();
    if (!boost::variant2::holds_alternative<Return>(code_[next_.block][next_.offset])) {
      if (stack_.size() > deepest) throw tal::runtime::Trap("stack overflow");
      push(pointer(next_));
      step(Swap{});
    }
    jump(target);
  }
  void step(Return /*leave*/) {
    step(Swap{});
    jump(pop());
  }

  void step(Operate operate) {
    Outcome outcome = apply_primitive(operate.prim, pop(operate.count));
    push(std::move(outcome.value));
    if (outcome.raised) step(Raise{});
  }
  void step(Drop /*drop*/) { stack_.pop_back(); }
  void step(Flip flip) { std::reverse(stack_.end() - flip.count, stack_.end()); }
  void step(Make make) { push(Value::record(pop(make.count), make.tag)); }
  void step(GetField get) { top() = Value(top().object->fields[get.field]); }
  void step(SetField set) {
    const Value record = pop();
    record.object->fields[set.field] = std::exchange(top(), {});
  }
  void step(const Select& select) {
    const Value subject = pop();
    if (subject.object && select.cases.contains(subject.bits)) {
      for (const Value& field : subject.object->fields) {
        push(field);
        step(Cons{});
      }
    }
    push(pointer(select.target(subject.bits)));
  }

  void step(Try attempt) { handlers_.push_back({attempt.handler, stack_.size()}); }
  void step(EndTry /*end*/) { handlers_.pop_back(); }
  void step(Raise /*raise*/) {
    Value exception = pop();
    if (handlers_.empty()) trap_uncaught(program_.types, exception);
    stack_.resize(handlers_.back().height);
    push(std::move(exception));
    jump(pointer(handlers_.back().block));
    handlers_.pop_back();
  }

  void step(const CallHost& call) { push(host_.call(call.import, pop(call.count))); }
  void step(Abort abort) { status_ = stop_program(abort.stop, top()); }
  void step(Halt /*halt*/) {
    if (!program_.quiet) console_.write(1, show_value(program_.types, top(), program_[program_.root].type) + "\n");
    status_ = 0;
  }

  static constexpr std::size_t shown_entries = 5;
  static constexpr std::size_t shown_parts = 8;

  const f::Program& program_;
  const Code code_;
  Host host_;
  tal::runtime::Console& console_;
  // Only the trace needs to tell NIL and addresses from integers.
  const Value nil_ = Value::record({});
  const std::shared_ptr<HeapObject> code_mark_ = std::make_shared<HeapObject>();
  Address next_;
  std::vector<Value> stack_;
  std::vector<Handler> handlers_;
  std::unordered_map<const LoadText*, Value> texts_;
  Knots knots_;
  std::optional<int> status_;
};

}  // namespace

int evaluate(const f::Program& program, tal::runtime::Console& console, bool trace) {
  return StackMachine(program, console).run(trace);
}

}  // namespace talc::cam
