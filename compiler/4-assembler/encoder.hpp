// The encoder's state. It reads the decoder's table the other way.
#pragma once

#include <map>
#include <stdexcept>

#include "compiler/4-assembler/certificate.hpp"
#include "compiler/4-assembler/encode.hpp"
#include "compiler/4-assembler/machine_code.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::assembler::encoding {

using namespace tal;
using format::Note;
using x86::Address;
using x86::Op;
using Form = Operand::Form;

[[noreturn]] inline void illegal() { throw std::logic_error("an instruction has no encoding"); }

inline std::uint8_t hardware(Reg reg) {
  if (is_float(reg)) return static_cast<std::uint8_t>((number(reg) - first_float + 15) % 16);
  if (!is_machine_word(reg)) illegal();
  return abi::hardware[number(reg)];
}

inline Address in_context(std::int64_t offset) { return Address::at(x86::r15, static_cast<std::int32_t>(offset)); }

class Encoder {
 public:
  explicit Encoder(Program& program) : program_(program), certificate_(program) {}

  Sections run();

 private:
  // A 32-bit distance to a block or a constant, which ends at `mark`, and counts from `slack` bytes later.
  struct Reference {
    MachineCode::Mark mark;
    Operand target;
    unsigned slack = 0;
    std::uint32_t end = 0;
  };
  struct PendingNote {
    MachineCode::Mark mark;
    Note form;
    std::string contents;
  };
  struct SlowPath {
    MachineCode::Target entry;
    MachineCode::Target back;
    std::int32_t gate;
    std::uint32_t instruction;
    std::uint32_t size_class = 0;  // for abi::refill
  };

  // encode.cpp: blocks, labels, control and allocation; encode_data.cpp: operands, and instructions that compute
  void plan_context();
  void encode_block(const Body& body);
  [[nodiscard]] bool jumps_to_self(const Operation& operation) const;
  void note_origin(std::uint32_t pushed = 0) { origins_.push_back({code_.here(), {0, instruction_, pushed}}); }
  void resolve(const Reference& reference);
  static MachineCode::Target target_of(LabelId label);
  std::string& note(Note form);
  void leave_notes_behind();
  [[nodiscard]] Address address_of(const Operand& v) const;
  void put(Op op, unsigned reg, const Operand& rm, std::int64_t immediate = 0, unsigned size = 0);
  void put(Op op, Reg reg, const Operand& rm);
  void put_immediate(x86::Selector selector, const Operand& rm, std::int64_t value, bool narrow = false);
  void put(const Label& label);
  void put(const Nop& nop);
  void load_number(Reg target, std::int64_t value);
  void store(const Operand& place, const Operand& source);
  void put(const Mov& mov);
  void put(const Swap& swap);
  void put(const Store& instruction);
  void put(const Arith& arith);
  void put(const Unary& unary);
  void put(const Update& update);
  void put(const Packed& packed);
  void put(const PackedStore& store);
  void put(const Scale& scale);
  void put(const Wide& wide);
  x86::Flag compare(const Test& test);
  void put(const Set& set);
  void put(const Select& select);
  void note_instantiations(const Operand& target);
  void transfer(Op op, const Operand& block);
  void put(const Branch& branch);
  void put(const Switch& table);
  void put(const Jump& jump);
  void numbered_call(std::int32_t entry, std::int64_t number);
  void put(const Call& call);
  void put(const Return& exit);
  void put(const Halt& halt);
  void put(const Malloc& malloc);
  void put(const Unpack& unpack);
  void move_stack(x86::Selector direction, std::int64_t slots);
  void put(const Salloc& salloc);
  void put(const Sfree& sfree);
  void call_gate_if(x86::Flag flag, std::int32_t gate);
  void put(const Meter& meter);
  void put(const Probe& /*probe*/);

  Program& program_;
  CertificateWriter certificate_;
  CertificateWriter::Sizes sizes_;
  Sections out_;
  std::vector<std::int64_t> statics_;
  std::int64_t next_table_ = 0;
  std::string tables_;
  std::vector<Reference> references_;
  std::map<std::int64_t, std::int64_t> reals_;

  // Of the block being written.
  const Body* body_ = nullptr;
  std::uint32_t instruction_ = 0;
  MachineCode code_;
  std::vector<std::pair<MachineCode::Mark, Origin>> origins_;
  std::vector<PendingNote> notes_;
  std::vector<SlowPath> slow_paths_;
  std::vector<LabelId> table_labels_;
  bool noted_ = false;  // whether a note stands at the current offset
  bool carry_clear_ = false;
};

}  // namespace talc::assembler::encoding
