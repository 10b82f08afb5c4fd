#include "runtime/explain/failures.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <system_error>

namespace tal::runtime {
namespace {

// Gives each piece of a file to `take`, and allocates nothing: there may be no memory to have.
template <class Take>
void read_pieces(const char* path, Take take) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  std::array<char, 1024> buffer;
  for (ssize_t count = 0; (count = read(file, buffer.data(), buffer.size())) > 0;)
    take(std::string_view(buffer.data(), static_cast<std::size_t>(count)));
  close(file);
}

long number_in(const char* path) {
  long number = -1;
  read_pieces(path, [&](std::string_view text) { std::from_chars(text.data(), text.data() + text.size(), number); });
  return number;
}

bool is_limited(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

// Of the settings that can make mmap fail, those that are in force. Empty if there is none.
std::string memory_settings() {
  constexpr long for_an_instance = 8;
  long mappings = 0;
  read_pieces("/proc/self/maps", [&](std::string_view text) { mappings += std::ranges::count(text, '\n'); });
  const long most = number_in("/proc/sys/vm/max_map_count");
  if (most > 0 && mappings + for_an_instance >= most)
    return "the process has as many mappings as vm.max_map_count allows (" + std::to_string(most) + ")";
  std::string found;
  const auto note = [&](bool holds, std::string_view setting) {
    if (holds) found.append(found.empty() ? "" : ", or ").append(setting);
  };
  note(is_limited(RLIMIT_AS), "ulimit -v (RLIMIT_AS)");
  note(is_limited(RLIMIT_DATA), "ulimit -d (RLIMIT_DATA)");
  note(number_in("/proc/sys/vm/overcommit_memory") == 2, "strict overcommit (vm.overcommit_memory = 2)");
  return found.empty() ? found : found + " leaves too little room; lower limits on heap and stack reserve less";
}

}  // namespace

std::string brief(const Refusal& refusal) {
  const Place& place = refusal.place;
  const std::string where = place.in == Place::In::Block ? "block " + std::to_string(place.item) + ", at .text+" +
                                                               std::to_string(place.span.begin) + ": "
                                                         : "";
  return where + std::string(premises()[index(refusal.premise)].rule) + " requires that " + refusal.what();
}

std::string brief(const SystemRefusal& refusal) {
  using enum SystemRefusal::Step;
  const auto settings_or = [](const std::string& otherwise) {
    const std::string settings = memory_settings();
    return settings.empty() ? otherwise : settings;
  };
  switch (refusal.step) {
    case Map:
      return "can't reserve memory: " + settings_or(refusal.error == EAGAIN
                                                        ? "under mlockall it counts against ulimit -l (RLIMIT_MEMLOCK)"
                                                        : "the host is out of memory, or of addresses");
    case Execute:
      return "can't make the guest's code executable: a W^X policy (PR_SET_MDWE, seccomp or SELinux) forbids it";
    case Thread:
      return "can't start the thread that keeps time limits: " +
             settings_or("ulimit -u (RLIMIT_NPROC), seccomp or SCHED_DEADLINE forbids it; a metered object needs none");
    case Priority:
      return "can't keep a time limit: this real-time thread (SCHED_FIFO or SCHED_RR) has the process's only "
             "processor, and no thread can have a higher priority; a metered object needs none";
    case ShadowStack:
      break;
  }
  return "this thread has a shadow stack (CET SHSTK), under which a guest can't be stopped";
}

}  // namespace tal::runtime
