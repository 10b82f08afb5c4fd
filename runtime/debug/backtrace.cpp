#include "runtime/debug/backtrace.hpp"

#include <algorithm>

namespace tal::debug {
namespace {

using runtime::Word;

constexpr std::size_t most_inner = 24;
constexpr std::size_t most_outer = 8;
// A raise may be caught at once, and be one of millions.
constexpr std::size_t most_frames_of_a_raise = 32;
constexpr std::size_t most_inlined = 48;

bool is_users(const LineTable& table, const Place& place) {
  return place.line != 0 && !table.files[place.file].library;
}

// `outer` gathers twice what it will keep, so that it is seldom shifted.
void add_frame(Backtrace& trace, const Row* row) {
  std::vector<Backtrace::Frame>& last = trace.outer.empty() ? trace.inner : trace.outer;
  if (!last.empty() && last.back().row->place == row->place) {
    ++last.back().times;
  } else {
    (trace.inner.size() < most_inner ? trace.inner : trace.outer).push_back({row});
  }
  if (trace.outer.size() < 2 * most_outer) return;
  for (std::size_t i = 0; i < most_outer; ++i) trace.skipped += trace.outer[i].times;
  trace.outer.erase(trace.outer.begin(), trace.outer.begin() + most_outer);
}

// Joins the lines of frames that repeat, whether they are on the stack or inlined.
class TraceWriter {
 public:
  explicit TraceWriter(const LineTable& table) : table_(table) {}

  void add(const Backtrace::Frame& frame) {
    std::vector<std::string> places;
    for (const Place* place = &frame.row->place; place != nullptr && place->line != 0 && places.size() < most_inlined;
         place = table_.caller_of(*place)) {
      const std::string& name = table_.names[place->function];
      places.push_back(table_.files[place->file].path + ":" + std::to_string(place->line) +
                       (name.empty() ? "" : ", in " + name));
    }
    const bool alike = std::ranges::count(places, places.empty() ? "" : places[0]) == std::ssize(places);
    for (const std::string& place : places) add_line(place, alike ? frame.times : 1);
    if (!alike && frame.times > 1)
      add_gap(std::to_string(frame.times - 1) + " more rounds of the last " + std::to_string(places.size()));
  }

  void add_gap(const std::string& what) {
    end_line();
    text_ += "  … " + what + "\n";
  }

  std::string finish() && {
    end_line();
    return std::move(text_);
  }

 private:
  void add_line(const std::string& place, std::size_t times) {
    if (place != pending_) end_line();
    pending_ = place;
    times_ += times;
  }

  void end_line() {
    if (times_ == 0) return;
    text_ += (text_.empty() ? "  at " : "  called from ") + pending_;
    text_ += times_ > 1 ? " (" + std::to_string(times_) + " times)\n" : "\n";
    times_ = 0;
  }

  const LineTable& table_;
  std::string text_;
  std::string pending_;
  std::size_t times_ = 0;
};

}  // namespace

// A table that lies about a frame gives a wrong trace, and no more: each word is read from inside `where.stack`.
Backtrace Tracer::walk(const runtime::Instance& instance, const runtime::Whereabouts& where,
                       std::size_t most_frames) const {
  Backtrace trace;
  if (!where.offset) return trace;
  const LineTable& table = data_.table();
  Word offset = *where.offset;
  const Row* row = table.row_at(offset);
  for (std::size_t depth = 0; row != nullptr;) {
    if (!table.full && is_users(table, row->place)) return {{{row}}};
    if (row->place.line != 0 && (table.full || trace.inner.empty())) add_frame(trace, row);
    depth += std::size_t{row->frame} + 1;
    trace.complete = --most_frames > 0;
    if (!trace.complete || depth <= where.missing || depth - where.missing > where.stack.size()) break;
    const Word caller = where.stack[depth - where.missing - 1] - 1 - instance.text().begin;
    if (caller != offset) row = table.row_at(offset = caller);
  }
  return trace;
}

std::string Tracer::describe(const Backtrace& trace) const {
  if (trace.inner.empty()) return "";
  TraceWriter writer(data_.table());
  for (const Backtrace::Frame& frame : trace.inner) writer.add(frame);
  if (trace.skipped > 0) writer.add_gap(std::to_string(trace.skipped) + " more calls");
  for (const Backtrace::Frame& frame : trace.outer) writer.add(frame);
  if (!trace.complete && data_.full()) writer.add_gap("more calls");
  return std::move(writer).finish();
}

void Tracer::add_grants(std::vector<runtime::Grant>& grants) {
  using runtime::Instance;
  const auto record = [self = shared_from_this()](Instance& instance, const runtime::Port& /*port*/,
                                                  std::span<const Word> /*none*/) {
    self->raised_ = self->walk(instance, instance.caller(), most_frames_of_a_raise);
    return Word{0};
  };
  const auto text = [self = shared_from_this()](Instance& instance, const runtime::Port& /*port*/,
                                                std::span<const Word> /*none*/) {
    return instance.new_bytes(self->describe(self->raised_));
  };
  grants.push_back({"trace.record", "() -> unit", record});
  grants.push_back({"trace.text", "() -> string", text});
}

// An exception that has passed a handler has left the frames that it was raised in.
void Tracer::note_stop(const runtime::Instance& instance, runtime::Reason reason, const runtime::Whereabouts& where) {
  const bool recorded = reason == runtime::Reason::Exception && !raised_.inner.empty();
  stopped_ = reason == runtime::Reason::Exit ? Backtrace() : recorded ? raised_ : walk(instance, where, most_frames_);
}

}  // namespace tal::debug
