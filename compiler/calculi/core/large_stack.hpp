// Room for recursion over syntax, however long the program.
#pragma once

#include <functional>

namespace talc {

// Runs `work` on a stack of gigabytes, which costs only what is touched. Passes on its exception.
void on_large_stack(const std::function<void()>& work);

}  // namespace talc
