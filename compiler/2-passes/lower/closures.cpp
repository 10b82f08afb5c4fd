#include "compiler/2-passes/lower/closures.hpp"

#include <algorithm>
#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/2-passes/lower/statics.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {

using namespace ir;

ClosureConversion::ClosureConversion(Program& program, TypeId (*closure_type)(Types&, Type code))
    : program_(program),
      types_(program.types),
      free_(free_variables(program)),
      uses_(program.variables.size()),
      translate_(types_,
                 [&types = types_, closure_type](Type type) {
                   return type.kind == Kind::Code ? closure_type(types, std::move(type)) : types.make(std::move(type));
                 }),
      shared_types_(program.variables.size()),
      locals_(program.variables.size()),
      global_values_(program.variables.size(), VarId::None),
      group_of_(program.functions.size()) {}

void ClosureConversion::run() {
  const std::vector<FunctionId> live = live_functions(program_);
  for (const FunctionId id : live) sort_blocks(program_[id]);
  find_uses(live);
  convert_globals();
  for (const FunctionId id : live) convert(id);
  program_.stage = Stage::C;
}

void ClosureConversion::find_uses(const std::vector<FunctionId>& live) {
  const auto escape = [&](const Atom& atom) {
    if (atom.is_var()) uses_[index(atom.var())].escapes = true;
  };
  const auto scan = [&](const auto& code, bool calls) {
    const Atom* callee = calls ? code.arguments.data() : nullptr;
    if (calls) uses_[index(callee->var())].called = true;
    for_each_atom(code, [&](const Atom& atom) {
      if (&atom != callee) escape(atom);
    });
  };
  for (const Static& data : program_.statics) std::ranges::for_each(data.fields, escape);
  for (const Export& offered : program_.exports) uses_[index(program_[offered.function].name)].called = true;
  for (const FunctionId id : live) {
    const Function& function = program_[id];
    for (const Block& block : function.blocks) {
      for (const Declaration& declaration : block.declarations) {
        scan(declaration, is<Call>(declaration));
        if (is<Call>(declaration) && declaration.arguments[0].var() == function.name) {
          uses_[index(function.name)].recurs_deeply = true;
        }
      }
      scan(block.terminator, is<TailCall>(block.terminator));
    }
  }
}

void ClosureConversion::declare(VarId function) {
  Type code = types_[program_[function].type];
  for (TypeId& part : code.parts) part = translate_(part);
  signatures_[function] = types_.make(std::move(code));
  shared_types_[index(function)] = translate_(program_[function].type);
}

// A global is called directly. If it escapes it has one closure, whose code is the global itself if nothing calls it.
void ClosureConversion::convert_globals() {
  for (Import& import : program_.imports) translate_.translate(import);
  const std::size_t statics = program_.statics.size();
  for (const FunctionId id : std::vector(program_.globals)) {
    const VarId name = program_[id].name;
    declare(name);
    program_[name].type = signature(name);
    global_values_[index(name)] = name;
    if (!uses_[index(name)].escapes) continue;
    const TypeId environment = empty_environment(name);
    FunctionId entry = id;
    if (uses_[index(name)].called) {
      entry = program_.globals.emplace_back(add_entry(id, {}, environment, 0));
    } else {
      Group& group = groups_.emplace_back(Group{{id}, {}, {}, {add_shared("env", environment)}});
      set_code_types(group);
      group_of_[index(id)] = &group;
    }
    global_values_[index(name)] = static_closure(name, program_[entry].name, environment);
  }
  const std::span<Static> originals = std::span(program_.statics).first(statics);
  for (const Static& data : originals) {
    program_[data.name].type = translate_(program_[data.name].type);
    global_values_[index(data.name)] = data.name;
  }
  for (Static& data : originals) {
    for (Atom& field : data.fields) {
      for_each_type(field, [&](TypeId& type) { type = translate_(type); });
      convert(field);
    }
  }
}

