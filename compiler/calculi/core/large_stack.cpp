#include "compiler/calculi/core/large_stack.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <exception>

namespace talc {
namespace {

struct StackJob {
  const std::function<void()>& work;
  std::exception_ptr failure;
};

void* run_stack_job(void* argument) {
  StackJob& job = *static_cast<StackJob*>(argument);
  try {
    job.work();
  } catch (...) {
    job.failure = std::current_exception();
  }
  return nullptr;
}

bool run_with_stack(StackJob& job, std::size_t size) {
  constexpr std::size_t guard = std::size_t{1} << 20U;
  void* const stack =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (stack == MAP_FAILED) return false;
  mprotect(stack, guard, PROT_NONE);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack, size);
  pthread_t thread{};
  const bool started = pthread_create(&thread, &attributes, run_stack_job, &job) == 0;
  if (started) pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  munmap(stack, size);
  return started;
}

}  // namespace

void on_large_stack(const std::function<void()>& work) {
  constexpr std::size_t largest = std::size_t{4} << 30U;
  constexpr std::size_t smallest = std::size_t{16} << 20U;
  // Under a limit on address space, most of it is left for the heap.
  rlimit space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &space);
  StackJob job{work, nullptr};
  std::size_t size = largest;
  while (size >= smallest && (size > space.rlim_cur / 4 || !run_with_stack(job, size))) size /= 2;
  if (size < smallest) work();
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace talc
