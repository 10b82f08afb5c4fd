// Guests for the runtime's tests, assembled from text and loaded through tal.h.
#pragma once

#include <doctest/doctest.h>

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>

#include "runtime/libtal/tal.h"

namespace tal::tests {

std::string assemble(std::string_view text, bool metered = false);
// The object of guests/NAME.tal.
const std::string& guest_object(const std::string& name, bool metered = false);

inline tal_value integer(std::int64_t value) { return {.integer = value}; }
inline tal_value real(double value) { return {.real = value}; }
inline tal_value string(std::string_view text) { return {.string = {text.data(), text.size()}}; }
inline tal_value bytes(std::string& buffer) { return {.bytes = {buffer.data(), buffer.size()}}; }
inline std::string text_of(tal_value value) { return {value.string.data, value.string.size}; }

using Grants = std::unique_ptr<tal_grants, void (*)(tal_grants*)>;
inline Grants no_grants() { return {tal_grants_new(), tal_grants_free}; }

// The status of a call or an instantiation, with the rest of what it gave.
struct Outcome {
  tal_status status = TAL_OK;
  tal_value value{};
  tal_error error{};
  [[nodiscard]] std::string message() const { return error.message; }
};

class Guest {
 public:
  explicit Guest(const std::string& object, tal_limits limits = {}, const tal_grants* grants = nullptr);
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  ~Guest();

  // At the type that the module declares.
  [[nodiscard]] tal_export* find(std::string_view name) const;
  Outcome attempt(std::string_view name, std::initializer_list<tal_value> arguments = {}) const;
  Outcome attempt_within(tal_call_limits limits, std::string_view name,
                         std::initializer_list<tal_value> arguments = {}) const;
  // Throws if it fails.
  tal_value call(std::string_view name, std::initializer_list<tal_value> arguments = {}) const;

  tal_module* module = nullptr;
  tal_instance* instance = nullptr;
  Outcome start;
};

// The status that waitpid gives for a child that runs `body` and exits with its result. One that hangs is ended.
int status_of_child(const std::function<int()>& body);

// A number from the environment.
std::int64_t setting(const char* name, std::int64_t otherwise);

// From /proc/self/statm.
std::size_t resident_bytes();
std::size_t mapped_bytes();
constexpr std::size_t mb = std::size_t{1} << 20U;

}  // namespace tal::tests
