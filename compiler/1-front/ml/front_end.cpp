#include "compiler/1-front/ml/front_end.hpp"

#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

f::Program translate(tal::SourceMap& sources, std::span<const tal::Source* const> files,
                     std::vector<tal::Diagnostic>& warnings, const Options& options) {
  Inference inference(sources, warnings, options);
  const std::vector<Step*> steps = inference.program(files);
  f::Program program;
  program.quiet = true;
  program.root = Elaborator(program, inference, options.keep_values).run(steps);
  std::ranges::stable_sort(warnings, {}, [](const tal::Diagnostic& warning) { return warning.span.begin; });
  return program;
}

}  // namespace talc::ml
