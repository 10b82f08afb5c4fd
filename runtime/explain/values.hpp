// A guest's values as text, read through the checked operations and within the instance's limits.
#pragma once

#include "runtime/trusted/loader/instance.hpp"

namespace tal::runtime {

// Gives the text to `write` in pieces. Throws Stop when the deadline passes.
void show_value(const Instance& instance, Value value, const std::function<void(std::string_view)>& write);

// The message for an exception that nothing handled. It is cut short when the deadline passes.
std::string show_exception(const Instance& instance, Value exception);

}  // namespace tal::runtime
