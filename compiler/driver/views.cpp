#include "compiler/driver/views.hpp"

#include <algorithm>
#include <cctype>

#include "compiler/3-backend/backend.hpp"
#include "compiler/calculi/f/evaluate.hpp"
#include "compiler/calculi/f/print.hpp"
#include "compiler/calculi/ir/evaluate.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "compiler/driver/disassembly.hpp"
#include "compiler/machines/cam/machine.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "verifier/text/printer.hpp"

namespace talc::driver {

std::optional<Language> language_of(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  std::string extension(dot == std::string_view::npos ? "" : path.substr(dot + 1));
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  const auto* const found = std::ranges::find(language_names, extension);
  if (found == language_names.end()) return std::nullopt;
  return static_cast<Language>(found - language_names.begin());
}

Stage stage_for(Language language, View view) {
  constexpr std::array stages{Stage::F, Stage::F,     Stage::K,     Stage::C,     Stage::H,     Stage::A,
                              Stage::A, Stage::Homes, Stage::Patch, Stage::Patch, Stage::Object};
  static_assert(stages.size() == view_names.size());
  return language == Language::Tal && view == View::Tal ? Stage::Homes : stages[index(view)];
}

std::string listing(Compilation& compilation, View view) try {
  compilation.reach(stage_for(compilation.language, view));
  switch (view) {
    case View::F:
      return f::print(compilation.f);
    case View::Cam:
      return cam::print(compilation.f);
    case View::K:
    case View::C:
    case View::H:
    case View::A:
      return ir::print(compilation.ir);
    case View::Select:
      return backend::print_selected(compilation.ir);
    case View::Homes:
    case View::Tal:
    case View::Patch:
      return tal::print_program(compilation.tal);
    case View::Asm:
      break;
  }
  return disassemble(compilation.object, compilation.tal.names);
} catch (const tal::Rejected& rejected) {
  throw Failure(rejected);
}

int interpret(Compilation& compilation, View view, tal::runtime::Console& console, bool trace) try {
  compilation.reach(stage_for(compilation.language, view));
  if (view == View::F) return f::evaluate(compilation.f, console);
  if (view == View::Cam) return cam::evaluate(compilation.f, console, trace);
  return view < View::Homes ? ir::evaluate(compilation.ir, console)
                            : machine::evaluate(compilation.tal, console, {trace});
} catch (const tal::Rejected& rejected) {
  throw Failure(rejected);
}

}  // namespace talc::driver
