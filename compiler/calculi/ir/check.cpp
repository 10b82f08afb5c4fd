#include "compiler/calculi/ir/check.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_set>
#include <utility>

#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/ir/checker.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {

Checker::Checker(Program& program)
    : program_(program),
      types_(program.types),
      variables_(program.variables.size()),
      is_static_(program.variables.size()) {}

void Checker::run() {
  check_data_types();
  for (const Static& data : program_.statics) {
    bind(data.name, true);
    is_static_[index(data.name)] = true;
  }
  for (const FunctionId global : program_.globals) bind_function(global);
  check_entry_points();
  for (const Static& data : program_.statics) check_static(data);
  for (const FunctionId global : program_.globals) check_function(program_[global]);
}

void Checker::fail(std::string_view premise, const std::string& message) const {
  std::string text = "ill-typed " + stage_name(program_.stage) + " [" + std::string(premise) + "]: " + message;
  if (place_.owner != VarId::None) text += "\n  in " + print(program_, place_.owner);
  if (place_.block != BlockId::None) text += ", block b" + std::to_string(index(place_.block));
  if (place_.declaration != nullptr) text += "\n  at " + print(program_, *place_.declaration);
  if (place_.terminator != nullptr) text += "\n  at " + print(program_, *place_.terminator);
  throw std::logic_error(text);
}

void Checker::mismatch(std::string_view premise, std::string_view expected, TypeId found) const {
  fail(premise, "expected " + std::string(expected) + ", found " + show_type(types_, found));
}

void Checker::require_subtype(TypeId found, TypeId expected, std::string_view premise) {
  if (types_.subtype(found, expected)) return;
  TypePrinter printer(types_);
  const std::string wanted = printer.brief(expected);
  fail(premise, "expected " + wanted + ", found " + printer.brief(found));
}

void Checker::require_stage(Stage first, Stage last) const {
  require(first <= program_.stage && program_.stage <= last, "Stage", "this stage has no such form");
}

void Checker::leave(Scope scope) {
  for (; gamma_.size() > scope.variables; gamma_.pop_back()) variables_[index(gamma_.back())].in_scope = false;
  for (; delta_.size() > scope.type_variables; delta_.pop_back())
    type_variables_[index(delta_.back())].in_scope = false;
}

void Checker::bind(VarId variable, bool is_label) {
  require(index(variable) < variables_.size(), "Exists", "there is no such variable");
  Binder& binder = variables_[index(variable)];
  if (binder.bound) fail("BoundOnce", print(program_, variable) + " is bound twice");
  // The type of a label is closed, since from C on it is checked where no type variable is visible.
  const Function* function = place_.function;
  if (is_label) place_.function = nullptr;
  binder = {true, true, place_.function};
  const TypeId type = program_[variable].type;
  const bool is_partial = index(type) < types_.size() && types_.kind(type) == Kind::Partial;
  if (is_partial) require_stage(Stage::A, Stage::A);
  well_formed(is_partial ? types_[type].parts[0] : type);
  place_.function = function;
  gamma_.push_back(variable);
}

void Checker::bind(TypeVarId variable) {
  if (index(variable) >= type_variables_.size()) type_variables_.resize(2 * index(variable) + 1);
  Binder& binder = type_variables_[index(variable)];
  if (binder.bound) fail("BoundOnce", "the type variable " + types_.name(variable) + " is bound twice");
  binder = {true, true, place_.function};
  delta_.push_back(variable);
}

bool Checker::visible(const Binder& binder) const {
  return binder.in_scope &&
         (program_.stage == Stage::K || binder.function == nullptr || binder.function == place_.function);
}

void Checker::not_visible(const Binder& binder, const std::string& name) const {
  if (binder.in_scope) fail("Closed", name + " belongs to an enclosing function");
  fail("Scope", name + " is not in scope");
}

void Checker::well_formed(TypeId type) {
  for (const TypeVarId variable : variables_in(type)) {
    const Binder binder = index(variable) < type_variables_.size() ? type_variables_[index(variable)] : Binder();
    if (!visible(binder)) not_visible(binder, "the type variable " + types_.name(variable));
  }
  require(types_.loose(type) == 0, "Scope", "a type mentions a binder that is not around it");
}

