// From inferred types to those of F.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/1-front/ml/typing/types.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::ml {

// The operations that a generic variable takes as hidden arguments, in their order.
std::vector<Operation> hidden_operations(const Ty& variable);

class TypeLowering {
 public:
  TypeLowering(Types& types, const Links& links) : types_(types), links_(links) {}

  // A variable that nothing constrains, or that no binder gives a meaning, becomes unit.
  TypeId operator()(Ty* type);
  // ∀ variables. their hidden arguments → type
  TypeId scheme(std::span<Ty* const> quantified, Ty* type);
  // Gives a generic variable a new meaning, for the binder that is being made.
  TypeVarId bind(Ty* variable);
  TypeId operation_type(Operation operation, TypeId subject);

  [[nodiscard]] bool is_link(const LabelInfo& label) const { return links_.labels.contains(&label); }
  TypeId link_to(TypeId type) { return types_.data(data(*links_.option), {type}); }

  // Its number in F. An exception gets one when it is first wanted.
  std::uint32_t number(const ConstructorInfo& constructor);
  // Null for bool and exn.
  [[nodiscard]] const Declaration* declaration(TypeId data) const;
  [[nodiscard]] bool has_inline_record(TypeId data, std::uint32_t constructor) const;

 private:
  struct Lowered {
    TypeId type = TypeId::None;
    std::uint32_t epoch = 0;
  };
  Lowered& entry(const Ty& type);
  TypeId lower(Ty& type);
  TypeVarId meaning(Ty* variable);
  DataId data(const Declaration& declaration);

  Types& types_;
  const Links& links_;
  std::vector<Lowered> lowered_;
  std::uint32_t epoch_ = 0;  // advances when a variable changes its meaning, which dates the types that have variables
  std::unordered_map<const Declaration*, DataId> data_;
  std::unordered_map<DataId, const Declaration*> declarations_;
  std::unordered_map<const ConstructorInfo*, std::uint32_t> exceptions_;
};

}  // namespace talc::ml
