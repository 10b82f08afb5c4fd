#include "compiler/lam/front_end.hpp"

#include <stdexcept>

namespace talc::lam {
f::Program translate(const tal::Source&) { throw std::logic_error("lam::translate"); }
}  // namespace talc::lam
