// The parser's state. Names may be used before they are declared, so a file is first cut into its
// declarations, and these are then read kind by kind.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "verifier/text/names.hpp"
#include "verifier/text/tokens.hpp"

namespace tal {

class TextReader {
 public:
  explicit TextReader(const Source& source);
  NamedProgram read();

 private:
  template <class Meaning>
  using Table = std::unordered_map<std::string_view, Meaning>;

  enum class Progress : std::uint8_t { Unread, Reading, Read };
  struct TypeName {
    Cursor definition;  // from just after the name
    std::optional<DataId> data = {};
    Progress progress = Progress::Unread;
    std::uint32_t parameters = 0;
    TypeId body = TypeId::Never;  // of an abbreviation, over its parameters
  };
  struct Variable {
    bool bound = false;
    std::uint32_t number = 0;  // the count of Bound variables outside it, or its Free number
  };
  struct Scope {
    Table<Variable> variables;
    std::vector<std::string_view> bound;  // the innermost last
  };
  struct LocalLabel {
    LabelId id;
    const Token* first_use;
    bool placed = false;
  };
  // Ψ leaves a flag down in the type of a static's field, although the tuple there has it raised.
  struct ForgottenFlag {
    StaticId holder;
    std::size_t field = 0;
    std::size_t flag = 0;
  };
  // One more level of nesting, for as long as it lives.
  class Nested {
   public:
    explicit Nested(TextReader& reader);
    ~Nested() { --depth_; }

   private:
    std::uint32_t& depth_;
  };

  // parser.cpp
  void read_declarations();
  void declare(Cursor declaration);
  void declare_value(const Token& name, Operand operand);
  void declare_type(bool data);
  void count_constructors(TypeName& name);
  void read_constructors(const TypeName& name);
  TypeId read_payload(std::optional<std::uint32_t> tag);
  void read_import(Import& import);
  void read_export();
  Signature read_signature();
  void read_header(std::size_t block);
  void find_main();
  void finish();

  // read_statics.cpp
  void read_static(Static& data);
  TypeId static_type(StaticId id);
  TypeId field_type(const Operand& field);
  void infer_statics();
  [[nodiscard]] std::vector<ForgottenFlag> open_fields() const;
  bool forget_flags(unsigned& tries);
  void fit_static_flags();

  // read_types.cpp
  TypeId read_type();
  std::vector<Part> read_types();
  std::vector<Part> read_fields();
  TypeId read_range();
  TypeId read_code(bool with_dot);
  TypeId read_file();
  std::vector<Hint> read_registers(bool hints);
  TypeId read_named_type(const Token& name);
  TypeId read_declared_type(const Token& name, TypeName& declared);
  std::optional<TypeId> read_built_in_type(const Token& name);
  std::vector<Part> read_arguments(const Token& name, std::size_t count);
  void define(const Token& name, TypeName& abbreviation);
  const Token& type_name(std::string_view what);
  std::uint32_t bind_all();
  void bind(const Token& name);
  void unbind(std::size_t count);

  // read_operands.cpp
  [[nodiscard]] bool is_register(const Token& token) const;
  Reg read_register();
  Reg spare_register(std::string name);
  Operand read_operand();
  Operand read_atom();
  [[nodiscard]] bool at_pack() const;
  Operand read_pack();
  [[nodiscard]] bool at_index() const;
  Operand read_register_operand();
  [[nodiscard]] bool at_sized_place() const;
  Operand read_sized_place();
  Operand read_vector_place();
  Operand read_global();
  Operand read_place();
  LabelId read_label();

  // read_invariants.cpp
  std::optional<std::int64_t> read_sign();
  Invariant read_side();
  std::vector<Invariant> read_invariants();

  // read_code.cpp
  void read_body(std::size_t block);
  Operation read_operation();
  std::optional<Operation> read_family(std::string_view word);
  std::optional<Operation> read_data_move(std::string_view word);
  std::optional<Operation> read_control(std::string_view word);
  std::optional<Operation> read_vector_operation(std::string_view word);
  Update read_update();
  Label place_label();
  Scale read_scale();
  Switch read_switch();
  Malloc read_malloc();
  Unpack read_unpack();
  // The same as read_register and read_operand, followed by a comma.
  Reg register_then();
  Operand operand_then();

  const Source& source_;
  std::vector<Token> tokens_;
  Cursor in_;
  NamedProgram named_;
  Program& program_ = named_.program;
  Types& types_ = program_.types;

  Table<Operand> values_;
  Table<TypeName> type_names_;
  std::vector<const Token*> type_order_;
  // Where each declaration's unread part is.
  std::vector<Cursor> blocks_;
  std::vector<Cursor> statics_;
  std::vector<Cursor> imports_;
  std::vector<Cursor> exports_;

  Scope scope_;
  std::uint32_t depth_ = 0;
  std::map<std::vector<TypeId>, TypeId> expansions_;  // by an abbreviation's body and arguments
  std::vector<Progress> inferred_;                    // for each static; Unread for good if it states its type
  std::vector<ForgottenFlag> forgotten_;
  std::unordered_map<std::string, Reg> spare_registers_;
  std::vector<bool> overflow_used_;
  unsigned next_spare_ = 0;

  // Of the block being read.
  Body* body_ = nullptr;
  BlockNames* block_names_ = nullptr;
  Table<LocalLabel> labels_;
};

// Rejects a name that means nothing here, suggesting the nearest of those that would.
[[noreturn]] void reject_unknown(const Token& name, std::string_view what, std::vector<std::string> known,
                                 std::string rule = "Syntax");

template <class Table>
std::vector<std::string> names_in(const Table& table, std::vector<std::string> more = {}) {
  for (const auto& entry : table) more.emplace_back(entry.first);
  return more;
}

}  // namespace tal
