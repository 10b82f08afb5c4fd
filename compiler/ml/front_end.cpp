#include "compiler/ml/front_end.hpp"

#include <stdexcept>

namespace talc::ml {

f::Program translate(tal::SourceMap&, std::span<const tal::Source* const>, std::vector<tal::Diagnostic>&) {
  throw std::logic_error("ml::translate");
}

}  // namespace talc::ml
