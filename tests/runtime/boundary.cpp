// Loading, looking up, and values crossing between host and guest.
#include <xmmintrin.h>

#include <array>
#include <cstring>
#include <fstream>
#include <stdexcept>
#include <vector>

#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

constexpr tal_limits always{.collect_always = 1};

tal_status not_called(void*, tal_instance*, const tal_value*, tal_value*, tal_error*) { return TAL_HOST_FAILED; }

// The imports of calls_host.tal.
Grants host_grants(tal_function number, tal_function text = not_called, tal_function keep = not_called,
                   void* data = nullptr) {
  Grants grants = no_grants();
  tal_grant(grants.get(), "host.number", "(int) -> int", number, data, nullptr);
  tal_grant(grants.get(), "host.text", "(string, float) -> string", text, data, nullptr);
  tal_grant(grants.get(), "host.keep", "(value) -> value", keep, data, nullptr);
  return grants;
}

// number(n) calls the guest's number(n - 1), down to 0.
tal_status call_back(void*, tal_instance* instance, const tal_value* arguments, tal_value* result, tal_error* error) {
  if (arguments[0].integer == 0) return TAL_OK;
  tal_export* number = nullptr;
  tal_find(instance, "number", "(int) -> int", &number, error);
  const tal_value less = integer(arguments[0].integer - 1);
  return tal_call(number, &less, 1, result, error);
}

}  // namespace

TEST_CASE("what is not a sound object is refused with a reason") {
  tal_module* module = nullptr;
  tal_error error;
  CHECK(tal_load("hello", 5, &module, &error) == TAL_REFUSED);
  CHECK(std::string(error.message) == "O-Elf requires that the file is an x86-64 ELF64 object");
  CHECK(tal_load(nullptr, 0, &module, nullptr) == TAL_REFUSED);
  CHECK(tal_load_file("/no/such/file", &module, &error) == TAL_UNREADABLE);
  CHECK(std::string(error.message) == "/no/such/file: No such file or directory");
  CHECK(tal_load_file(TAL_SOURCE_DIR, &module, &error) == TAL_UNREADABLE);
  CHECK(module == nullptr);
}

TEST_CASE("null pointers are errors") {
  tal_instance* instance = nullptr;
  tal_export* found = nullptr;
  CHECK(tal_load("", 0, nullptr, nullptr) == TAL_MISMATCH);
  CHECK(tal_instantiate(nullptr, nullptr, nullptr, &instance, nullptr) == TAL_MISMATCH);
  CHECK(tal_find(nullptr, "f", "() -> int", &found, nullptr) == TAL_MISMATCH);
  CHECK(tal_call(nullptr, nullptr, 0, nullptr, nullptr) == TAL_MISMATCH);
  CHECK(tal_grant_math(nullptr, nullptr) == TAL_MISMATCH);
  CHECK(tal_retain(nullptr, 1) == 0);
}

TEST_CASE("an export is found only at its type") {
  const Guest guest(guest_object("basics"));
  tal_export* found = nullptr;
  tal_error error;
  CHECK(tal_find(guest.instance, "add", "( int,int )->int", &found, &error) == TAL_OK);
  CHECK(tal_find(guest.instance, "sub", "(int, int) -> int", &found, &error) == TAL_NOT_FOUND);
  CHECK(tal_find(guest.instance, "add", "(int, string) -> int", &found, &error) == TAL_MISMATCH);
  CHECK(std::string(error.message) == "the export \"add\" has the type (int, int) -> int, not (int, string) -> int");
  CHECK(found == nullptr);
  CHECK(guest.attempt("add", {integer(1)}).status == TAL_MISMATCH);
}

TEST_CASE("numbers cross, and are kept inside the guest's types") {
  const Guest guest(guest_object("basics"));
  CHECK(guest.call("add", {integer(INT64_MAX), integer(1)}).integer == INT64_MIN);
  CHECK(guest.call("scale", {real(1.5), integer(6), real(4)}).real == 2.25);
  CHECK(guest.call("not", {integer(256)}).integer == 0);
  CHECK(guest.call("digit", {integer(9)}).integer == 9);
  CHECK(guest.attempt("digit", {integer(10)}).message() == "the guest takes an integer from 0 to 9, not 10");
  CHECK(guest.attempt("digit", {integer(-1)}).status == TAL_MISMATCH);
}

