// A translation of types, given by what it does to one node. Shared parts are translated once.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "compiler/calculi/core/primitives.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::lower {

class TypeMap {
 public:
  // The rule gets a node whose parts are already translated. The data types' declarations are translated at once.
  TypeMap(Types& types, std::function<TypeId(Type)> rule) : types_(types), rule_(std::move(rule)) {
    types.map_declarations([this](TypeId type) { return (*this)(type); });
  }

  TypeId operator()(TypeId type) {
    if (index(type) >= known_.size()) known_.resize(types_.size(), TypeId::None);
    if (known_[index(type)] != TypeId::None || type == TypeId::None) return known_[index(type)];
    Type node = types_[type];
    for (TypeId& part : node.parts) part = (*this)(part);
    return known_[index(type)] = rule_(std::move(node));
  }

  void translate(Import& import) {
    for (TypeId& parameter : import.parameters) parameter = (*this)(parameter);
    import.result = (*this)(import.result);
  }

 private:
  Types& types_;
  std::function<TypeId(Type)> rule_;
  std::vector<TypeId> known_;
};

}  // namespace talc::lower
