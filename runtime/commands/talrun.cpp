// talrun: checks an object, and runs it with the standard imports.
#include <sys/time.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

#include "runtime/commands/permission_options.hpp"
#include "runtime/commands/run_object.hpp"
#include "runtime/debug/debugger.hpp"
#include "verifier/command_line/options.hpp"
#include "verifier/source/files.hpp"

namespace {

using tal::runtime::megabyte;

[[noreturn]] void leave(std::string_view message, int status) {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(status);
}

// The instance's limit starts with main. This one also covers reading and checking the object, and the last flush.
void limit_whole_run(double seconds, const std::string& name) {
  static std::string message;
  message = name + ": trap: out of time\n";
  std::signal(SIGALRM, [](int) { leave(message, tal::status::trapped); });
  const double latest = 1.1 * seconds + 0.25;
  const itimerval timer{{}, {static_cast<time_t>(latest), static_cast<suseconds_t>(std::fmod(latest, 1) * 1e6)}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

// The runtime takes a guest's faults first, so these are faults of our own code.
void report_own_faults() {
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE})
    std::signal(signal, [](int) { leave("talrun: internal error: machine fault\n", tal::status::bug); });
}

CLI::Validator between(const std::string& least, const std::string& most) {
  const auto judge = [=](const std::string& given) {
    double value = 0;
    const bool fits = CLI::detail::lexical_cast(given, value) && value >= std::stod(least) && value <= std::stod(most);
    return fits ? "" : "'" + given + "' is not a number from " + least + " to " + most;
  };
  return {judge, ""};
}

int talrun(int argc, char** argv) {
  tal::runtime::Limits limits;
  std::string path;
  double heap = 0;
  auto stack = static_cast<double>(limits.stack_bytes) / megabyte;

  CLI::App app("Checks an object's machine code and, if it is safe, runs it with standard I/O and maths.", "talrun");
  app.add_option("OBJECT", path, "An object from `talc build`, or - for standard input")->required()->type_name("");
  app.add_option("--timeout", limits.seconds, "Stop the program after this much real time (default: never)")
      ->type_name("SECONDS")
      ->check(between("0.001", "1000000000"));
  app.add_option("--max-heap", heap, "The heap's limit (default: half of the machine's memory)")
      ->type_name("MB")
      ->check(between("0.1", "1000000"));
  app.add_option("--max-stack", stack, "The stack's limit (default: 512)")
      ->type_name("MB")
      ->check(between("0.1", "1000000"));
  app.add_option("--fuel", limits.fuel, "Stop after about this many instructions; refuses an object without a meter")
      ->type_name("N")
      ->check(between("1", "9000000000000000000"));
  app.add_flag_callback("--perf-map", tal::debug::ask_for_perf_map,
                        "List the functions in /tmp/perf-PID.map, for perf");
  app.add_flag("--collect-always", limits.collect_always, "Collect at every allocation: slow, and only for testing");
  tal::runtime::Permissions permissions;
  tal::runtime::add_permission_options(app, permissions);
  app.footer(
      "What follows `--` after the object is the program's arguments.\n"
      "Exit status: 0 success; 1 object refused; 2 bad command line or unreadable file;\n"
      "3 trap or uncaught exception; 70 internal error; or the status that the program exits with.");
  const std::vector<std::string> arguments = tal::runtime::take_program_arguments(argc, argv, 1, app);
  if (!tal::parse_command_line(app, argc, argv)) return tal::status::success;
  tal::runtime::grant_from_command_line(permissions, path, arguments);

  limits.heap_bytes = static_cast<std::size_t>(heap * megabyte);
  limits.stack_bytes = static_cast<std::size_t>(stack * megabyte);
  if (limits.seconds > 0) limit_whole_run(limits.seconds, tal::printable(tal::display_name(path)));
  const std::string object = tal::read_file(path);
  if (limits.fuel == 0) report_own_faults();
  return tal::runtime::run_object(object, tal::display_name(path), limits);
}

}  // namespace

int main(int argc, char** argv) {
  return tal::run_tool("talrun", [&] { return talrun(argc, argv); });
}