const Checker::TypeVars& Checker::variables_in(TypeId type) {
  require(index(type) < types_.size(), "Exists", "there is no such type");
  if (index(type) >= checked_types_.size()) checked_types_.resize(types_.size());
  std::optional<TypeVars>& known = checked_types_[index(type)];
  if (known) return *known;
  const Type& node = types_[type];
  check_shape(node);
  TypeVars variables;
  if (node.kind == Kind::Var) variables.push_back(static_cast<TypeVarId>(node.id));
  const bool ends_in_void = node.kind == Kind::Code && !node.returns();
  for (const TypeId part : std::span(node.parts).first(ends_in_void ? node.count : node.parts.size())) {
    const TypeVars& inner = variables_in(part);
    variables.insert(variables.end(), inner.begin(), inner.end());
  }
  std::sort(variables.begin(), variables.end());
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return known.emplace(std::move(variables));
}

void Checker::check_shape(const Type& type) {
  const auto require_shape = [&](bool holds) { require(holds, "TypeShape", "a type is malformed"); };
  switch (type.kind) {
    case Kind::None:
    case Kind::Partial:
      fail("TypeShape", "a type is missing, or is that of an object not yet initialised");
    case Kind::Arrow:
    case Kind::Forall:
      fail("Stage", "a type of F is left");
    case Kind::Closure:
    case Kind::Env:
      require(program_.stage != Stage::K, "Stage", "λK has no closure types");
      return require_shape(!type.parts.empty() && types_.kind(type.parts[0]) == Kind::Code);
    case Kind::Code:
      return require_shape(type.count <= type.parts.size() && (type.returns() || type.parts.size() == type.count + 1));
    case Kind::Data:
    case Kind::Variant: {
      require_shape(type.id < types_.data_types.size());
      const DataType& data = types_.data_types[type.id];
      require_shape(type.parts.size() == data.parameters);
      return require_shape(type.kind == Kind::Data ||
                           (type.count < data.constructors.size() && !data.constructors[type.count].fields.empty()));
    }
    case Kind::Array:
    case Kind::Exists:
      return require_shape(type.parts.size() == 1);
    case Kind::Int:
    case Kind::Float:
    case Kind::String:
    case Kind::Bytes:
    case Kind::Var:
    case Kind::Bound:
    case Kind::Tuple:
      return;
  }
}

TypeId Checker::type_of(const Atom& atom) {
  const auto number = static_cast<std::uint64_t>(atom.bits);
  switch (atom.form) {
    case Atom::Form::Var:
      require(number < variables_.size(), "Exists", "there is no such variable");
      if (!visible(variables_[number])) not_visible(variables_[number], print(program_, atom.var()));
      require(atom.var() != program_[program_.main].name, "Main", "main is mentioned, and so might run twice");
      break;
    case Atom::Form::Constant:
      well_formed(atom.type);
      if (types_.kind(atom.type) == Kind::Data) {
        const std::vector<Constructor>& constructors = types_.declaration(atom.type).constructors;
        require(number < constructors.size() && constructors[number].fields.empty(), "Constant",
                "the data type has no such constructor without fields");
      } else if (atom.type != TypeId::Int && atom.type != TypeId::Float && atom != Atom::unit()) {
        mismatch("Constant", "a type that has this constant", atom.type);
      }
      break;
    case Atom::Form::String:
      require(number < program_.strings.size(), "Exists", "there is no such string");
      break;
    case Atom::Form::Narrowed:
      fail("Narrowed", "a narrowed subject stands only on the edge of a case that has fields");
  }
  return program_.type_of(atom);
}

void Checker::require_count(std::size_t found, std::size_t expected, std::string_view what) const {
  if (found == expected) return;
  fail("Count", "expected " + std::to_string(expected) + " " + std::string(what) + ", found " + std::to_string(found));
}

void Checker::require_atoms(std::span<const Atom> atoms, std::span<const TypeId> expected, std::string_view premise) {
  require_count(atoms.size(), expected.size(), "values");
  for (std::size_t i = 0; i < atoms.size(); ++i) require_subtype(type_of(atoms[i]), expected[i], premise);
}

void Checker::check_data_types() {
  for (const DataType& data : types_.data_types) {
    for (const Constructor& constructor : data.constructors) {
      for (const Field& field : constructor.fields) {
        if (variables_in(field.type).empty() && types_.loose(field.type) <= data.parameters) continue;
        fail("Scope", "a field of " + constructor.name + " mentions more than its data type's parameters");
      }
    }
  }
}

