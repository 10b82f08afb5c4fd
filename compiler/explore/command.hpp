// talc explore: one web page that shows a program at every stage.
#pragma once

#include "compiler/driver/commands.hpp"

namespace talc::explore {

// It succeeds if the page is written, even where that is to show why the program is rejected.
driver::Command explore_command;

}  // namespace talc::explore
