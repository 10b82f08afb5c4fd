#include "verifier/report/interface.hpp"

#include <fmt/core.h>

#include "verifier/source/diagnostic.hpp"
#include "verifier/text/printer.hpp"

namespace tal {

Interface interface_of(const Subject& subject) {
  const Printer printer(subject.program, subject.names);
  Interface interface;
  for (const Import& each : subject.program.imports)
    interface.imports.push_back({each.name, printer.signature(each.signature)});
  for (const Export& each : subject.program.exports)
    interface.exports.push_back({each.name, printer.signature(each.signature)});
  return interface;
}

std::string interface_text(const Interface& interface) {
  std::string out;
  for (const auto& [name, type] : interface.imports) out += fmt::format("import {} : {}\n", printable(name), type);
  for (const auto& [name, type] : interface.exports) out += fmt::format("export {} : {}\n", printable(name), type);
  return out.empty() ? "no imports and no exports\n" : out;
}

}  // namespace tal
