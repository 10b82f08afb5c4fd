// Types as hosts see and write them, and values that cross by handles.
#include <array>

#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

// A guest whose export "same" takes and gives the type t.
std::string identity_at(const std::string& declarations) {
  return assemble(declarations + R"(
      export "same" (t) -> t = same
      main: code[]{}. mov r1, 0; halt[int]
      same: code[]{r1: t} -> {r1: t}. ret)");
}

const tal_type* parameter_of(const Guest& guest, std::string_view name = "same") {
  return tal_type_part(tal_function_type(guest.find(name)), 0);
}

std::string objection(const tal_type* type, const char* expected) {
  tal_error error{};
  tal_type_expect(type, expected, &error);
  return error.message;
}

Outcome made(const Guest& guest, const tal_type* type, std::size_t constructor,
             std::initializer_list<tal_value> parts) {
  Outcome outcome;
  outcome.status =
      tal_make(guest.instance, type, constructor, parts.begin(), parts.size(), &outcome.value.handle, &outcome.error);
  return outcome;
}

}  // namespace

TEST_CASE("a type's text reads back as that type, however it is nested or shared") {
  std::string doubled = "type t0 = <int>\n";
  for (int i = 1; i <= 100; ++i)
    doubled += "type t" + std::to_string(i) + " = <t" + std::to_string(i - 1) + ", t" + std::to_string(i - 1) + ">\n";
  const std::array<std::pair<std::string, std::string>, 7> samples{{
      {"type t = <0..9, array[<bytes>]>", "(0..9, array[(bytes,)])"},
      {"data l[a] = Nil | Cons<a, l[a]>\n data o[a] = None | Some<a>\n type t = l[o[float]]", "list[option[float]]"},
      {"data t = Leaf | Node<t, int, t>", "t where t = Leaf | Node(t, int, t)"},
      {"data list = \"a b\\n\"<int>\n type t = list", "list_1 where list_1 = | a_b_(int)"},
      {"type t = <closure[forall[].{r2: int} -> {f1: float}], exists a. a>", "((int) -> float, value)"},
      {doubled + "type t = t100", ""},
      {"data n[a] = End | Left<n[<a, int>]> | Right<n[<a, float>]>\n type t = n[int]", ""},
  }};
  for (const auto& [declarations, expected] : samples) {
    const Guest guest(identity_at(declarations));
    const std::string text = tal_type_text(parameter_of(guest));
    if (!expected.empty()) CHECK(text == expected);
    CHECK(text.size() < 4 * mb);
    CHECK(objection(parameter_of(guest), text.c_str()) == "");
  }
}

TEST_CASE("a mismatch says where, and text that is no type says why") {
  const Guest guest(identity_at("data tree = Node<tree, array[<int, string>]> | Leaf\n type t = tree"));
  const tal_type* const type = parameter_of(guest);
  CHECK(objection(type, "mine where mine = Node(mine, array[(int, string)]) | Leaf") == "");
  CHECK(objection(type, "a where a = Leaf | Node(b, value); b = Leaf | Node(a, array[value])") == "");
  CHECK(objection(type, "t where t = Leaf | Node(t, array[(int, bytes)])") ==
        "in field 2 of an element of field 2 of constructor Node, the guest has string, not bytes");
  CHECK(objection(type, "t where t = Tip | Node(t, value)") == "constructor 1 is the guest's Leaf, not Tip");
  CHECK(objection(type, "list[int") == "\"list[int\" is not a type: expected `]` at column 9");
  for (const std::string& bad :
       {std::string("tree"), std::string("a where a = (a)"), std::string(1000, '('), std::string("1..x")})
    CHECK(::tests::contains(objection(type, bad.c_str()), "is not a type"));
  tal_export* found = nullptr;
  tal_error error;
  CHECK(tal_find(guest.instance, "same", "(value) -> list[int]", &found, &error) == TAL_MISMATCH);
  CHECK(std::string(error.message)
            .starts_with("the export \"same\" has another type: in the result, the guest has tree"));
}

