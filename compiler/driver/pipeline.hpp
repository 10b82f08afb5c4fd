// The compiler as a library: one program's way down through the stages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/1-front/common/typings.hpp"
#include "compiler/calculi/f/function_names.hpp"
#include "compiler/calculi/f/type_error.hpp"
#include "compiler/calculi/ir/syntax.hpp"
#include "verifier/command_line/tool_main.hpp"
#include "verifier/report/refusals/verdict.hpp"

namespace talc::driver {

enum class Language : std::uint8_t { Sf, Ml, Rkt, Lam, Tal };

enum class Mode : std::uint8_t {
  Optimised,
  Plain,  // -O0
  Paper,
};

// In the order in which they are reached. A .tal file starts at Homes.
enum class Stage : std::uint8_t {
  Source,
  F,  // the front end's own output, checked
  K,
  C,
  H,
  A,
  Homes,  // TAL, with registers and slots chosen
  Patch,  // TAL in which every instruction has an encoding, checked
  Object  // checked again, from its bytes
};

struct Options {
  Mode mode = Mode::Optimised;
  bool check_stages = false;
  bool dynamic = false;  // .rkt is dynamically typed
  bool metered = false;
  bool unchecked = false;  // a .tal file reaches Homes, but no further, even if it is ill typed
  tal::Style style = {};
  bool debug = false;                     // -g
  bool typings = false;                   // the front end keeps the types that it finds
  bool print_value = false;               // an .ml program prints the value of its last expression
  std::vector<std::string> folders = {};  // -I: where modules that are not given are looked for
};

// Why a program goes no further. Any other exception from a Compilation is a bug of ours.
struct Failure : std::exception {
  Failure(std::vector<tal::Finding> why, int exit_status) : findings(std::move(why)), status(exit_status) {}
  explicit Failure(const tal::Rejected& rejected)
      : Failure({tal::Finding{rejected.diagnostic}}, tal::status::rejected) {}
  [[nodiscard]] const char* what() const noexcept override { return findings.front().diagnostic.message.c_str(); }

  std::vector<tal::Finding> findings;
  int status;  // rejected, or bug if a checker refused what the compiler made
};

// Each stage is made from the one before, which is then gone.
class Compilation {
 public:
  explicit Compilation(Options chosen = {}) : options(chosen) {}

  // Takes a file's bytes. Only .ml may have several. Throws Failure.
  void add(const std::string& path, std::string_view bytes);
  // Runs the passes up to a stage that has not been left behind. Throws Failure.
  void reach(Stage wanted);
  // The warnings so far, which are then forgotten.
  std::vector<tal::Finding> take_warnings();

  Options options;
  Language language = Language::Sf;
  std::string name;  // the last file's
  tal::SourceMap sources;
  std::vector<const tal::Source*> files;
  std::vector<tal::Diagnostic> warnings;

  front::Typings typings;
  std::optional<f::TypeError> type_error;  // why `f` was refused
  f::Program f;                            // at F
  ir::Program ir;                          // from K to A
  tal::NamedProgram tal;                   // from Homes on
  std::string object;

 private:
  void advance();
  f::Program translate();
  const tal::Source* find_file(const std::string& file, tal::Span use);
  void convert_to_cps();
  void check_f(bool users_fault);
  void check_ir(std::string_view pass);
  void check_tal(int status);

  Stage stage_ = Stage::Source;
  f::FunctionNames functions_;
};

}  // namespace talc::driver
