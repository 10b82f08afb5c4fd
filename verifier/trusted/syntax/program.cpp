#include "verifier/trusted/syntax/program.hpp"

#include <algorithm>
#include <cstring>

#include "verifier/trusted/check/refusal.hpp"

namespace tal {
namespace {

TypeId file_of(Types& types, std::span<const TypeId> values) {
  std::vector<Part> parts;
  unsigned words = 0;
  unsigned floats = 0;
  for (const TypeId type : values) {
    parts.push_back({type, number(type == TypeId::Float ? float_reg(++floats) : word_reg(++words))});
    require(floats <= machine_floats && words <= max_overflow, Premise::TypeShape);
  }
  std::ranges::sort(parts, {}, &Part::tag);
  return types.make({Kind::File}, parts);
}

}  // namespace

std::optional<std::string_view> string_at(const Program& program, std::int64_t offset) {
  const std::string_view constants = program.constants;
  const auto start = static_cast<std::size_t>(offset);
  if (start % 8 != 0 || constants.size() < 8 || start > constants.size() - 8) return std::nullopt;
  std::uint64_t length = 0;
  std::memcpy(&length, &constants[start], 8);
  if (length > constants.size() - start - 8) return std::nullopt;
  return constants.substr(start + 8, length);
}

TypeId code_type(Types& types, const Signature& signature) {
  return types.code(0, file_of(types, signature.parameters), file_of(types, {&signature.result, 1}), TypeId::Never);
}

TypeId service_type(Types& types, Service service) {
  using enum TypeId;
  const TypeId element = types.make({Kind::Bound, 0});
  const TypeId array = types.make({Kind::Array}, {{element}});
  const auto file = [&](std::initializer_list<TypeId> values) { return file_of(types, values); };
  switch (service) {
    case Service::NewArray:
    case Service::NewScalars:
      return types.code(1, file({Int, element}), file({array}), Never);
    case Service::EmptyArray:
      return types.code(1, file({}), file({array}), Never);
    case Service::NewBytes:
      return types.code(0, file({Int}), file({Bytes}), Never);
    case Service::CopyArray:
      return types.code(1, file({array, Int, array, Int, Int}), file({}), Never);
    case Service::CopyBytes:
      return types.code(0, file({String, Int, Bytes, Int, Int}), file({}), Never);
    case Service::FillBytes:
      return types.code(0, file({Bytes, Int, Int, Int}), file({}), Never);
    case Service::CompareStrings:
      return types.code(0, file({String, String}), file({Int}), Never);
    case Service::Fail:
      return types.code(0, file({String}), Never, Never);
    case Service::Exit:
      return types.code(0, file({Int}), Never, Never);
  }
  return Never;
}

}  // namespace tal
