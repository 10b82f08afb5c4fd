// Runs the checker and words what it refuses. No findings means that the program is well typed.
#pragma once

#include <string_view>
#include <vector>

#include "verifier/report/refusals/finding.hpp"
#include "verifier/report/subject.hpp"
#include "verifier/text/names.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace tal {

struct Style {
  bool explain = false;  // fill in Finding::explanation
  bool colour = false;   // in the explanation
  // If given, an object's explanation shows the x86-64 instructions.
  Disassembler disassembler = nullptr;
};

// The first error of each block of a parsed or generated program. It lifts the types' budget afterwards.
std::vector<Finding> check_text(NamedProgram& named, const SourceMap& sources, Style style = {});

// The same for an object. An accepted one costs no more than verify_object.
std::vector<Finding> check_object(std::string_view bytes, Style style = {});

// A fault that the parser found. One of scope breaks a typing rule, so it can be explained too.
Finding word_diagnostic(const Diagnostic& diagnostic, Style style = {});

// A refusal that came from some other run of the checker on this program.
Finding word_refusal(NamedProgram& named, const Refusal& refusal);

}  // namespace tal
