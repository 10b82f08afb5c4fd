// The sweep over a block: every byte is an instruction, a slow path or trapping padding, and every
// jump lands where an instruction starts.
#include "verifier/trusted/binary/decoder.hpp"

#include <algorithm>

namespace tal {

using format::Note;

Decoder::Decoder(Object& object, Certificate& certificate)
    : object_(object), program_(object.program), notes_(certificate), code_({}, Premise::KnownEncoding) {
  for (const Block& block : program_.blocks) {
    block_from_.resize(block.span.begin / stride + 1, static_cast<std::uint32_t>(block_starts_.size()));
    block_starts_.push_back(block.span.begin);
  }
  block_starts_.push_back(UINT32_MAX);
}

void Decoder::decode(BlockId block, Body& body) {
  span_ = program_.blocks[index(block)].span;
  code_ = Reader(std::string_view(object_.text).substr(span_.begin, span_.end - span_.begin), Premise::KnownEncoding);
  body_ = &body;
  body.code.clear();
  body.labels.clear();
  body.tables.clear();
  body.linear = false;
  body.sums.clear();
  labels_.assign(span_.end - span_.begin, LabelId::None);
  label_offsets_.clear();
  placed_labels_ = 0;
  hints_ = 0;
  slow_paths_.clear();
  try {
    decode_block();
  } catch (Refusal& refusal) {
    refusal.place = {Place::In::Block, static_cast<std::uint32_t>(block), {}, {start_, std::max(start_, offset())}};
    throw;
  }
}

// Converts to the next instruction, which is so built in its place in the body: copying it there took a tenth of the
// time.
struct Decoder::Next {
  Decoder& decoder;
  operator Instruction() const {
    const Certificate& notes = decoder.notes_;
    const std::uint32_t start = decoder.start_;
    return {notes.has(Note::Malloc, start)   ? decoder.allocation()
            : notes.has(Note::Switch, start) ? decoder.table_jump()
                                             : decoder.instruction(),
            {start, decoder.offset()}};
  }
};

void Decoder::decode_block() {
  start_ = span_.begin;
  if (notes_.has(Note::Facts, start_)) {
    notes_.sums(*body_);
    notes_.next_note();
  }
  while (!code_.done() && code_.rest()[0] != x86::int3 && (slow_paths_.empty() || offset() != slow_paths_[0].offset)) {
    start_ = offset();
    if (notes_.note_offset() == start_ || labels_[start_ - span_.begin] != LabelId::None) apply_notes();
    body_->code.emplace_back(Next{*this});
    // Freeing a frame does not carry, so a return straight after it needs no clc.
    if (code_.rest().starts_with('\xC3') && holds_alternative<Sfree>(body_->code.back().operation)) {
      expect({x86::Op::Ret});
      emit(Return{});
    }
    require(notes_.note_offset() >= offset(), Premise::NoteUsed);
    require_room();
  }
  slow_paths();
  start_ = offset();
  require(code_.rest().find_first_not_of(x86::int3) == std::string_view::npos, Premise::KnownEncoding);
  require(notes_.note_offset() >= span_.end, Premise::NoteUsed);

  // A label is placed only if the sweep stops on it, after the jump that made it.
  if (placed_labels_ == label_offsets_.size()) return;
  for (const Instruction& instruction : body_->code) {
    if (const auto* label = get_if<Label>(&instruction.operation)) label_offsets_[index(label->id)] = UINT32_MAX;
  }
  start_ = std::ranges::min(label_offsets_);
  refuse(Premise::TargetBoundary, {.number = start_});
}

void Decoder::apply_notes() {
  if (notes_.has(Note::Label, start_) || notes_.has(Note::Loop, start_)) {
    const LabelId label = label_at(start_);
    notes_.hints(body_->labels[index(label)]);
    hints_ += body_->labels[index(label)].hints.size();
    notes_.next_note();
    if (body_->linear && notes_.has(Note::Facts, start_)) {
      notes_.invariants(body_->labels[index(label)]);
      notes_.next_note();
    }
  }
  if (const LabelId label = labels_[start_ - span_.begin]; label != LabelId::None) {
    emit(Label{label});
    ++placed_labels_;
  }
  while (notes_.has(Note::Coerce, start_) || notes_.has(Note::Unpack, start_)) {
    const Reg reg = notes_.reg();
    if (notes_.has(Note::Coerce, start_)) {
      emit(Mov{reg, notes_.coerced(Operand::of(reg))});
    } else {
      emit(Unpack{notes_.below(INT32_MAX), reg, Operand::of(reg)});
    }
    notes_.next_note();
    require_room();
  }
}

// A decoded instruction takes far more memory than its bytes, and a hint a tenth of that.
void Decoder::require_room() {
  const std::size_t room = body_->code.size() + hints_ / 8;
  if (room < room_) return;
  require(room <= format::max_block_instructions, Premise::Budget);
  room_ = std::min<std::size_t>(room + 256, format::max_block_instructions);
  // Each may have a label, and a vector that grows has two copies for a moment.
  program_.types.hold(held_, room_ * 3 * sizeof(Instruction));
}

LabelId Decoder::label_at(std::int64_t target) {
  require(target >= span_.begin && target < span_.end, Premise::TargetBoundary, {.number = target});
  LabelId& label = labels_[static_cast<std::size_t>(target - span_.begin)];
  if (label == LabelId::None) {
    label = static_cast<LabelId>(body_->labels.size());
    body_->labels.emplace_back();
    label_offsets_.push_back(static_cast<std::uint32_t>(target));
  }
  return label;
}

Operand Decoder::block_at(std::int64_t target) {
  const std::size_t near = static_cast<std::size_t>(target) / stride;
  std::size_t found = near < block_from_.size() ? block_from_[near] : 0;
  while (near < block_from_.size() && block_starts_[found] < target) ++found;
  require(block_starts_[found] == target, Premise::TargetBoundary, {.number = target});
  return Operand::of(Operand::Form::Block, found);
}

// The block's own start means the block, unless a note has put a label there.
Operand Decoder::jump_target(std::int64_t target) {
  const bool inside = target == span_.begin ? labels_[0] != LabelId::None : target > span_.begin && target < span_.end;
  return inside ? Operand::of(Operand::Form::Label, label_at(target)) : instantiated(block_at(target));
}

Operand Decoder::with_arguments(Operand target) {
  for (; notes_.has(Note::Instantiate, start_); notes_.next_note()) {
    target = program_.coerce(target, {Coercion::Form::Instantiate, notes_.type()});
  }
  return target;
}

}  // namespace tal
