// Changes a type a → b → c to (a, b) → c throughout the program, so that an unknown call `f x y` makes no closure. That
// delays the work of `f x` until y comes, which is unobservable if no function of that type does any, or if y always
// comes at once. Each run takes in one more argument, the last first.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "compiler/2-passes/optimise/analyses/host_types.hpp"
#include "compiler/2-passes/optimise/analyses/partition.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

// The type that it returns, if it is a function that returns a function.
TypeId returned_code(const Types& types, TypeId type) {
  if (types.kind(type) != Kind::Code || types[type].results().size() != 1) return TypeId::None;
  const TypeId result = types[type].results()[0];
  return types.kind(result) == Kind::Code && types[result].id == 0 && types[result].returns() ? result : TypeId::None;
}

// Chooses the types to change. The change must commute with substitution, so a type goes with all its instances.
class ArityPlan {
 public:
  ArityPlan(Program& program, const Census& census) : program_(program), types_(program.types), census_(census) {
    for (const FunctionId id : census.order) survey_calls(id);
    if (gains_.empty() || !exports_are_plain() || !imports_are_plain(program.imports)) return;
    for (const FunctionId id : census.order) survey_types(id);
    for (const Static& data : program.statics) relate_fields(program[data.name].type);
    decide();
  }

  [[nodiscard]] bool is_empty() const { return std::ranges::count(raised_, true) == 0; }
  [[nodiscard]] bool raises(TypeId type) const { return index(type) < raised_.size() && raised_[index(type)]; }

 private:
  [[nodiscard]] bool exports_are_plain() const {
    return std::ranges::all_of(program_.exports, [&](const Export& offered) {
      const std::vector<TypeId>& parts = types_[program_[program_[offered.function].name].type].parts;
      return std::ranges::all_of(parts, [](TypeId part) { return part <= TypeId::Bool; });
    });
  }

  bool is_inert(const Declaration& declaration) {
    return !has_effect(declaration) && !reads_memory(program_, declaration) && !makes_mutable(program_, declaration);
  }

  bool does_no_work(FunctionId id) {
    const auto is_light = [&](const Block& block) {
      const bool goes_on = is<Return>(block.terminator) || !block.terminator.edges.empty();
      return goes_on &&
             std::ranges::all_of(block.declarations, [&](const Declaration& each) { return is_inert(each); });
    };
    return census_[id].own_size <= budget::inline_warm && !has_loop(program_[id]) &&
           std::ranges::all_of(program_[id].blocks, is_light);
  }

  // Whether the next effect after a call is the only use of its result, as a callee.
  bool is_applied_at_once(const Block& block, const Declaration& call) {
    const Atom result = Atom::of(call.results[0]);
    if (census_[result.var()].uses != 1) return false;
    const Declaration* end = block.declarations.data() + block.declarations.size();
    const Declaration* next = std::find_if_not(&call + 1, end, [&](const Declaration& each) { return is_inert(each); });
    if (next != end) return is<Call>(*next) && next->arguments[0] == result;
    return is<TailCall>(block.terminator) && block.terminator.arguments[0] == result;
  }

  void survey_calls(FunctionId id) {
    const TypeId own = program_[program_[id].name].type;
    if (census_[id].escapes && returned_code(types_, own) != TypeId::None && !does_no_work(id)) working_.push_back(own);
    for (Block& block : program_[id].blocks) {
      for_each_call(block, [&](CallView call) {
        if (census_.named(call.arguments[0]) != no_function) return;
        const Declaration* maker = census_.definition(call.arguments[0]);
        if (maker != nullptr && is<Call>(*maker) && census_.named(maker->arguments[0]) == no_function) {
          gains_.push_back(program_.type_of(maker->arguments[0]));
        }
        const TypeId type = program_.type_of(call.arguments[0]);
        if (returned_code(types_, type) == TypeId::None) return;
        if (call.declaration == nullptr || !is_applied_at_once(block, *call.declaration)) partial_.push_back(type);
      });
    }
  }

  void relate_parts(TypeId generic, TypeId instance) {
    for (std::size_t i = 0; i < types_[generic].parts.size(); ++i)
      relate(types_[generic].parts[i], types_[instance].parts[i]);
  }

  void relate(TypeId generic, TypeId instance) {
    if (generic == instance || types_[generic].parts.empty() ||
        !related_.insert(index(generic) << 32U | index(instance)).second)
      return;
    if (types_.kind(generic) == Kind::Code) alike_.unite(index(generic), index(instance));
    relate_parts(generic, instance);
  }

