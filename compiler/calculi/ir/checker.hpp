// The state of ir::check. Scopes and types are in check.cpp, and the rules for code in check_code.cpp.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

// A premise is named by a string, as in specs/stages.md.
class Checker {
 public:
  explicit Checker(Program& program);
  void run();

 private:
  struct Place {
    VarId owner = VarId::None;  // a function or a static
    const Function* function = nullptr;
    BlockId block = BlockId::None;
    const Declaration* declaration = nullptr;
    const Terminator* terminator = nullptr;
  };
  struct Binder {
    bool bound = false;
    bool in_scope = false;
    const Function* function = nullptr;  // null if closed code may mention it too
  };
  struct Scope {
    std::size_t variables;
    std::size_t type_variables;
  };
  using TypeVars = boost::container::small_vector<TypeVarId, 2>;

  [[noreturn]] void fail(std::string_view premise, const std::string& message) const;
  void require(bool holds, std::string_view premise, std::string_view message) const {
    if (!holds) fail(premise, std::string(message));
  }
  [[noreturn]] void mismatch(std::string_view premise, std::string_view expected, TypeId found) const;
  void require_subtype(TypeId found, TypeId expected, std::string_view premise);
  void require_count(std::size_t found, std::size_t expected, std::string_view what) const;
  void require_stage(Stage first, Stage last) const;

  [[nodiscard]] Scope mark() const { return {gamma_.size(), delta_.size()}; }
  void leave(Scope scope);
  void bind(VarId variable, bool is_label = false);
  void bind(TypeVarId variable);
  [[nodiscard]] bool visible(const Binder& binder) const;
  [[noreturn]] void not_visible(const Binder& binder, const std::string& name) const;
  // Δ ⊢ τ
  void well_formed(TypeId type);
  const TypeVars& variables_in(TypeId type);
  void check_shape(const Type& type);
  // Δ; Γ ⊢ v : τ
  TypeId type_of(const Atom& atom);
  void require_atoms(std::span<const Atom> atoms, std::span<const TypeId> expected, std::string_view premise);

  void check_data_types();
  void check_static(const Static& data);
  void check_entry_points();
  void bind_function(FunctionId id);
  void check_function(const Function& function);
  void check_graph(const Function& function);
  void check_block(const Dominators& dominators, BlockId id);

  void check_declaration(const Declaration& declaration);
  void check_terminator(const Terminator& terminator);
  [[nodiscard]] std::span<const Atom> arguments() const;
  TypeId argument(std::size_t position, std::size_t count);
  TypeId declared_result();
  void give(std::span<const TypeId> results);
  void give(TypeId result) { give(std::span(&result, 1)); }
  void give_nothing() { give(std::span<const TypeId>()); }
  std::vector<TypeId> field_types(TypeId record, std::string_view premise);
  Field field_of(TypeId record, std::uint32_t field, std::string_view premise);
  TypeId instantiated(TypeId code, const std::vector<TypeId>& arguments);
  const Type& called(const std::vector<TypeId>& type_arguments);
  void check_edge(const Edge& edge, TypeId narrowed = TypeId::None);

  void check(const Copy& copy);
  void check(const Primitive& primitive);
  void check(const MakeRecord& make);
  void check(const Project& project);
  void check(const Assign& assign);
  void check(const Malloc& malloc);
  void check(const Initialise& initialise);
  void check(const Pack& pack);
  void check(const Unpack& unpack);
  void check(const Instantiate& instantiate);
  void check(const Fix& fix);
  void check(const Call& call);
  void check(const CallImport& call);

  void check(const Jump& jump);
  void check(const Switch& choice);
  void check(const Return& leaving);
  void check(const TailCall& call);
  void check(const Raise& raise);
  void check(const Halt& halt);
  void check(const Abort& abort);

  Program& program_;
  Types& types_;
  Place place_;
  std::vector<Binder> variables_;
  std::vector<Binder> type_variables_;
  std::vector<bool> is_static_;  // by variable
  std::vector<VarId> gamma_;
  std::vector<TypeVarId> delta_;
  std::deque<std::optional<TypeVars>> checked_types_;  // by type: its variables, once its shape is checked
};

}  // namespace talc::ir
