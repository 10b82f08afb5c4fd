// The front end for .ml: OCaml, inferred and elaborated into explicit System F.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "compiler/1-front/common/typings.hpp"
#include "compiler/calculi/f/syntax.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/source.hpp"

namespace talc::ml {

struct Options {
  // Gives the file of that name in the folders of -I, added to the sources, or null. `use` names its module.
  std::function<const tal::Source*(const std::string& name, tal::Span use)> find_file = {};
  bool explain = false;               // whether a clash of types says where each came from
  front::Typings* typings = nullptr;  // gets the types that are found
  bool keep_values = false;           // whether an expression that is only a value is kept, so that it can be printed
};

// Each file is a module, or the interface of one, that the later ones can name. The library modules that they use are
// added to `sources`.
f::Program translate(tal::SourceMap& sources, std::span<const tal::Source* const> files,
                     std::vector<tal::Diagnostic>& warnings, const Options& options = {});

}  // namespace talc::ml