void Checker::check_static(const Static& data) {
  place_ = {data.name};
  const TypeId type = program_[data.name].type;
  if (data.witness != TypeId::None) {
    require_stage(Stage::C, Stage::A);
    if (types_.kind(type) != Kind::Exists) mismatch("Static", "an existential type", type);
    well_formed(data.witness);
    const TypeId contents = types_.instantiate(type, data.witness);
    require_atoms(data.fields, {&contents, 1}, "Static");
    require(types_.is_record(contents) && data.fields[0].is_var(), "Static", "a static package holds a static record");
  } else if (types_.kind(type) == Kind::Array) {
    require_atoms(data.fields, std::vector(data.fields.size(), types_[type].parts[0]), "Static");
  } else {
    require_atoms(data.fields, type == TypeId::Bytes ? std::vector<TypeId>() : field_types(type, "Static"), "Static");
  }
}

void Checker::check_entry_points() {
  const std::unordered_set<FunctionId> globals(program_.globals.begin(), program_.globals.end());
  require(globals.contains(program_.main), "Main", "main is not a global");
  const TypeId main = program_[program_[program_.main].name].type;
  require_subtype(main, types_.make({Kind::Code, 0, 0, {TypeId::None}}), "Main");
  for (const Export& offered : program_.exports) {
    require(globals.contains(offered.function), "Export", "an export is not a global");
    const TypeId type = program_[program_[offered.function].name].type;
    if (types_[type].id != 0 || types_[type].results().size() != 1) {
      mismatch("Export", "code with one result and no type parameters", type);
    }
  }
}

void Checker::bind_function(FunctionId id) {
  require(index(id) < program_.functions.size(), "Exists", "there is no such function");
  bind(program_[id].name, true);
  const TypeId type = program_[program_[id].name].type;
  if (types_.kind(type) != Kind::Code) mismatch("FunctionType", "code", type);
}

void Checker::check_function(const Function& function) {
  const Place outside = std::exchange(place_, {function.name, &function});
  const Scope scope = mark();
  check_graph(function);
  for (const TypeVarId parameter : function.type_parameters) bind(parameter);
  std::vector<TypeId> parameters;
  for (const VarId parameter : function[BlockId::Entry].parameters) {
    require(index(parameter) < variables_.size(), "Exists", "there is no such variable");
    parameters.push_back(program_[parameter].type);
  }
  require_subtype(types_.code(function.type_parameters, parameters, function.results), program_[function.name].type,
                  "FunctionType");
  check_block(Dominators(function), BlockId::Entry);
  leave(scope);
  place_ = outside;
}

// What has to hold before dominators can be found.
void Checker::check_graph(const Function& function) {
  require(!function.blocks.empty(), "Exists", "the function has no entry block");
  require(function[BlockId::Entry].handler == BlockId::None, "Entry", "the entry block has a handler");
  std::vector<bool> seen(function.blocks.size());
  for (std::vector<BlockId> pending{BlockId::Entry}; !pending.empty();) {
    place_.block = pending.back();
    pending.pop_back();
    for_each_successor(function[place_.block], [&](BlockId next) {
      require(index(next) < function.blocks.size(), "Exists", "there is no such block");
      require(next != BlockId::Entry, "Entry", "an edge leads to the entry block");
      if (!seen[index(next)]) pending.push_back(next);
      seen[index(next)] = true;
    });
  }
  place_.block = BlockId::None;
}

void Checker::check_block(const Dominators& dominators, BlockId id) {
  const Function& function = *place_.function;
  const Block& block = function[id];
  const Scope scope = mark();
  place_ = {function.name, &function, id};
  if (block.handler != BlockId::None) {
    const Vars& parameters = function[block.handler].parameters;
    require(parameters.size() == 1 && program_[parameters[0]].type == TypeId::Exn, "Handler",
            "a handler takes one exn");
  }
  for (const VarId parameter : block.parameters) bind(parameter);
  for (const Declaration& declaration : block.declarations) check_declaration(declaration);
  check_terminator(block.terminator);
  for (const BlockId child : dominators.children(id)) check_block(dominators, child);
  leave(scope);
}

void check(Program& program) { Checker(program).run(); }

}  // namespace talc::ir
