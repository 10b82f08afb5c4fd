#include "runtime/trusted/loader/standard_grant.hpp"

#include <bit>

namespace tal::runtime {
namespace {

// Passes on a guest's reads and writes within its limits.
class LimitedConsole final : public Console {
 public:
  LimitedConsole(Console& console, Instance& instance) : console_(console), instance_(instance) {}

  void write(int stream, std::string_view text) override {
    instance_.meter().charge(text.size() / 8);
    const std::size_t piece = timed() ? system_page : megabyte;
    do {
      if (stream == 2) flush(1);
      await(stream);
      console_.write(stream, text.substr(0, piece));
      text.remove_prefix(std::min(piece, text.size()));
    } while (!text.empty());
  }
  void flush(int stream) override {
    await(stream);
    console_.flush(stream);
  }
  // What it costs does not depend on how much has arrived.
  std::size_t read(std::span<char> buffer) override {
    buffer = buffer.first(std::min(buffer.size(), megabyte));
    instance_.meter().charge(buffer.size() / 8);
    flush(1);
    await(0);
    return console_.read(buffer);
  }
  System& system() override { return instance_.system.is_granted() ? instance_.system : console_.system(); }

 private:
  [[nodiscard]] bool timed() const { return instance_.deadline().is_set(); }
  void await(int stream) {
    do {
      instance_.deadline().check();
    } while (timed() && !console_.ready(stream));
  }

  Console& console_;
  Instance& instance_;
};

Word call_standard(const StandardImport& import, Console& console, Instance& instance, const Port& port,
                   std::span<const Word> words) {
  std::array<Argument, 6> arguments;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const Crossing crossing = port.parameters[i].type->crossing;
    arguments.at(i) = {static_cast<std::int64_t>(words[i]), std::bit_cast<double>(words[i])};
    if (crossing == Crossing::String || crossing == Crossing::Bytes) arguments.at(i).bytes = bytes_at(words[i]);
  }
  // Reading a float takes time for each of its bytes, up to the most that it may have.
  if (import.name.starts_with("float.")) instance.meter().charge(std::min(arguments[0].bytes.size(), longest_float));
  // The kernel's work is charged by the most that it could be asked to move.
  if (import.name.starts_with("file."))
    instance.meter().charge(system_page + std::min(arguments[1].bytes.size(), megabyte) / 8);
  LimitedConsole limited(console, instance);
  const Answer answer = import.call(limited, {arguments.data(), words.size()});
  instance.meter().charge(answer.text.size() / 8);
  if (port.result.type->crossing == Crossing::String) return instance.new_bytes(answer.text);
  if (port.result.type->crossing == Crossing::Float) return std::bit_cast<Word>(answer.real);
  return port.result.type->checked(answer.integer);
}

}  // namespace

Grant standard_grant(const StandardImport& import, Console& console,
                     const std::shared_ptr<const Authority>& authority) {
  const auto call = [&import, &console, authority](Instance& instance, const Port& port, std::span<const Word> words) {
    if (authority != nullptr) instance.system.grant(authority);
    return call_standard(import, console, instance, port, words);
  };
  return {std::string(import.name), std::string(import.type), call,
          import.unary != nullptr ? reinterpret_cast<PureFunction>(import.unary)
                                  : reinterpret_cast<PureFunction>(import.binary)};
}

}  // namespace tal::runtime
