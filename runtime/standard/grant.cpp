#include "runtime/standard/grant.hpp"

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

Answer call_standard(const StandardImport& import, Console& console, Instance& instance,
                     std::span<const Argument> arguments) {
  // Reading a float takes time for each of its bytes, up to the most that it may have.
  if (import.name.starts_with("float.")) instance.meter().charge(std::min(arguments[0].bytes.size(), longest_float));
  // The kernel's work is charged by the most that it could be asked to move.
  if (import.name.starts_with("file."))
    instance.meter().charge(system_page + std::min(arguments.size() > 1 ? arguments[1].bytes.size() : 0, megabyte) / 8);
  LimitedConsole limited(console, instance);
  return import.call(limited, arguments);
}

}  // namespace

Grant standard_grant(const StandardImport& import, Console& console,
                     const std::shared_ptr<const Authority>& authority) {
  const auto call = [&import, &console, authority](Instance& instance, std::span<const Argument> arguments) {
    if (authority != nullptr) instance.system.grant(authority);
    return call_standard(import, console, instance, arguments);
  };
  return plain_grant(std::string(import.name), std::string(import.type), call,
                     import.unary != nullptr ? reinterpret_cast<PureFunction>(import.unary)
                                             : reinterpret_cast<PureFunction>(import.binary));
}

}  // namespace tal::runtime
