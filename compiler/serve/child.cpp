#include "compiler/serve/child.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <system_error>

namespace talc::serve {
namespace {

constexpr std::chrono::seconds most_time{15};
constexpr rlim_t most_address_space = rlim_t{2} << 30U;
constexpr std::size_t most_output = std::size_t{64} << 20U;
constexpr int could_not_start = 127;

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(checked(number)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return number_; }
  void close() {
    if (number_ >= 0) ::close(number_);
    number_ = -1;
  }

 private:
  int number_;
};

struct Pipe {
  static Pipe make() {
    std::array<int, 2> ends{};
    checked(pipe2(ends.data(), O_CLOEXEC));
    return {Descriptor(ends[0]), Descriptor(ends[1])};
  }

  Descriptor reader;
  Descriptor writer;
};

// The server has threads, so between fork and exec there are only system calls.
[[noreturn]] void become(char* const* command, std::array<int, 3> streams) {
  const auto limit = [](auto resource, rlim_t most) {
    rlimit present{};
    getrlimit(resource, &present);
    const rlimit lower{std::min(most, present.rlim_max), std::min(most, present.rlim_max)};
    return setrlimit(resource, &lower) == 0;
  };
  bool ready = prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && chdir("/") == 0 && limit(RLIMIT_AS, most_address_space) &&
               limit(RLIMIT_FSIZE, 0) && limit(RLIMIT_CORE, 0);
  for (std::size_t i = 0; i < streams.size(); ++i) ready = ready && dup2(streams[i], static_cast<int>(i)) >= 0;
  closefrom(static_cast<int>(streams.size()));
  const std::array<char*, 1> no_environment{nullptr};
  if (ready) execve(command[0], command, no_environment.data());
  _exit(could_not_start);
}

// Until both streams end, or a limit is reached.
Outcome::Ending collect(std::array<pollfd, 2> streams, std::array<std::string*, 2> texts) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + most_time;
  std::string buffer(std::size_t{1} << 16U, '\0');
  while (streams[0].fd >= 0 || streams[1].fd >= 0) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    if (left <= 0) return Outcome::Ending::OutOfTime;
    if (poll(streams.data(), streams.size(), static_cast<int>(left)) <= 0) continue;
    for (std::size_t i = 0; i < streams.size(); ++i) {
      if (streams[i].revents == 0) continue;
      const ssize_t count = read(streams[i].fd, buffer.data(), buffer.size());
      if (count <= 0) streams[i].fd = -1;
      if (count > 0) texts[i]->append(buffer, 0, static_cast<std::size_t>(count));
      if (texts[i]->size() > most_output) return Outcome::Ending::TooMuchOutput;
    }
  }
  return Outcome::Ending::Exited;
}

}  // namespace

Outcome run_child(const std::vector<std::string>& command, std::string_view input) {
  // The input is a file in memory, so writing it never waits for the child.
  const Descriptor given(memfd_create("request", MFD_CLOEXEC));
  if (pwrite(given.get(), input.data(), input.size(), 0) != std::ssize(input)) checked(-1);
  Pipe out = Pipe::make();
  Pipe err = Pipe::make();
  std::vector<std::string> words = command;
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();

  const pid_t child = checked(fork());
  if (child == 0) become(pointers.data(), {given.get(), out.writer.get(), err.writer.get()});
  out.writer.close();
  err.writer.close();

  Outcome outcome;
  outcome.ending =
      collect({{{out.reader.get(), POLLIN, 0}, {err.reader.get(), POLLIN, 0}}}, {&outcome.out, &outcome.err});
  if (outcome.ending != Outcome::Ending::Exited) kill(child, SIGKILL);
  int status = 0;
  checked(waitpid(child, &status, 0));
  if (WIFEXITED(status)) outcome.status = WEXITSTATUS(status);
  if (!WIFEXITED(status) && outcome.ending == Outcome::Ending::Exited) outcome.ending = Outcome::Ending::Crashed;
  return outcome;
}

}  // namespace talc::serve
