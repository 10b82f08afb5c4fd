#include "runtime/trusted/loader/standard_grant.hpp"

#include <bit>

namespace tal::runtime {
namespace {

Word call_standard(const StandardImport& import, Console& console, Instance& instance, const Port& port,
                   std::span<const Word> words) {
  std::array<Argument, 4> arguments;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const Crossing crossing = port.parameters[i].crossing;
    arguments.at(i) = {static_cast<std::int64_t>(words[i]), std::bit_cast<double>(words[i])};
    if (crossing == Crossing::String || crossing == Crossing::Bytes) arguments.at(i).bytes = bytes_at(words[i]);
  }
  const Answer answer = import.call(console, {arguments.data(), words.size()});
  if (port.result.crossing == Crossing::String) return instance.new_bytes(answer.text);
  if (port.result.crossing == Crossing::Float) return std::bit_cast<Word>(answer.real);
  return port.result.checked(answer.integer);
}

}  // namespace

Grant standard_grant(const StandardImport& import, Console& console) {
  const auto call = [&import, &console](Instance& instance, const Port& port, std::span<const Word> words) {
    return call_standard(import, console, instance, port, words);
  };
  return {std::string(import.name), std::string(import.type), call,
          import.unary != nullptr ? reinterpret_cast<PureFunction>(import.unary)
                                  : reinterpret_cast<PureFunction>(import.binary)};
}

}  // namespace tal::runtime
