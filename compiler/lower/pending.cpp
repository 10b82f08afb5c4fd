#include <stdexcept>

#include "compiler/ir/check.hpp"
#include "compiler/ir/evaluate.hpp"
#include "compiler/ir/print.hpp"

namespace talc {
void ir::check(Program&) { throw std::logic_error("check is not written yet"); }
std::vector<ir::Line> ir::print_lines(const Program&) { throw std::logic_error("print is not written yet"); }
std::string ir::print(const Program&) { throw std::logic_error("print is not written yet"); }
int ir::evaluate(const Program&, tal::runtime::Console&) { throw std::logic_error("evaluate is not written yet"); }
}  // namespace talc
