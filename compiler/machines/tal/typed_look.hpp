// How a word looks at a TAL type on the abstract machine.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "runtime/explain/show.hpp"
#include "verifier/trusted/check/refusal.hpp"
#include "verifier/trusted/syntax/program.hpp"

namespace tal::runtime {

// At the type Never, the word is an uninitialised field and is not looked at.
template <class Word>
struct Typed {
  Word word;
  TypeId type;
};

// The `look` for show(Typed<Word>{word, type}, look). Memory has these const members:
//   std::int64_t integer(Word)      double real(Word)      std::string_view text(Word)
//   bool is_address(Word)           asked only of a value of a data type
//   Word field(Word, std::size_t)   of a tuple, from 0
//   std::size_t length(Word)        Word element(Word, std::size_t)   of an array
template <class Word, class Memory>
class TypedLook {
 public:
  using Result = Look<Typed<Word>>;

  // Showing a value of a data type adds its payload's type to `types`.
  TypedLook(const Program& program, Types& types, const Memory& memory, std::size_t limit = show_limit)
      : program_(program), types_(types), memory_(memory), limit_(limit) {}

  Result operator()(const Typed<Word>& value) const {
    const Type type = types_[value.type];
    switch (type.kind) {
      case Kind::Never:
        return Result::uninitialised();
      case Kind::Range:
        if (type.high == 0) return Result::unit();
        if (type.low == 0 && type.high == 1) return Result::boolean(memory_.integer(value.word) != 0);
        [[fallthrough]];
      case Kind::Int:
        return Result::integer(memory_.integer(value.word));
      case Kind::Float:
        return Result::real(memory_.real(value.word));
      case Kind::String:
      case Kind::Bytes:
        return Result::string(std::string_view(memory_.text(value.word)).substr(0, 16 * limit_));
      case Kind::Array:
        return Result::array(elements(value.word, type.parts[0].type));
      case Kind::Tuple:
        return Result::tuple(fields(value.word, type, 0));
      case Kind::Data:
        return constructed(value, types_.data_types[type.id]);
      case Kind::Code:
      case Kind::Closure:
      case Kind::Env:
        return Result::function();
      case Kind::Exists:
        return is_closure(types_[type.parts[0].type]) ? Result::function() : Result::abstract();
      case Kind::Bound:
      case Kind::Free:
      case Kind::File:
        break;
    }
    return Result::abstract();
  }

 private:
  // The body of the paper's ∃e.⟨code, e⟩.
  [[nodiscard]] bool is_closure(const Type& body) const {
    return body.kind == Kind::Tuple && body.parts.size() == 2 && types_.kind(body.parts[0].type) == Kind::Code &&
           types_.kind(body.parts[1].type) == Kind::Bound;
  }

  [[nodiscard]] std::vector<Typed<Word>> elements(const Word& array, TypeId type) const {
    std::vector<Typed<Word>> parts;
    const std::size_t count = std::min<std::size_t>(memory_.length(array), limit_ + 1);
    for (std::size_t i = 0; i < count; ++i) parts.push_back({memory_.element(array, i), type});
    return parts;
  }

  [[nodiscard]] std::vector<Typed<Word>> fields(const Word& tuple, const Type& type, std::size_t first) const {
    std::vector<Typed<Word>> parts;
    for (std::size_t i = first; i < type.parts.size(); ++i) {
      const bool initialised = type.parts[i].tag == 1;
      parts.push_back(initialised ? Typed<Word>{memory_.field(tuple, i), type.parts[i].type}
                                  : Typed<Word>{tuple, TypeId::Never});
    }
    return parts;
  }

  [[nodiscard]] std::string name(const DataType& data, std::uint32_t constructor) const {
    const bool named = constructor < data.names.size() && data.names[constructor] != DataType::no_name;
    const auto text = named ? string_at(program_, data.names[constructor]) : std::nullopt;
    return text ? std::string(text->substr(0, limit_)) : "#" + std::to_string(constructor);
  }

  [[nodiscard]] Result constructed(const Typed<Word>& value, const DataType& data) const {
    const auto number = [&](const Word& word) { return static_cast<std::uint32_t>(memory_.integer(word)); };
    if (!memory_.is_address(value.word)) return Result::constructor(name(data, number(value.word)));
    const std::uint32_t constructor = data.tagged() ? number(memory_.field(value.word, 0)) : data.constants;
    try {
      const Type payload = types_[types_.payload(value.type, constructor)];
      return Result::constructor(name(data, constructor), fields(value.word, payload, data.tagged() ? 1 : 0));
    } catch (const Refusal&) {  // a nested data type has outgrown the limits on types
      return {"..."};
    }
  }

  const Program& program_;
  Types& types_;
  const Memory& memory_;
  std::size_t limit_;  // of the show that this serves
};

}  // namespace tal::runtime
