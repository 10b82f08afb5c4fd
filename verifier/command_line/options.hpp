// The tools' common way of reading a command line. It is all inline, so that only a main pays for CLI11.
#pragma once

#include <CLI/CLI.hpp>
#include <span>
#include <sstream>
#include <string>
#include <vector>

#include "verifier/command_line/tool_main.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/files.hpp"

namespace tal {

// "unknown stage 'x'", with the nearest of the choices if there is one.
inline std::string unknown_choice(const std::string& what, const std::string& given,
                                  std::span<const std::string> choices) {
  const std::string guess = nearest(given, choices);
  return "unknown " + what + " '" + given + "'" + (guess.empty() ? "" : "; did you mean '" + guess + "'?");
}

// For Option::check: the value is one of `choices`, and a slip gets a suggestion.
inline CLI::Validator one_of(const std::string& what, const std::vector<std::string>& choices) {
  const auto judge = [=](const std::string& given) {
    if (std::ranges::find(choices, given) != choices.end()) return std::string();
    return unknown_choice(what, given, choices) + " (the choices are " + CLI::detail::join(choices, ", ") + ")";
  };
  return {judge, "{" + CLI::detail::join(choices, ",") + "}"};
}

// Why CLI11 left an argument over, or nothing if it left none. That is the cause even where it names another.
inline std::string stray_argument(const CLI::App& app) {
  const CLI::App& command = app.get_subcommands().empty() ? app : *app.get_subcommands().back();
  for (const std::string& stray : app.remaining(true)) {
    if (stray == "--") continue;
    std::vector<std::string> choices;
    if (stray.starts_with('-') && stray != "-") {
      for (const CLI::Option* option : command.get_options()) {
        for (const std::string& name : option->get_lnames()) choices.push_back("--" + name);
      }
      return unknown_choice("option", stray.substr(0, stray.find('=')), choices);
    }
    for (const CLI::App* subcommand : command.get_subcommands({})) choices.push_back(subcommand->get_name());
    return choices.empty() ? "unexpected argument '" + stray + "'" : unknown_choice("command", stray, choices);
  }
  return "";
}

// Adds --version, and parses. False if --help or --version has been answered. Throws UsageError.
inline bool parse_command_line(CLI::App& app, int argc, const char* const* argv) {
  app.set_version_flag("--version", app.get_name() + " " TAL_VERSION);
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::Success& answer) {
    std::ostringstream text;
    app.exit(answer, text);
    write_stdout(text.str());
    return false;
  } catch (const CLI::ParseError& error) {
    const std::string stray = stray_argument(app);
    throw UsageError((stray.empty() ? error.what() : stray) + " (see " + app.get_name() + " --help)");
  }
}

}  // namespace tal
