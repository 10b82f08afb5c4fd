#include "tests/runtime/guest.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>
#include <stdexcept>

#include "compiler/4-assembler/assembler.hpp"
#include "verifier/source/files.hpp"
#include "verifier/text/parser.hpp"

namespace tal::tests {
namespace {

std::size_t statm_bytes(int column) {
  std::ifstream statm("/proc/self/statm");
  std::size_t pages = 0;
  for (int i = 0; i <= column; ++i) statm >> pages;
  return pages * 4096;
}

}  // namespace

std::string assemble(std::string_view text, bool metered) {
  SourceMap sources;
  NamedProgram named = parse_program(sources.add("guest.tal", text));
  talc::assembler::legalise(named.program);
  talc::assembler::minimise(named.program);
  if (metered) talc::assembler::meter(named.program);
  return talc::assembler::write_object(named);
}

const std::string& guest_object(const std::string& name, bool metered) {
  static std::map<std::pair<std::string, bool>, std::string> objects;
  std::string& object = objects[{name, metered}];
  if (object.empty()) object = assemble(read_file(TAL_SOURCE_DIR "/tests/runtime/guests/" + name + ".tal"), metered);
  return object;
}

Guest::Guest(const std::string& object, tal_limits limits, const tal_grants* grants) {
  if (tal_load(object.data(), object.size(), &module, &start.error) != TAL_OK)
    throw std::runtime_error(start.message());
  start.status = tal_instantiate(module, grants, &limits, &instance, &start.error);
}

Guest::~Guest() {
  tal_module_free(module);
  tal_instance_free(instance);
}

tal_export* Guest::find(std::string_view name) const {
  tal_string own{};
  const char* type = nullptr;
  tal_export* found = nullptr;
  for (std::size_t i = 0; found == nullptr && tal_module_export(module, i, &own, &type) != 0; ++i) {
    if (name == std::string_view(own.data, own.size))
      tal_find(instance, std::string(name).c_str(), type, &found, nullptr);
  }
  if (found == nullptr) throw std::runtime_error("no export " + std::string(name) + ": " + start.message());
  return found;
}

Outcome Guest::attempt(std::string_view name, std::initializer_list<tal_value> arguments) const {
  Outcome outcome;
  outcome.status = tal_call(find(name), arguments.begin(), arguments.size(), &outcome.value, &outcome.error);
  return outcome;
}

Outcome Guest::attempt_within(tal_call_limits limits, std::string_view name,
                              std::initializer_list<tal_value> arguments) const {
  Outcome outcome;
  outcome.status =
      tal_call_limited(find(name), arguments.begin(), arguments.size(), &limits, &outcome.value, &outcome.error);
  return outcome;
}

tal_value Guest::call(std::string_view name, std::initializer_list<tal_value> arguments) const {
  const Outcome outcome = attempt(name, arguments);
  if (outcome.status != TAL_OK) throw std::runtime_error(outcome.message());
  return outcome.value;
}

int status_of_child(const std::function<int()>& body) {
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGALRM, SIG_DFL);
    alarm(120);
    _exit(body());
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status;
}

std::int64_t setting(const char* name, std::int64_t otherwise) {
  const char* const value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoll(value);
}

std::size_t resident_bytes() { return statm_bytes(1); }
std::size_t mapped_bytes() { return statm_bytes(0); }

}  // namespace tal::tests
