// The tuned closure conversion. A closure is one object, its code and then its values, and is made only for a function
// that escapes. A function whose name is in view is always called directly, with what its group carries:
//
//   if one function of the group escapes    that function's closure, made at the Fix
//   else, for a few captured values         the values themselves
//   else                                    a tuple of them, made at the Fix
//
// In the last two cases a function that escapes gets a closure at that place, which holds what the group carries.

#include <algorithm>
#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/closures.hpp"
#include "compiler/2-passes/lower/loads.hpp"

namespace talc::lower {
namespace {

using namespace ir;

constexpr std::size_t most_lifted = 6;
// Across a recursive call, each extra parameter costs a slot, a store and a load.
constexpr std::size_t most_lifted_in_recursion = 3;
// Environments hold environments. Past this depth a data type gives one a name, to stay within the verifier's limit.
constexpr std::uint32_t deepest_environment = 200;

TypeId flat_closure_type(Types& types, Type code) {
  return types.make({Kind::Closure, 0, 0, {types.make(std::move(code))}});
}

class FlatConversion final : public ClosureConversion {
 public:
  explicit FlatConversion(Program& program) : ClosureConversion(program, flat_closure_type), known_(uses_.size()) {}

 private:
  struct Known {
    const Group* group = nullptr;
    // For closures made where the function escapes: their code and type. None if the group carries its closure.
    VarId entry = VarId::None;
    TypeId closure = TypeId::None;
  };

  TypeId environment_type(VarId function, std::vector<TypeId> values) {
    values.insert(values.begin(), signature(function));
    return types_.make({Kind::Env, 0, 0, std::move(values)});
  }

  TypeId empty_environment(VarId function) override { return environment_type(function, {}); }

  VarId static_closure(VarId function, VarId entry, TypeId environment) override {
    return add_static(program_, program_[function].name + "_closure", environment, {Atom::of(entry)});
  }

  [[nodiscard]] const Group* known_group(VarId variable) const override { return known_[index(variable)].group; }

  void define(Group& group) override {
    std::vector<FunctionId> escaping;
    std::size_t limit = most_lifted;
    for (const FunctionId member : group.members) {
      const VarId name = program_[member].name;
      known_[index(name)].group = &group;
      if (uses_[index(name)].escapes) escaping.push_back(member);
      if (uses_[index(name)].recurs_deeply) limit = most_lifted_in_recursion;
    }
    std::vector<TypeId> values = shared_types(group.captured);
    const bool too_deep =
        std::ranges::any_of(values, [&](TypeId type) { return types_.depth(type) > deepest_environment; });
    if (escaping.size() == 1 && !too_deep) return define_with_closure(group, program_[escaping[0]].name);

    if (values.size() <= limit && !too_deep) {
      group.carried = group.captured;
    } else {
      group.carried = {add_shared("env", too_deep ? named_record(group, values) : types_.tuple(std::move(values)))};
    }
    set_code_types(group);
    std::vector<FunctionId> functions = group.members;
    for (const FunctionId function : escaping) functions.push_back(add_closure_entry(group, function));
    emit_fix(std::move(functions));
    if (group.carried != group.captured) make_record(group, {});
  }

  void define_with_closure(Group& group, VarId function) {
    group.carried = {add_shared(program_[function].name, environment_type(function, shared_types(group.captured)))};
    set_code_types(group);
    emit_fix(group.members);
    make_record(group, {instantiate(Atom::of(function), local_types(group.type_variables))});
  }

  void make_record(const Group& group, Atoms fields) {
    for (const VarId variable : group.captured) fields.push_back(local(variable));
    emit_as(group.carried[0], MakeRecord{}, std::move(fields));
  }

  TypeId named_record(const Group& group, const std::vector<TypeId>& values) {
    Constructor constructor{"Env", {}};
    for (const TypeId type : values) constructor.fields.push_back({types_.bind(type, group.type_variables)});
    const std::size_t id = types_.data_types.size();
    types_.data_types.push_back({"env" + std::to_string(id),
                                 static_cast<std::uint32_t>(group.type_variables.size()),
                                 {std::move(constructor)}});
    return types_.data(static_cast<DataId>(id), as_types(types_, group.type_variables));
  }

  FunctionId add_closure_entry(const Group& group, FunctionId function) {
    Known& known = known_[index(program_[function].name)];
    known.closure = environment_type(program_[function].name, shared_types(group.carried));
    const FunctionId entry =
        add_entry(function, group.type_variables, known.closure, static_cast<std::uint32_t>(group.carried.size()));
    known.entry = program_[entry].name;
    return entry;
  }

  // A value in the group's record keeps its shared name until `leave` places its loads.
  void enter(const Group& group, FunctionId /*function*/) override {
    if (group.carried == group.captured) return;
    const VarId record = local(group.carried[0]).var();
    std::uint32_t field = types_.kind(program_[record].type) == Kind::Env ? 1 : 0;
    for (const VarId variable : group.captured) {
      set_local(variable, variable);
      homes_[variable] = {record, field++, local_type(shared_type(variable))};
    }
  }

  void leave(Function& function) override {
    if (!homes_.empty()) load_where_used(program_, function, std::exchange(homes_, {}));
  }

  Atom value(VarId variable) override {
    const Known& known = known_[index(variable)];
    if (known.group == nullptr) return local(variable);
    if (known.entry == VarId::None) return local(known.group->carried[0]);
    Atoms fields{instantiate(Atom::of(known.entry), local_types(known.group->type_variables))};
    for (const VarId carried : known.group->carried) fields.push_back(local(carried));
    return emit(MakeRecord{}, local_type(known.closure), std::move(fields));
  }

  void call(Atoms& arguments, std::vector<TypeId>& types) override {
    const Group* group = known_group(arguments[0].var());
    if (group == nullptr) {
      arguments[0] = local(arguments[0].var());
      return;
    }
    auto position = arguments.begin();
    for (const VarId carried : group->carried) position = arguments.insert(position + 1, local(carried));
    const std::vector<TypeId> first = local_types(group->type_variables);
    types.insert(types.begin(), first.begin(), first.end());
  }

  std::vector<Known> known_;  // by variable
  Homes homes_;
};

}  // namespace

void close_flat(ir::Program& program) { FlatConversion(program).run(); }

}  // namespace talc::lower
