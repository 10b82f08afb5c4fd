// The abstract machine's state: the paper's (H, R, I), with a stack for frames and calls.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "verifier/trusted/syntax/program.hpp"

namespace talc::machine {

enum class Address : std::uint32_t { None = 0xFFFFFFFF };
enum class WrapperId : std::uint32_t { None };

// Unlike a real word, it knows what it is, so that using it as something else can get stuck.
struct Word {
  enum class Sort : std::uint8_t { Unset, Clobbered, Junk, Int, Float, Code, Pointer, Vector };
  Sort sort = Sort::Unset;
  WrapperId wrapper = WrapperId::None;
  std::int64_t bits = 0;  // for Code a BlockId, and for a Pointer an Address

  static Word integer(std::int64_t value) { return {Sort::Int, WrapperId::None, value}; }
  static Word pointer(Address address) { return {Sort::Pointer, WrapperId::None, static_cast<std::int64_t>(address)}; }
  [[nodiscard]] bool is_value() const { return sort > Sort::Junk; }
  // Of that sort, and neither packed nor instantiated.
  [[nodiscard]] bool is(Sort wanted) const { return sort == wanted && wrapper == WrapperId::None; }
  [[nodiscard]] Address address() const { return static_cast<Address>(bits); }
};

using Vector = std::array<std::uint64_t, 2>;

// w[type] or pack[witness, w] as type. The types are Never unless the machine keeps them.
struct Wrapper {
  bool pack = false;
  tal::TypeId type = tal::TypeId::Never;
  tal::TypeId witness = tal::TypeId::Never;
  WrapperId inner = WrapperId::None;
  std::uint32_t arguments = 0;  // how many instantiations end here
  auto operator<=>(const Wrapper&) const = default;
};

class Wrappers {
 public:
  WrapperId make(const Wrapper& wrapper);
  const Wrapper& operator[](WrapperId id) const { return all_[tal::index(id)]; }
  // The type arguments, first to last.
  [[nodiscard]] std::vector<tal::TypeId> arguments(WrapperId id) const;
  [[nodiscard]] std::size_t bytes() const { return all_.size() * 4 * sizeof(Wrapper); }

 private:
  std::vector<Wrapper> all_{{}};
  std::map<Wrapper, WrapperId> ids_;
};

struct Object {
  enum class Form : std::uint8_t { Freed, Tuple, Env, Array, String, Bytes };
  Form form = Form::Freed;
  bool scanned = true;
  tal::TypeId type = tal::TypeId::Never;  // as allocated; closed if the machine keeps types
  std::vector<Word> words = {};           // fields, or elements without the length
  std::string bytes = {};

  [[nodiscard]] bool is_record() const { return form == Form::Tuple || form == Form::Env; }
  [[nodiscard]] bool is_text() const { return form == Form::String || form == Form::Bytes; }
  [[nodiscard]] std::size_t length() const { return is_text() ? bytes.size() : words.size(); }
  [[nodiscard]] std::size_t size() const { return sizeof(Object) + words.size() * sizeof(Word) + bytes.size(); }
};

// A running block, or one that waits for a call to return.
struct Activation {
  tal::BlockId block{};
  std::uint32_t instruction = 0;  // the next one or, in one that waits, the call
  std::uint32_t frame = 0;        // where its slots start in Configuration::slots
  std::uint32_t variables = 0;    // the same for Configuration::variables
  std::int64_t fuel = 0;          // in a metered program: paid for, and not yet used
  bool probed = false;
};

struct Configuration {
  // H. Static i has the address i, and the blocks stay in the program.
  std::deque<Object> heap;
  std::vector<Address> freed;
  std::map<std::int64_t, Address> constants;  // the strings met so far, by offset
  Wrappers wrappers;

  // R
  std::array<Word, tal::first_overflow> machine{};
  std::array<Vector, tal::first_overflow - tal::first_float> vectors{};  // of the f registers whose word says Vector
  std::vector<Word> overflow;
  std::vector<Word> slots;  // of every frame

  // I, as a place in the program and the types that stand for its variables.
  Activation current;
  std::vector<Activation> callers;
  std::vector<tal::TypeId> variables;

  Object& operator[](Address address) { return heap[tal::index(address)]; }
  const Object& operator[](Address address) const { return heap[tal::index(address)]; }
  [[nodiscard]] std::size_t frame_size() const { return slots.size() - current.frame; }
  // Unset for one that does not exist.
  Word operator[](tal::Reg reg) const;

  Address add(Object object);
  // Frees what no register, slot, constant or static reaches, and gives the size of the rest in bytes.
  std::size_t collect(std::size_t statics);
};

}  // namespace talc::machine
