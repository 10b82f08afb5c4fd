// Well-typed objects that are built to make checking slow: a few bytes, again and again, that each ask for much work.
#pragma once

#include <string>
#include <vector>

namespace costly {

struct Family {
  std::string name;
  std::string start;     // declarations, and the start of a block
  std::string repeated;  // each # in it becomes the number of the repetition
  std::string end;

  // Assembled without a check.
  [[nodiscard]] std::string object(unsigned repetitions) const;
};

std::vector<Family> families();

}  // namespace costly
