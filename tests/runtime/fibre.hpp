// Fibres, as a host might have them.
#pragma once

#include <ucontext.h>

#include <functional>
#include <vector>

namespace tal::tests {

class Fibre {
 public:
  // The body starts at the first `resume`, and must not throw.
  explicit Fibre(std::function<void()> body);
  Fibre(const Fibre&) = delete;
  Fibre& operator=(const Fibre&) = delete;
  ~Fibre() = default;

  // Runs it until it yields or ends.
  void resume();
  [[nodiscard]] bool ended() const { return ended_; }

  // Null outside any fibre.
  static Fibre* current();
  static void yield();

 private:
  static void start();
  void leave();

  std::function<void()> body_;
  std::vector<char> stack_;
  ucontext_t own_{};
  ucontext_t resumer_{};
  const void* resumer_stack_ = nullptr;
  std::size_t resumer_stack_size_ = 0;
  bool ended_ = false;
};

}  // namespace tal::tests
