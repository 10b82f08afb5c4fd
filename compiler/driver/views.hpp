// The stages as users name them, and how each is printed or interpreted.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/driver/pipeline.hpp"
#include "runtime/standard/imports.hpp"

namespace talc::driver {

// In the order in which one Compilation can give them all. Tal is Patch, but a .tal file as it was written.
enum class View : std::uint8_t { F, Cam, K, C, H, A, Select, Homes, Tal, Patch, Asm };
constexpr std::array<std::string_view, 11> view_names{"f",      "cam",   "k",   "c",     "h",  "a",
                                                      "select", "homes", "tal", "patch", "asm"};
constexpr std::array<View, 7> interpreted_views{View::F, View::Cam, View::K, View::C, View::H, View::A, View::Tal};

// By Language: the extensions, which are also the values of --lang.
constexpr std::array<std::string_view, 5> language_names{"sf", "ml", "rkt", "lam", "tal"};
// From a path's extension, in either case.
std::optional<Language> language_of(std::string_view path);

// A .tal file has only the views from Homes on.
constexpr bool has_view(Language language, View view) { return language != Language::Tal || view >= View::Homes; }
Stage stage_for(Language language, View view);

struct Line {
  std::string text;
  tal::Span span = {};
  // In TAL and machine code. Instructions are numbered through the whole TAL program, block after block.
  std::optional<std::uint32_t> instruction = {};
};

// These advance the compilation as far as they need, and throw Failure.
std::vector<Line> listing_lines(Compilation& compilation, View view);
std::string listing(Compilation& compilation, View view);
// For one of interpreted_views. Gives the exit status; throws Trap, or machine::Stuck. Cam and Tal can trace.
int interpret(Compilation& compilation, View view, tal::runtime::Console& console, bool trace = false);

}  // namespace talc::driver
