#include "compiler/1-front/ml/front_end.hpp"

#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

f::Program translate(tal::SourceMap& sources, std::span<const tal::Source* const> files,
                     std::vector<tal::Diagnostic>& warnings) {
  Inference inference(sources, warnings);
  const std::vector<Item*> items = inference.program(files);
  f::Program program;
  program.quiet = true;
  program.root = Elaborator(program, inference, sources).run(items);
  std::ranges::stable_sort(warnings, {}, [](const tal::Diagnostic& warning) { return warning.span.begin; });
  return program;
}

}  // namespace talc::ml
