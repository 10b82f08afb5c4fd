// What the two translations from F to λK share: everything but how control comes back from a term.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/2-passes/lower/type_map.hpp"
#include "compiler/calculi/f/syntax.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// Code is appended at a cursor. Translating a term moves the cursor to where its value is known.
class Cps {
 public:
  Cps(const Cps&) = delete;
  Cps& operator=(const Cps&) = delete;
  virtual ~Cps() = default;

  ir::Program run();

 protected:
  // Makes the K type of an Arrow or a Forall, from the types of its parameter, if it has one, and its result.
  using FunctionType = std::function<TypeId(Types&, std::uint32_t variables, std::vector<TypeId>, TypeId result)>;
  Cps(f::Program& source, const FunctionType& function_type);

  // Where a value goes: to a block, to a function, or with neither out of the current function.
  struct Continuation {
    ir::BlockId block = ir::BlockId::None;
    ir::VarId function = ir::VarId::None;
  };
  struct Cursor {
    ir::FunctionId function{};
    ir::BlockId block = ir::BlockId::Entry;
    Continuation handler = {};
  };
  struct Application {
    ir::Atoms arguments;  // the callee first
    std::vector<TypeId> types;
  };

  // The value of a term that is not a binding.
  virtual ir::Atom result_of(f::TermId term) = 0;
  // At the start of a function's body: its continuation.
  virtual Continuation enter(const ir::Vars& parameters) = 0;
  virtual void apply(f::TermId term, Continuation next) = 0;
  virtual void handle(const f::Try& attempt, Span span, Continuation next) = 0;
  virtual void offer(const f::Export& offered, Span span) = 0;
  virtual void before_primitive(const ir::Declaration& declaration) = 0;

  ir::Atom value(f::TermId term);
  // Ends the current block, and every block that it adds.
  void finish(f::TermId term, Continuation next);
  void pass(ir::Atom atom, Continuation next, Span span);
  void raise(ir::Atom exception, Span span);

  // Whether the term neither calls nor branches, once its operands are known; and then its value.
  [[nodiscard]] bool is_simple(f::TermId term) const;
  ir::Atom simple(f::TermId term);
  Application application(f::TermId term);
  void bind(f::VarId variable, ir::Atom atom);

  ir::Block& here() { return program_[cursor_.function][cursor_.block]; }
  ir::BlockId add_block(std::optional<TypeId> parameter = {});
  // Moves the cursor to a block, and gives its first parameter, if any.
  ir::Atom move_to(ir::BlockId block);
  ir::Atom emit(ir::Operation operation, TypeId result, ir::Atoms arguments, Span span);
  void emit_effect(ir::Operation operation, ir::Atoms arguments, Span span);
  ir::Atom construct(TypeId data, std::uint32_t constructor, ir::Atoms fields, Span span);
  ir::Atom string(const std::string& text);
  // Adds a function, and a Fix of it at the cursor.
  ir::FunctionId define(std::string name, TypeId code, Span span, std::vector<TypeVarId> variables = {});
  TypeId type_of(f::TermId term) { return translate_(source_[term].type); }

  const f::Program& source_;
  ir::Program program_;
  Cursor cursor_;

 private:
  struct SimpleTerm;

  f::TermId after_bindings(f::TermId term);
  void let_rec(const f::LetRec& let, Span span);
  ir::Atom function(f::TermId term, std::string name);
  [[nodiscard]] std::vector<TypeVarId> variables_of(f::TermId function) const;
  void fill(ir::FunctionId function, f::TermId term);
  void match(const f::Match& match, Span span, Continuation next);
  void switch_on(const f::Switch& choice, Span span, Continuation next);
  void arm(const f::Arm& arm, ir::Atom record, Continuation next);
  ir::Atoms values(const std::vector<f::TermId>& terms);

  TypeMap translate_;
  std::vector<ir::Atom> atoms_;  // by f::VarId
  std::unordered_map<std::string, ir::Atom> strings_;
};

ir::Program to_cps_with_join_points(f::Program& source);
ir::Program to_cps_as_in_paper(f::Program& source);

}  // namespace talc::lower
