// The rules' shared state: Ψ is `program_`, Δ is `delta_`, and Γ is `gamma_`.
#pragma once

#include <deque>
#include <vector>

#include "verifier/trusted/check/checker.hpp"
#include "verifier/trusted/check/facts.hpp"

namespace tal {

class BlockChecker {
 public:
  BlockChecker(Program& program, Observer* observer) : program_(program), types_(program.types), observer_(observer) {}

  // declarations.cpp
  void check_declarations();
  // labels.cpp
  void check_block(BlockId block, const Body& body);

 private:
  void need(bool holds, Premise premise, const Evidence& evidence = {}) {
    if (!holds || observer_ != nullptr) [[unlikely]]
      report(holds, premise, evidence);
  }
  [[gnu::cold, gnu::noinline]] void report(bool holds, Premise premise, Evidence evidence);
  void need_type(TypeId found, TypeId expected, Premise premise, Reg reg = Reg::None) {
    need(types_.subtype(found, expected), premise, {expected, found, reg});
  }
  // Δ ⊢ τ
  void need_in_scope(TypeId type) {
    const Type node = types_[type];
    require(node.kind != Kind::Never && node.kind != Kind::File, Premise::TypeShape);
    need(node.loose == 0 && node.free <= delta_, Premise::TypeInScope, {.found = type});
  }
  ValueId new_value(TypeId type) {
    require(++values_ != 0, Premise::Budget);
    if (linear_) [[unlikely]]
      add_name(type);
    return static_cast<ValueId>(values_);
  }

  // declarations.cpp
  void check(const DataType& data);
  void check(const Static& data);
  void check(const Import& import);
  void check(const Export& offer);
  void check(const Block& block);

  // values.cpp
  // T-Register
  Cell read(Reg reg) {
    const Cell cell = gamma_[reg];
    need(cell.type != TypeId::Never && cell.type != TypeId::Vector, Premise::RegisterTyped,
         {.found = cell.type, .reg = reg});
    return cell;
  }
  // Γ{reg: τ}
  void write(Reg reg, Cell cell) {
    (is_machine_word(reg) ? gamma_.machine[number(reg)] : room_for(reg, cell.type)) = cell;
  }
  Cell& room_for(Reg reg, TypeId type);
  void define(Reg reg, TypeId type) { write(reg, {type, new_value(type)}); }
  void clobber(Reg machine) { gamma_.machine[number(machine)] = {}; }
  TypeId type_of(const Operand& operand) {
    const TypeId type = operand.form == Operand::Form::Register  ? read(operand.reg).type
                        : operand.form == Operand::Form::Integer ? literal_type(operand.value)
                                                                 : uncoerced(operand);
    return operand.coercion == CoercionId::None ? type : coerced(type, operand);
  }
  TypeId literal_type(std::int64_t n) {
    return n >= 0 && n < small_limit ? types_.singleton(static_cast<std::uint32_t>(n)) : TypeId::Int;
  }
  Cell value_of(const Operand& operand);
  TypeId uncoerced(const Operand& operand);
  TypeId coerced(TypeId type, const Operand& operand);
  TypeId apply(const Coercion& coercion, TypeId type, Reg reg);
  TypeId base_of(const Operand& field);
  TypeId load_field(const Operand& field);
  [[nodiscard]] Operand place_of(const Operand& operand) const;
  TypeId field_type(TypeId tuple, std::size_t field);
  static bool has_length(Kind kind) { return kind == Kind::Array || kind == Kind::String || kind == Kind::Bytes; }
  [[nodiscard]] bool has_tags(const Type& type) const;

  // bounds.cpp
  [[gnu::noinline]] void add_name(TypeId type);
  Linear measure(const Operand& operand, TypeId type = TypeId::Int);
  bool shown(FactId known, const Linear& goal);
  TypeId element_of(const Operand& element);
  Linear form_of(const Invariant& invariant, const State& state);
  void need_invariants(LabelId label, const State& path, const State* head);

  // vectors.cpp
  void check(const Packed& packed);
  void check(const PackedStore& store);
  void need_vector(const Operand& operand);
  void need_vector_place(const Operand& place);

  // meter.cpp
  void pay_for(const Operation& operation);
  void check(const Meter& meter);
  void check(const Probe& probe);

  // instructions.cpp
  void check(const Nop& nop);
  void check(const Mov& mov);
  void check(const Swap& swap);
  void check(const Store& store);
  void check(const Arith& arith);
  void check(const Update& update);
  void check(const Unary& unary);
  void check(const Scale& scale);
  void check(const Wide& wide);
  void check(const Malloc& malloc);
  void check(const Unpack& unpack);
  void check(const Salloc& salloc);
  void check(const Sfree& sfree);
  void need_number(const Operand& operand, bool real) {
    need_type(type_of(operand), real ? TypeId::Float : TypeId::Int, real ? Premise::ArithFloat : Premise::ArithInt,
              operand.reg);
  }

  // tests.cpp
  void check(const Set& set);
  void check(const Select& select);
  void check(const Branch& branch);
  void check(const Switch& table);
  bool check(const Test& test);
  std::pair<FactId, FactId> facts_after(const Test& test, bool integers);
  // What one outcome of a test shows. Most show nothing.
  struct Lesson {
    BoundsFact fact = {};
    TypeId narrower = TypeId::Never;  // for the register that is tested
  };
  Lesson lesson_of(const Test& test, Condition holds);
  Lesson narrowing(TypeId subject, std::int64_t low, std::int64_t high);
  void find_copies(Cell subject);
  void retype_copies(TypeId type);

  // calls.cpp
  void check(const Jump& jump);
  void check(const Call& call);
  void check(const Return& exit);
  void check(const Halt& halt);
  void jump(const Operand& target);
  TypeId callee_of(const Operand& target, bool calling);
  void need_file(TypeId file, Premise premise);
  void define_file(TypeId file);

  // labels.cpp
  struct Arrival {
    State* state = nullptr;  // the join of the paths so far or, once a loop head is placed, its precondition
    bool placed = false;
  };
  void enter(BlockId block, const Body& body);
  void step(std::size_t at);
  void check(const Label& label);
  void arrive(LabelId label, const State& state);
  void merge(State& into, const State& path);
  void merge(Cell& cell, Cell other, FactId ours, FactId theirs);
  void start_loop(const LabelInfo& info);
  State& copy_of(const State& state);
  void release(State& state);
  void charge(const State& state);

  Program& program_;
  Types& types_;
  Observer* observer_;

  const Body* body_ = nullptr;
  TypeId own_type_ = TypeId::Never;  // the block's, with its variables Free
  std::uint32_t delta_ = 0;
  State gamma_;
  bool reachable_ = false;
  std::uint32_t values_ = 0;
  std::vector<Arrival> arrivals_;
  bool linear_ = false;
  Facts facts_{types_};
  std::size_t next_sum_ = 0;

  // Kept between instructions, so that checking one allocates nothing.
  std::deque<State> states_;
  std::vector<State*> spare_states_;
  State other_path_;
  std::vector<Cell*> copies_;  // in gamma_
  std::vector<CoercionId> chain_;
  std::vector<TypeId> import_types_;
  std::array<TypeId, service_count> service_types_{};
};

}  // namespace tal
