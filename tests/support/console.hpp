// A console in memory.
#pragma once

#include <string>
#include <utility>

#include "runtime/standard/imports.hpp"

namespace tests {

struct Capture : tal::runtime::Console {
  explicit Capture(std::string standard_input = "") : input(std::move(standard_input)) {}

  void write(int stream, std::string_view text) override { (stream == 1 ? out : err) += text; }
  void flush(int /*stream*/) override {}
  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = input.copy(buffer.data(), buffer.size(), consumed);
    consumed += count;
    return count;
  }

  std::string input;
  std::size_t consumed = 0;
  std::string out;
  std::string err;
};

}  // namespace tests
