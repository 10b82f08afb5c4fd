// A module's types, with the names that its object gives them.
#pragma once

#include "runtime/explain/loaded.hpp"
#include "verifier/interface/notation.hpp"

namespace tal::runtime {
class DescribedModule;
}

struct tal_type {
  const tal::runtime::DescribedModule& module;
  const tal::InterfaceType& described;
  const tal::runtime::HostType* real;  // null for a port, and for a constructor's fields
  std::vector<const tal_type*> parts;
  mutable std::string text;  // made when it is first asked for
};

namespace tal::runtime {

// Types are described when they are first asked for, so a host that passes only numbers and strings pays nothing.
// Any number of threads may share one.
class DescribedModule : public Loaded {
 public:
  // Throws Refusal.
  DescribedModule(std::string_view file, const LoadLimits& limits);

  [[nodiscard]] const tal_type& type_of(const Signature& port) const;
  [[nodiscard]] const tal_type& type_of(const HostType& type) const;
  [[nodiscard]] const std::string& text_of(const tal_type& type) const;

 private:
  // These need the mutex.
  TypeDescriber& describer() const;
  const tal_type& mirror(const InterfaceType& root) const;

  std::string names_;
  mutable std::mutex mutex_;
  mutable std::optional<TypeDescriber> describer_;
  mutable std::unordered_map<const Signature*, const tal_type*> ports_;
  mutable std::unordered_map<const InterfaceType*, tal_type> types_;
};

// Why `found` is not of the type that a host has written, if it is not.
std::optional<std::string> mismatch(std::string_view expected, const tal_type& found);

}  // namespace tal::runtime
