#include "runtime/run.hpp"

namespace tal::runtime {

int run_object(std::string_view, std::string_view, const Limits&, Console&) {
  throw std::logic_error("the loader is not written yet");
}

}  // namespace tal::runtime
