#include "compiler/cam/machine.hpp"

namespace talc::cam {
std::string print(const f::Program&) { throw std::logic_error("cam::print"); }
int evaluate(const f::Program&, tal::runtime::Console&, bool) { throw std::logic_error("cam::evaluate"); }
}  // namespace talc::cam
