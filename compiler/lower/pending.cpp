#include <stdexcept>

#include "compiler/ir/check.hpp"
#include "compiler/ir/evaluate.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/lower/passes.hpp"

namespace talc {
ir::Program lower::to_cps(f::Program, bool) { throw std::logic_error("to_cps is not written yet"); }
void lower::close(ir::Program&, bool) { throw std::logic_error("close is not written yet"); }
void lower::hoist(ir::Program&) { throw std::logic_error("hoist is not written yet"); }
void lower::allocate(ir::Program&) { throw std::logic_error("allocate is not written yet"); }
void ir::check(Program&) { throw std::logic_error("check is not written yet"); }
std::vector<ir::Line> ir::print_lines(const Program&) { throw std::logic_error("print is not written yet"); }
std::string ir::print(const Program&) { throw std::logic_error("print is not written yet"); }
int ir::evaluate(const Program&, tal::runtime::Console&) { throw std::logic_error("evaluate is not written yet"); }
}  // namespace talc
