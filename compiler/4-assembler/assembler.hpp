// From well-typed TAL to an ELF object with its certificate.
#pragma once

#include <string>

#include "verifier/source/source.hpp"
#include "verifier/text/names.hpp"

namespace talc::assembler {

// Rewrites each instruction that has no encoding into ones that have, through rt, ft and swaps.
// Throws Rejected if a block that itself uses rt or ft needs that.
void legalise(tal::Program& program);

// Checks the program, and drops what the checker can do without: hints that it would infer, casts that
// change nothing, barriers that no store needs, and bounds checks that known facts make needless. It leaves each block
// justified (verifier/prover). Throws the first Refusal.
void minimise(tal::Program& program);

// Adds the meters and probes that make a legal program a metered one, unless it is one already.
void meter(tal::Program& program);

struct Provenance;

// Encodes a legal program, whether or not it is well typed. `provenance`, if given, adds the source lines.
std::string write_object(tal::NamedProgram& named, const Provenance* provenance = nullptr);

}  // namespace talc::assembler
