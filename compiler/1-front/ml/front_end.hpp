// The front end for .ml: OCaml's core language, inferred and elaborated into explicit System F.
#pragma once

#include <span>
#include <vector>

#include "compiler/calculi/f/syntax.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/source.hpp"

namespace talc::ml {

// Each file is a module that the later ones can name. The library modules that they use are added to `sources`.
f::Program translate(tal::SourceMap& sources, std::span<const tal::Source* const> files,
                     std::vector<tal::Diagnostic>& warnings);

}  // namespace talc::ml
