#include "compiler/driver/pipeline.hpp"

#include <filesystem>
#include <stdexcept>
#include <utility>

#include "compiler/1-front/lam/front_end.hpp"
#include "compiler/1-front/ml/front_end.hpp"
#include "compiler/1-front/rkt/front_end.hpp"
#include "compiler/1-front/sf/parser.hpp"
#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/2-passes/optimise/optimise.hpp"
#include "compiler/3-backend/backend.hpp"
#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/source_lines.hpp"
#include "compiler/calculi/f/check.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/explain.hpp"
#include "compiler/calculi/ir/check.hpp"
#include "verifier/prover/prover.hpp"
#include "verifier/text/parser.hpp"

namespace talc::driver {
namespace {

// Code that is merely too large to check is no bug of ours.
Failure failure_of(std::vector<tal::Finding> findings, int status) {
  if (status != tal::status::bug || findings[0].diagnostic.rule != "O-Limit") return {std::move(findings), status};
  return Failure(tal::Rejected({{}, "the program is too large to check: " + findings[0].diagnostic.message, "Limit"}));
}

void fail_if_any(std::vector<tal::Finding> findings, int status) {
  if (!findings.empty()) throw failure_of(std::move(findings), status);
}

// Without -g nothing is recorded, so a program that asks for a backtrace needs no import.
void leave_traces_empty(f::Program& program) {
  const auto import = std::ranges::find(program.imports, Import{"trace.text", {}, TypeId::String});
  if (import == program.imports.end()) return;
  for (f::Term& term : program.terms) {
    const auto* const call = boost::variant2::get_if<f::CallImport>(&term.form);
    if (call != nullptr && &program.imports[index(call->import)] == &*import && call->arguments.empty())
      term.form = f::StringLit{};
  }
}

// An outermost expression is `let _ = e in …`.
void keep_last_value(f::Program& program) {
  f::TermId* last = nullptr;
  f::TermId* link = &program.root;
  while (f::as<f::Let>(program, *link) != nullptr || f::as<f::LetRec>(program, *link) != nullptr) {
    last = link;
    f::for_each_child(program[*last].form, [&](f::TermId& child) { link = &child; });
  }
  const auto* const let = last == nullptr ? nullptr : f::as<f::Let>(program, *last);
  const auto* const rest = f::as<f::Tuple>(program, *link);
  if (let != nullptr && rest != nullptr && rest->fields.empty()) *last = let->value;
  program.quiet = false;
}

}  // namespace

// The whole pipeline: each case makes the stage that it names.
void Compilation::advance() {
  const bool optimised = options.mode == Mode::Optimised;
  stage_ = language == Language::Tal && stage_ == Stage::Source ? Stage::Homes : static_cast<Stage>(index(stage_) + 1);
  switch (stage_) {
    case Stage::Source:
    case Stage::F:
      f = translate();
      if (!options.debug) leave_traces_empty(f);
      if (options.print_value && f.quiet) keep_last_value(f);
      return check_f(language == Language::Sf);
    case Stage::K:
      convert_to_cps();
      if (optimised) optimise::run(ir, [&](std::string_view pass) { check_ir(pass); });
      return;
    case Stage::C:
      lower::close(ir, !optimised);
      return check_ir("closure conversion");
    case Stage::H:
      lower::hoist(ir);
      return check_ir("hoisting");
    case Stage::A:
      lower::allocate(ir);
      return check_ir("allocation");
    case Stage::Homes:
      tal = language == Language::Tal ? tal::parse_program(*files[0]) : backend::generate(ir);
      if (language == Language::Tal && !options.unchecked) check_tal(tal::status::rejected);
      if (language == Language::Tal || !options.check_stages) return;
      tal::justify(tal.program);
      return check_tal(tal::status::bug);
    case Stage::Patch:
      assembler::legalise(tal.program);
      assembler::minimise(tal.program);
      if (options.metered) assembler::meter(tal.program);
      return;
    case Stage::Object:
      const assembler::Provenance provenance{sources, ir.inlinings, functions_, options.debug};
      object = assembler::write_object(tal, &provenance);
      return fail_if_any(tal::check_object(object, options.style), tal::status::bug);
  }
}

void Compilation::convert_to_cps() {
  functions_ = f::FunctionNames(f);
  if (options.debug) {
    lower::trace_raises(f);
    check_f(false);
  }
  if (options.mode == Mode::Optimised) {
    optimise::specialise(f);
    if (options.check_stages) check_f(false);
  }
  // Main is the user's, even where it starts with the library's definitions.
  if (is_support(sources, f[f.root].span)) f[f.root].span = files.back()->span(0, files.back()->text.size());
  ir = lower::to_cps(std::move(f), options.mode == Mode::Paper);
  check_ir("CPS conversion");
}

f::Program Compilation::translate() {
  front::Typings* const wanted = options.typings ? &typings : nullptr;
  if (language == Language::Ml) {
    const auto find = [this](const std::string& file, tal::Span use) { return find_file(file, use); };
    return ml::translate(sources, files, warnings, {find, options.style.explain, wanted, options.print_value});
  }
  if (language == Language::Rkt) return rkt::translate(*files[0], options.dynamic, wanted);
  return language == Language::Lam ? lam::translate(*files[0]) : sf::parse(*files[0]);
}

const tal::Source* Compilation::find_file(const std::string& file, tal::Span use) {
  for (const std::string& folder : options.folders) {
    const std::string path = (std::filesystem::path(folder) / file).string();
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored)) continue;
    if (!std::filesystem::is_regular_file(path, ignored))
      throw tal::Rejected({use, tal::printable(path) + " is not a file", "File"});
    return &sources.add(path, tal::read_file(path));
  }
  return nullptr;
}

