// The runtime handles the signals that guest code raises, so doctest must leave them alone.
#define DOCTEST_CONFIG_NO_POSIX_SIGNALS
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "compiler/calculi/core/large_stack.hpp"

int main(int argc, char** argv) {
  int status = 0;
  talc::on_large_stack([&] { status = doctest::Context(argc, argv).run(); });
  return status;
}
