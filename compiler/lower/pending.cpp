#include <stdexcept>

#include "compiler/ir/evaluate.hpp"

namespace talc {
int ir::evaluate(const Program&, tal::runtime::Console&) { throw std::logic_error("evaluate is not written yet"); }
}  // namespace talc
