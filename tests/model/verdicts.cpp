// Holds talcheck to the checker that is proved sound: both give one verdict, and name one premise.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <map>
#include <regex>
#include <set>

#include "tests/model/corpus.hpp"
#include "tests/model/transcript.hpp"
#include "tests/support/process.hpp"
#include "tests/verifier/mutants.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace {

// Compares in batches, and counts each verdict.
class Comparison {
 public:
  // What can't be decoded, or is over a limit of either checker, is counted as left out.
  void add(const model::Sample& sample) {
    std::optional<std::string> transcript;
    std::string verdict;
    try {
      tal::NamedProgram named = sample.read();
      transcript = model::transcript(named.program);
      verdict = sample.is_object ? objects::verdict(sample.bytes) : objects::verdict(named);
    } catch (const tal::Refusal&) {
      transcript.reset();
    }
    if (!transcript || verdict == "Budget" || verdict == "TypeDepth") {
      ++left_out;
      return;
    }
    bytes_ += transcript->size();
    transcripts_.push_back(std::move(*transcript));
    expected_.emplace_back(sample.name, verdict);
    if (bytes_ > batch_bytes) finish();
  }

  void finish() {
    const std::vector<std::string> found = model::answers({model::extracted("programs/model-check")}, transcripts_);
    for (std::size_t i = 0; i < found.size(); ++i) {
      CHECK_MESSAGE(found[i] == expected_[i].second, expected_[i].first);
      ++verdicts[expected_[i].second];
      ++compared;
    }
    transcripts_.clear();
    expected_.clear();
    bytes_ = 0;
  }

  std::map<std::string, std::size_t> verdicts;
  std::size_t compared = 0;
  std::size_t left_out = 0;

 private:
  static constexpr std::size_t batch_bytes = 1'000'000;
  std::vector<std::string> transcripts_;
  std::vector<std::pair<std::string, std::string>> expected_;
  std::size_t bytes_ = 0;
};

Comparison compare_all(const std::vector<model::Sample>& samples) {
  Comparison comparison;
  for (const model::Sample& sample : samples) comparison.add(sample);
  comparison.finish();
  MESSAGE(fmt::format("{} compared, with {} different verdicts; {} left out", comparison.compared,
                      comparison.verdicts.size(), comparison.left_out));
  return comparison;
}

}  // namespace

TEST_CASE("the two checkers have the same premises") {
  std::set<std::string> in_coq;
  const std::regex use(R"(Premise\.([A-Z]\w+))");
  for (const std::string& path : tests::files_under("proofs-notes/coq/checker", ".v")) {
    const std::string text = tal::read_file(path);
    for (std::sregex_iterator match(text.begin(), text.end(), use), end; match != end; ++match)
      in_coq.insert((*match)[1]);
  }
  // The O- rules are about bytes, and the model starts from TAL.
  for (const tal::PremiseInfo& premise : tal::premises()) {
    const bool modelled = in_coq.erase(std::string(premise.name)) == 1;
    CHECK_MESSAGE((modelled || premise.rule.starts_with("O-")), premise.name, " is not in the Coq checker");
  }
  CHECK(fmt::format("{}", fmt::join(in_coq, " ")) == "");
}

TEST_CASE("the extracted checker accepts the objects of the cases") {
  const Comparison comparison = compare_all(model::accepted_objects());
  CHECK(comparison.verdicts.at("accepted") == comparison.compared);
  CHECK(comparison.compared > 300);
  CHECK(comparison.left_out < 10);
}

TEST_CASE("the extracted checker accepts the examples, the benchmarks and the library's tests") {
  for (const char* folder : {"examples", "bench", "tests/library"})
    CHECK(compare_all(model::compiled(folder)).compared > 5);
}

TEST_CASE("the extracted checker refuses each unsafe program by the same premise") {
  CHECK(compare_all(model::refused_texts()).verdicts.size() > 60);
}

TEST_CASE("the two checkers agree on mutants") {
  std::vector<model::Sample> originals = model::accepted_objects();
  std::erase_if(originals, [](const model::Sample& sample) {
    const tal::Span text = objects::section(sample.bytes, ".text");
    return text.end - text.begin < 32 || text.end - text.begin > 3000;
  });
  // Few cases have invariants or vectors, so these come up more often.
  const std::vector<model::Sample> intricate = model::compiled("tests/verifier/unsafe");
  const std::uint64_t count = model::setting("TAL_MUTANTS", 5000);
  Comparison comparison;
  for (std::uint64_t seed = model::setting("TAL_FIRST_SEED", 0), made = 0; made < count; ++seed) {
    std::mt19937_64 random(seed);
    const std::vector<model::Sample>& pool = seed % 3 == 0 ? intricate : originals;
    const model::Sample& original = pool[random() % pool.size()];
    const std::optional<std::string> mutant =
        seed % 2 == 0 ? mutants::of_bytes(original.bytes, random) : mutants::of_program(original.bytes, random);
    if (!mutant || *mutant == original.bytes) continue;
    ++made;
    comparison.add({fmt::format("seed {} of {}", seed, original.name), *mutant});
  }
  comparison.finish();
  MESSAGE(fmt::format("{} mutants: {} decoded and compared, of which {} were accepted, with {} different verdicts",
                      count, comparison.compared, comparison.verdicts["accepted"], comparison.verdicts.size()));
  CHECK(comparison.compared > count / 4);
  CHECK(comparison.verdicts["accepted"] > count / 100);
}

TEST_CASE("the extracted checker, compiled by talc, accepts its own code") {
  const tests::TempDir folder;
  const std::string object = folder.path("check.o");
  std::vector<std::string> build{"talc", "build", "-o", object};
  for (const char* name : {"model.ml", "premise_names.ml", "reader.ml", "check.ml"})
    build.push_back(model::extracted("programs/") + name);
  const tests::Ran built = tests::run(build);
  REQUIRE_MESSAGE(built.status == 0, built.err);

  const model::Sample itself{object, tal::read_file(object)};
  tal::NamedProgram unsafe = model::refused_texts().front().read();
  const std::vector<std::string> verdicts =
      model::answers({"talrun", object},
                     {model::transcript(itself.read().program).value(), model::transcript(unsafe.program).value()});
  CHECK(verdicts[0] == "accepted");
  CHECK(verdicts[1] == objects::verdict(unsafe));
}
