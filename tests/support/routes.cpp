#include "tests/support/routes.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "compiler/1-front/sf/parser.hpp"
#include "compiler/calculi/f/check.hpp"
#include "compiler/driver/views.hpp"
#include "runtime/commands/run_object.hpp"
#include "tests/support/console.hpp"
#include "verifier/source/files.hpp"

namespace tests {
namespace {

using namespace talc::driver;

Compilation start_compiling(const Subject& subject, Mode mode, bool check_stages) {
  Compilation compilation({.mode = mode, .check_stages = check_stages});
  compilation.language = language_of(subject.path).value();
  compilation.add(subject.path, subject.text);
  return compilation;
}

bool has_exports(const talc::f::Program& program) {
  return std::ranges::any_of(program.terms, [](const talc::f::Term& term) {
    return boost::variant2::holds_alternative<talc::f::Export>(term.form);
  });
}

// Runs in a child process. It writes each mode's number and route on standard output before it tries them,
// so that the last line says where it crashed, and describes a fault on standard error.
class RouteWalker {
 public:
  RouteWalker(const Subject& subject, const Expected& expected, const Routes& routes, Mode mode)
      : subject_(subject),
        expected_(expected),
        routes_(routes),
        mode_(mode),
        compilation_(start_compiling(subject, mode, routes.thorough)) {}

  bool all_behave() {
    if (expected_.status == tal::status::rejected && !expected_.in_err.empty()) return native_behaves(false);
    if (mode_ == Mode::Paper && compilation_.language != Language::Tal) {
      compilation_.reach(Stage::F);
      if (has_exports(compilation_.f)) return true;
    }
    const bool interpreted =
        !routes_.interpreters || std::ranges::all_of(interpreted_views, [&](View view) { return view_behaves(view); });
    return interpreted && native_behaves(false) && (!routes_.collect_always || native_behaves(true));
  }

 private:
  bool view_behaves(View view) {
    const bool same_in_every_mode = view == View::F || view == View::Cam;
    if (!has_view(compilation_.language, view) || (same_in_every_mode && mode_ != routes_.modes.front())) return true;
    const std::string_view stage = view_names[tal::index(view)];
    const Ran ran = attempt(fmt::format("eval --stage={}", stage), compilation_,
                            [&](Capture& console) { return interpret(compilation_, view, console); });
    if (view == View::Cam && ran.status == tal::status::rejected && ran.out.empty()) return true;
    if (!judge(ran)) return false;
    if (!routes_.thorough || (view != View::F && view != View::Tal)) return true;

    Compilation again;
    return judge(attempt(fmt::format("emit --stage={}, read back", stage), again, [&](Capture& console) {
      again.language = view == View::F ? Language::Sf : Language::Tal;
      again.add("listing", listing(compilation_, view));
      return interpret(again, view, console);
    }));
  }

  bool native_behaves(bool collect_always) {
    return judge(attempt(collect_always ? "run, collecting always" : "run", compilation_, [&](Capture& console) {
      compilation_.reach(Stage::Object);
      return tal::runtime::run_object(compilation_.object, subject_.path, {.collect_always = collect_always}, console);
    }));
  }

  Ran attempt(std::string_view route, const Compilation& compilation, const std::function<int(Capture&)>& body) {
    constexpr std::array<std::string_view, 3> flags{"", " -O0", " --paper"};
    tal::write_stdout(fmt::format("\n{}{}{}", tal::index(mode_), route, flags[tal::index(mode_)]));
    Capture console(subject_.input);
    int status = tal::status::bug;
    try {
      status = body(console);
    } catch (const Failure& failure) {
      status = failure.status;
      for (const tal::Finding& finding : failure.findings)
        console.err += tal::render(compilation.sources, compilation.name, finding);
    } catch (const tal::runtime::Trap& trap) {
      status = tal::status::trapped;
      console.err += fmt::format("{}: trap: {}\n", subject_.path, trap.what());
    } catch (const std::exception& error) {
      console.err += fmt::format("internal error: {}\n", error.what());
    }
    return {status, console.out, console.err};
  }

