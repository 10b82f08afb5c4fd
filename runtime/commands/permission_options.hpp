// The flags that talrun and talc share for a program's grants. It is all inline, so that only a main pays for CLI11.
#pragma once

#include <algorithm>
#include <system_error>

#include "runtime/commands/permissions.hpp"
#include "verifier/command_line/options.hpp"

namespace tal::runtime {

inline void add_permission_options(CLI::App& app, Permissions& permissions) {
  const auto repeatable = [&](const char* flag, std::vector<std::string>& values, const char* description) {
    return app.add_option(flag, values, description)->allow_extra_args(false);
  };
  const CLI::Validator folder = CLI::ExistingDirectory.description("");
  const CLI::Validator name(
      [](const std::string& given) {
        return given.empty() || given.find('=') != std::string::npos ? "give just the name of a variable" : "";
      },
      "");
  repeatable("--dir", permissions.readable, "Let the program read beneath this folder")->type_name("D")->check(folder);
  repeatable("--dir-write", permissions.writable, "Let it write there too")->type_name("D")->check(folder);
  repeatable("--env", permissions.variables, "Let it see this environment variable")->type_name("NAME")->check(name);
}

// Takes the program's arguments off the command line. They follow the first `--` that comes after the program's file.
// An earlier `--` only says that the file's name is no option.
inline std::vector<std::string> take_program_arguments(int& argc, const char* const* argv, int first,
                                                       const CLI::App& command) {
  bool named = false;
  for (int i = first; i < argc; ++i) {
    const std::string word = argv[i];
    if (word == "--" && named) return {argv + i + 1, argv + std::exchange(argc, i)};
    const CLI::Option* const option = word.starts_with('-') ? command.get_option_no_throw(word) : nullptr;
    if (option != nullptr && option->get_items_expected_min() > 0) ++i;
    named = named || word == "-" || word == "--" || !word.starts_with('-');
  }
  return {};
}

// Throws FileError.
inline void grant_from_command_line(const Permissions& permissions, std::string_view name,
                                    std::span<const std::string> arguments) try {
  grant_to_process(permissions, name, arguments);
} catch (const std::system_error& failure) {
  throw FileError(printable(failure.what()));
}

}  // namespace tal::runtime
