#include <stdexcept>

#include "tal/report/verdict.hpp"
#include "tal/text/parser.hpp"
#include "tal/text/printer.hpp"

namespace tal {

std::string render(const SourceMap&, std::string_view, const Finding&, bool) { throw std::logic_error("pending"); }
std::string to_json(const SourceMap&, std::string_view, std::span<const Finding>) { throw std::logic_error("pending"); }
std::vector<Finding> check_text(NamedProgram&, const SourceMap&, Style) { throw std::logic_error("pending"); }
std::vector<Finding> check_object(std::string_view, Style) { throw std::logic_error("pending"); }
Finding word_refusal(NamedProgram&, const Refusal&) { throw std::logic_error("pending"); }

}  // namespace tal
