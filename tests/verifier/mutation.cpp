// Damages valid objects. Each mutant is refused, or runs to a result or a defined trap: natively, and on the abstract
// machine, which gets stuck on faults that native code would survive. tools/mutate runs many more.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cstdlib>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/driver/pipeline.hpp"
#include "compiler/driver/views.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "runtime/commands/run_object.hpp"
#include "tests/support/console.hpp"
#include "tests/support/process.hpp"
#include "tests/verifier/mutants.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

constexpr std::uint64_t mutant_steps = 5000;
constexpr std::uint64_t mutant_fuel = 1'000'000;

bool is_metered(const std::string& object) {
  tal::Object checked;
  tal::verify_object(object, checked);
  return checked.program.metered;
}

// What the object prints on the abstract machine, if it ends well within the steps allowed.
std::optional<std::string> interpreted(const std::string& object) {
  tal::Object decoded;
  tal::decode_object(object, decoded);
  tal::NamedProgram named{std::move(decoded.program), {}};
  tests::Capture console;
  try {
    if (talc::machine::evaluate(named, console, {.max_steps = mutant_steps, .retype = true}) == 0) return console.out;
  } catch (const talc::machine::OutOfSteps&) {
  } catch (const tal::runtime::Trap&) {
  }
  return std::nullopt;
}

// Small objects of every language, optimised and by the paper's translation, that run briefly.
const std::vector<std::string>& corpus() {
  static const std::vector<std::string> all = [] {
    using talc::driver::Mode;
    std::vector<std::string> paths = tests::files_under("tests/verifier/unsafe", ".tal");
    for (const char* extension : {".tal", ".sf", ".ml", ".rkt", ".lam"}) {
      std::ranges::copy(tests::files_under("tests/cases", extension), std::back_inserter(paths));
    }
    std::erase_if(paths, [](const std::string& path) {
      return tests::contains(path, "/reject") || tal::read_file(path).size() > (path.ends_with(".ml") ? 600 : 4000);
    });
    // Those written to test the rules go in as they are, with all their tests and invariants, and so count twice.
    std::vector<std::string> objects;
    for (const std::string& path : tests::files_under("tests/verifier/unsafe", ".tal"))
      objects.push_back(objects::assembled(tal::read_file(path)));
    for (const std::string& path : paths) {
      for (const Mode mode : {Mode::Optimised, Mode::Plain, Mode::Paper}) {
        if (mode != Mode::Optimised && !path.ends_with(".sf")) continue;
        talc::driver::Compilation compilation({.mode = mode, .metered = objects.size() % 3 == 0});
        compilation.language = talc::driver::language_of(path).value();
        try {
          compilation.add(path, tal::read_file(path));
          compilation.reach(talc::driver::Stage::Object);
        } catch (const talc::driver::Failure&) {
          continue;
        }
        const tal::Span text = objects::section(compilation.object, ".text");
        const bool worth_it = text.end - text.begin > 32 && text.end - text.begin < 3000;
        if (worth_it && interpreted(compilation.object)) objects.push_back(compilation.object);
      }
    }
    return objects;
  }();
  return all;
}

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

}  // namespace

TEST_CASE("a mutant is refused, or runs without going wrong" * doctest::test_suite("exhaustive")) {
  const std::uint64_t first = setting("TAL_FIRST_SEED", 0);
  const std::uint64_t count = setting("TAL_MUTANTS", 8000);
  REQUIRE(corpus().size() > 20);
  std::uint64_t made = 0;
  std::uint64_t accepted = 0;
  std::uint64_t compared = 0;
  std::uint64_t metered = 0;
  std::uint64_t stopped = 0;
  for (std::uint64_t seed = first; made < count; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    const std::string& original = corpus()[random() % corpus().size()];
    const std::optional<std::string> mutant =
        seed % 2 == 0 ? mutants::of_bytes(original, random) : mutants::of_program(original, random);
    if (!mutant || *mutant == original) continue;
    ++made;
    if (objects::verdict(*mutant) != "accepted") continue;
    ++accepted;
    if (const char* keep = std::getenv("TAL_KEEP_MUTANT")) tal::write_file(keep, *mutant, {});

    std::optional<std::string> expected;
    REQUIRE_NOTHROW(expected = interpreted(*mutant));
    tests::Capture console;
    constexpr std::size_t memory = 64 * tal::runtime::megabyte;
    // Fuel must stop a metered mutant, long before its time is up.
    const std::uint64_t fuel = is_metered(*mutant) ? mutant_fuel : 0;
    const tal::runtime::Limits limits{expected || fuel > 0 ? 20 : 0.002, memory, memory, seed % 8 < 2, fuel};
    const int status = tal::runtime::run_object(*mutant, "mutant.o", limits, console);
    const bool out_of_fuel = tests::contains(console.err, "out of fuel");
    metered += fuel > 0 ? 1 : 0;
    stopped += out_of_fuel ? 1 : 0;
    if (fuel > 0) REQUIRE(!tests::contains(console.err, "out of time"));
    REQUIRE(!tests::contains(console.err, "internal error"));
    // A mutant may ask for an import that nobody grants, or for more memory than it is given.
    const bool ran = console.err.find("import") == std::string::npos && console.err.find("memory") == std::string::npos;
    if (expected && ran && !out_of_fuel) {
      ++compared;
      REQUIRE(status == 0);
      REQUIRE(console.out == *expected);
    }
  }
  MESSAGE(fmt::format("{} mutants of {} objects: {} accepted and run, {} of them to one value on both machines", made,
                      corpus().size(), accepted, compared));
  MESSAGE(fmt::format("{} of those accepted are metered, and {} of them ran out of fuel", metered, stopped));
  CHECK(stopped > 0);
  CHECK(compared > count / 100);
  CHECK(accepted < count * 3 / 4);
}

TEST_CASE("a system call in place of any instruction gets an object refused" * doctest::test_suite("exhaustive")) {
  std::size_t tried = 0;
  for (std::size_t i = 0; i < corpus().size(); i += 4) {
    const std::string& object = corpus()[i];
    const tal::Span text = objects::section(object, ".text");
    for (const std::size_t offset : objects::instruction_starts(object)) {
      if (text.begin + offset + 2 > text.end) continue;
      CAPTURE(offset);
      ++tried;
      if (objects::verdict(std::string(object).replace(text.begin + offset, 2, "\x0F\x05")) == "accepted")
        FAIL("accepted");
    }
  }
  CHECK(tried > 1000);
}
