// tal.hpp, as a host uses it.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <numeric>
#include <tal.hpp>
#include <thread>

namespace {

struct Person {
  std::string name;
  int age = 0;
  std::optional<std::string> email;
  bool operator==(const Person&) const = default;
};
struct Box {
  int width = 0;
  int height = 0;
};
struct Node {
  int label = 0;
  std::vector<Node> children;
};
struct Point {};
enum class Colour { Red, Green, Blue };
using Shape = std::variant<Point, double, Box, std::pair<tal::Value, tal::Value>>;
using Age = std::variant<int, std::string>;

}  // namespace

template <>
inline constexpr auto tal::fields<Person> =
    std::tuple{tal::Field{"name", &Person::name}, tal::Field{"age", &Person::age}, tal::Field{"email", &Person::email}};
template <>
inline constexpr auto tal::fields<Box> =
    std::tuple{tal::Field{"width", &Box::width}, tal::Field{"height", &Box::height}};
template <>
inline constexpr auto tal::fields<Node> =
    std::tuple{tal::Field{"label", &Node::label}, tal::Field{"children", &Node::children}};

namespace {

std::optional<Person> look_up(std::string_view name) {
  if (name == "bomb") throw std::out_of_range("from the host");
  return name == "Ann" ? std::optional(Person{"Ann", 30, "ann@example.org"}) : std::nullopt;
}

tal::Instance plugin(const tal::Limits& limits = {.collect_always = true}) {
  return tal::Instance(tal::Module::load_file(PLUGIN), tal::Grants().add("db.lookup", look_up), limits);
}

template <class Attempt>
tal::Error failure_of(Attempt attempt) {
  try {
    attempt();
  } catch (const tal::Error& error) {
    return error;
  }
  return {TAL_OK, "it succeeded"};
}

}  // namespace

TEST_CASE("containers, tuples, structs, variants and enumerations cross") {
  const tal::Instance guest = plugin();
  const std::vector<Person> people{{"Ann", 30, "a@b"}, {"Bo", 3, {}}, {"Cy", 18, {}}};
  CHECK(guest.find<std::vector<Person>(std::vector<Person>)>("adults")(people) == std::vector{people[0], people[2]});
  CHECK(guest.find<int(std::vector<double>)>("best")({0.5, 2.5, 1}) == 1);
  CHECK(guest.find<std::pair<std::string, int>(std::tuple<int, std::string>)>("swap")({1, "x"}).first == "x");
  CHECK(guest.find<Colour(Colour)>("next")(Colour::Blue) == Colour::Red);
  using Counts = std::map<std::string, int>;
  CHECK(guest.find<Counts(Counts)>("counts")({{"a", 1}, {"b", 2}}) == Counts{{"a", 1}, {"b", 2}});
  const auto mirror = guest.find<Shape(Shape)>("mirror");
  CHECK(std::get<Box>(mirror(Box{1, 2})).width == 2);
  CHECK(std::get<double>(mirror(1.5)) == 1.5);
  CHECK(mirror(Point{}).index() == 0);
}

TEST_CASE("a mismatch says where the types differ") {
  const tal::Instance guest = plugin();
  using Wrong = std::vector<std::tuple<std::string, double, std::optional<std::string>>>;
  CHECK(failure_of([&] { return guest.find<tal::Value(Wrong)>("adults"); }).what() ==
        std::string("the export \"adults\" has another type: in field age of an element of parameter 1, the guest has "
                    "int, not float"));
  CHECK(failure_of([&] { return guest.find<int()>("absent"); }).status() == TAL_NOT_FOUND);
  CHECK(failure_of([&] { return guest.find<Colour(Colour)>("next")(static_cast<Colour>(3)); }).status() ==
        TAL_MISMATCH);
  CHECK(failure_of([&] { return guest.find<signed char(int)>("work")(100); }).status() == TAL_MISMATCH);
  const auto wrong_grant = tal::Grants().add("db.lookup", [](const std::string&) { return 1; });
  CHECK(failure_of([&] { return tal::Instance(tal::Module::load_file(PLUGIN), wrong_grant); }).status() ==
        TAL_NOT_GRANTED);
}

TEST_CASE("a grant gives structured values, and its exception comes out of the call") {
  const auto age_of = plugin().find<Age(std::string)>("age_of");
  CHECK(age_of("Ann") == Age(30));
  CHECK(age_of("Di") == Age("Di"));
  CHECK_THROWS_AS(age_of("bomb"), std::out_of_range);
  CHECK(age_of("Ann") == Age(30));
}

