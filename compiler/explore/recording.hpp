// The first steps of a run on the abstract machine, kept so that a page can go through them both ways.
#pragma once

#include <string>
#include <vector>

#include "compiler/machines/tal/snapshot.hpp"

namespace talc::explore {

struct Recording {
  struct State {
    machine::Snapshot snapshot;
    std::string printed;  // by the step that led here
  };
  // The last state is the one that the run ended in.
  std::vector<State> states;
  std::string ending;
  bool stuck = false;
};

// The program need not be well typed.
Recording record(tal::NamedProgram& named, std::string_view input);

}  // namespace talc::explore
