// What the two closure conversions share: closing each function over its variables and type variables.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/2-passes/lower/type_map.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// Functions are converted in place, one at a time and outer ones first. Since a variable or type variable is bound
// only once, each function gets copies of those that it captures. A "shared" variable or type is in terms of the
// originals, and means the same to every function; a "local" one is in terms of the current function's copies.
class ClosureConversion {
 public:
  ClosureConversion(const ClosureConversion&) = delete;
  ClosureConversion& operator=(const ClosureConversion&) = delete;
  virtual ~ClosureConversion() = default;

  void run();

 protected:
  // `closure_type` makes the type of a function value from a Code whose parts are converted.
  ClosureConversion(ir::Program& program, TypeId (*closure_type)(Types&, Type code));

  // The functions of one Fix. All of it is shared.
  struct Group {
    std::vector<ir::FunctionId> members;
    std::vector<TypeVarId> type_variables;  // each member's first type parameters
    std::vector<ir::VarId> captured;
    std::vector<ir::VarId> carried;  // each member's first parameters: `captured`, or a record of them
  };
  struct Uses {
    bool called = false;
    bool escapes = false;
    bool recurs_deeply = false;  // it calls itself, and not in tail position
  };

  // The type of the environment of a global function's closure, and that closure as a static.
  virtual TypeId empty_environment(ir::VarId function) = 0;
  virtual ir::VarId static_closure(ir::VarId function, ir::VarId entry, TypeId environment) = 0;
  // The group to whose code a mention of this variable leads, if the variable is not a value to be captured.
  [[nodiscard]] virtual const Group* known_group(ir::VarId variable) const = 0;
  // Chooses `carried`, and emits the Fix and what goes with it.
  virtual void define(Group& group) = 0;
  // Before and after the body of a group's member.
  virtual void enter(const Group& group, ir::FunctionId function) = 0;
  virtual void leave(ir::Function& function) = 0;
  // These two see no globals. Of a call's arguments, all but the callee are converted already.
  virtual ir::Atom value(ir::VarId variable) = 0;
  virtual void call(ir::Atoms& arguments, std::vector<TypeId>& types) = 0;

  TypeId local_type(TypeId shared);
  std::vector<TypeId> local_types(std::span<const TypeVarId> shared);
  // The current function's copy of a shared variable.
  ir::Atom local(ir::VarId shared) const { return ir::Atom::of(locals_[index(shared)]); }
  void set_local(ir::VarId shared, ir::VarId copy) { locals_[index(shared)] = copy; }
  ir::VarId new_local(ir::VarId shared);
  // A new shared variable, which the current function binds.
  ir::VarId add_shared(std::string name, TypeId type);
  // As a value: for a function, the type of its closure.
  [[nodiscard]] TypeId shared_type(ir::VarId shared) const { return shared_types_[index(shared)]; }
  [[nodiscard]] std::vector<TypeId> shared_types(std::span<const ir::VarId> shared) const;

  // A function's Code with its parts converted, but with nothing added.
  [[nodiscard]] TypeId signature(ir::VarId function) const { return signatures_.at(function); }
  // The same with these type parameters and parameters first.
  TypeId code_type(ir::VarId function, std::span<const TypeVarId> variables, std::span<const TypeId> first);
  // Code that takes an environment, and passes the `carried` fields after the first on to the function.
  ir::FunctionId add_entry(ir::FunctionId function, std::span<const TypeVarId> variables, TypeId environment,
                           std::uint32_t carried);
  // Gives each member's name the type of its code.
  void set_code_types(const Group& group);

  ir::Atom emit(ir::Operation operation, TypeId local_result, ir::Atoms arguments);
  void emit_as(ir::VarId result, ir::Operation operation, ir::Atoms arguments);
  void emit_fix(std::vector<ir::FunctionId> functions);
  // The code, at these of its type parameters.
  ir::Atom instantiate(ir::Atom code, std::vector<TypeId> local_arguments);

  ir::Program& program_;
  Types& types_;
  const std::vector<ir::Free> free_;
  std::vector<Uses> uses_;  // by variable

 private:
  void find_uses(const std::vector<ir::FunctionId>& live);
  void declare(ir::VarId function);
  void convert_globals();
  Group& gather(const ir::Fix& fix);
  void convert(ir::FunctionId id);
  void convert(ir::Declaration& declaration);
  template <class Code>
  void convert_operands(Code& code, std::vector<TypeId>* call_types);
  void convert(ir::Atom& atom);
  void bind(ir::VarId variable);

  TypeMap translate_;
  std::vector<TypeId> shared_types_;  // by variable
  std::vector<ir::VarId> locals_;     // by variable
  std::vector<std::uint32_t> marks_;  // by variable: the last group to gather it
  std::unordered_map<ir::VarId, TypeId> signatures_;
  std::vector<ir::VarId> global_values_;  // by variable: a static itself; a global function's closure; or None
  std::deque<Group> groups_;
  std::vector<const Group*> group_of_;  // by function

  Substitution copies_;
  std::unordered_map<TypeId, TypeId> local_types_;
  std::vector<ir::Declaration> out_;
  Span span_;
};

void close_with_packages(ir::Program& program);
void close_flat(ir::Program& program);

}  // namespace talc::lower
