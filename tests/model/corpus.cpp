#include "tests/model/corpus.hpp"

#include <cstdlib>
#include <sstream>

#include "compiler/driver/pipeline.hpp"
#include "compiler/driver/views.hpp"
#include "tests/support/process.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace model {
namespace {

void add_compiled(std::vector<Sample>& samples, const std::string& path, const talc::driver::Options& options,
                  const std::string& suffix) {
  talc::driver::Compilation compilation(options);
  compilation.options.folders = {path.substr(0, path.rfind('/'))};
  compilation.language = talc::driver::language_of(path).value();
  try {
    compilation.add(path, tal::read_file(path));
    compilation.reach(talc::driver::Stage::Object);
    samples.push_back({path + suffix, compilation.object});
  } catch (const talc::driver::Failure&) {
    // Many cases are there to be rejected.
  }
}

// tests/verifier/unsafe/README.md gives the notation.
void add_edits(std::vector<Sample>& samples, const std::string& path) {
  std::string program;
  std::vector<std::string> edits;
  std::istringstream lines(tal::read_file(path));
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("// text ")) edits.push_back(line.substr(line.find(": ") + 2));
    if (!line.starts_with("//")) program += line + "\n";
  }
  for (const std::string& edit : edits) {
    const std::size_t arrow = edit.find(" =>");
    const std::size_t at = program.find(edit.substr(0, arrow));
    samples.push_back({path + ": " + edit, std::string(program).replace(at, arrow, edit.substr(arrow + 3)), false});
  }
}

bool is_read_and_refused(const Sample& sample) {
  try {
    tal::NamedProgram named = sample.read();
    return objects::verdict(named) != "accepted";
  } catch (const tal::Rejected&) {
    return false;
  } catch (const tal::Refusal&) {
    return false;
  }
}

}  // namespace

tal::NamedProgram Sample::read() const {
  if (!is_object) return objects::parsed(bytes);
  tal::Object decoded;
  tal::decode_object(bytes, decoded);
  return {std::move(decoded.program), {}};
}

std::vector<Sample> compiled(const std::string& folder) {
  using talc::driver::Mode;
  std::vector<Sample> samples;
  std::size_t files = 0;
  for (const char* extension : {".tal", ".sf", ".ml", ".rkt", ".lam"}) {
    for (const std::string& path : tests::files_under(folder, extension)) {
      add_compiled(samples, path, {}, "");
      if (++files % 4 == 0) add_compiled(samples, path, {.metered = true}, " --metered");
      if (!path.ends_with(".sf")) continue;
      add_compiled(samples, path, {.mode = Mode::Plain}, " -O0");
      add_compiled(samples, path, {.mode = Mode::Paper}, " --paper");
    }
  }
  return samples;
}

const std::vector<Sample>& accepted_objects() {
  static const std::vector<Sample> all = [] {
    std::vector<Sample> samples = compiled("tests/cases");
    std::ranges::copy(compiled("tests/verifier/unsafe"), std::back_inserter(samples));
    for (const std::string& path : tests::files_under("tests/objects", ".o"))
      samples.push_back({path, tal::read_file(path)});
    return samples;
  }();
  return all;
}

const std::vector<Sample>& refused_texts() {
  static const std::vector<Sample> all = [] {
    std::vector<Sample> samples;
    for (const char* folder : {"tests/cases/tal", "verifier/rules", "examples/broken"}) {
      for (const std::string& path : tests::files_under(folder, ".tal"))
        samples.push_back({path, tal::read_file(path), false});
    }
    for (const std::string& path : tests::files_under("tests/verifier/unsafe", ".tal")) add_edits(samples, path);
    std::erase_if(samples, std::not_fn(is_read_and_refused));
    return samples;
  }();
  return all;
}

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

}  // namespace model
