// The abstract machine, a step at a time. It trusts no type, and is Stuck wherever the real machine would go wrong.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/machines/tal/configuration.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "verifier/text/printer.hpp"

namespace talc::machine {

class Machine {
 public:
  // Values keep their types, as the paper's do, if the options ask for a trace or for retyping.
  Machine(tal::Program& program, const tal::Names& names, tal::runtime::Console& console, const Options& options);

  // Builds the statics and enters main. This and `step` throw Stuck or Trap, and Refusal if kept types outgrow their
  // limits.
  void start();
  void step();
  // The exit status, once the program has ended.
  [[nodiscard]] std::optional<int> status() const { return status_; }

  [[nodiscard]] const Configuration& state() const { return state_; }
  [[nodiscard]] tal::Program& program() const { return program_; }
  // It has entered the running block.
  [[nodiscard]] const tal::Printer& printer() const;
  // The object that may be written without the barrier.
  [[nodiscard]] Address newest() const { return newest_; }
  // The type with the running block's variables replaced by what they stand for, if types are kept.
  [[nodiscard]] tal::TypeId closed(tal::TypeId type) const;
  // Whether the word's outermost form suits the type. Anything suits a variable.
  [[nodiscard]] bool conforms(Word word, tal::TypeId type) const;
  // Of a word that conforms to a data type.
  [[nodiscard]] std::uint32_t constructor_of(Word word, const tal::DataType& data) const;
  [[noreturn]] void stuck(const std::string& why) const;

 private:
  // machine.cpp
  Object build_static(const tal::Static& data);
  Address allocate(Object object);
  void need_room(std::uint64_t count, std::size_t each);
  void collect();

  // operands.cpp
  Word read(tal::Reg reg) const;
  void write(tal::Reg reg, Word word);
  Word value(const tal::Operand& operand) { return coerced(uncoerced(operand), operand); }
  Word uncoerced(const tal::Operand& operand);
  Word coerced(Word word, const tal::Operand& operand);
  Word apply(const tal::Coercion& coercion, Word word);
  Word constant(std::int64_t offset);
  Address base_of(const tal::Operand& place);
  std::size_t position_in(const Object& object, const tal::Operand& place);
  Word load(const tal::Operand& place);
  std::int64_t integer(const tal::Operand& operand);
  double real(const tal::Operand& operand);
  [[noreturn]] void needs(std::string_view what, const tal::Operand& operand, Word word) const;

  // instructions.cpp
  void run(const tal::Nop& /*nop*/) {}
  void run(const tal::Mov& mov);
  void run(const tal::Swap& swap);
  void run(const tal::Store& store);
  void run(const tal::Arith& arith);
  void run(const tal::Update& update);
  void run(const tal::Unary& unary);
  void run(const tal::Scale& scale);
  void run(const tal::Wide& wide);
  void run(const tal::Set& set);
  void run(const tal::Select& select);
  void run(const tal::Malloc& malloc);
  void run(const tal::Unpack& unpack);
  void run(const tal::Salloc& salloc);
  void run(const tal::Sfree& sfree);
  bool holds(const tal::Test& test);

  // vectors.cpp
  void run(const tal::Packed& packed);
  void run(const tal::PackedStore& store);
  [[nodiscard]] Vector read_vector(const tal::Operand& operand) const;
  std::pair<Object&, std::size_t> vector_place(const tal::Operand& place);
  Vector vector_result(const tal::Packed& packed);

  // claims.cpp
  void run(const tal::Label& label);
  void run(const tal::Meter& meter);
  void run(const tal::Probe& probe);
  [[nodiscard]] std::int64_t measure(tal::Reg reg) const;
  void pay(std::int64_t price);
  void need_probed() const;

  // control.cpp
  void run(const tal::Branch& branch);
  void run(const tal::Switch& table);
  void run(const tal::Jump& jump);
  void run(const tal::Call& call);
  void run(const tal::Return& exit);
  void run(const tal::Halt& halt);
  void go_to(tal::LabelId label);
  Word callee(const tal::Operand& target);
  void enter(Word code);
  void clobber_all_but(std::span<const tal::Part> kept);

  // services.cpp
  void serve(const tal::Operand& target);
  void call_import(std::size_t which);
  Word new_array(const tal::Operand& target, std::int64_t length, Word fill);
  Word new_bytes(std::string bytes);
  void copy(bool bytes);
  Object& argument(unsigned n, tal::TypeId type);
  void give(tal::Reg reg, Word result);

  tal::Program& program_;
  tal::Types& types_;
  const tal::Names& names_;
  tal::runtime::Console& console_;
  const Options options_;
  const bool keeps_types_;

  Configuration state_;
  std::optional<int> status_;
  std::uint32_t next_ = 0;  // the instruction to follow this one, which stays current in case it gets stuck
  Address newest_ = Address::None;
  tal::Span span_;

  std::vector<std::vector<std::uint32_t>> labels_;  // for each block, where each label stands
  std::vector<const tal::runtime::StandardImport*> imports_;
  std::vector<tal::CoercionId> chain_;
  std::size_t heap_bytes_ = 0;
  std::size_t collect_at_ = 0;
  mutable std::optional<tal::Printer> printer_;
  mutable std::optional<tal::BlockId> printed_;
};

}  // namespace talc::machine
