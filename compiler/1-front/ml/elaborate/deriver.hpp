// Comparison, hashing and the description of exceptions, written out for each type that they are used at.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/elaborate/terms.hpp"
#include "compiler/1-front/ml/elaborate/type_lowering.hpp"

namespace talc::ml {

class Deriver {
 public:
  // Gives a library value that takes no hidden arguments, having put its definition in the prelude.
  using Library = std::function<TermId(Name module, Name name)>;

  Deriver(Terms& terms, TypeLowering& lowering, std::vector<Statement>& prelude, Library library,
          const std::vector<const ConstructorInfo*>& extensions)
      : terms_(terms),
        types_(terms.types),
        lowering_(lowering),
        prelude_(prelude),
        library_(std::move(library)),
        extensions_(extensions) {}

  // A new hidden parameter, which from now on stands for the operation at that variable.
  VarId hidden_parameter(Operation operation, TypeVarId variable);
  [[nodiscard]] bool has(Operation operation, TypeVarId variable) const {
    return hidden_.contains({operation, variable});
  }
  TermId function(Operation operation, TypeId type);
  // Evaluates each operand once, but in no particular order.
  TermId apply(Operation operation, TypeId type, const std::vector<TermId>& operands);
  // Whether OCaml has the type's values as integers.
  [[nodiscard]] bool is_immediate(TypeId type) const;
  // A call of one of the library's functions.
  TermId helper(Name name, const std::vector<TermId>& arguments, const std::vector<TypeId>& types = {},
                Name module = "Derived");

 private:
  using Variables = std::vector<VarId>;
  // Parts of a value, which can be had more than once.
  struct Part {
    TypeId type;
    VarId variable;
    std::optional<std::size_t> field = {};  // of the variable
  };
  struct Instance {
    VarId variable;
    bool finished = false;
  };

  // deriver.cpp
  VarId instance(Operation operation, TypeId type, const std::vector<TypeVarId>& variables);
  TermId body(Operation operation, TypeId type, const Variables& operands);
  std::optional<TermId> through_general_instance(Operation operation, TypeId type, const Variables& operands);
  std::optional<TermId> in_place(Operation operation, TypeId type, const std::vector<TermId>& operands);

  TermId immediate(TypeId type, TermId value);
  [[nodiscard]] bool is_variant(TypeId type) const { return lowering_.is(type, TypeLowering::Source::Form::Variant); }
  [[nodiscard]] bool is_object(TypeId type) const { return lowering_.is(type, TypeLowering::Source::Form::Object); }
  [[nodiscard]] const Layout* layout(TypeId type, std::uint32_t constructor) const;
  [[nodiscard]] bool is_constant(TypeId type, std::uint32_t constructor) const;
  TermId read(const Part& part);
  std::vector<Part> record_parts(TypeId type, VarId record);
  std::vector<Part> constructor_parts(TypeId type, std::uint32_t constructor, const Variables& fields);
  // A match with an arm for every constructor; `late` answers for exceptions that are numbered afterwards.
  using ArmBody = std::function<TermId(std::uint32_t constructor, const Variables& fields)>;
  TermId cases(TypeId type, VarId subject, const ArmBody& arm, const std::function<TermId()>& late);
  // Constant constructors are numbered apart from those with fields, as in OCaml.
  std::vector<std::int64_t> tags(TypeId type);

  // derive_comparison.cpp
  std::optional<TermId> compare_in_place(Operation operation, TypeId type, TermId left, TermId right);
  TermId compare_integers(Operation operation, TermId left, TermId right);
  TermId compare_strings(Operation operation, TermId left, TermId right);
  TermId from_order(Operation operation, TermId order);
  TermId compare_structure(Operation operation, TypeId type, VarId left, VarId right);
  TermId compare_parts(Operation operation, const std::vector<Part>& left, const std::vector<Part>& right);
  TermId compare_variants(Operation operation, TypeId type, VarId left, VarId right);

  // derive_hash.cpp
  std::optional<TermId> hash_in_place(Operation operation, TypeId type, const std::vector<TermId>& operands);
  TermId hash_whole(TypeId type, VarId value);
  TermId hash_level(TypeId type, VarId depth, VarId state, VarId value);
  TermId hash_block(VarId depth, VarId state, std::int64_t tag, const std::vector<Part>& parts);
  TermId hash_parts(VarId depth, VarId state, const std::vector<Part>& parts);
  TermId describe(VarId exception);
  TermId describe_part(const Part& part);

  Terms& terms_;
  Types& types_;
  TypeLowering& lowering_;
  std::vector<Statement>& prelude_;
  Library library_;
  const std::vector<const ConstructorInfo*>& extensions_;
  std::map<std::pair<Operation, TypeVarId>, VarId> hidden_;
  std::map<std::pair<Operation, TypeId>, Instance> instances_;
  std::map<DataId, std::size_t> unfoldings_;  // how many instances each irregular type has had

  // Instances that lead back to one still under way wait here, to share a LetRec.
  struct Group {
    std::vector<f::Binding> bindings;
    std::vector<Instance*> members;
    std::size_t under_way = 0;
    std::size_t back_references = 0;
  };
  Group group_;
};

}  // namespace talc::ml
