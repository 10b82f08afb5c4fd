// Values for the interpreters above TAL, with the primitives, imports and printing that they share.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "compiler/calculi/core/primitives.hpp"
#include "runtime/standard/imports.hpp"

namespace talc {

struct HeapObject;

// An int, or a float's bits, is `bits`. A data value has its constructor's number there, and an object if it has
// fields. () has no object. A package is its contents. What a function is, is up to each interpreter.
struct Value {
  std::int64_t bits = 0;
  std::shared_ptr<HeapObject> object = {};

  static Value record(std::vector<Value> fields, std::int64_t bits = 0);
  static Value text(std::string bytes);
};

struct HeapObject {
  HeapObject() = default;
  HeapObject(const HeapObject&) = delete;
  HeapObject& operator=(const HeapObject&) = delete;
  ~HeapObject();  // without recursion, so that a long list can go

  std::vector<Value> fields;  // of a record or an array
  std::string bytes;          // of a string or bytes
};

struct Outcome {
  Value value;
  bool raised = false;  // then the value is an exception
};

// Throws Trap.
Outcome apply_primitive(Prim prim, std::span<const Value> arguments);

// The standard functions for a program's imports.
class Host {
 public:
  // The imports must outlive it.
  Host(std::span<const Import> imports, tal::runtime::Console& console);
  // Throws Trap, also for an import that is not a standard one at its standard type.
  Value call(ImportId import, std::span<const Value> arguments) const;

 private:
  std::span<const Import> imports_;
  std::vector<const tal::runtime::StandardImport*> functions_;
  tal::runtime::Console& console_;
};

// As a program's result is printed, without the newline. Takes a copy of the types because it adds to them.
std::string show_value(Types types, const Value& value, TypeId type);
[[noreturn]] void trap_uncaught(Types types, const Value& exception);
// Gives the exit status for Stop::Exit, and throws Trap for Stop::Fail.
int stop_program(Stop stop, const Value& argument);

}  // namespace talc