TEST_CASE("one instance's export serves as another's import, and outlives its owner") {
  const auto grants = [] { return tal::Grants().add("db.lookup", plugin().find<tal::Value(std::string)>("find")); };
  const auto age_of = tal::Instance(tal::Module::load_file(PLUGIN), grants()).find<Age(std::string)>("age_of");
  CHECK(age_of("Four") == Age(4));
  CHECK(age_of("") == Age(""));
}

TEST_CASE("closures are held, called and handed back") {
  using Scaler = tal::Function<double(double)>;
  const tal::Instance guest = plugin();
  const std::vector<Scaler> scalers = guest.find<std::vector<Scaler>(std::monostate)>("scalers")({});
  CHECK(scalers[0](5) == 5);
  CHECK(guest.find<double(Scaler, double)>("twice")(scalers[0], 1) == 6);
  CHECK(scalers[1](16) == 4);
  CHECK(std::string(failure_of([&] { return scalers[1](-1); }).what()).ends_with("Failure(\"negative\")"));
  CHECK(failure_of([&] { return plugin().find<double(Scaler, double)>("twice")(scalers[0], 1); }).status() ==
        TAL_MISMATCH);
}

TEST_CASE("buffers are the guest's own memory") {
  const tal::Instance guest = plugin({});
  const tal::Buffer<std::int64_t> numbers = guest.buffer<std::int64_t>(1'000'000);
  std::iota(numbers.begin(), numbers.end(), 0);
  const std::size_t before = guest.usage().heap_bytes;
  guest.find<void(tal::Buffer<std::int64_t>)>("double")(numbers);
  CHECK(numbers.back() == 1'999'998);
  CHECK(guest.usage().heap_bytes == before);

  const tal::Buffer<char> text = guest.find<std::pair<int, tal::Buffer<char>>(int)>("blanks")(3).second;
  text[1] = 'a';
  guest.find<void(tal::Buffer<char>)>("shout")(text);
  CHECK(std::string(text.begin(), text.end()) == " A ");
  std::string own = "copied";
  guest.find<void(std::span<char>)>("shout")(own);
  CHECK(own == "COPIED");
}

TEST_CASE("a value that is cyclic, deep or exponentially shared is an error") {
  const tal::Instance guest = plugin({.heap_bytes = 4 << 20});
  CHECK(guest.find<Node(int)>("doubled")(3).children[1].children[0].label == 1);
  CHECK(failure_of([&] { return guest.find<Node(std::monostate)>("cycle")({}); }).status() == TAL_OUT_OF_STACK);
  CHECK(failure_of([&] { return guest.find<Node(int)>("chain")(50'000); }).status() == TAL_OUT_OF_STACK);
  CHECK(failure_of([&] { return guest.find<Node(int)>("doubled")(60); }).status() == TAL_OUT_OF_HEAP);
  CHECK(failure_of([&] { return guest.find<std::vector<std::vector<int>>(int)>("tails")(20'000); }).status() ==
        TAL_OUT_OF_HEAP);
  // None of them has left a handle behind, or this would not fit.
  CHECK(guest.find<int(tal::Value)>("height")(guest.find<tal::Value(int)>("chain")(90'000)) == 90'001);
}

TEST_CASE("fuel is counted exactly, and a call can be interrupted") {
  const tal::Instance guest = plugin({.fuel = 1'000'000});
  const auto work = guest.find<std::int64_t(int)>("work");
  const std::uint64_t before = guest.usage().fuel;
  work(10'000);
  const std::uint64_t cost = guest.usage().fuel - before;
  CHECK(cost > 10'000);
  CHECK(failure_of([&] { return work.within({.fuel = cost}, 10'000); }).status() == TAL_OK);
  CHECK(failure_of([&] { return work.within({.fuel = cost - 1}, 10'000); }).status() == TAL_OUT_OF_FUEL);
  const auto spin = guest.find<int(int)>("spin");
  CHECK(failure_of([&] { return spin(0); }).status() == TAL_OUT_OF_FUEL);
  const std::jthread stopper([&] {
    while (!guest.interrupt()) std::this_thread::yield();
  });
  CHECK(failure_of([&] { return spin.within({.fuel = UINT64_MAX}, 0); }).status() == TAL_INTERRUPTED);
}
