// Writes .tal.cert, and the statics' words that go with it in .rodata.
#pragma once

#include <string>
#include <unordered_map>

#include "verifier/trusted/binary/format.hpp"
#include "verifier/trusted/syntax/program.hpp"

namespace talc::assembler {

void append_number(std::string& out, std::uint64_t value);

class CertificateWriter {
 public:
  explicit CertificateWriter(tal::Program& program) : program_(program), types_(program.types) {}

  // The type's place in the table, which gains it if need be.
  std::uint32_t index_of(tal::TypeId type);

  // These append the contents of notes.
  void type(std::string& out, tal::TypeId type) { append_number(out, index_of(type)); }
  static void reg(std::string& out, tal::Reg reg);
  void coercion(std::string& out, const tal::Coercion& coercion);
  void hints(std::string& out, const tal::LabelInfo& label);
  static void invariants(std::string& out, const tal::LabelInfo& label);
  static void sums(std::string& out, const std::vector<tal::Sum>& sums);
  void allocated(std::string& out, tal::TypeId blank);

  // Notes must come in order of offset.
  void note(std::uint32_t offset, tal::format::Note form, std::string_view contents);

  std::string static_words();

  struct Sizes {
    unsigned overflow_registers = 0;
    std::size_t table_entries = 0;
    std::size_t static_words = 0;
    std::vector<std::uint32_t> blocks;
  };
  std::string finish(const Sizes& sizes);

 private:
  void define(const tal::Type& type);
  void word(std::string& out, const tal::Operand& field);
  void signature(std::string& out, const std::string& name, const tal::Signature& signature);

  tal::Program& program_;
  tal::Types& types_;
  std::unordered_map<tal::TypeId, std::uint32_t> indexes_;
  std::string table_;
  std::string notes_;
  std::uint32_t last_note_ = 0;
};

}  // namespace talc::assembler