void Compilation::add(const std::string& path, std::string_view bytes) {
  name = path;
  try {
    files.push_back(&sources.add(name, bytes));
  } catch (const tal::Rejected& rejected) {
    throw Failure(rejected);
  }
}

void Compilation::reach(Stage wanted) {
  if (wanted < stage_) throw std::logic_error("that stage has been left behind");
  try {
    while (stage_ < wanted) advance();
  } catch (const tal::Rejected& rejected) {
    if (language == Language::Tal)
      throw Failure({tal::word_diagnostic(rejected.diagnostic, options.style)}, tal::status::rejected);
    tal::Finding finding{rejected.diagnostic};
    const bool explained = options.style.explain && language == Language::Sf;
    if (explained) finding.explanation = f::explain_rule(rejected.diagnostic.rule, options.style.colour);
    throw Failure({finding}, tal::status::rejected);
  } catch (const tal::Refusal& refusal) {
    throw failure_of({tal::word_refusal(tal, refusal)}, tal::status::bug);
  }
}

std::vector<tal::Finding> Compilation::take_warnings() {
  std::vector<tal::Finding> findings;
  for (tal::Diagnostic& warning : std::exchange(warnings, {})) findings.push_back({std::move(warning)});
  return findings;
}

// The other front ends check programs in their own terms, so ill-typed F from them is a bug of ours.
void Compilation::check_f(bool users_fault) {
  try {
    f::check(f);
  } catch (const f::TypeError& error) {
    type_error = error;
    tal::Finding finding{error.diagnostic};
    if (options.style.explain || !users_fault) finding.explanation = f::explain(f, error, options.style.colour);
    throw Failure({finding}, users_fault ? tal::status::rejected : tal::status::bug);
  }
}

void Compilation::check_ir(std::string_view pass) {
  try {
    if (options.check_stages) ir::check(ir);
  } catch (const std::logic_error& error) {
    throw std::logic_error("after " + std::string(pass) + ": " + error.what());
  }
}

void Compilation::check_tal(int status) { fail_if_any(tal::check_text(tal, sources, options.style), status); }

}  // namespace talc::driver
