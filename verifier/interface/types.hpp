// The types of an object's imports and exports as a host thinks of them: lists, records and variants, with names.
#pragma once

#include <deque>
#include <functional>
#include <unordered_map>

#include "verifier/interface/data_names.hpp"
#include "verifier/trusted/syntax/program.hpp"

namespace tal {

// In the order of tal.h's tal_kind.
enum class Sort : std::uint8_t {
  Int,
  Float,
  Bool,
  Unit,
  String,
  Bytes,
  Abstract,
  Tuple,     // parts: fields
  Record,    // the same, with labels
  Array,     // parts: element
  List,      // parts: element
  Option,    // parts: what it may hold
  Result,    // parts: the value's type, then the error's
  Variant,   // parts: for each constructor a Tuple or a Record; labels: their names. The constant ones come first
  Function,  // parts: parameters, then the result
};

// A node of a graph, which may have cycles.
struct InterfaceType {
  Sort sort = Sort::Abstract;
  std::vector<const InterfaceType*> parts = {};
  std::vector<std::string_view> labels = {};  // each is followed by a NUL
  std::string_view name = {};                 // of a data type, if it has one
  TypeId id = TypeId::Never;                  // Never for a port, a constructor's fields, and whatever a host wrote
  bool ranged = false;                        // whether an Int is only from `low` to `high`
  std::uint16_t low = 0;
  std::uint16_t high = 0;
};

// Describes a program's types on demand. Whatever lies past a limit on their number and depth is Abstract.
class TypeDescriber {
 public:
  // How to look at the program's types. `payload` takes a data type and a constructor, and may give Never.
  struct Store {
    std::function<Type(TypeId)> form;
    std::function<TypeId(TypeId, std::uint32_t)> payload;
  };
  TypeDescriber(Store store, const std::vector<DataType>& data_types, NameTable names)
      : store_(std::move(store)), data_types_(data_types), names_(std::move(names)) {}

  // The results last as long as this does, and never change.
  const InterfaceType& describe(TypeId type);
  const InterfaceType& describe(const Signature& signature);

 private:
  InterfaceType& node(TypeId type);
  void fill(InterfaceType& type);
  void fill_fields(InterfaceType& type, std::span<const Part> fields);
  void fill_data(InterfaceType& type, const Type& form);
  void fill_function(InterfaceType& type, const Type& form);
  bool afford(std::size_t parts);
  std::string_view number_name(std::size_t constructor);

  Store store_;
  const std::vector<DataType>& data_types_;
  const NameTable names_;
  std::deque<InterfaceType> nodes_;
  std::unordered_map<TypeId, InterfaceType*> known_;
  std::deque<InterfaceType*> unfilled_;
  std::deque<std::string> number_names_;
  std::size_t room_ = std::size_t{1} << 17U;
};

}  // namespace tal
