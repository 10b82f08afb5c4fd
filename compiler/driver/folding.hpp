// Leaves the library's and the front ends' code out of a listing, so that what the user wrote can be found.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/driver/views.hpp"

namespace talc::driver {

// A run of lines, and the one line that stands for it. Declarations that only such runs mention have none.
struct Fold {
  std::size_t first;
  std::size_t count;
  std::string summary = {};
};

// In order, and apart.
std::vector<Fold> find_folds(std::span<const Line> lines, const tal::SourceMap& sources);

std::string text_of(std::span<const Line> lines, std::span<const Fold> folds = {});

}  // namespace talc::driver
