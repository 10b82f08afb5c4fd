// The written form of types.
#pragma once

#include <string>

#include "compiler/1-front/common/embedding.hpp"
#include "compiler/1-front/rkt/reader.hpp"

namespace talc::rkt {

// Throws Rejected.
dynamic::ShapeId parse_type(dynamic::Embedding& code, const Datum& datum);

// For a message, so a long type is cut short.
std::string type_text(const dynamic::Embedding& code, dynamic::ShapeId type);

}  // namespace talc::rkt
