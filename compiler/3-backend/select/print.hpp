// Listings of selected instructions, with variables where registers will be.
#pragma once

#include <string>

#include "compiler/3-backend/code.hpp"
#include "compiler/calculi/core/type_printer.hpp"
#include "verifier/text/printer.hpp"

namespace talc::backend {

// `heap` names the blocks, statics, strings and imports that the function mentions. Each line adds its span to `spans`.
std::string print_function(const Function& function, const std::string& name, const ir::Program& source,
                           TypePrinter& types, const tal::Printer& heap, std::vector<Span>& spans);

}  // namespace talc::backend
