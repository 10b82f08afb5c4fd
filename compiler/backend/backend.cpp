#include "compiler/backend/backend.hpp"

#include <stdexcept>

namespace talc::backend {

tal::NamedProgram generate(ir::Program& /*program*/) { throw std::logic_error("no back end"); }

std::string print_selected(ir::Program& /*program*/) { throw std::logic_error("no back end"); }

}  // namespace talc::backend