TEST_CASE("main has run, and each instance has its own statics") {
  const Guest first(guest_object("basics"));
  tal_instance* second = nullptr;
  REQUIRE(tal_instantiate(first.module, nullptr, nullptr, &second, nullptr) == TAL_OK);
  CHECK(first.call("count").integer == 101);
  CHECK(first.call("count").integer == 102);
  tal_export* count = nullptr;
  tal_value result{};
  tal_find(second, "count", "() -> int", &count, nullptr);
  tal_call(count, nullptr, 0, &result, nullptr);
  CHECK(result.integer == 101);
  tal_instance_free(second);
}

TEST_CASE("strings and bytes cross, and a result can be the next argument") {
  const Guest guest(guest_object("basics"), always);
  const std::string text("a\0b", 3);
  tal_value value = guest.call("second", {string("first"), string(text)});
  for (int i = 0; i < 1000; ++i) value = guest.call("second", {string("xyz"), value});
  CHECK(text_of(value) == text);
  std::string buffer = "word";
  guest.call("stamp", {bytes(buffer), integer('c')});
  CHECK(buffer == "cord");
  CHECK(guest.call("compare", {string({}), string("")}).integer == 0);
}

TEST_CASE("a handle keeps a value, and fits only its own instance and type") {
  const Guest guest(guest_object("basics"));
  const Guest other(guest_object("basics"));
  const tal_value list = guest.call("range", {integer(1000)});
  for (int i = 0; i < 20; ++i) tal_release(guest.instance, guest.call("range", {integer(100'000)}).handle);
  CHECK(guest.call("sum", {list}).integer == 500'500);
  CHECK(other.attempt("sum", {list}).status == TAL_MISMATCH);
  CHECK(guest.attempt("sum", {guest.call("box", {integer(1)})}).message() ==
        "the handle holds a value of another type");
  const tal_value copy{.handle = tal_retain(guest.instance, list.handle)};
  tal_release(guest.instance, list.handle);
  CHECK(guest.attempt("sum", {list}).status == TAL_MISMATCH);
  CHECK(guest.call("sum", {copy}).integer == 500'500);
}

TEST_CASE("arguments past the machine's registers cross both ways") {
  std::string types = "int";
  std::string file = "r1: int";
  for (int i = 2; i <= 20; ++i) {
    types += ", int";
    file += ", r" + std::to_string(i) + ": int";
  }
  const auto weigh = [](void*, tal_instance*, const tal_value* arguments, tal_value* result, tal_error*) {
    for (int i = 0; i < 20; ++i) result->integer += i * arguments[i].integer;
    return TAL_OK;
  };
  const Grants grants = no_grants();
  tal_grant(grants.get(), "weigh", ("(" + types + ") -> int").c_str(), weigh, nullptr, nullptr);
  const Guest guest(assemble("import weigh = \"weigh\" (" + types + ") -> int\n export \"f\" (" + types +
                             ") -> int = f\n main: code[]{}. mov r1, 0; halt[int]\n f: code[]{" + file +
                             "} -> {r1: int}. add r20, r20, 1000; call weigh; ret"),
                    {}, grants.get());
  std::vector<tal_value> arguments;
  for (int i = 0; i < 20; ++i) arguments.push_back(integer(i));
  tal_value result{};
  CHECK(tal_call(guest.find("f"), arguments.data(), arguments.size(), &result, nullptr) == TAL_OK);
  CHECK(result.integer == 2470 + 19'000);
}

TEST_CASE("nothing is granted by default, and a grant must have the exact type") {
  const std::string object = assemble(R"(
      import floor = "math.floor" (float) -> float
      import flush = "io.flush" (int) -> unit
      main: code[]{}. mov r1, 0; halt[int])");
  const Grants grants = no_grants();
  CHECK(Guest(object).start.message() == "the import \"math.floor\" of type (float) -> float is not granted");
  tal_grant_math(grants.get(), nullptr);
  CHECK(Guest(object, {}, grants.get()).start.status == TAL_NOT_GRANTED);
  tal_grant_io(grants.get(), nullptr);
  CHECK(Guest(object, {}, grants.get()).start.status == TAL_OK);
  tal_grant(grants.get(), "io.flush", "(int) -> int", not_called, nullptr, nullptr);
  CHECK(Guest(object, {}, grants.get()).start.message() ==
        "the import \"io.flush\" of type (int) -> unit is granted only at (int) -> int");
}

TEST_CASE("host functions take and give strings and held values") {
  const auto cut = [](void*, tal_instance*, const tal_value* arguments, tal_value* result, tal_error*) {
    result->string = {arguments[0].string.data, static_cast<std::size_t>(arguments[1].real)};
    return TAL_OK;
  };
  const auto first_seen = [](void* data, tal_instance* instance, const tal_value* in, tal_value* result, tal_error*) {
    auto& kept = *static_cast<tal_handle*>(data);
    if (kept == 0) kept = tal_retain(instance, in[0].handle);
    result->handle = kept;
    return TAL_OK;
  };
  tal_handle kept = 0;
  const Guest guest(guest_object("calls_host"), always, host_grants(not_called, cut, first_seen, &kept).get());
  CHECK(text_of(guest.call("text", {string("abcdef"), real(4)})) == "abcd");
  for (int i = 7; i < 100; ++i) CHECK(guest.call("keep", {integer(i)}).integer == 7);
}

TEST_CASE("a host function's failure stops the guest") {
  const auto refuse = [](void*, tal_instance*, const tal_value* arguments, tal_value*, tal_error* error) {
    if (arguments[0].integer == 1) throw std::runtime_error("thrown");
    std::strcpy(error->message, "said");
    return TAL_HOST_FAILED;
  };
  const Guest guest(guest_object("calls_host"), {}, host_grants(refuse).get());
  CHECK(guest.attempt("number", {integer(0)}).message() == "said");
  CHECK(guest.attempt("number", {integer(1)}).message() == "thrown");
  CHECK(guest.attempt("keep", {integer(0)}).message() == "the host function \"host.keep\" failed");
}

TEST_CASE("host functions call back, and endless nesting is an error") {
  const Guest guest(guest_object("calls_host"), {}, host_grants(call_back).get());
  CHECK(guest.attempt("number", {integer(-1)}).status == TAL_OUT_OF_STACK);
  CHECK(guest.call("number", {integer(100)}).integer == 5050);
  CHECK(
      Guest(guest_object("calls_host"), always, host_grants(call_back).get()).call("number", {integer(100)}).integer ==
      5050);
}

TEST_CASE("a host function has the host's stack, however small the guest's") {
  const auto greedy = [](void*, tal_instance*, const tal_value*, tal_value* result, tal_error*) {
    std::array<volatile char, 256 * 1024> local;
    for (std::size_t i = 0; i < local.size(); i += 4096) local[i] = 1;
    result->integer = local[0];
    return TAL_OK;
  };
  const Guest guest(guest_object("calls_host"), {.stack_bytes = 4096}, host_grants(greedy).get());
  CHECK(guest.call("number", {integer(2)}).integer == 3);
}

TEST_CASE("an instance freed by its own host function lasts until the call ends") {
  const auto free_it = [](void*, tal_instance* instance, const tal_value*, tal_value*, tal_error*) {
    tal_instance_free(instance);
    return TAL_OK;
  };
  Guest guest(guest_object("calls_host"), {}, host_grants(free_it).get());
  CHECK(guest.call("number", {integer(2)}).integer == 2);
  guest.instance = nullptr;
}

TEST_CASE("the host's float modes neither reach the guest nor change") {
  const Guest guest(guest_object("basics"), {.stack_bytes = mb});
  const unsigned usual = _mm_getcsr();
  const unsigned odd = (usual & ~(_MM_MASK_DIV_ZERO | _MM_EXCEPT_MASK)) | _MM_ROUND_UP;
  _mm_setcsr(odd);
  const tal_value third = guest.call("scale", {real(1), integer(1), real(3)});
  const Outcome infinite = guest.attempt("scale", {real(1), integer(1), real(0)});
  const Outcome trapped = guest.attempt("leap");
  const unsigned after = _mm_getcsr();
  _mm_setcsr(usual);
  CHECK(third.real == 1.0 / 3);
  CHECK(infinite.status == TAL_OK);
  CHECK(trapped.status == TAL_OUT_OF_STACK);
  CHECK((after & ~_MM_EXCEPT_MASK) == odd);
}

TEST_CASE("no page is writable and executable") {
  const Guest guest(guest_object("basics"));
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) CHECK(line.find(" rwx") == std::string::npos);
}

}  // namespace tal::tests
