// The main of an executable from `talc build --exe`: checks the object that it carries, and runs it.
#include <link.h>

#include <csignal>
#include <system_error>

#include "runtime/commands/executable.hpp"
#include "runtime/commands/permissions.hpp"
#include "runtime/commands/whole_program.hpp"
#include "runtime/explain/failures.hpp"
#include "runtime/trusted/printable.hpp"
#include "verifier/command_line/tool_main.hpp"

namespace {

using namespace tal::runtime;

std::string_view carried_object() {
  std::string_view object;
  const auto search = [](dl_phdr_info* program, std::size_t, void* found) {
    for (const Elf64_Phdr& segment : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD || (segment.p_flags & object_segment) == 0) continue;
      *static_cast<std::string_view*>(found) = {pointer_to<char>(program->dlpi_addr + segment.p_vaddr),
                                                segment.p_filesz};
    }
    return 1;
  };
  dl_iterate_phdr(search, &object);
  return object;
}

}  // namespace

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const std::string name = printable(argc > 0 ? argv[0] : "program");
  std::string_view object = carried_object();
  const Permissions permissions = unpack_permissions(object);
  if (object.empty()) {
    complain(process_console(), name + ": error: there is no program in this file; `talc build --exe` adds one\n");
    return tal::status::usage;
  }
  try {
    grant_to_process(permissions, argc > 0 ? argv[0] : "program",
                     std::vector<std::string>(argv + std::min(argc, 1), argv + argc));
  } catch (const std::system_error& failure) {
    complain(process_console(), name + ": error: cannot open the granted folder " + printable(failure.what()) + "\n");
    return tal::status::usage;
  }
  try {
    return run_module(Loaded(object), name, {}, process_console());
  } catch (const tal::Refusal& refusal) {
    complain(process_console(), name + ": error: the program is damaged: " + brief(refusal) + "\n");
    return tal::status::rejected;
  }
}