TEST_CASE("names that are damaged change no layout") {
  const std::string object = identity_at("data t = Leaf | Node<t, int>");
  const std::size_t names = object.rfind("0 t\n");
  REQUIRE(names != std::string::npos);
  for (std::size_t i = 0; i < 16; ++i) {
    for (const char byte : {'\n', ' ', '\0', '7', '\x1b'}) {
      std::string damaged = object;
      damaged[names + i] = byte;
      const Guest guest(damaged);
      const tal_type* const type = parameter_of(guest);
      CHECK(tal_type_field(type, 1, 0) == type);
      CHECK(objection(type, tal_type_text(type)) == "");
    }
  }
}

TEST_CASE("a host can't make a value that is not of its type") {
  const Guest guest(identity_at(R"(
      data shape = Dot | Ring<0..9> | Pair<shape, shape>
      type t = <shape@1, <int, string^0>, array[bool], exists a. <a>, array[int]>)"));
  const auto part = [&](std::size_t i) { return tal_type_part(parameter_of(guest), i); };
  const Outcome ring = made(guest, part(0), 1, {integer(9)});
  CHECK(ring.status == TAL_OK);
  CHECK(made(guest, part(0), 1, {integer(10)}).status == TAL_MISMATCH);
  CHECK(made(guest, part(0), 0, {}).message() == "the type has no constructor 0");
  CHECK(made(guest, part(0), 1, {}).message() == "the value has 1 parts, not 0");
  // Its fields take any shape, and the handle is of a narrower type.
  CHECK(made(guest, tal_type_field(part(0), 2, 0), 2, {ring.value, ring.value}).status == TAL_MISMATCH);
  CHECK(made(guest, part(1), 0, {integer(1), string("x")}).status == TAL_MISMATCH);
  CHECK(made(guest, part(3), 0, {integer(1)}).status == TAL_MISMATCH);
  CHECK(made(guest, tal_function_type(guest.find("same")), 0, {}).status == TAL_MISMATCH);
  tal_handle handle = 0;
  tal_memory memory{};
  CHECK(tal_make(guest.instance, part(2), 0, nullptr, 5, &handle, nullptr) == TAL_MISMATCH);
  CHECK(tal_view(guest.instance, made(guest, part(2), 0, {integer(7)}).value.handle, &memory, nullptr) == TAL_MISMATCH);
  for (const std::size_t count : {SIZE_MAX, SIZE_MAX / 2, SIZE_MAX / 8 + 1})
    CHECK(tal_make(guest.instance, part(4), 0, nullptr, count, &handle, nullptr) != TAL_OK);
}

TEST_CASE("a host can't look inside a package, or call one at its hidden type") {
  const Guest guest(assemble(R"(
      type counter = exists e. <forall[].{r1: e, r2: int} -> {r1: int}, e>
      type leaky = exists e. <forall[].{r1: e} -> {r1: e}, e>
      type forger = exists e. <forall[].{r1: e, r2: e} -> {r1: int}, e>
      cell: <40>
      a: <plus, cell>
      b: <own, cell>
      c: <other, cell>
      export "counter" () -> counter = give_a
      export "leaky" () -> leaky = give_b
      export "forger" () -> forger = give_c
      main: code[]{}. mov r1, 0; halt[int]
      plus: code[]{r1: <int>, r2: int} -> {r1: int}. add r1, r2, r1[0]; ret
      own: code[]{r1: <int>} -> {r1: <int>}. ret
      other: code[]{r1: <int>, r2: <int>} -> {r1: int}. ld r1, r2[0]; ret
      give_a: code[]{} -> {r1: counter}. mov r1, pack[<int>, a] as counter; ret
      give_b: code[]{} -> {r1: leaky}. mov r1, pack[<int>, b] as leaky; ret
      give_c: code[]{} -> {r1: forger}. mov r1, pack[<int>, c] as forger; ret)"));
  const tal_value two = integer(2);
  tal_value result{};
  const auto apply = [&](const char* name, std::size_t count) {
    return tal_apply(guest.instance, guest.call(name).handle, &two, count, nullptr, &result, nullptr);
  };
  CHECK(apply("counter", 1) == TAL_OK);
  CHECK(result.integer == 42);
  CHECK(apply("counter", 0) == TAL_MISMATCH);
  CHECK(apply("leaky", 0) == TAL_MISMATCH);
  CHECK(apply("forger", 1) == TAL_MISMATCH);
  CHECK(tal_read(guest.instance, guest.call("counter").handle, 0, &result, 1, nullptr, nullptr) == TAL_MISMATCH);
}

TEST_CASE("bytes that the guest holds cross without a copy, and a string can't be written") {
  const Guest guest(guest_object("basics"), {.heap_bytes = 120 * mb});
  tal_handle large = 0;
  tal_memory memory{};
  REQUIRE(tal_make(guest.instance, parameter_of(guest, "stamp"), 0, nullptr, 100 * mb, &large, nullptr) == TAL_OK);
  REQUIRE(tal_view(guest.instance, large, &memory, nullptr) == TAL_OK);
  guest.call("stamp", {tal_held(large), integer('x')});
  CHECK(*static_cast<const char*>(memory.data) == 'x');
  CHECK(guest.call("second", {string(""), tal_held(large)}).string.data == memory.data);
  const tal_handle as_string = tal_retain_result(guest.instance);
  REQUIRE(tal_view(guest.instance, as_string, &memory, nullptr) == TAL_OK);
  CHECK(memory.writable == nullptr);
  CHECK(guest.attempt("stamp", {tal_held(as_string), integer('y')}).status == TAL_MISMATCH);
  CHECK(guest.attempt("stamp", {tal_held(5), integer('y')}).message() == "a pointer that is needed is null");
}

TEST_CASE("values are copied between linked instances with their sharing, and cycles are refused") {
  const std::string tree = "data tree = Leaf | Node<tree, tree>\n";
  const Guest callee(identity_at(tree + "type t = tree"), {.heap_bytes = mb, .collect_always = 1});
  const Grants grants = no_grants();
  REQUIRE(tal_grant_export(grants.get(), "relay", callee.find("same"), nullptr) == TAL_OK);
  const Guest caller(assemble(tree + R"(
      import relay = "relay" (tree) -> tree
      export "height" (int) -> int = height
      export "cycle" () -> tree = cycle
      main: code[]{}. mov r1, 0; halt[int]
      height: code[]{r1: int} -> {r1: int}. mov r2, r1; mov r1, 0
        .grow: loop {r1: tree, r2}
          malloc r3[tree, tree]; st r3[0], r1; st r3[1], r1; mov r1, r3; sub r2, r2, 1; bnz r2, .grow
          call relay; mov r2, 0
        .count: loop {r1, r2: int}
          bz r1, .done; ld r1, r1[1]; add r2, r2, 1; jmp .count
        .done: mov r1, r2; ret
      cycle: code[]{} -> {r1: tree}. malloc r1[tree, tree]; st r1[0], 0; st r1[1], 0; st r1[1], r1; call relay; ret)"),
                     {.heap_bytes = mb}, grants.get());
  CHECK(caller.call("height", {integer(500)}).integer == 500);
  CHECK(caller.attempt("cycle").message() == "a cyclic value can't be copied to another instance");
  const Guest stranger(assemble("import relay = \"relay\" (<int>) -> <int>\n main: code[]{}. mov r1, 0; halt[int]"), {},
                       grants.get());
  CHECK(stranger.start.status == TAL_NOT_GRANTED);
}

TEST_CASE("a linked instance has no more time than its caller") {
  const Guest callee(guest_object("basics"));
  const Grants grants = no_grants();
  tal_grant_export(grants.get(), "host.back", callee.find("spin"), nullptr);
  CHECK(Guest(guest_object("reentrant"), {}, grants.get()).attempt_within({.seconds = 0.01}, "word").status ==
        TAL_OUT_OF_TIME);
}

}  // namespace tal::tests
