// A checked object, ready to make instances of, and its interface in the host's terms.
#pragma once

#include <deque>
#include <mutex>
#include <unordered_map>

#include "runtime/trusted/loader/host_type.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace tal::runtime {

// Any number of threads may share one.
class Module {
 public:
  // Throws Refusal.
  explicit Module(std::string_view file, const LoadLimits& limits = {});
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module() = default;

  // All but its store of types, which is to be reached only through `host_type`.
  [[nodiscard]] const Object& object() const { return object_; }
  [[nodiscard]] bool metered() const { return object_.program.metered; }
  [[nodiscard]] std::span<const Port> imports() const { return imports_; }
  [[nodiscard]] std::span<const Port> exports() const { return exports_; }
  [[nodiscard]] const HostType& host_type(TypeId type) const;

 private:
  friend struct HostType;

  // These need the mutex.
  const HostType& intern(TypeId type) const;
  TypeId payload(const HostType& data, std::size_t i) const;
  const Port* closure_port(const HostType& closure) const;
  Port port_of(std::string_view name, const Signature& signature, std::uint32_t entry) const;

  // Looking into a value of a data type makes more types, under the mutex. Nothing else of the object changes.
  mutable std::mutex mutex_;
  mutable Object object_;
  mutable std::unordered_map<TypeId, std::unique_ptr<HostType>> host_types_;
  mutable std::deque<Port> closure_ports_;
  mutable std::size_t room_ = 0;  // for what that makes, in parts
  std::vector<Port> imports_;
  std::vector<Port> exports_;
};

}  // namespace tal::runtime
