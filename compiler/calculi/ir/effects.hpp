// What a declaration may do besides giving its results. Nothing is assumed of a callee.
#pragma once

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

// An indexed read or write.
bool is_access(const Declaration& declaration);

// Any Call; a division, unless by a constant other than 0; an indexed read or write.
bool may_raise(const Declaration& declaration);
// Whether an exception may go from this block to its handler.
bool may_raise(const Block& block);

// Whether it may change an object that already exists.
bool writes_memory(const Declaration& declaration);
// Whether its results depend on something that can be written.
bool reads_memory(Program& program, const Declaration& declaration);
// Whether it gives a new object that can be written, so that two runs of it can be told apart.
bool makes_mutable(Program& program, const Declaration& declaration);

// Whether it must run even if nothing uses its results: it may write, raise, trap, or not return.
bool has_effect(const Declaration& declaration);

}  // namespace talc::ir
