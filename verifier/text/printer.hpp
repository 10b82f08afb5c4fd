// Writes TAL in the notation of specs/tal.md.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "verifier/text/names.hpp"

namespace tal {

// The whole program, as text that parse_program reads back.
std::string print_program(const Program& program, const Names& names = {});
inline std::string print_program(const NamedProgram& named) { return print_program(named.program, named.names); }

struct TalLine {
  std::string text;
  std::optional<BlockId> block = {};
  std::optional<std::uint32_t> instruction = {};  // none on a block's header
};
// The same text. The abbreviations that it makes up are added to `names`, so that a Printer uses them too.
std::vector<TalLine> print_lines(const Program& program, Names& names);

class TextWriter;

// Pieces of a program for people to read: a large type is cut short with "…".
class Printer {
 public:
  // Both must outlive the printer.
  Printer(const Program& program, const Names& names);
  ~Printer();

  // Names type variables and local labels as this block does.
  void enter(BlockId block);

  // A part of a larger type says how many variables are bound around it.
  [[nodiscard]] std::string type(TypeId type, std::size_t binders = 0) const;
  // The same, but not by its abbreviation.
  [[nodiscard]] std::string spelled_out(TypeId type) const;
  [[nodiscard]] std::string reg(Reg reg) const;
  [[nodiscard]] std::string block(BlockId block) const;
  [[nodiscard]] std::string static_data(StaticId id) const;
  [[nodiscard]] std::string data_type(DataId id) const;
  [[nodiscard]] std::string label(LabelId label) const;
  [[nodiscard]] std::string variable(std::uint32_t number) const;
  // "code[a]{r1: a}", for the block entered.
  [[nodiscard]] std::string header() const;
  [[nodiscard]] std::string signature(const Signature& signature) const;
  [[nodiscard]] std::string operand(const Operand& operand) const;
  [[nodiscard]] std::string invariant(const Invariant& invariant) const;
  // An instruction of the block entered.
  [[nodiscard]] std::string instruction(const Operation& operation) const;

 private:
  std::unique_ptr<TextWriter> writer_;
};

}  // namespace tal