ClosureConversion::Group& ClosureConversion::gather(const Fix& fix) {
  Group& group = groups_.emplace_back(Group{fix.functions});
  const auto mark = static_cast<std::uint32_t>(groups_.size());
  marks_.resize(shared_types_.size());
  const auto capture = [&](VarId variable) {
    if (std::exchange(marks_[index(variable)], mark) != mark) group.captured.push_back(variable);
  };
  const auto abstract = [&](const std::vector<TypeVarId>& variables) {
    group.type_variables.insert(group.type_variables.end(), variables.begin(), variables.end());
  };
  for (const FunctionId member : group.members) {
    declare(program_[member].name);
    marks_[index(program_[member].name)] = mark;
    group_of_[index(member)] = &group;
  }
  for (const FunctionId member : group.members) {
    abstract(free_[index(member)].type_variables);
    for (const VarId variable : free_[index(member)].variables) {
      if (const Group* known = known_group(variable)) {
        std::ranges::for_each(known->carried, capture);
        abstract(known->type_variables);
      } else {
        capture(variable);
      }
    }
  }
  std::vector<TypeVarId>& variables = group.type_variables;
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return group;
}

void ClosureConversion::convert(FunctionId id) {
  Function& function = program_[id];
  const Group* group = group_of_[index(id)];
  span_ = function.span;
  if (!copies_.empty()) {
    copies_ = Substitution();
    local_types_ = decltype(local_types_)();
  }
  Vars first_parameters;
  if (group != nullptr) {
    std::vector<TypeVarId> variables;
    for (const TypeVarId original : group->type_variables) {
      copies_[original] = types_.var(variables.emplace_back(types_.fresh(types_.name(original))));
    }
    function.type_parameters.insert(function.type_parameters.begin(), variables.begin(), variables.end());
    for (const VarId carried : group->carried) first_parameters.push_back(new_local(carried));
    enter(*group, id);
  }
  const auto convert_type = [&](TypeId& type) { type = local_type(translate_(type)); };
  std::ranges::for_each(function.results, convert_type);
  for (Block& block : function.blocks) {
    for_each_type(block, convert_type);
    for (const VarId parameter : block.parameters) bind(parameter);
    for (Declaration& declaration : block.declarations) convert(declaration);
    TailCall* call = as<TailCall>(block.terminator);
    convert_operands(block.terminator, call != nullptr ? &call->types : nullptr);
    block.declarations.swap(out_);
    out_.clear();
  }
  Vars& parameters = function[BlockId::Entry].parameters;
  parameters.insert(parameters.begin(), first_parameters.begin(), first_parameters.end());
  if (group != nullptr) leave(function);
}

void ClosureConversion::convert(Declaration& declaration) {
  if (const Fix* fix = as<Fix>(declaration)) {
    span_ = declaration.span;
    return define(gather(*fix));
  }
  Call* call = as<Call>(declaration);
  convert_operands(declaration, call != nullptr ? &call->types : nullptr);
  for (const VarId result : declaration.results) bind(result);
  out_.push_back(std::move(declaration));
}

template <class Code>
void ClosureConversion::convert_operands(Code& code, std::vector<TypeId>* call_types) {
  span_ = code.span;
  const Atom* callee = call_types != nullptr ? code.arguments.data() : nullptr;
  for_each_atom(code, [&](Atom& atom) {
    if (&atom != callee) convert(atom);
  });
  if (callee != nullptr && global_values_[index(callee->var())] == VarId::None) call(code.arguments, *call_types);
}

void ClosureConversion::convert(Atom& atom) {
  if (!atom.is_var()) return;
  const VarId global = global_values_[index(atom.var())];
  atom = global != VarId::None ? Atom::of(global) : value(atom.var());
}

void ClosureConversion::bind(VarId variable) {
  shared_types_[index(variable)] = translate_(program_[variable].type);
  program_[variable].type = local_type(shared_type(variable));
  set_local(variable, variable);
}

TypeId ClosureConversion::local_type(TypeId shared) {
  if (copies_.empty() || types_.closed(shared)) return shared;
  const auto [entry, is_new] = local_types_.try_emplace(shared);
  if (is_new) entry->second = types_.substitute(shared, copies_);
  return entry->second;
}

