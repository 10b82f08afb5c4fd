// What a load may cost: steps, memory and stack. tools/slow-loads compares the steps with real time.
#include <doctest/doctest.h>
#include <pthread.h>

#include "tests/verifier/costly.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace cost {

std::string verdict_within(std::string_view object, tal::LoadLimits limits) try {
  tal::Object checked;
  tal::verify_object(object, checked, limits);
  return "accepted";
} catch (const tal::Refusal& refusal) {
  return std::string(tal::premises()[tal::index(refusal.premise)].name);
}

std::int64_t steps_for(std::string_view object) {
  tal::Object checked;
  tal::verify_object(object, checked);
  return checked.steps;
}

// The steps that it takes to substitute in a tuple of many arrays, chosen by where they fall in the substitution's
// table.
std::int64_t steps_to_substitute(bool flooded) {
  tal::Types types;
  std::vector<tal::Part> fields;
  const tal::TypeId variable = types.make({tal::Kind::Bound, 0});
  for (std::uint32_t i = 0; fields.size() < 500; ++i) {
    const tal::TypeId type = types.make({tal::Kind::Tuple}, {{variable}, {types.range(i % 1000, 1000 + i / 1000)}});
    if (!flooded || tal::mix_hash(tal::index(type), 0) % 2048 < 16) fields.push_back({type});
  }
  const tal::TypeId body = types.make({tal::Kind::Tuple}, fields);
  const tal::Part argument{tal::TypeId::Int};
  const std::int64_t before = types.budget();
  types.substitute(body, {&argument, 1});
  return before - types.budget();
}

}  // namespace cost

TEST_CASE("each costly kind of code is charged far more than its bytes allow") {
  for (const costly::Family& family : costly::families()) {
    CAPTURE(family.name);
    const std::string few = family.object(60);
    const std::string more = family.object(120);
    REQUIRE(objects::verdict(more) == "accepted");
    CHECK(cost::steps_for(more) - cost::steps_for(few) > tal::budget_for(more.size()) - tal::budget_for(few.size()));
  }
}

TEST_CASE("joining two large frames again and again runs out of budget") {
  CHECK(objects::verdict(costly::families().front().object(2000)) == "Budget");
}

TEST_CASE("a flooded substitution table is paid for by the probe") {
  CHECK(cost::steps_to_substitute(true) > 3 * cost::steps_to_substitute(false));
}

TEST_CASE("a host can cap a load's steps and its memory") {
  const std::string object = costly::families().front().object(200);
  const std::int64_t steps = cost::steps_for(object);
  CHECK(cost::verdict_within(object, {.steps = 2 * steps}) == "accepted");
  CHECK(cost::verdict_within(object, {.steps = steps / 2}) == "Budget");
  CHECK(cost::verdict_within(object, {.steps = 0}) == "Budget");
  CHECK(cost::verdict_within(object, {.steps = INT64_MIN}) == "Budget");
  CHECK(cost::verdict_within(object, {.memory = 8 << 20}) == "accepted");
  CHECK(cost::verdict_within(object, {.memory = 2 * object.size()}) == "Budget");
}

TEST_CASE("a thread with 16 KB of stack can accept or refuse any object" * doctest::test_suite("settings")) {
  struct Job {
    std::vector<std::string> objects;
    std::vector<std::string> verdicts;
  } job;
  for (const costly::Family& family : costly::families()) job.objects.push_back(family.object(2));
  job.objects.push_back(objects::assembled("main: code[]{}. halt[int]"));
  const auto run = [](void* argument) -> void* {
    Job& given = *static_cast<Job*>(argument);
    for (const std::string& object : given.objects) given.verdicts.push_back(objects::verdict(object));
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  REQUIRE(pthread_attr_setstacksize(&attributes, 16 * 1024) == 0);
  pthread_t thread{};
  REQUIRE(pthread_create(&thread, &attributes, run, &job) == 0);
  pthread_join(thread, nullptr);
  CHECK(job.verdicts.back() == "HaltValue");
  CHECK(std::ranges::count(job.verdicts, "accepted") == std::ssize(costly::families()));
}
