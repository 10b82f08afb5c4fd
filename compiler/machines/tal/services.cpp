// Calls that leave the program: the runtime's services, and the standard imports.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "compiler/machines/tal/machine.hpp"
#include "runtime/explain/show.hpp"

namespace talc::machine {
namespace {

tal::Operand argument_at(unsigned n) { return tal::Operand::of(tal::word_reg(n)); }

std::optional<tal::TypeId> type_argument(const tal::Program& program, const tal::Operand& service) {
  for (tal::CoercionId id = service.coercion; id != tal::CoercionId::None; id = program.coercions[index(id)].inner) {
    if (program.coercions[index(id)].form == tal::Coercion::Form::Instantiate) return program.coercions[index(id)].type;
  }
  return std::nullopt;
}

std::size_t checked_length(std::int64_t length) {
  if (length < 0) throw tal::runtime::Trap("negative length");
  return static_cast<std::size_t>(length);
}

template <class Items>
auto checked_range(Items& items, std::int64_t start, std::int64_t count) {
  const auto [first, size] = std::pair(static_cast<std::size_t>(start), static_cast<std::size_t>(count));
  if (first > items.size() || size > items.size() - first) throw tal::runtime::Trap("range out of bounds");
  return std::span(items).subspan(first, size);
}

// The two may overlap.
template <class Item>
void copy_range(std::span<Item> from, std::span<Item> to) {
  const std::vector<Item> items(from.begin(), from.end());
  std::ranges::copy(items, to.begin());
}

}  // namespace

void Machine::give(tal::Reg reg, Word result) {
  clobber_all_but({});
  write(reg, result);
}

// `type` is String or Bytes, or Never for any array.
Object& Machine::argument(unsigned n, tal::TypeId type) {
  const Word word = read(tal::word_reg(n));
  const bool array = word.is(Word::Sort::Pointer) && state_[word.address()].form == Object::Form::Array;
  if (type == tal::TypeId::Never && !array) needs("an array", argument_at(n), word);
  if (type != tal::TypeId::Never && !conforms(word, type))
    needs("a value of type " + printer().type(type), argument_at(n), word);
  return state_[word.address()];
}

Word Machine::new_array(const tal::Operand& target, std::int64_t length, Word fill) {
  const bool scanned = static_cast<tal::Service>(target.value) == tal::Service::NewArray;
  if (!scanned && fill.sort == Word::Sort::Pointer)
    stuck("a pointer is put in an array that the collector does not scan");
  const std::optional<tal::TypeId> element = type_argument(program_, target);
  if (!element) stuck("the service lacks a type argument");
  need_room(checked_length(length), sizeof(Word));
  const tal::TypeId type = keeps_types_ ? types_.make({tal::Kind::Array}, {{closed(*element)}}) : tal::TypeId::Never;
  return Word::pointer(allocate({Object::Form::Array, scanned, type, std::vector<Word>(checked_length(length), fill)}));
}

Word Machine::new_bytes(std::string bytes) {
  return Word::pointer(allocate({Object::Form::Bytes, false, tal::TypeId::Bytes, {}, std::move(bytes)}));
}

void Machine::copy(bool bytes) {
  Object& from = argument(1, bytes ? tal::TypeId::String : tal::TypeId::Never);
  Object& to = argument(3, bytes ? tal::TypeId::Bytes : tal::TypeId::Never);
  const std::array numbers{integer(argument_at(2)), integer(argument_at(4)), integer(argument_at(5))};
  const auto [from_start, to_start, count] = numbers;
  if (bytes) return copy_range(checked_range(from.bytes, from_start, count), checked_range(to.bytes, to_start, count));
  const std::span<Word> words = checked_range(from.words, from_start, count);
  const std::span<Word> place = checked_range(to.words, to_start, count);
  if (!to.scanned && std::ranges::find(words, Word::Sort::Pointer, &Word::sort) != words.end()) {
    stuck("a pointer is copied to an array that the collector does not scan");
  }
  copy_range(words, place);
}

void Machine::serve(const tal::Operand& target) {
  constexpr std::size_t longest_message = 4096;
  const auto service = static_cast<tal::Service>(target.value);
  const auto number = [&](unsigned n) { return integer(argument_at(n)); };
  switch (service) {
    case tal::Service::NewArray:
    case tal::Service::NewScalars:
      return give(tal::r1, new_array(target, number(1), read(tal::word_reg(2))));
    case tal::Service::EmptyArray:
      return give(tal::r1, new_array(target, 0, {}));
    case tal::Service::NewBytes:
      need_room(checked_length(number(1)), 1);
      return give(tal::r1, new_bytes(std::string(checked_length(number(1)), '\0')));
    case tal::Service::CopyArray:
    case tal::Service::CopyBytes:
      copy(service == tal::Service::CopyBytes);
      return clobber_all_but({});
    case tal::Service::FillBytes:
      std::ranges::fill(checked_range(argument(1, tal::TypeId::Bytes).bytes, number(2), number(3)),
                        static_cast<char>(number(4)));
      return clobber_all_but({});
    case tal::Service::CompareStrings: {
      const int order = argument(1, tal::TypeId::String).bytes.compare(argument(2, tal::TypeId::String).bytes);
      return give(tal::r1, Word::integer(std::clamp(order, -1, 1)));
    }
    case tal::Service::Fail:
      throw tal::runtime::Trap(
          tal::runtime::printable(argument(1, tal::TypeId::String).bytes.substr(0, longest_message)));
    case tal::Service::Exit:
      status_ = static_cast<std::uint8_t>(number(1));
  }
}

void Machine::call_import(std::size_t which) {
  const tal::Import& import = program_.imports[which];
  const tal::Signature& signature = import.signature;
  if (imports_[which] == nullptr) {
    const tal::runtime::StandardImport* const standard = tal::runtime::find_standard_import(import.name);
    if (standard == nullptr || standard->type != printer().signature(signature)) {
      throw tal::runtime::Trap(fmt::format("the import {} of type {} is not granted", tal::runtime::quote(import.name),
                                           printer().signature(signature)));
    }
    imports_[which] = standard;
  }
  std::vector<tal::runtime::Argument> arguments;
  unsigned words = 0;
  unsigned floats = 0;
  for (const tal::TypeId type : signature.parameters) {
    tal::runtime::Argument& given = arguments.emplace_back();
    if (type == tal::TypeId::Float) {
      given.real = real(tal::Operand::of(tal::float_reg(++floats)));
    } else if (type == tal::TypeId::String || type == tal::TypeId::Bytes) {
      given.bytes = argument(++words, type).bytes;
    } else {
      given.integer = integer(argument_at(++words));
    }
  }
  tal::runtime::Answer answer = imports_[which]->call(console_, arguments);
  if (signature.result == tal::TypeId::Float)
    return give(tal::float_reg(1), {Word::Sort::Float, WrapperId::None, std::bit_cast<std::int64_t>(answer.real)});
  if (signature.result == tal::TypeId::String) return give(tal::r1, new_bytes(std::move(answer.text)));
  give(tal::r1, Word::integer(signature.result == tal::TypeId::Unit ? 0 : answer.integer));
}

}  // namespace talc::machine
