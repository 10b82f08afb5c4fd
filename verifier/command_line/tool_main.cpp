#include "verifier/command_line/tool_main.hpp"

#include <fmt/core.h>

#include <new>

#include "verifier/source/diagnostic.hpp"
#include "verifier/source/files.hpp"

namespace tal {

int run_tool(std::string_view tool, const std::function<int()>& body) {
  ignore_write_signals();
  const auto fail = [&](int status, std::string_view kind, std::string_view why) {
    write_stderr(fmt::format("{}: {}: {}\n", tool, kind, printable(why)));
    return status;
  };
  try {
    return body();
  } catch (const ClosedPipe&) {
    return status::usage;
  } catch (const FileError& error) {
    write_stderr(fmt::format("{}\n", error.what()));
    return status::usage;
  } catch (const UsageError& error) {
    return fail(status::usage, "error", error.what());
  } catch (const std::bad_alloc&) {
    return fail(status::bug, "error", "out of memory");
  } catch (const std::exception& error) {
    return fail(status::bug, "internal error", error.what());
  }
}

}  // namespace tal