  void relate_fields(TypeId type) {
    if ((types_.kind(type) != Kind::Data && types_.kind(type) != Kind::Variant) || types_[type].parts.empty()) return;
    if (!related_.insert(index(types_.widen(type))).second) return;
    const std::vector<Constructor>& constructors = types_.declaration(type).constructors;
    for (std::uint32_t i = 0; i < constructors.size(); ++i) {
      const std::vector<Field> fields = types_.constructor_fields(type, i);
      for (std::size_t field = 0; field < fields.size(); ++field)
        relate(constructors[i].fields[field].type, fields[field].type);
    }
  }

  void relate_package(const Declaration& declaration) {
    const Pack* pack = as<Pack>(declaration);
    const Unpack* unpack = as<Unpack>(declaration);
    if (pack == nullptr && unpack == nullptr) return;
    const TypeId package =
        pack != nullptr ? program_[declaration.results[0]].type : program_.type_of(declaration.arguments[0]);
    relate(types_[package].parts[0],
           types_.instantiate(package, pack != nullptr ? pack->witness : types_.var(unpack->hidden)));
  }

  void survey_types(FunctionId id) {
    Function& function = program_[id];
    const auto instantiated = [&](TypeId code, const std::vector<TypeId>& arguments) {
      relate_parts(code, types_.instantiate(code, arguments));
    };
    instantiated(program_[function.name].type, as_types(types_, function.type_parameters));
    for (Block& block : function.blocks) {
      for_each_binder(program_, block, [&](VarId variable) { relate_fields(program_[variable].type); });
      for_each_call(block, [&](CallView call) { instantiated(program_.type_of(call.arguments[0]), call.types); });
      for (const Declaration& declaration : block.declarations) relate_package(declaration);
    }
  }

  std::vector<bool> classes_of(const std::vector<TypeId>& members) {
    std::vector<bool> classes(types_.size());
    for (const TypeId member : members) classes[alike_.find(index(member))] = true;
    return classes;
  }

  void decide() {
    const std::vector<bool> working = classes_of(working_);
    const std::vector<bool> partial = classes_of(partial_);
    std::vector<bool> wanted = classes_of(gains_);
    const auto inner = [&](std::size_t type) { return returned_code(types_, static_cast<TypeId>(type)); };
    for (std::size_t type = 0; type < wanted.size(); ++type) {
      if (inner(type) == TypeId::None || (working[type] && partial[type])) wanted[alike_.find(type)] = false;
    }
    std::vector<bool> chosen = wanted;
    for (std::size_t type = 0; type < wanted.size(); ++type) {
      if (wanted[alike_.find(index(inner(type)))]) chosen[alike_.find(type)] = false;
    }
    for (std::size_t type = 0; type < wanted.size(); ++type) raised_.push_back(chosen[alike_.find(type)]);
  }

  Program& program_;
  Types& types_;
  const Census& census_;
  std::vector<TypeId> gains_;    // of unknown callees whose results are called
  std::vector<TypeId> working_;  // of escaping functions that do more than make a closure
  std::vector<TypeId> partial_;  // of unknown callees whose results are not called at once
  std::unordered_set<std::size_t> related_;
  Partition alike_;
  std::vector<bool> raised_;
};

class ArityRaiser {
 public:
  ArityRaiser(Workspace& work, const ArityPlan& plan)
      : work_(work),
        program_(work.program),
        types_(program_.types),
        census_(work.census()),
        plan_(plan),
        mapped_(types_.size(), TypeId::None),
        wrapper_(census_.functions.size(), no_function) {}

  void run() {
    for (std::size_t i = 0; i < census_.variables.size(); ++i) {
      is_raised_.push_back(census_.variables[i].named == no_function && plan_.raises(program_.variables[i].type));
    }
    for (const FunctionId id : census_.order) {
      if (census_[id].escapes && plan_.raises(program_[program_[id].name].type)) wrapper_[index(id)] = make_wrapper(id);
    }
    define_beside(work_, wrapper_);
    for (const FunctionId id : census_.order) {
      rewrite(program_[id]);
      work_.touch(id);
    }
    for (Static& data : program_.statics) {
      program_[data.name].type = map(program_[data.name].type);
      for (Atom& field : data.fields) {
        use_wrapper(field);
        for_each_type(field, [&](TypeId& type) { type = map(type); });
      }
    }
    types_.map_declarations([&](TypeId type) { return map(type); });
  }

 private:
  TypeId map_parts(TypeId type) {
    Type copy = types_[type];
    for (TypeId& part : copy.parts) part = map(part);
    return types_.make(std::move(copy));
  }

  TypeId map(TypeId type) {
    if (types_[type].parts.empty()) return type;
    if (mapped_[index(type)] != TypeId::None) return mapped_[index(type)];
    TypeId result = map_parts(type);
    if (plan_.raises(type)) {
      Type code = types_[result];
      const Type& inner = types_[code.parts.back()];
      code.parts.pop_back();
      code.parts.insert(code.parts.end(), inner.parts.begin(), inner.parts.end());
      code.count += inner.count;
      result = types_.make(std::move(code));
    }
    return mapped_[index(type)] = result;
  }

