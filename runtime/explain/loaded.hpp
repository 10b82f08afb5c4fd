// A checked module, with what its object says about itself that is not checked.
#pragma once

#include "runtime/debug/debug_data.hpp"
#include "runtime/trusted/loader/module.hpp"

namespace tal::runtime {

struct Loaded {
  // Throws Refusal.
  explicit Loaded(std::string_view file, const LoadLimits& limits = {})
      : module(std::make_shared<const Module>(file, limits)), debug_data(file) {}

  std::shared_ptr<const Module> module;
  debug::DebugData debug_data;
};

}  // namespace tal::runtime
