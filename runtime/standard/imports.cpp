#include "runtime/standard/imports.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <climits>
#include <clocale>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <optional>
#include <system_error>

#include "runtime/trusted/files/system.hpp"
#include "runtime/trusted/printable.hpp"

namespace tal::runtime {
namespace {

using Arguments = std::span<const Argument>;

[[noreturn]] void stream_failed(const char* what) {
  throw Trap(std::string(what) + ": " + std::generic_category().message(errno));
}

// Goes through stdio, so that a guest's output and its host's stay in order.
class ProcessConsole final : public Console {
 public:
  void write(int stream, std::string_view text) override {
    if (stream == 2) flush(1);
    if (!text.empty() && std::fwrite(text.data(), 1, text.size(), file(stream)) != text.size()) fail(stream);
  }

  void flush(int stream) override {
    if (std::fflush(file(stream)) != 0) fail(stream);
  }

  std::size_t read(std::span<char> buffer) override {
    flush(1);
    ssize_t count = -1;
    while ((count = ::read(STDIN_FILENO, buffer.data(), buffer.size())) < 0) {
      if (errno != EINTR) stream_failed("cannot read standard input");
    }
    return static_cast<std::size_t>(count);
  }

  bool ready(int stream) override {
    pollfd wanted{stream, static_cast<short>(stream == 0 ? POLLIN : POLLOUT), 0};
    const int answer = poll(&wanted, 1, 2);
    return answer > 0 || (answer < 0 && errno != EINTR);
  }

  System& system() override { return system_; }

 private:
  System system_;

  static std::FILE* file(int stream) { return stream == 2 ? stderr : stdout; }
  static void fail(int stream) {
    stream_failed(stream == 2 ? "cannot write to standard error" : "cannot write to standard output");
  }
};

// Numbers are read and written the same way whatever locale the host has chosen.
class PlainLocale {
 public:
  PlainLocale() : previous_(uselocale(plain())) {}
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() { uselocale(previous_); }

