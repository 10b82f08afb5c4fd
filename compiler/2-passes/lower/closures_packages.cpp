// The paper's closure conversion. A closure hides the type of its environment, which is its code's first argument:
//
//   C[∀[α…].(τ…) → σ] = ∃β.⟨∀[α…].(β, C[τ]…) → C[σ], β⟩

#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/closures.hpp"

namespace talc::lower {
namespace {

using namespace ir;

TypeId package_type(Types& types, Type code) {
  for (TypeId& part : code.parts) part = types.shift(part, code.id);
  code.parts.insert(code.parts.begin(), types.make({Kind::Bound, code.id}));
  ++code.count;
  return types.make({Kind::Exists, 0, 0, {types.tuple({types.make(std::move(code)), types.make({Kind::Bound, 0})})}});
}

class PackageConversion final : public ClosureConversion {
 public:
  explicit PackageConversion(Program& program) : ClosureConversion(program, package_type) {
    // Early, because each of a chain of continuations copies what the one before captured.
    for (std::size_t i = 0; i < free_.size(); ++i) require_narrow(free_[i].variables.size(), program.functions[i].span);
  }

 private:
  TypeId empty_environment(VarId /*function*/) override { return TypeId::Unit; }

  VarId static_closure(VarId function, VarId entry, TypeId environment) override {
    const std::string& name = program_[function].name;
    const VarId pair = add_static(program_, name + "_pair", types_.instantiate(shared_type(function), environment),
                                  {Atom::of(entry), Atom::unit()});
    const VarId package = add_static(program_, name + "_closure", shared_type(function), {Atom::of(pair)});
    program_.statics.back().witness = environment;
    return package;
  }

  [[nodiscard]] const Group* known_group(VarId /*variable*/) const override { return nullptr; }

  void define(Group& group) override {
    const VarId environment = add_shared("env", types_.tuple(shared_types(group.captured)));
    group.carried = {environment};
    set_code_types(group);
    emit_fix(group.members);
    Atoms fields;
    for (const VarId variable : group.captured) fields.push_back(local(variable));
    if (fields.empty()) {
      emit_as(environment, Copy{}, {Atom::unit()});
    } else {
      emit_as(environment, MakeRecord{}, std::move(fields));
    }
    for (const FunctionId member : group.members) {
      pack(group, program_[member].name);
      members_[program_[member].name] = &group;
    }
  }

  // pack[τenv, ⟨code[β…], env⟩] as C[τ]
  void pack(const Group& group, VarId function) {
    const Atom environment = local(group.carried[0]);
    const TypeId witness = program_.type_of(environment);
    const Atom code = instantiate(Atom::of(function), local_types(group.type_variables));
    const Atom pair = emit(MakeRecord{}, types_.tuple({program_.type_of(code), witness}), {code, environment});
    emit_as(new_local(function), Pack{witness}, {pair});
  }

  void enter(const Group& group, FunctionId function) override {
    for (const VarId variable : free_[index(function)].variables) {
      if (const auto member = members_.find(variable); member != members_.end() && member->second == &group) {
        pack(group, variable);
      }
    }
    for (std::uint32_t i = 0; i < group.captured.size(); ++i) {
      emit_as(new_local(group.captured[i]), Project{i}, {local(group.carried[0])});
    }
  }

  void leave(Function& /*function*/) override {}

  Atom value(VarId variable) override { return local(variable); }

  // let [β, z] = unpack f in let code = π₁ z in let env = π₂ z in code[τ…](env, v…)
  void call(Atoms& arguments, std::vector<TypeId>& types) override {
    const Atom package = local(arguments[0].var());
    const TypeVarId hidden = types_.fresh("e");
    const TypeId contents = types_.instantiate(program_.type_of(package), types_.var(hidden));
    const Atom pair = emit(Unpack{hidden}, contents, {package});
    const Atom code = emit(Project{0}, types_[contents].parts[0], {pair});
    arguments[0] = emit(Project{1}, types_[contents].parts[1], {pair});
    arguments.insert(arguments.begin(), instantiate(code, std::exchange(types, {})));
  }

  std::unordered_map<VarId, const Group*> members_;
};

}  // namespace

void close_with_packages(ir::Program& program) { PackageConversion(program).run(); }

}  // namespace talc::lower
