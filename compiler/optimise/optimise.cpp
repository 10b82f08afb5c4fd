#include "compiler/optimise/optimise.hpp"

namespace talc::optimise {

void specialise(f::Program&) {}

void run(ir::Program&, const std::function<void(std::string_view pass)>&) {}

}  // namespace talc::optimise