  Vars parameters_of(TypeId code) {
    Vars parameters;
    for (const TypeId type : types_[code].parameters()) parameters.push_back(program_.variable("", type));
    return parameters;
  }

  static Atoms call_arguments(Atoms first, const Vars& rest) {
    for (const VarId variable : rest) first.push_back(Atom::of(variable));
    return first;
  }

  [[nodiscard]] std::vector<TypeId> results_of(TypeId code) const {
    return {types_[code].results().begin(), types_[code].results().end()};
  }

  // The function stays as it is for direct calls, and escapes as this.
  FunctionId make_wrapper(FunctionId id) {
    const Function& original = program_[id];
    Function wrapper{.span = original.span};
    for (const TypeVarId variable : original.type_parameters)
      wrapper.type_parameters.push_back(types_.fresh(types_.name(variable)));
    const std::vector<TypeId> types = as_types(types_, wrapper.type_parameters);
    const TypeId outer = types_.instantiate(map_parts(program_[original.name].type), types);
    const TypeId inner = returned_code(types_, outer);
    const VarId partial = program_.variable("", inner);
    Vars parameters = parameters_of(outer);
    const Vars rest = parameters_of(inner);
    Declaration first{Call{types}, {partial}, call_arguments({Atom::of(original.name)}, parameters), original.span};
    parameters.insert(parameters.end(), rest.begin(), rest.end());
    wrapper.results = results_of(inner);
    wrapper.blocks.push_back(
        {parameters, {std::move(first)}, {TailCall{}, call_arguments({Atom::of(partial)}, rest), {}, original.span}});
    return add_function(program_, program_[original.name].name, std::move(wrapper));
  }

  // A closure, named `name`, that makes the call when it has the other arguments.
  Declaration delayed(CallView call, VarId name, Span span) {
    const TypeId type = program_[name].type = map(program_[name].type);
    const Vars rest = parameters_of(type);
    Terminator last{TailCall{std::move(call.types)}, call_arguments(std::move(call.arguments), rest), {}, span};
    for_each_type(last, [&](TypeId& each) { each = map(each); });
    program_.functions.push_back({name, {}, results_of(type), {{rest, {}, std::move(last)}}, span});
    return {Fix{{static_cast<FunctionId>(program_.functions.size() - 1)}}, {}, {}, span};
  }

  void use_wrapper(Atom& atom) {
    const FunctionId named = census_.named(atom);
    if (named != no_function && wrapper_[index(named)] != no_function)
      atom = Atom::of(program_[wrapper_[index(named)]].name);
  }

  template <class Code>
  void use_wrappers(Code& code, bool is_call) {
    for_each_atom(code, [&](Atom& atom) {
      if (!is_call || &atom != code.arguments.data()) use_wrapper(atom);
    });
  }

  void rewrite(Function& function) {
    const auto update = [&](TypeId& type) { type = map(type); };
    for (Block& block : function.blocks) {
      for (const VarId parameter : block.parameters) update(program_[parameter].type);
      for (Declaration& declaration : block.declarations) {
        use_wrappers(declaration, is<Call>(declaration));
        if (is<Call>(declaration) && is_raised_[index(declaration.arguments[0].var())]) {
          declaration = delayed({as<Call>(declaration)->types, declaration.arguments, &declaration},
                                declaration.results[0], declaration.span);
        }
        for (const VarId result : declaration.results) update(program_[result].type);
        for_each_type(declaration, update);
      }
      Terminator& last = block.terminator;
      use_wrappers(last, is<TailCall>(last));
      if (is<TailCall>(last) && is_raised_[index(last.arguments[0].var())]) {
        const VarId name = program_.variable("", function.results[0]);
        block.declarations.push_back(delayed({as<TailCall>(last)->types, last.arguments, nullptr}, name, last.span));
        last = {Return{}, {Atom::of(name)}, {}, last.span};
      }
      for_each_type(block.terminator, update);
    }
    for (TypeId& result : function.results) update(result);
    retype(program_, function);
  }

  Workspace& work_;
  Program& program_;
  Types& types_;
  const Census& census_;
  const ArityPlan& plan_;
  std::vector<TypeId> mapped_;
  std::vector<FunctionId> wrapper_;
  std::vector<bool> is_raised_;  // by variable: whether it is an unknown function whose type changes
};

}  // namespace

void raise_arity(Workspace& work) {
  const ArityPlan plan(work.program, work.census());
  if (!plan.is_empty()) ArityRaiser(work, plan).run();
}

}  // namespace talc::optimise
