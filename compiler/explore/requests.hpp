// The playground's requests. Its server runs one `talc answer` for each, so that no program can harm the server.
#pragma once

#include <string>
#include <string_view>

namespace talc::explore {

// Both are JSON, as docs/playground.md describes. `exercises` is their folder, or empty for the built-in ones.
// Throws UsageError for a request that makes no sense.
std::string answer_request(std::string_view request, const std::string& exercises);

}  // namespace talc::explore
