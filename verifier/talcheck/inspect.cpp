#include "verifier/talcheck/inspect.hpp"

#include <elf.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>

#include "verifier/command_line/tool_main.hpp"
#include "verifier/disassembly/disassemble.hpp"
#include "verifier/report/derivations/derivation.hpp"
#include "verifier/report/interface.hpp"
#include "verifier/report/refusals/verdict.hpp"
#include "verifier/source/files.hpp"
#include "verifier/text/parser.hpp"
#include "verifier/text/printer.hpp"

namespace tal {
namespace {

std::string extension_of(const std::string& path) {
  const std::size_t dot = path.find_last_of("./");
  std::string extension = dot == std::string::npos || path[dot] == '/' ? "" : path.substr(dot);
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

class Inspection {
 public:
  Inspection(const std::string& path, const Request& request)
      : path_(path),
        name_(display_name(path)),
        request_(request),
        style_{request.explain, !request.json && wants_colour(STDERR_FILENO), disassemble} {}

  int run() {
    std::string bytes;
    try {
      bytes = read_file(path_);
    } catch (const FileError& error) {
      if (!request_.json) write_stderr(fmt::format("{}\n", error.what()));
      if (request_.json) write_stdout(to_json(sources_, name_, std::array{Finding{{{}, error.what(), "File"}}}));
      return status::usage;
    }
    const std::string extension = extension_of(path_);
    const bool object =
        request_.language.empty() ? bytes.starts_with(ELFMAG) || extension == ".o" : request_.language == "object";
    object ? check_as_object(bytes) : check_as_text(bytes, request_.language.empty() ? extension : ".tal");
    report();
    return findings_.empty() ? status::success : status::rejected;
  }

 private:
  void check_as_object(const std::string& bytes) {
    findings_ = check_object(bytes, style_);
    if (!wants_more()) return;
    OpenedObject opened = open_object(bytes);
    if (!opened.undecoded) describe(Subject(opened, disassemble));
  }

  void check_as_text(const std::string& bytes, const std::string& extension) {
    try {
      const Source& source = sources_.add(name_, bytes);
      if (extension == ".sf" || extension == ".ml" || extension == ".rkt" || extension == ".lam") {
        throw Rejected(
            {source.span(0, 0),
             "this is source code, and talcheck checks .tal text and objects; 'talc build' makes an object of it",
             "File"});
      }
      NamedProgram named = parse_program(source);
      findings_ = check_text(named, sources_, style_);
      if (wants_more()) describe({named, &sources_});
    } catch (const Rejected& rejected) {
      findings_ = {word_diagnostic(rejected.diagnostic, style_)};
    }
  }

  [[nodiscard]] bool wants_registers() const {
    return request_.registers || (request_.explain && findings_.empty() && !request_.json);
  }

  // A program that spent its budget once is not checked again.
  [[nodiscard]] bool wants_more() const {
    const auto over_limit = [](const Finding& finding) { return finding.diagnostic.rule == "O-Limit"; };
    const bool asked = request_.print || request_.interface || wants_registers() || !request_.derivation.empty();
    return asked && std::ranges::none_of(findings_, over_limit);
  }

  void describe(const Subject& subject) {
    const bool colour = wants_colour(STDOUT_FILENO);
    if (request_.print) answer_ += print_program(subject.program, subject.names);
    if (wants_registers()) answer_ += registers_text(subject, colour);
    if (request_.derivation == "text") answer_ += derivation_text(derive(subject), colour);
    if (request_.derivation == "json") answer_ += derivation_json(derive(subject), name_);
    if (request_.derivation == "latex") answer_ += derivation_latex(derive(subject));
    if (request_.interface && findings_.empty()) {
      answer_ += request_.json ? interface_json(interface_of(subject), name_) : interface_text(interface_of(subject));
    }
  }

  void report() const {
    write_stdout(answer_);
    if (request_.json) return write_stdout(answer_.empty() ? to_json(sources_, name_, findings_) : "");
    for (const Finding& finding : findings_) write_stderr(render(sources_, name_, finding, style_.colour));
    if (findings_.empty() && answer_.empty()) write_stdout(printable(name_) + ": ok\n");
  }

  const std::string& path_;
  const std::string name_;
  const Request& request_;
  const Style style_;
  SourceMap sources_;
  std::vector<Finding> findings_;
  std::string answer_;
};

}  // namespace

int inspect(const std::string& path, const Request& request) { return Inspection(path, request).run(); }

}  // namespace tal
