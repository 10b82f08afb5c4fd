#include "compiler/calculi/ir/evaluate.hpp"

#include <algorithm>
#include <concepts>
#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>

#include "compiler/calculi/core/values.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {
namespace {

// Types are erased. Code is a Value with the FunctionId as its bits; in K its object holds what its Fix captured.
class Evaluator {
 public:
  Evaluator(const Program& program, tal::runtime::Console& console)
      : program_(program),
        console_(console),
        host_(program.imports, console),
        places_(program.variables.size()),
        layouts_(program.functions.size()) {
    for (const std::string& text : program.strings) strings_.push_back(Value::text(text));
    lay_out_functions();
    make_statics();
  }
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;

  // Statics may lie on cycles, which counting references would never free.
  ~Evaluator() {
    for (const Static& data : program_.statics) places_[index(data.name)].constant.object->fields.clear();
  }

  int run() {
    enter(code(program_.main));
    while (!status_) {
      Frame& frame = frames_.back();
      if (frame.next < frame.block->declarations.size()) {
        const Declaration& declaration = frame.block->declarations[frame.next++];
        read(declaration.arguments);
        boost::variant2::visit([&](const auto& operation) { this->step(operation, declaration); },
                               declaration.operation);
      } else {
        const Terminator& terminator = frame.block->terminator;
        read(terminator.arguments);
        boost::variant2::visit([&](const auto& transfer) { this->step(transfer, terminator); }, terminator.transfer);
      }
    }
    return *status_;
  }

 private:
  static constexpr std::size_t most_slots = std::size_t{1} << 26U;
  static constexpr std::size_t most_frames = std::size_t{1} << 23U;

  struct Place {
    std::optional<FunctionId> owner;  // with `slot`; if there is none, the variable is `constant`
    std::uint32_t slot = 0;
    std::optional<FunctionId> names;
    Value constant;
  };
  struct Captures {
    std::vector<VarId> variables;
    std::unordered_map<VarId, std::size_t> positions;
  };
  struct Layout {
    std::uint32_t slots = 0;
    const Captures* captures = nullptr;  // the same for all the functions of a Fix
  };
  struct Frame {
    FunctionId function;
    std::shared_ptr<HeapObject> captured;
    std::size_t base;
    const Block* block;
    std::size_t next = 0;
  };

  static Value code(FunctionId function, std::shared_ptr<HeapObject> captured = {}) {
    return {static_cast<std::int64_t>(function), std::move(captured)};
  }

  void lay_out_functions() {
    const bool nested = program_.stage == Stage::K;
    const std::vector<Free> free = nested ? free_variables(program_) : std::vector<Free>();
    for (const FunctionId id : live_functions(program_)) {
      Place& name = places_[index(program_[id].name)];
      name.names = id;
      name.constant = code(id);
      if (!nested) name.owner.reset();
      for (const BlockId block : reverse_postorder(program_[id])) {
        for_each_binder(program_, program_[id][block], [&](VarId variable) {
          places_[index(variable)].owner = id;
          places_[index(variable)].slot = layouts_[index(id)].slots++;
        });
        for (const Declaration& declaration : program_[id][block].declarations) {
          if (nested && is<Fix>(declaration)) lay_out_captures(*as<Fix>(declaration), free);
        }
      }
    }
  }

  // The functions of a Fix do not capture each other, so they make no cycle.
  void lay_out_captures(const Fix& fix, const std::vector<Free>& free) {
    Captures& captures = captures_.emplace_back();
    for (const FunctionId member : fix.functions) {
      layouts_[index(member)].captures = &captures;
      captures.positions[program_[member].name] = 0;
    }
    for (const FunctionId member : fix.functions) {
      for (const VarId variable : free[index(member)].variables) {
        const bool is_new = captures.positions.try_emplace(variable, captures.variables.size()).second;
        if (is_new) captures.variables.push_back(variable);
      }
    }
    for (const FunctionId member : fix.functions) captures.positions.erase(program_[member].name);
  }

  void make_statics() {
    for (const Static& data : program_.statics)
      places_[index(data.name)].constant = record(program_[data.name].type, {});
    for (const Static& data : program_.statics) {
      if (data.witness != TypeId::None) places_[index(data.name)].constant = value_of(data.fields[0]);
    }
    for (const Static& data : program_.statics) {
      if (data.witness != TypeId::None) continue;
      for (const Atom& field : data.fields)
        places_[index(data.name)].constant.object->fields.push_back(value_of(field));
    }
  }

  [[nodiscard]] Value record(TypeId type, std::vector<Value> fields) const {
    return Value::record(std::move(fields), program_.types[type].count);
  }

  Value value_of(VarId variable) {
    const Place& place = places_[index(variable)];
    if (!place.owner) return place.constant;
    const Frame& frame = frames_.back();
    if (*place.owner == frame.function) return slots_[frame.base + place.slot];
    const auto& positions = layouts_[index(frame.function)].captures->positions;
    const auto position = positions.find(variable);
    return position != positions.end() ? frame.captured->fields[position->second] : code(*place.names, frame.captured);
  }

  Value value_of(const Atom& atom) {
    if (atom.is_var()) return value_of(atom.var());
    if (atom.form == Atom::Form::Narrowed) return subject_;
    return atom.form == Atom::Form::String ? strings_[static_cast<std::size_t>(atom.bits)] : Value{atom.bits};
  }

  void read(const Atoms& atoms) {
    values_.clear();
    for (const Atom& atom : atoms) values_.push_back(value_of(atom));
  }

