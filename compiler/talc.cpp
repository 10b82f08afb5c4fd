// The compiler's command line.
#include <malloc.h>

#include <cstdlib>
#include <map>

#include "compiler/calculi/core/large_stack.hpp"
#include "compiler/driver/commands.hpp"
#include "compiler/explore/command.hpp"
#include "runtime/commands/permission_options.hpp"
#include "runtime/debug/debugger.hpp"
#include "verifier/command_line/options.hpp"

namespace {

using namespace talc::driver;

class CommandLine {
 public:
  CommandLine() {
    app_.require_subcommand(1);
    app_.footer(
        "A file's extension picks its language: .sf (System F), .ml and .mli (OCaml), .rkt, .lam or .tal.\n"
        "Exit status: 0 success, 1 input rejected, 2 bad command line or file, 3 the program trapped, 70 a bug in "
        "talc.\n"
        "Example: echo '6 * 7' | talc run --lang=sf -");

    CLI::App& run = add("run", "Compile, check and run natively", run_command);
    run.add_option("--timeout", request.limits.seconds, "Stop the program after this long")
        ->type_name("SECONDS")
        ->check(CLI::PositiveNumber.description(""));
    const auto set_fuel = [this](std::uint64_t fuel) {
      request.limits.fuel = fuel;
      request.options.metered = true;
    };
    run.add_option_function<std::uint64_t>("--fuel", set_fuel,
                                           "Meter the program, and stop it after about this many instructions")
        ->type_name("N")
        ->check(CLI::Range(std::uint64_t{1}, std::uint64_t{INT64_MAX}).description(""));
    run.add_flag_callback("--perf-map", tal::debug::ask_for_perf_map,
                          "List the functions in /tmp/perf-PID.map, for perf");
    add_megabytes(run, "--max-heap", request.limits.heap_bytes, "Limit the heap");
    add_megabytes(run, "--max-stack", request.limits.stack_bytes, "Limit the stack");

    CLI::App& build = add("build", "Write a checked object, or an executable", build_command);
    add_output(build, "The file to write")->required();
    build.add_flag("--exe", request.executable, "Write an executable that stands alone");

    CLI::App& check = add("check", "Typecheck, and do no more", check_command);
    CLI::Option* const types = check.add_flag("--types", request.options.typings, "Print the types of the definitions");
    check
        .add_flag("--derivation{text}", request.derivation,
                  "Print the typing derivation: --derivation=text, json or latex")
        ->check(tal::one_of("format", {"text", "json", "latex"}))
        ->excludes(types);

    CLI::App& emit = add("emit", "Print a stage", emit_command);
    add_stage(emit, {view_names.begin(), view_names.end()});
    add_output(emit, "Write to this file, not to standard output");
    emit.add_flag("--whole", request.whole, "Show the library's and the front end's support code too");
    emit.preparse_callback([this](std::size_t) { request.output = "-"; });

    CLI::App& eval = add("eval", "Interpret a stage", eval_command);
    std::vector<std::string> interpreted;
    for (const View view : interpreted_views) interpreted.emplace_back(view_names[tal::index(view)]);
    add_stage(eval, interpreted);
    eval.add_flag("--trace", request.trace, "Show each step of the tal or cam machine");
    eval.add_flag("--unchecked", request.options.unchecked, "Run an ill-typed .tal file until it gets stuck");

    for (CLI::App* command : {&run, &build, &eval}) tal::runtime::add_permission_options(*command, request.permissions);
    for (CLI::App* command : {&run, &eval})
      command->footer("What follows `--` after the files is the program's arguments.");

    CLI::App& explore = add("explore", "Write a web page that shows every stage", talc::explore::explore_command);
    add_output(explore, "The page to write")->required();

    serve_ = app_.add_subcommand("serve", "Serve the playground, with an editor and exercises, to this machine");
    serve_->add_option("--port", playground_.port, "The port, or 0 for any free one (default: 8117)")
        ->type_name("N")
        ->check(CLI::Range(0, UINT16_MAX).description(""));
    answer_ = app_.add_subcommand("answer", "Answer one of the playground's requests")->group("");
    for (CLI::App* const command : {serve_, answer_}) {
      command->add_option("--exercises", playground_.exercises, "Take the exercises from this folder")
          ->type_name("DIR")
          ->check(CLI::ExistingDirectory.description(""));
    }
  }

