// The printer's state: the names that it chose, the type variables in scope, and the abbreviations.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "verifier/text/names.hpp"
#include "verifier/text/spelling.hpp"

namespace tal {

class TextWriter {
 public:
  // Brief text keeps the author's names and cuts large types short. Other text reads back.
  TextWriter(const Program& program, const Names& names, bool brief);

  // printer.cpp
  std::string program();
  // After `program`: the abbreviations without parameters.
  [[nodiscard]] std::vector<std::pair<std::string, TypeId>> closed_abbreviations() const;
  void enter(BlockId block);
  std::string header();
  std::string signature(const Signature& signature);
  [[nodiscard]] std::string reg(Reg reg) const;
  [[nodiscard]] std::string label(LabelId label) const;
  [[nodiscard]] std::string variable(std::uint32_t number) const;
  [[nodiscard]] const std::string& block_name(BlockId block) const { return blocks_.at(index(block)); }
  [[nodiscard]] const std::string& static_name(StaticId id) const { return statics_.at(index(id)); }
  [[nodiscard]] const std::string& data_name(DataId id) const { return data_types_.at(index(id)); }
  [[nodiscard]] std::string constructor_name(std::size_t data, std::size_t constructor) const;

  // write_types.cpp
  std::string type(TypeId type);
  std::string type_under(std::size_t binders, TypeId type);
  std::string spelled_out(TypeId type);

  // write_code.cpp
  std::string operand(const Operand& operand);
  std::string instruction(const Operation& operation);
  [[nodiscard]] std::string invariant(const Invariant& invariant) const;

 private:
  // A Bound index counted from where the type stands, or a Free number.
  struct Variable {
    bool bound;
    std::uint32_t number;
    auto operator<=>(const Variable&) const = default;
  };
  struct Abbreviation {
    std::string name;
    std::vector<Variable> parameters = {};
  };
  struct Scope {
    std::vector<std::string> bound;  // the innermost last
    std::unordered_map<std::uint32_t, std::string> free;
    NameSupply names;
    std::size_t letters = 0;  // how many have been considered for binders
  };

  // printer.cpp
  std::string choose(NameSupply& supply, std::string_view wish, std::string_view fallback) const;
  void leave();
  std::string declarations();
  std::string data_type(std::size_t id);
  std::string static_data(StaticId id);
  std::string block(BlockId id);

  // write_types.cpp
  void write(TypeId type);
  void write_node(TypeId type);
  void write_list(std::string_view open, std::span<const Part> parts, std::string_view close, Kind kind = Kind::Array);
  void write_data(const Type& data);
  void write_code(const Type& code);
  void write_variable(Variable variable);
  std::string fresh_letter();
  std::string bind(std::size_t count);
  std::string list(std::string_view open, std::span<const Part> parts, std::string_view close, Kind kind = Kind::Array);
  std::string take_text();

  // abbreviate.cpp
  void count_use(TypeId type);
  void plan_abbreviations();
  const std::vector<Variable>& variables_of(TypeId type);
  std::string abbreviations();

  // write_code.cpp
  std::string atom(const Operand& operand);
  [[nodiscard]] std::string indexed(const Operand& place) const;
  std::string test(const Test& test);
  std::string text(const Label& placed);
  static std::string text(const Nop& nop);
  std::string text(const Mov& mov);
  std::string text(const Swap& swap);
  std::string text(const Store& store);
  std::string text(const Arith& arith);
  std::string text(const Unary& unary);
  std::string text(const Scale& scale);
  std::string text(const Wide& wide);
  std::string text(const Set& set);
  std::string text(const Select& select);
  std::string text(const Branch& branch);
  std::string text(const Switch& table);
  std::string text(const Jump& jump);
  std::string text(const Call& call);
  static std::string text(const Return& exit);
  std::string text(const Halt& halt);
  std::string text(const Malloc& malloc);
  std::string text(const Unpack& unpack);
  static std::string text(const Salloc& salloc);
  static std::string text(const Sfree& sfree);
  std::string text(const Update& update);
  std::string text(const Packed& packed);
  std::string text(const PackedStore& store);
  static std::string text(const Meter& meter);
  static std::string text(const Probe& probe);

  const Program& program_;
  const Types& types_;
  const Names& names_;
  const bool brief_;

  std::vector<std::string> blocks_;
  std::vector<std::string> statics_;
  std::vector<std::string> imports_;
  std::vector<std::string> data_types_;
  NameSupply type_names_;
  std::unordered_map<TypeId, Abbreviation> abbreviations_;

  // A whole program is written twice. The first time only counts how often each type would be printed.
  bool counting_ = false;
  std::map<TypeId, std::uint32_t> uses_;
  std::unordered_map<TypeId, std::vector<Variable>> variables_;

  const Block* block_ = nullptr;
  std::vector<std::string> labels_;
  Scope scope_;
  std::string out_;  // the type being written
};

}  // namespace tal
