// Strangers' text, made safe to show.
#pragma once

#include <string>
#include <string_view>

namespace tal::runtime {

// Control characters and bytes that are not UTF-8 become escapes, so the result is safe on a terminal.
// Each character of `special` gets a backslash.
std::string printable(std::string_view text, std::string_view special = "");
// The same between double quotes, with quotes and backslashes escaped too.
std::string quote(std::string_view text);

}  // namespace tal::runtime