std::vector<TypeId> ClosureConversion::local_types(std::span<const TypeVarId> shared) {
  std::vector<TypeId> types = as_types(types_, shared);
  for (TypeId& type : types) type = local_type(type);
  return types;
}

VarId ClosureConversion::new_local(VarId shared) {
  return locals_[index(shared)] = program_.variable(program_[shared].name, local_type(shared_type(shared)));
}

VarId ClosureConversion::add_shared(std::string name, TypeId type) {
  const VarId variable = program_.variable(std::move(name), local_type(type));
  shared_types_.resize(program_.variables.size());
  locals_.resize(program_.variables.size());
  shared_types_.back() = type;
  locals_.back() = variable;
  return variable;
}

std::vector<TypeId> ClosureConversion::shared_types(std::span<const VarId> shared) const {
  std::vector<TypeId> types;
  types.reserve(shared.size());
  for (const VarId variable : shared) types.push_back(shared_type(variable));
  return types;
}

TypeId ClosureConversion::code_type(VarId function, std::span<const TypeVarId> variables,
                                    std::span<const TypeId> first) {
  Type code = types_[signature(function)];
  code.parts.insert(code.parts.begin(), first.begin(), first.end());
  code.count += static_cast<std::uint32_t>(first.size());
  // Bound just outside the Code, the variables have the indices that its own first ones would have.
  code = types_[types_.bind(types_.make(std::move(code)), variables)];
  code.id += static_cast<std::uint32_t>(variables.size());
  return types_.make(std::move(code));
}

void ClosureConversion::set_code_types(const Group& group) {
  const std::vector<TypeId> carried = shared_types(group.carried);
  for (const FunctionId member : group.members) {
    const VarId name = program_[member].name;
    program_[name].type = code_type(name, group.type_variables, carried);
  }
}

FunctionId ClosureConversion::add_entry(FunctionId function, std::span<const TypeVarId> variables, TypeId environment,
                                        std::uint32_t carried) {
  const VarId target = program_[function].name;
  const FunctionId id =
      add_function(program_, program_[target].name + "_entry", code_type(target, variables, {&environment, 1}));
  Function& entry = program_[id];
  entry.span = program_[function].span;
  Block& block = entry[BlockId::Entry];
  const VarId closure = block.parameters[0];
  program_[closure].name = "env";
  Atoms arguments{Atom::of(target)};
  for (std::uint32_t field = 1; field <= carried; ++field) {
    const VarId value = program_.variable("", types_.fields(program_[closure].type)[field].type);
    block.declarations.push_back({Project{field}, {value}, {Atom::of(closure)}, entry.span});
    arguments.push_back(Atom::of(value));
  }
  for (std::size_t i = 1; i < block.parameters.size(); ++i) arguments.push_back(Atom::of(block.parameters[i]));
  block.terminator = {TailCall{as_types(types_, entry.type_parameters)}, std::move(arguments), {}, entry.span};
  return id;
}

Atom ClosureConversion::emit(Operation operation, TypeId local_result, Atoms arguments) {
  const VarId result = program_.variable("", local_result);
  emit_as(result, std::move(operation), std::move(arguments));
  return Atom::of(result);
}

void ClosureConversion::emit_as(VarId result, Operation operation, Atoms arguments) {
  out_.push_back({std::move(operation), {result}, std::move(arguments), span_});
}

void ClosureConversion::emit_fix(std::vector<FunctionId> functions) {
  out_.push_back({Fix{std::move(functions)}, {}, {}, span_});
}

Atom ClosureConversion::instantiate(Atom code, std::vector<TypeId> local_arguments) {
  if (local_arguments.empty()) return code;
  const TypeId type = types_.instantiate(program_.type_of(code), local_arguments);
  return emit(Instantiate{std::move(local_arguments)}, type, {code});
}

void close(Program& program, bool packages) {
  if (packages) return close_with_packages(program);
  move_to_statics(program);
  close_flat(program);
}

}  // namespace talc::lower
