// Says where a guest is, and how it got there, from its stack and its line table.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/debug/debug_data.hpp"
#include "runtime/trusted/loader/instance.hpp"

namespace tal::debug {

// The frames of a stack, from the innermost. Of a deep one, only the two ends are kept.
struct Backtrace {
  struct Frame {
    const Row* row;
    std::size_t times = 1;
  };
  std::vector<Frame> inner;
  std::size_t skipped = 0;
  std::vector<Frame> outer;
  bool complete = true;
};

// Follows the failures of one instance.
class Tracer : public std::enable_shared_from_this<Tracer> {
 public:
  // A stop's stack is followed through no more than `most_frames`. `data` must outlive the instance.
  Tracer(const DebugData& data, std::size_t most_frames) : data_(data), most_frames_(most_frames) {}

  // What code built with -g imports: trace.record is called at each raise, and trace.text describes the last.
  void add_grants(std::vector<runtime::Grant>& grants);
  void note_stop(const runtime::Instance& instance, runtime::Reason reason, const runtime::Whereabouts& where);

  // Whole lines about the last stop, safe to print. Without -g there is one, for the user's innermost code. There is
  // none if the object has no line table.
  [[nodiscard]] std::string last_stop() const { return describe(stopped_); }

 private:
  [[nodiscard]] Backtrace walk(const runtime::Instance& instance, const runtime::Whereabouts& where,
                               std::size_t most_frames) const;
  [[nodiscard]] std::string describe(const Backtrace& trace) const;

  const DebugData& data_;
  std::size_t most_frames_;
  Backtrace raised_;
  Backtrace stopped_;
};

}  // namespace tal::debug
