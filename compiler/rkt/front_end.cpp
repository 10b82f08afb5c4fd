#include "compiler/rkt/front_end.hpp"

#include <stdexcept>

namespace talc::rkt {
f::Program translate(const tal::Source&, bool) { throw std::logic_error("rkt::translate"); }
}  // namespace talc::rkt
