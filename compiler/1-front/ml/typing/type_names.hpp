// Types as OCaml writes them.
#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/1-front/ml/typing/types.hpp"

namespace talc::ml {

// Names variables consistently between calls, and cuts very large types short.
class TypeNames {
 public:
  // Names inside the module `prefix` lose it. Weak variables are numbered in `weak`, which may outlast this.
  explicit TypeNames(std::string prefix = {}, std::vector<const Ty*>* weak = nullptr, std::size_t longest = 300)
      : prefix_(std::move(prefix)), weak_(weak), longest_(longest) {}

  // Where a type stands: anywhere, right of an arrow, left of one, or in a tuple.
  enum class Place : std::uint8_t { Free, Result, Parameter, Factor };
  std::string operator()(Ty* type, Place place = Place::Free);
  // Of an Arrow, with its label.
  std::string parameter(const Ty& arrow);
  // From now on, the type is shown as this variable.
  std::string name_for(const Ty& type);
  [[nodiscard]] std::string relative(std::string name) const;

 private:
  void find_aliases(Ty* type, std::vector<const Ty*>& path, std::unordered_set<const Ty*>& seen);
  std::string variable(const Ty& type);
  void print(Ty* type, Place place);
  void print_form(Ty& type);
  void print_all(std::span<Ty* const> parts, std::string_view separator, Place place);
  void print_parameter(const Ty& type);
  void print_arrow(const Ty& type);
  void print_named(const Ty& type);
  void print_variant(const Ty& type);
  void print_object(const Ty& type);

  std::string prefix_;
  std::vector<const Ty*>* weak_;
  std::size_t longest_;
  std::vector<const Ty*> own_weak_;
  std::unordered_map<const Ty*, std::string> names_;
  std::unordered_set<std::string> taken_;
  std::unordered_set<const Ty*> aliased_;
  std::unordered_set<const Ty*> introduced_;
  const Ty* self_ = nullptr;
  std::string out_;
};

}  // namespace talc::ml
