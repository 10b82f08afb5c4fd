// Reads .tal.cert: the declarations at once, and the notes as the decoder reaches them.
#pragma once

#include "verifier/trusted/binary/format.hpp"
#include "verifier/trusted/binary/object.hpp"
#include "verifier/trusted/binary/reader.hpp"

namespace tal {

class Certificate {
 public:
  // Fills in all of `object` that does not take decoding; its text and constants must be there.
  Certificate(std::string_view bytes, Object& object);

  // The next note's offset in .text, or past every offset if there is none.
  [[nodiscard]] std::uint64_t note_offset() const { return note_offset_; }
  [[nodiscard]] bool has(format::Note note, std::uint32_t offset) const {
    return note_offset_ == offset && note_ == note;
  }
  // Call once a note's content has been read.
  void next_note();

  // The contents of notes.
  std::uint32_t below(std::size_t limit) { return in_.below(limit); }
  TypeId type() { return type(in_); }
  Reg reg();
  Operand coerced(Operand operand) { return coerced(in_, operand); }
  void hints(LabelInfo& label);
  void invariants(LabelInfo& label);
  void sums(Body& body);

  // The next entry of the jump tables: an offset in .text.
  std::uint32_t table_entry() { return tables_.fixed<std::uint32_t>(); }

 private:
  TypeId type(Reader& in) { return object_.type_table[in.below(object_.type_table.size())]; }
  Operand coerced(Reader& in, Operand operand);
  std::uint32_t count_of(std::size_t bytes_each);
  TypeId read_type();
  void read_data_types();
  void read_blocks();
  void read_interface();
  Signature read_signature();
  void read_statics(Reader words);
  Operand read_word(Reader& words);

  Reader in_;
  Reader tables_;
  Object& object_;
  Program& program_;
  std::vector<Part> parts_;
  std::uint64_t note_offset_ = 0;
  format::Note note_{};
};

}  // namespace tal
