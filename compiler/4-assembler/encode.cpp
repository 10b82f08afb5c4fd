// Lays out the blocks, and encodes labels, control and allocation.
#include <algorithm>
#include <utility>

#include "compiler/4-assembler/encoder.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/prover/prover.hpp"
#include "verifier/trusted/binary/decoder.hpp"

namespace talc::assembler {
namespace encoding {

constexpr unsigned block_alignment = 16;

Sections Encoder::run() {
  plan_context();
  out_.rodata = program_.constants;
  for (const Block& block : program_.blocks) encode_block(block.body);
  for (const Reference& reference : references_) resolve(reference);
  const std::string words = certificate_.static_words();
  sizes_.static_words = words.size();
  out_.rodata += words + tables_;
  out_.certificate = certificate_.finish(sizes_);
  return std::move(out_);
}

void Encoder::plan_context() {
  sizes_.overflow_registers = overflow_registers(program_);
  for (const Block& block : program_.blocks) {
    for (const Instruction& instruction : block.body.code) {
      if (const auto* table = get_if<Switch>(&instruction.operation)) sizes_.table_entries += table->count;
    }
  }
  next_table_ = abi::overflow + 8 * std::int64_t{sizes_.overflow_registers};
  std::int64_t offset = next_table_ + 8 * static_cast<std::int64_t>(sizes_.table_entries);
  for (const Static& data : program_.statics) {
    statics_.push_back(offset);
    offset += 8 * std::max<std::int64_t>(std::ssize(data.fields), 1);
  }
}

void Encoder::encode_block(const Body& body) {
  body_ = &body;
  code_.clear();
  for (std::size_t i = 0; i < body.labels.size(); ++i) code_.target();
  if (body.linear) CertificateWriter::sums(note(Note::Facts), body.sums);
  // With a label at the block's start, a jump there would be read as going to the label.
  noted_ = std::ranges::any_of(body.code,
                               [&](const Instruction& instruction) { return jumps_to_self(instruction.operation); });
  const std::size_t first_reference = references_.size();
  for (std::size_t i = 0; i < body.code.size(); ++i) {
    const Instruction& instruction = body.code[i];
    instruction_ = static_cast<std::uint32_t>(i);
    note_origin();
    const MachineCode::Mark before = code_.here();
    visit([this](const auto& operation) { put(operation); }, instruction.operation);
    const bool took_room = code_.here().bytes != before.bytes || holds_alternative<Jump>(instruction.operation);
    if (took_room && !holds_alternative<Label>(instruction.operation)) noted_ = false;
    const auto* freed = get_if<Sfree>(&instruction.operation);
    carry_clear_ = freed != nullptr && freed->slots > 0;
  }
  for (const SlowPath& path : std::exchange(slow_paths_, {})) {
    instruction_ = path.instruction;
    note_origin();
    code_.place(path.entry);
    if (path.gate == abi::refill) {
      code_.put(Op::Push8);
      code_.number(path.size_class, 1);
    }
    code_.put(Op::Indirect, x86::Call, in_context(path.gate));
    code_.jump({}, path.back);
  }

  const auto start = static_cast<std::uint32_t>(out_.text.size());
  code_.lay_out(out_.text);
  out_.blocks.push_back({start, static_cast<std::uint32_t>(out_.text.size())});
  while (out_.text.size() % block_alignment != 0 || out_.text.size() == start) out_.text.push_back(x86::int3);
  sizes_.blocks.push_back(static_cast<std::uint32_t>(out_.text.size()) - start);
  for (std::size_t i = first_reference; i < references_.size(); ++i)
    references_[i].end = code_.offset(references_[i].mark);
  for (const PendingNote& note : std::exchange(notes_, {}))
    certificate_.note(code_.offset(note.mark), note.form, note.contents);
  for (const LabelId label : std::exchange(table_labels_, {}))
    append_little_endian(tables_, code_.offset(target_of(label)), 4);
  std::vector<Origin>& origins = out_.origins.emplace_back();
  for (const auto& [mark, origin] : origins_)
    origins.push_back({code_.offset(mark), origin.instruction, origin.pushed});
  origins_.clear();
}

bool Encoder::jumps_to_self(const Operation& operation) const {
  const auto* jump = get_if<Jump>(&operation);
  const auto* branch = get_if<Branch>(&operation);
  const Operand target = jump != nullptr ? jump->target : branch != nullptr ? branch->target : Operand{};
  return target.form == Form::Block && target.value == std::ssize(out_.blocks);
}

void Encoder::resolve(const Reference& reference) {
  const std::int64_t value = reference.target.value;
  auto address = static_cast<std::int64_t>(rodata_offset(out_.text.size()));
  if (reference.target.form == Form::Block) address = out_.blocks.at(static_cast<std::size_t>(value)).begin;
  if (reference.target.form == Form::String) address += value;
  if (reference.target.form == Form::Real) {
    if (!reals_.contains(value)) {
      out_.rodata.resize((out_.rodata.size() + 7) / 8 * 8);
      reals_[value] = std::ssize(out_.rodata);
      append_little_endian(out_.rodata, value, 8);
    }
    address += reals_[value];
  }
  std::string distance;
  append_little_endian(distance, address - reference.end - reference.slack, 4);
  out_.text.replace(reference.end - 4, 4, distance);
}

MachineCode::Target Encoder::target_of(LabelId label) { return static_cast<MachineCode::Target>(label); }

std::string& Encoder::note(Note form) {
  noted_ = true;
  return notes_.emplace_back(PendingNote{code_.here(), form, {}}).contents;
}

// A label can't share its offset with an earlier note, which would then apply after the label.
void Encoder::leave_notes_behind() {
  if (std::exchange(noted_, false)) code_.raw(x86::nops[0]);
}

void Encoder::put(const Label& label) {
  const LabelInfo& info = body_->labels[index(label.id)];
  leave_notes_behind();
  code_.place(target_of(label.id));
  const bool facts = body_->linear && (!info.invariants.empty() || std::ranges::any_of(info.hints, &Hint::fixed));
  if (info.loop || facts || !info.hints.empty()) certificate_.hints(note(info.loop ? Note::Loop : Note::Label), info);
  if (facts) CertificateWriter::invariants(note(Note::Facts), info);
}

void Encoder::put(const Nop& nop) {
  if (nop.align <= 1) return;
  leave_notes_behind();
  code_.align(nop.align);
}

void Encoder::note_instantiations(const Operand& target) {
  for (const Coercion& coercion : coercions_of(program_, target))
    certificate_.type(note(Note::Instantiate), coercion.type);
}

void Encoder::transfer(Op op, const Operand& block) {
  code_.put(op);
  code_.number(0, 4);
  references_.push_back({code_.here(), block});
}

void Encoder::put(const Branch& branch) {
  note_instantiations(branch.target);
  const x86::Flag flag = compare(branch.test);
  if (branch.target.form == Form::Block) return transfer(when(Op::Jcc, flag), branch.target);
  if (branch.target.form != Form::Label) illegal();
  code_.jump(flag, target_of(static_cast<LabelId>(branch.target.value)));
}

void Encoder::put(const Switch& table) {
  std::string& contents = note(Note::Switch);
  append_number(contents, table.first);
  append_number(contents, table.count);
  if (table.by_tag) put(Op::Mov, rt, Operand::field(table.reg, 0));
  const auto offset = static_cast<std::int32_t>(next_table_ - 8 * std::int64_t{table.first});
  code_.put(Op::Indirect, x86::Jmp, {true, x86::r15, hardware(table.by_tag ? rt : table.reg), 8, offset});
  next_table_ += 8 * std::int64_t{table.count};
  for (std::uint32_t i = 0; i < table.count; ++i) table_labels_.push_back(body_->tables[table.table + i]);
}

void Encoder::put(const Jump& jump) {
  note_instantiations(jump.target);
  if (jump.target.form == Form::Label) return code_.jump({}, target_of(static_cast<LabelId>(jump.target.value)));
  jump.target.form == Form::Block ? transfer(Op::Jmp, jump.target) : put(Op::Indirect, x86::Jmp, jump.target);
}

void Encoder::numbered_call(std::int32_t entry, std::int64_t number) {
  code_.put(Op::MovImm32, x86::r11);
  code_.number(number, 4);
  code_.put(Op::Indirect, x86::Call, in_context(entry));
}

void Encoder::put(const Call& call) {
  note_instantiations(call.target);
  if (call.target.form == Form::Import) {
    numbered_call(abi::host, call.target.value);
  } else {
    call.target.form == Form::Block ? transfer(Op::Call, call.target) : put(Op::Indirect, x86::Call, call.target);
  }
  if (call.handler != LabelId::None) code_.jump(x86::B, target_of(call.handler));
}

void Encoder::put(const Return& exit) {
  if (exit.raise || !carry_clear_) code_.put(exit.raise ? Op::Stc : Op::Clc);
  code_.put(Op::Ret);
}

void Encoder::put(const Halt& halt) {
  numbered_call(halt.uncaught ? abi::uncaught : abi::halt, certificate_.index_of(halt.type));
}

void Encoder::put(const Malloc& malloc) {
  certificate_.allocated(note(Note::Malloc), malloc.type);
  const std::uint8_t target = hardware(malloc.target);
  if (malloc.words > abi::max_small) {
    code_.put(Op::Push);
    code_.number(malloc.words, 4);
    code_.put(Op::Indirect, x86::Call, in_context(abi::allocate));
    return code_.put(Op::Pop, target);
  }
  const std::uint32_t size_class = abi::size_class(malloc.words, malloc.scanned);
  const SlowPath path =
      slow_paths_.emplace_back(SlowPath{code_.target(), code_.target(), abi::refill, instruction_, size_class});
  code_.place(path.back);
  code_.put(Op::Mov, target, in_context(abi::cursor(size_class)));
  put_immediate(x86::Add, Operand::of(malloc.target), 8 * std::int64_t{malloc.words});
  code_.put(Op::Cmp, target, in_context(abi::limit(size_class)));
  code_.jump(x86::AE, path.entry);
  code_.put(Op::MovRm, target, in_context(abi::cursor(size_class)));
}

void Encoder::put(const Unpack& unpack) {
  if (unpack.source != Operand::of(unpack.target)) illegal();
  std::string& contents = note(Note::Unpack);
  CertificateWriter::reg(contents, unpack.target);
  append_number(contents, unpack.variable);
}

void Encoder::move_stack(x86::Selector direction, std::int64_t slots) {
  if (slots > 0) code_.put(Op::Group1Imm8, Op::Group1, direction, Address::reg(x86::rsp), 8 * slots);
}

void Encoder::put(const Salloc& salloc) { move_stack(x86::Sub, salloc.slots); }

void Encoder::put(const Sfree& sfree) { move_stack(x86::Add, sfree.slots); }

void Encoder::call_gate_if(x86::Flag flag, std::int32_t gate) {
  const SlowPath path = slow_paths_.emplace_back(SlowPath{code_.target(), code_.target(), gate, instruction_});
  code_.jump(flag, path.entry);
  code_.place(path.back);
}

void Encoder::put(const Meter& meter) {
  code_.put(Op::Group1Imm8, Op::Group1, x86::Sub, in_context(abi::fuel), meter.fuel);
  call_gate_if(x86::S, abi::refuel);
}

void Encoder::put(const Probe& /*probe*/) {
  code_.put(Op::Cmp, x86::rsp, in_context(abi::stack_limit));
  call_gate_if(x86::B, abi::stack_full);
}

// For each block, the sums that its bytes need. They may differ from those of its text: labels at one offset are one
// label, for instance. A program that is refused keeps the sums that it has from there on.
std::vector<std::vector<Sum>> sums_for(const Sections& sections, const Program& program) {
  std::vector<std::vector<Sum>> sums;
  for (const Block& block : program.blocks) sums.push_back(block.body.sums);
  Object object;
  object.text = sections.text;
  object.program.constants = sections.rodata;
  try {
    Certificate certificate(sections.certificate, object);
    Checker(object.program).check_declarations();
    Decoder decoder(object, certificate);
    Prover prover(object.program);
    Body body;
    for (std::uint32_t i = 0; i < sums.size(); ++i) {
      decoder.decode(BlockId{i}, body);
      if (body.linear) prover.find_sums(BlockId{i}, body);
      sums[i] = body.sums;
    }
  } catch (const Refusal&) {
    // Whoever checks the object will say why.
  }
  return sums;
}

}  // namespace encoding

Sections encode(tal::Program& program) {
  Sections sections = encoding::Encoder(program).run();
  if (std::ranges::none_of(program.blocks, [](const tal::Block& block) { return block.body.linear; })) return sections;
  std::vector<std::vector<tal::Sum>> sums = encoding::sums_for(sections, program);
  const auto sums_of = [](const tal::Block& block) { return block.body.sums; };
  if (std::ranges::equal(sums, program.blocks, {}, {}, sums_of)) return sections;
  const auto exchange_sums = [&] {
    for (std::size_t i = 0; i < sums.size(); ++i) std::swap(sums[i], program.blocks[i].body.sums);
  };
  exchange_sums();
  sections = encoding::Encoder(program).run();
  exchange_sums();
  return sections;
}

}  // namespace talc::assembler