  // False if --help or --version has been answered.
  bool parse(int argc, const char* const* argv) {
    const std::string first = argc > 1 ? argv[1] : "";
    const bool runs = first == "run" || first == "eval";
    std::vector<std::string> arguments;
    if (runs) arguments = tal::runtime::take_program_arguments(argc, argv, 2, *app_.get_subcommand(first));
    if (!tal::parse_command_line(app_, argc, argv)) return false;
    if (runs) tal::runtime::grant_from_command_line(request.permissions, request.paths.back(), arguments);
    return true;
  }

  int run(Compilation& compilation) const {
    if (serve_->parsed()) talc::explore::serve_command(playground_);
    int status = tal::status::success;
    talc::on_large_stack([&] {
      if (answer_->parsed()) return talc::explore::answer_command(playground_);
      status = perform(request, compilation, *commands_.at(app_.get_subcommands().front()));
    });
    return status;
  }

  Request request;

 private:
  CLI::App& add(const std::string& name, const std::string& description, Command& function) {
    CLI::App& command = *app_.add_subcommand(name, description);
    commands_[&command] = &function;
    Options& options = request.options;
    command.add_option("file", request.paths, "The program, or - for standard input; .ml may have several files")
        ->required()
        ->type_name("");
    command
        .add_option_function<std::string>(
            "--lang", [this](const std::string& given) { request.language = language_of("." + given); },
            "The language, where the extension does not tell")
        ->check(tal::one_of("language", {language_names.begin(), language_names.end()}))
        ->option_text("sf|ml|rkt|lam|tal");
    command
        .add_option_function<std::string>(
            "-O",
            [&options](const std::string& level) {
              if (level == "0" && options.mode == Mode::Optimised) options.mode = Mode::Plain;
            },
            "-O0 turns the optimiser off")
        ->check(tal::one_of("level", {"0", "1", "2", "3"}).description(""))
        ->type_name("0");
    command.add_flag_callback(
        "--paper", [&options] { options.mode = Mode::Paper; }, "Translate literally, as the paper does");
    command.add_flag("-g", options.debug, "Record backtraces, and write DWARF for debuggers");
    command.add_flag("--print-value", options.print_value, "Print the value of an .ml program's last expression");
    command.add_option("-I", options.folders, "Look in this folder for the .ml modules that are not given")
        ->allow_extra_args(false)
        ->check(CLI::ExistingDirectory.description(""))
        ->option_text("DIR");
    command.add_flag("--check-stages", options.check_stages, "Typecheck after every pass");
    command.add_flag("--metered", options.metered, "Make the code pay fuel for its work, and test its own stack");
    command.add_flag("--dynamic", options.dynamic, "Treat .rkt as dynamically typed");
    command.add_flag("--explain", options.style.explain, "Draw the typing rule that fails");
    command.add_flag("--json", request.json, "Print diagnostics as JSON, on standard output");
    return command;
  }

  CLI::Option* add_output(CLI::App& command, const std::string& description) {
    return command.add_option("-o,--output", request.output, description)->type_name("FILE");
  }

  void add_stage(CLI::App& command, const std::vector<std::string>& choices) {
    const auto choose = [this](const std::string& name) {
      request.view = static_cast<View>(std::ranges::find(view_names, name) - view_names.begin());
    };
    command.add_option_function<std::string>("--stage", choose, "Which stage")
        ->check(tal::one_of("stage", choices))
        ->required()
        ->option_text(CLI::detail::join(choices, "|"));
  }

  static void add_megabytes(CLI::App& command, const std::string& flag, std::size_t& bytes,
                            const std::string& description) {
    const auto set = [&bytes](std::size_t megabytes) { bytes = megabytes * tal::runtime::megabyte; };
    command.add_option_function<std::size_t>(flag, set, description)
        ->type_name("MB")
        ->check(CLI::Range(1, 1 << 20).description(""));
  }

  CLI::App app_{"talc compiles functional programs to x86-64 code that carries a proof of its own safety.", "talc"};
  std::map<const CLI::App*, Command*> commands_;
  CLI::App* serve_;
  CLI::App* answer_;
  talc::explore::Playground playground_;
};

}  // namespace

// For jemalloc, where it is linked. The process is brief, so memory that it frees is better reused than given back.
extern "C" {
const char* malloc_conf = "narenas:1,dirty_decay_ms:-1,oversize_threshold:0";
}

int main(int argc, char** argv) {
  // The work is on a second thread only for its stack. A second arena would grow by a system call a page.
  mallopt(M_ARENA_MAX, 1);
  Compilation compilation;
  const int status = tal::run_tool("talc", [&] {
    CommandLine line;
    return line.parse(argc, argv) ? line.run(compilation) : tal::status::success;
  });
  // Unlike a return, this leaves the compilation as it is: freeing a large one takes a noticeable time.
  std::exit(status);
}