  void set(VarId variable, Value value) {
    slots_[frames_.back().base + places_[index(variable)].slot] = std::move(value);
  }
  void set_to_values(const Vars& variables) {
    for (std::size_t i = 0; i < variables.size(); ++i) set(variables[i], std::move(values_[i]));
  }

  void go_to(BlockId target) {
    Frame& frame = frames_.back();
    frame.block = &program_[frame.function][target];
    frame.next = 0;
    set_to_values(frame.block->parameters);
  }

  void enter(Value callee) {
    if (slots_.size() > most_slots || frames_.size() > most_frames) throw tal::runtime::Trap("stack overflow");
    const auto function = static_cast<FunctionId>(callee.bits);
    frames_.push_back({function, std::move(callee.object), slots_.size(), nullptr});
    slots_.resize(slots_.size() + layouts_[index(function)].slots);
    go_to(BlockId::Entry);
  }

  void leave() {
    slots_.resize(frames_.back().base);
    frames_.pop_back();
  }

  // A flat closure stays, as the first argument of its own code.
  void call(const Atom& callee) {
    if (program_.types.kind(program_.type_of(callee)) != Kind::Code) return enter(values_[0].object->fields[0]);
    Value function = std::move(values_[0]);
    values_.erase(values_.begin());
    enter(std::move(function));
  }

  void raise(Value exception) {
    while (!frames_.empty() && frames_.back().block->handler == BlockId::None) {
      const bool returns = program_.types[program_[program_[frames_.back().function].name].type].returns();
      if (!returns) break;
      leave();
    }
    if (frames_.empty() || frames_.back().block->handler == BlockId::None) trap_uncaught(program_.types, exception);
    values_ = {std::move(exception)};
    go_to(frames_.back().block->handler);
  }

  // Those that only change a type.
  template <class Coercion>
  requires std::same_as<Coercion, Copy> || std::same_as<Coercion, Pack> || std::same_as<Coercion, Unpack> ||
      std::same_as<Coercion, Instantiate>
  void step(const Coercion& /*coercion*/, const Declaration& at) { set_to_values(at.results); }

  void step(const Primitive& primitive, const Declaration& at) {
    Outcome outcome = apply_primitive(primitive.prim, values_);
    if (outcome.raised) return raise(std::move(outcome.value));
    if (!at.results.empty()) set(at.results[0], std::move(outcome.value));
  }
  void step(const MakeRecord& /*make*/, const Declaration& at) {
    set(at.results[0], record(program_[at.results[0]].type, values_));
  }
  void step(const Project& project, const Declaration& at) {
    set(at.results[0], values_[0].object->fields[project.field]);
  }
  void step(const Assign& assign, const Declaration& /*at*/) { values_[0].object->fields[assign.field] = values_[1]; }
  void step(const Malloc& /*malloc*/, const Declaration& at) {
    set(at.results[0], record(program_.types[program_[at.results[0]].type].parts[0], {}));
  }
  void step(const Initialise& initialise, const Declaration& at) {
    std::vector<Value>& fields = values_[0].object->fields;
    if (fields.size() == initialise.field) fields.emplace_back();
    fields[initialise.field] = std::move(values_[1]);
    set_to_values(at.results);
  }
  void step(const Fix& fix, const Declaration& /*at*/) {
    if (program_.stage != Stage::K || fix.functions.empty()) return;
    for (const VarId variable : layouts_[index(fix.functions[0])].captures->variables)
      values_.push_back(value_of(variable));
    const Value captured = Value::record(values_);
    for (const FunctionId member : fix.functions) set(program_[member].name, code(member, captured.object));
  }
  void step(const Call& /*call*/, const Declaration& at) { call(at.arguments[0]); }
  void step(const CallImport& call, const Declaration& at) { set(at.results[0], host_.call(call.import, values_)); }

  void follow(const Edge& edge) {
    read(edge.arguments);
    go_to(edge.target);
  }
  void step(const Jump& /*jump*/, const Terminator& at) { follow(at.edges[0]); }
  void step(const Switch& choice, const Terminator& at) {
    subject_ = std::move(values_[0]);
    follow(at.edges[static_cast<std::size_t>(std::ranges::find(choice.cases, subject_.bits) - choice.cases.begin())]);
  }
  void step(const Return& /*leaving*/, const Terminator& /*at*/) {
    leave();
    set_to_values(frames_.back().block->declarations[frames_.back().next - 1].results);
  }
  void step(const TailCall& /*call*/, const Terminator& at) {
    leave();
    call(at.arguments[0]);
  }
  void step(const Raise& /*raise*/, const Terminator& /*at*/) { raise(values_[0]); }
  void step(const Halt& halt, const Terminator& /*at*/) {
    if (!program_.quiet) console_.write(1, show_value(program_.types, values_[0], halt.type) + "\n");
    status_ = 0;
  }
  void step(const Abort& abort, const Terminator& /*at*/) { status_ = stop_program(abort.stop, values_[0]); }

  const Program& program_;
  tal::runtime::Console& console_;
  Host host_;
  std::vector<Value> strings_;
  std::vector<Place> places_;    // by variable
  std::vector<Layout> layouts_;  // by function
  std::deque<Captures> captures_;

  std::deque<Frame> frames_;
  std::deque<Value> slots_;
  std::vector<Value> values_;  // the arguments of the current step
  Value subject_;              // of the latest Switch
  std::optional<int> status_;
};

}  // namespace

int evaluate(const Program& program, tal::runtime::Console& console) { return Evaluator(program, console).run(); }

}  // namespace talc::ir
