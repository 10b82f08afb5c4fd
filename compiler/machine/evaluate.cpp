#include "compiler/machine/evaluate.hpp"

namespace talc::machine {

int evaluate(tal::NamedProgram&, tal::runtime::Console&, const Options&) { throw std::logic_error("pending"); }

}  // namespace talc::machine
