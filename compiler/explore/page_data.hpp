// An exploration as JSON, in the shapes that page/data.js describes.
#pragma once

#include <nlohmann/json.hpp>

#include "compiler/explore/exploration.hpp"

namespace talc::explore {

using Json = nlohmann::json;

Json program_json(const Exploration& exploration, const driver::Compilation& compilation);
Json translation_json(const Translation& translation);

// Bytes that are not UTF-8 are replaced.
inline std::string json_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

// Lines that are safe to show, but for their ends.
std::string printable_lines(std::string_view text);

}  // namespace talc::explore
