#include "compiler/1-front/ml/typing/externals.hpp"

#include <array>
#include <string_view>

namespace talc::ml {

std::optional<External> external_named(const std::string& target) {
  using Form = External::Form;
  struct Row {
    std::string_view name;
    Form form;
    std::optional<Operation> operation = {};
  };
  static constexpr auto rows = std::to_array<Row>({
      {"%refused", Form::Refused},
      {"%identity", Form::Identity},
      {"%ignore", Form::Ignore},
      {"%raise", Form::Raise},
      {"%fail", Form::Fail},
      {"%exit", Form::Exit},
      {"%copy_object", Form::CopyObject},
      {"%object_identity", Form::ObjectIdentity},
      {"%and_then", Form::AndThen},
      {"%or_else", Form::OrElse},
      {"%apply", Form::Apply},
      {"%rev_apply", Form::ReverseApply},
      {"%equal_any", Form::Derived, Operation::Equal},
      {"%not_equal_any", Form::Negated, Operation::Equal},
      {"%less_any", Form::Derived, Operation::Less},
      {"%less_equal_any", Form::Derived, Operation::LessEqual},
      {"%greater_any", Form::Swapped, Operation::Less},
      {"%greater_equal_any", Form::Swapped, Operation::LessEqual},
      {"%compare_any", Form::Derived, Operation::Compare},
      {"%hash_any", Form::Derived, Operation::Hash},
      {"%hash_level", Form::Rotated, Operation::HashLevel},
      {"%same_any", Form::Derived, Operation::Same},
      {"%not_same_any", Form::Negated, Operation::Same},
      {"%min_any", Form::Min, Operation::LessEqual},
      {"%max_any", Form::Max, Operation::LessEqual},
      {"%describe_exception", Form::Derived, Operation::Describe},
  });
  if (!target.starts_with('%')) return External{Form::Import, {}, {}, target};
  for (const Row& row : rows) {
    if (row.name == target) return External{row.form, row.operation};
  }
  if (const auto prim = prim_named(std::string_view(target).substr(1))) return External{Form::Primitive, {}, *prim};
  return std::nullopt;
}

}  // namespace talc::ml
