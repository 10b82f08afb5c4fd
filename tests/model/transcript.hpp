// Writes programs down for the checker and the machine that are extracted from Coq, and runs those.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verifier/trusted/syntax/program.hpp"

namespace model {

// As proofs-notes/coq/extraction/reader.ml reads it. Nothing if a type is too large as a tree, which is how Coq has it.
std::optional<std::string> transcript(const tal::Program& program);
std::string transcript(const std::vector<std::vector<std::int64_t>>& lists);

// A line for each of the transcripts, from a command that reads them all.
std::vector<std::string> answers(const std::vector<std::string>& command, const std::vector<std::string>& transcripts);

inline std::string extracted(const std::string& name) { return TAL_PROOFS_DIR "/" + name; }

}  // namespace model
