#include "tests/runtime/fibre.hpp"

#include <utility>

// ASan has to be told of each change of stack. These are null without it.
extern "C" {
// NOLINTBEGIN(bugprone-reserved-identifier)
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** saved, const void* bottom, std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* saved, const void** old_bottom, std::size_t* old_size);
// NOLINTEND(bugprone-reserved-identifier)
}

namespace tal::tests {
namespace {

Fibre* running_fibre = nullptr;

// swapcontext, without ASan's warning about it.
void switch_context(ucontext_t& from, const ucontext_t& to, const void* stack, std::size_t size, bool for_good) {
  void* saved = nullptr;
  volatile bool back = false;
  if (__sanitizer_start_switch_fiber != nullptr)
    __sanitizer_start_switch_fiber(for_good ? nullptr : &saved, stack, size);
  getcontext(&from);
  if (back) return;
  back = true;
  setcontext(&to);
}

void arrived(const void** old_stack, std::size_t* old_size) {
  if (__sanitizer_finish_switch_fiber != nullptr) __sanitizer_finish_switch_fiber(nullptr, old_stack, old_size);
}

}  // namespace

Fibre::Fibre(std::function<void()> body) : body_(std::move(body)), stack_(std::size_t{512} << 10U) {
  getcontext(&own_);
  own_.uc_stack = {stack_.data(), 0, stack_.size()};
  makecontext(&own_, start, 0);
}

void Fibre::start() {
  Fibre& fibre = *running_fibre;
  arrived(&fibre.resumer_stack_, &fibre.resumer_stack_size_);
  fibre.body_();
  fibre.ended_ = true;
  fibre.leave();
}

void Fibre::resume() {
  Fibre* const outer = std::exchange(running_fibre, this);
  switch_context(resumer_, own_, stack_.data(), stack_.size(), false);
  arrived(nullptr, nullptr);
  running_fibre = outer;
}

void Fibre::leave() {
  switch_context(own_, resumer_, resumer_stack_, resumer_stack_size_, ended_);
  arrived(&resumer_stack_, &resumer_stack_size_);
}

Fibre* Fibre::current() { return running_fibre; }

void Fibre::yield() { running_fibre->leave(); }

}  // namespace tal::tests
