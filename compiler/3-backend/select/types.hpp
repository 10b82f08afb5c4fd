// From λA's types to TAL's. A data type is declared when something first needs it.
#pragma once

#include <unordered_map>
#include <vector>

#include "compiler/3-backend/select/conventions.hpp"
#include "verifier/text/names.hpp"

namespace talc::backend {

// TAL numbers the constant constructors first.
struct Numbering {
  std::vector<std::uint32_t> numbers;  // by λA's number
  std::uint32_t constants = 0;

  [[nodiscard]] bool tagged() const { return numbers.size() > constants + 1; }
};

class TypeTranslator {
 public:
  TypeTranslator(Types& source, const Conventions& conventions, tal::NamedProgram& output);

  // Sets Δ, for the types of one block.
  void enter(std::span<const TypeVarId> variables);
  tal::TypeId operator()(TypeId type);
  tal::TypeId code(TypeId type, Convention convention, unsigned first_word = 1);
  // Of an import or export.
  tal::Signature signature(const std::string& name, std::span<const TypeId> parameters, TypeId result, Span span = {});

  // Of a Data or Variant type. The reference stays valid.
  const Numbering& numbering(TypeId data);
  // Whether a record starts with a tag.
  bool tagged(TypeId record);
  // Whether no value of the type is an address.
  bool scalar(TypeId type);

  // The runtime prints a result or an uncaught exception, for which it needs constructors' names.
  void note_printed(TypeId type) { printed_.push_back(type); }
  void note_built(TypeId data, std::uint32_t constructor);
  void name_printed_constructors();

 private:
  tal::TypeId translate(TypeId type);
  tal::TypeId closure(const Type& type);
  tal::TypeId partial(const Type& type);
  tal::TypeId file(std::span<const TypeId> types, Passing passing, unsigned first_word);
  std::vector<tal::Part> parts(std::span<const TypeId> types, std::uint32_t flag);
  tal::DataId declare(TypeId data);

  Types& source_;
  const Conventions& conventions_;
  tal::NamedProgram& output_;
  tal::Types& target_;
  std::vector<tal::TypeId> known_;  // by source type; Never if not yet
  std::vector<TypeId> open_;        // the known ones that depend on Δ
  std::unordered_map<TypeVarId, std::uint32_t> delta_;
  std::vector<Numbering> numberings_;
  std::vector<std::optional<tal::DataId>> declared_;
  std::vector<TypeId> printed_;
  std::vector<bool> built_exceptions_;
};

}  // namespace talc::backend