  [[nodiscard]] bool judge(const Ran& ran) const {
    constexpr std::size_t longest = 2000;
    const bool good =
        ran.status == expected_.status && ran.out == expected_.out.value_or(ran.out) &&
        std::ranges::all_of(expected_.in_err, [&](const std::string& part) { return contains(ran.err, part); });
    if (good) return true;
    tal::write_stderr(fmt::format("got exit {}, out \"{}\", err \"{}\"\nwanted exit {}, out \"{}\", err with \"{}\"",
                                  ran.status, tal::abridged(ran.out, longest), tal::abridged(ran.err, longest),
                                  expected_.status, tal::abridged(expected_.out.value_or("…"), longest),
                                  fmt::join(expected_.in_err, "\" and \"")));
    return false;
  }

  const Subject& subject_;
  const Expected& expected_;
  const Routes& routes_;
  Mode mode_;
  Compilation compilation_;
};

std::optional<std::string> stream_of(const Subject& subject, std::string_view marker, std::string_view extension) {
  const std::string beside = subject.path.substr(0, subject.path.rfind('.')) + std::string(extension);
  if (access(beside.c_str(), R_OK) == 0) return tal::read_file(beside);
  const std::optional<std::string> line = stated(subject.text, marker);
  return line ? std::optional(*line + "\n") : std::nullopt;
}

}  // namespace

std::optional<Fault> find_fault(const Subject& subject, const Expected& expected, const Routes& routes) {
  const Ran ran = run_forked([&] {
    tal::write_stdout("0start");
    const auto behaves = [&](Mode mode) { return RouteWalker(subject, expected, routes, mode).all_behave(); };
    return std::ranges::all_of(routes.modes, behaves) ? 0 : 1;
  });
  if (ran.status == 0) return std::nullopt;
  const std::string last = ran.out.substr(ran.out.rfind('\n') + 1);
  return Fault{static_cast<Mode>(last.at(0) - '0'), last.substr(1),
               ran.status == 1 ? ran.err : fmt::format("ended with status {}: {}", ran.status, ran.err)};
}

std::optional<std::string> stated(std::string_view text, std::string_view marker) {
  const std::size_t at = text.find(marker);
  if (at == std::string_view::npos) return std::nullopt;
  const std::string_view rest = text.substr(at + marker.size());
  return std::string(rest.substr(0, rest.find('\n')));
}

talc::f::Program read_checked(const std::string& text) {
  talc::f::Program program = talc::sf::parse(tal::SourceMap().add("test.sf", text));
  talc::f::check(program);
  return program;
}

Case read_case(const std::string& path) {
  Case read{{path, tal::read_file(path)}};
  const std::string& text = read.subject.text;
  read.subject.input = stream_of(read.subject, "input: ", ".in").value_or("");
  read.expected.out = stream_of(read.subject, "expect: ", ".out");
  if (std::optional<std::string> words = stated(text, "says: ")) {
    read.expected.in_err.push_back(words->substr(0, words->rfind(" *)")));
  }
  if (const std::size_t marked = text.find("error here"); marked != std::string::npos) {
    read.expected.status = tal::status::rejected;
    read.expected.in_err.push_back(fmt::format("{}:{}:", path, std::ranges::count(text.substr(0, marked), '\n') + 1));
    read.routes.modes = {Mode::Optimised};
  } else if (contains(text, "expect trap")) {
    read.expected.status = tal::status::trapped;
    read.expected.in_err.emplace_back("trap: ");
  } else if (const std::optional<std::string> status = stated(text, "expect exit ")) {
    read.expected.status = std::stoi(*status);
    if (read.expected.status == 0 && !read.expected.out) read.expected.out = "";
  }
  read.routes.interpreters = !contains(text, "native only");
  if (language_of(path) == Language::Tal) read.routes.modes = {Mode::Optimised};
  return read;
}

}  // namespace tests