 private:
  static locale_t plain() {
    static const locale_t locale = newlocale(LC_ALL_MASK, "C", nullptr);
    return locale;
  }
  locale_t previous_;
};

std::string_view text_of(std::span<char> bytes) { return {bytes.data(), bytes.size()}; }

int stream_of(const Argument& stream) {
  if (stream.integer != 1 && stream.integer != 2) throw Trap("no output stream " + std::to_string(stream.integer));
  return static_cast<int>(stream.integer);
}

Answer io_write(Console& console, Arguments arguments) {
  const int stream = stream_of(arguments[0]);
  console.write(stream, text_of(slice_of(arguments.subspan(1), "io.write")));
  return {};
}

Answer io_flush(Console& console, Arguments arguments) {
  console.flush(stream_of(arguments[0]));
  return {};
}

Answer io_read(Console& console, Arguments arguments) {
  return {static_cast<std::int64_t>(console.read(slice_of(arguments, "io.read")))};
}

Answer io_clock(Console& /*console*/, Arguments /*arguments*/) {
  return {.real = static_cast<double>(std::clock()) / CLOCKS_PER_SEC};
}

template <std::string Authority::*list>
constexpr StandardImport granted_list(std::string_view name) {
  return {name, "() -> string", [](Console& to, Arguments) { return Answer{.text = to.system().authority().*list}; }};
}

Answer file_open(Console& console, Arguments in) {
  return {console.system().open(in[0].integer, text_of(in[1].bytes), in[2].integer, in[3].integer)};
}

Answer file_close(Console& console, Arguments in) { return {console.system().close(in[0].integer)}; }

Answer file_read(Console& console, Arguments in) {
  return {console.system().read(in[0].integer, slice_of(in.subspan(1), "file.read"))};
}

Answer file_write(Console& console, Arguments in) {
  return {console.system().write(in[0].integer, slice_of(in.subspan(1), "file.write"))};
}

Answer file_seek(Console& console, Arguments in) {
  return {console.system().seek(in[0].integer, in[1].integer, in[2].integer)};
}

Answer file_remove(Console& console, Arguments in) {
  return {console.system().remove(in[0].integer, text_of(in[1].bytes), in[2].integer != 0)};
}

Answer file_mkdir(Console& console, Arguments in) {
  return {console.system().make_folder(in[0].integer, text_of(in[1].bytes), in[2].integer)};
}

Answer file_rename(Console& console, Arguments in) {
  return {console.system().rename(in[0].integer, text_of(in[1].bytes), in[2].integer, text_of(in[3].bytes))};
}

constexpr std::size_t longest_formatted = 10'400;  // 309 digits before the point, and 9,999 after it

// Exactly %[flags][width][.precision]conversion, with numbers of at most four digits.
bool is_float_format(std::string_view format) {
  const auto skip = [&](std::string_view allowed, std::size_t most) {
    const std::size_t count = std::min({format.find_first_not_of(allowed), format.size(), most});
    format.remove_prefix(count);
    return count > 0;
  };
  if (!skip("%", 1)) return false;
  skip("-+ #0", 8);
  skip("0123456789", 4);
  if (skip(".", 1)) skip("0123456789", 4);
  return skip("eEfFgGaA", 1) && format.empty();
}

// The digits of a finite magnitude, as printf writes them for a precision above 0.
std::string long_digits(double magnitude, char conversion, int precision, bool keeps_zeros) {
  const auto written = [&](std::chars_format style, int digits) {
    std::string text(longest_formatted, '\0');
    text.resize(
        static_cast<std::size_t>(std::to_chars(text.data(), &text.back(), magnitude, style, digits).ptr - text.data()));
    return text;
  };
  if (conversion != 'g')
    return written(conversion == 'f' ? std::chars_format::fixed : std::chars_format::scientific, precision);
  if (!keeps_zeros) return written(std::chars_format::general, precision);
  std::string scientific = written(std::chars_format::scientific, precision - 1);
  const int exponent = std::atoi(&scientific[scientific.find('e') + 1]);
  if (exponent < -4 || exponent >= precision) return scientific;
  return written(std::chars_format::fixed, precision - 1 - exponent) + (exponent == precision - 1 ? "." : "");
}

// printf takes five bytes of the thread's stack for each digit, so a long precision is not left to it.
std::optional<std::string> format_long(const std::string& format, double value) {
  constexpr int longest_for_printf = 30;
  const std::size_t point = format.find('.');
  const int precision = point == std::string::npos ? 0 : std::atoi(&format[point + 1]);
  const auto conversion = static_cast<char>(format.back() | ' ');
  if (precision <= longest_for_printf || conversion == 'a' || !std::isfinite(value)) return std::nullopt;
  const std::size_t flags_end = format.find_first_not_of("-+ #0", 1);
  const auto has = [&](char flag) { return format.find(flag) < flags_end; };
  std::string digits = long_digits(std::abs(value), conversion, precision, has('#'));
  if (conversion != format.back()) std::ranges::replace(digits, 'e', 'E');
  const std::string sign = std::signbit(value) ? "-" : has('+') ? "+" : has(' ') ? " " : "";
  const auto width = static_cast<std::size_t>(std::atoi(&format[flags_end]));
  const std::size_t gap = width - std::min(width, sign.size() + digits.size());
  if (has('-')) return sign + digits + std::string(gap, ' ');
  return has('0') ? sign + std::string(gap, '0') + digits : std::string(gap, ' ') + sign + digits;
}

Answer float_format(Console& /*console*/, Arguments arguments) {
  const std::string_view given = text_of(arguments[0].bytes);
  if (!is_float_format(given)) throw Trap("float.format: bad format " + quote(given.substr(0, 40)));
  const std::string format(given);
  if (std::optional<std::string> text = format_long(format, arguments[1].real)) return {.text = std::move(*text)};
  const PlainLocale locale;
  const auto buffer = std::make_unique_for_overwrite<char[]>(longest_formatted);
  const int length = std::snprintf(buffer.get(), longest_formatted, format.c_str(), arguments[1].real);
  if (length < 0) throw Trap("float.format: out of memory");
  return {.text = buffer.get()};
}

// Nothing can stop strtod, and the copy is outside the guest's heap, so both are kept short.
std::optional<double> read_float(const Argument& argument) {
  if (argument.bytes.size() > longest_float) return std::nullopt;
  const std::string text(text_of(argument.bytes));
  const PlainLocale locale;
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || end != text.c_str() + text.size()) return std::nullopt;
  return value;
}

Answer float_valid(Console& /*console*/, Arguments arguments) { return {read_float(arguments[0]) ? 1 : 0}; }

Answer float_parse(Console& /*console*/, Arguments arguments) {
  if (const std::optional<double> value = read_float(arguments[0])) return {.real = *value};
  throw Trap("float.parse: not a number: " + quote(text_of(arguments[0].bytes).substr(0, 40)));
}

Answer math_ldexp(Console& /*console*/, Arguments arguments) {
  const auto exponent = static_cast<int>(std::clamp<std::int64_t>(arguments[1].integer, INT_MIN, INT_MAX));
  return {.real = std::ldexp(arguments[0].real, exponent)};
}

template <double (*function)(double)>
constexpr StandardImport unary_math(std::string_view name) {
  return {name, "(float) -> float", [](Console&, Arguments in) { return Answer{.real = function(in[0].real)}; },
          function};
}

template <double (*function)(double, double)>
constexpr StandardImport binary_math(std::string_view name) {
  return {name, "(float, float) -> float",
          [](Console&, Arguments in) { return Answer{.real = function(in[0].real, in[1].real)}; }, nullptr, function};
}

constexpr std::array standard_table{
    StandardImport{"io.write", "(int, string, int, int) -> unit", io_write},
    StandardImport{"io.flush", "(int) -> unit", io_flush},
    StandardImport{"io.read", "(bytes, int, int) -> int", io_read},
    StandardImport{"io.clock", "() -> float", io_clock},
    StandardImport{"float.format", "(string, float) -> string", float_format},
    StandardImport{"float.valid", "(string) -> bool", float_valid},
    StandardImport{"float.parse", "(string) -> float", float_parse},
    StandardImport{"math.ldexp", "(float, int) -> float", math_ldexp},
    StandardImport{"math.fma", "(float, float, float) -> float",
                   [](Console&, Arguments in) { return Answer{.real = std::fma(in[0].real, in[1].real, in[2].real)}; }},
    granted_list<&Authority::arguments>("sys.arguments"),
    granted_list<&Authority::environment>("sys.environment"),
    granted_list<&Authority::folder_names>("file.folders"),
    StandardImport{"file.open", "(int, string, int, int) -> int", file_open},
    StandardImport{"file.close", "(int) -> int", file_close},
    StandardImport{"file.read", "(int, bytes, int, int) -> int", file_read},
    StandardImport{"file.write", "(int, string, int, int) -> int", file_write},
    StandardImport{"file.seek", "(int, int, int) -> int", file_seek},
    StandardImport{"file.remove", "(int, string, bool) -> int", file_remove},
    StandardImport{"file.mkdir", "(int, string, int) -> int", file_mkdir},
    StandardImport{"file.rename", "(int, string, int, string) -> int", file_rename},
    unary_math<::erf>("math.erf"),
    unary_math<::erfc>("math.erfc"),
    unary_math<::sin>("math.sin"),
    unary_math<::cos>("math.cos"),
    unary_math<::tan>("math.tan"),
    unary_math<::asin>("math.asin"),
    unary_math<::acos>("math.acos"),
    unary_math<::atan>("math.atan"),
    unary_math<::sinh>("math.sinh"),
    unary_math<::cosh>("math.cosh"),
    unary_math<::tanh>("math.tanh"),
    unary_math<::exp>("math.exp"),
    unary_math<::exp2>("math.exp2"),
    unary_math<::expm1>("math.expm1"),
    unary_math<::log>("math.log"),
    unary_math<::log2>("math.log2"),
    unary_math<::log10>("math.log10"),
    unary_math<::log1p>("math.log1p"),
    unary_math<::cbrt>("math.cbrt"),
    unary_math<::floor>("math.floor"),
    unary_math<::ceil>("math.ceil"),
    unary_math<::trunc>("math.trunc"),
    unary_math<::round>("math.round"),
    binary_math<::pow>("math.pow"),
    binary_math<::atan2>("math.atan2"),
    binary_math<::fmod>("math.fmod"),
    binary_math<::hypot>("math.hypot"),
};

}  // namespace

System& Console::system() {
  static System nothing;
  return nothing;
}

Console& process_console() {
  static ProcessConsole console;
  return console;
}

std::span<const StandardImport> standard_imports() { return standard_table; }

const StandardImport* find_standard_import(std::string_view name) {
  const auto* found = std::ranges::find(standard_table, name, &StandardImport::name);
  return found == standard_table.end() ? nullptr : found;
}

}  // namespace tal::runtime
