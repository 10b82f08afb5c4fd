// Whole programs: how values print, the standard imports, and exit statuses.
#include <array>

#include "runtime/commands/run_object.hpp"
#include "runtime/commands/whole_program.hpp"
#include "runtime/explain/show.hpp"
#include "tests/runtime/guest.hpp"
#include "tests/support/console.hpp"

namespace tal::tests {
namespace {

struct Run final : ::tests::Capture {
  void write(int stream, std::string_view text) override {
    if (full && stream == 1) throw runtime::Trap("no room");
    Capture::write(stream, text);
  }

  Run& of(const std::string& text) {
    status = runtime::run_object(assemble(text), "x.o", {.heap_bytes = 64 * mb}, *this);
    return *this;
  }

  bool full = false;
  int status = -1;
};

std::string printed(const std::string& declarations, const std::string& value, const std::string& type) {
  return Run().of(declarations + "\nmain: code[]{}. mov r1, " + value + "; halt[" + type + "]").out;
}

runtime::Answer call_standard_import(std::string_view name, std::string text, double real = 0) {
  Run console;
  const std::array<runtime::Argument, 2> arguments{{{.bytes = text}, {.real = real}}};
  return runtime::find_standard_import(name)->call(console, arguments);
}

}  // namespace

TEST_CASE("a value prints by its type") {
  CHECK(printed("", "-42", "int") == "-42\n");
  CHECK(printed("", "1", "bool") == "true\n");
  CHECK(printed("", "0", "unit") == "()\n");
  CHECK(printed("", "100.0", "float") == "100.0\n");
  CHECK(printed("", R"("é\"\n\x1b\xff")", "string") == "\"é\\\"\\n\\x1b\\xff\"\n");
  CHECK(printed("a: <2> as <int>  b: <1, a, ?int> as <int, <int>, int^0>", "b", "<int, <int>, int^0>") ==
        "(1, (2,), ?)\n");
  CHECK(printed("a: <2, 1, 2> as array[int]", "a", "array[int]") == "[|1, 2|]\n");
  CHECK(printed("", "main", "forall[].{}") == "<fun>\n");
  CHECK(printed("", "pack[int, 1] as exists a. a", "exists a. a") == "<abstract>\n");
  CHECK(printed("data list[a] = Nil | Cons<a, list[a]>  one: <1, 0> as <int, list[int]>", "one", "list[int]") ==
        "Cons(1, Nil)\n");
  CHECK(printed("data shape = Circle<float> | Box<int, int>  box: <1, 2, 3> as <1..1, int, int>", "box", "shape") ==
        "Box(2, 3)\n");
}

TEST_CASE("a cyclic value prints in part") {
  Run program;
  program.of("data ring = Link<ring>  ring: <ring> as <ring>  main: code[]{}. mov r1, ring; uncaught[ring]");
  CHECK(program.status == 3);
  CHECK(program.err.starts_with("x.o: trap: uncaught exception Link(Link("));
  CHECK(program.err.ends_with("Link(...\n"));
}

TEST_CASE("floats print in the fewest digits that read back") {
  CHECK(runtime::show_real(0.1 + 0.2) == "0.30000000000000004");
  CHECK(runtime::show_real(-0.0) == "-0.0");
  CHECK(runtime::show_real(1e100) == "1e+100");
}

TEST_CASE("float.format takes one float conversion and nothing else") {
  CHECK(call_standard_import("float.format", "%-8.3f", 1.5).text == "1.500   ");
  CHECK(call_standard_import("float.format", "%.9999f", -1e308).text.size() == 10'310);
  for (const std::string_view bad : {"", "%", "%s", "%n", "%d", "%*f", "%Lf", "%1$f", "%f%f", "x%f", "%f ", "%99999f"})
    CHECK_THROWS_AS(call_standard_import("float.format", std::string(bad)), runtime::Trap);
  CHECK_THROWS_AS(call_standard_import("float.format", std::string("%f\0%s", 5)), runtime::Trap);
}

TEST_CASE("float.parse takes a whole number") {
  CHECK(call_standard_import("float.parse", "-2.5e1").real == -25);
  for (const std::string& bad : {std::string(), std::string("1x"), std::string("1\0", 2), std::string(65'537, '1')}) {
    CHECK(call_standard_import("float.valid", bad).integer == 0);
    CHECK_THROWS_AS(call_standard_import("float.parse", bad), runtime::Trap);
  }
}

TEST_CASE("a program reads, writes, and keeps its output when it stops") {
  const auto echo = [](const std::string& count, const std::string& ending) {
    Run program;
    program.input = "hello";
    return program.of(R"(
        import read = "io.read" (bytes, int, int) -> int
        import write = "io.write" (int, string, int, int) -> unit
        import pow = "math.pow" (float, float) -> float
        main: code[]{}.
          salloc 1; mov r1, 8; call @new_bytes; mov s0, r1
          mov r2, 1; mov r3, 7; call read
          mov r4, )" + count +
                      "; mov r1, 1; mov r2, s0; mov r3, 1; call write\n" + ending);
  };
  CHECK(echo("r1", "mov f1, 2.0; mov f2, 10.0; call pow; ftoi r1, f1; halt[int]").out == "hello1024\n");
  CHECK(echo("r1", "mov r1, 42; call @exit").status == 42);
  const Run failed = echo("r1", "mov r1, \"oh\"; call @fail");
  CHECK((failed.status == 3 && failed.out == "hello" && failed.err == "x.o: trap: oh\n"));
  CHECK(echo("8", "halt[unit]").err == "x.o: trap: io.write: range out of bounds\n");
  CHECK(echo("-1", "halt[unit]").status == 3);
}

TEST_CASE("a float with a long precision is written as printf writes it") {
  std::vector<char> expected(11'000);
  for (const std::string flags : {"", "#", "+0", "- ", "0#"}) {
    for (const std::string size : {".31", "90.40", ".400", "1200.1100"}) {
      for (const char conversion : std::string_view("efgEFG")) {
        const std::string format = "%" + flags + size + conversion;
        for (const double value : {0.0, -0.0, 0.1, -2.5, 1e-5, 1e30, 1e39, 1.7e308, 5e-324}) {
          std::snprintf(expected.data(), expected.size(), format.c_str(), value);
          CAPTURE(format);
          CHECK(call_standard_import("float.format", format, value).text == expected.data());
        }
      }
    }
  }
}

TEST_CASE("output that can't be written is a trap") {
  Run program;
  program.full = true;
  CHECK(program.of("main: code[]{}. mov r1, 0; halt[int]").status == 3);
  CHECK(program.err == "x.o: trap: no room\n");
}

// No checked code faults, so these bytes go in behind the checker's back.
TEST_CASE("a machine fault that is no defined trap is status 70") {
  const std::string object = assemble("main: code[]{}. mov r1, 1000000; halt[int]");
  // ud2; int3; div ecx; mov eax, [rcx]; jmp rcx. Every register starts at 0.
  for (const std::string_view code : {"\x0F\x0B", "\xCC\xCC", "\xF7\xF1", "\x8B\x01", "\xFF\xE1"}) {
    const runtime::Loaded loaded(object);
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): only so can unchecked code reach the loader
    const_cast<Object&>(loaded.module->object()).text.replace(0, code.size(), code);
    Run program;
    CHECK(runtime::run_module(loaded, "x.o", {.heap_bytes = mb}, program) == 70);
    CHECK(program.err.starts_with("x.o: internal error: machine fault"));
  }
}

TEST_CASE("a refused object, or an import of another type, is status 1") {
  Run program;
  CHECK(runtime::run_object("not an object", "x.o", {}, program) == 1);
  CHECK(program.err.starts_with("x.o:"));
  CHECK(Run().of("import f = \"math.sin\" (int) -> float  main: code[]{}. mov r1, 0; halt[int]").status == 1);
}

}  // namespace tal::tests
