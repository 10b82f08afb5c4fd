/* What the Python package can't do in Python: stop a guest on Ctrl-C, and survive a callback that never ran. */
#define _POSIX_C_SOURCE 200809L

#include <signal.h>
#include <stdatomic.h>
#include <tal.h>

/* The main thread's calls in progress, the innermost first. */
struct running {
  tal_instance* instance;
  struct running* outer;
};
static _Atomic(struct running*) innermost;
static atomic_int handlers_running;
static struct sigaction pythons;

static void on_interrupt(int signal) {
  ++handlers_running;
  pythons.sa_handler(signal);
  for (const struct running* call = innermost; call != NULL; call = call->outer) tal_interrupt(call->instance);
  --handlers_running;
}

/* Python's handler only notes the signal, for when Python next runs. Ours is in front of it for one call. */
static int put_in_front(void) {
  struct sigaction action;
  if (sigaction(SIGINT, NULL, &action) != 0 || (action.sa_flags & SA_SIGINFO) != 0) return 0;
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN || action.sa_handler == on_interrupt) return 0;
  pythons = action;
  action.sa_handler = on_interrupt;
  return sigaction(SIGINT, &action, NULL) == 0;
}

static void take_away(void) {
  struct sigaction action;
  if (sigaction(SIGINT, NULL, &action) == 0 && action.sa_handler == on_interrupt) sigaction(SIGINT, &pythons, NULL);
}

/* Calls an export, or else a closure, or else main. */
tal_status tal_python_call(tal_instance* instance, tal_export* function, tal_handle closure, const tal_value* arguments,
                           size_t count, const tal_call_limits* limits, tal_value* result, tal_error* error,
                           int on_main_thread) {
  struct running call = {instance, innermost};
  if (on_main_thread) innermost = &call;
  const int in_front = on_main_thread && put_in_front();
  const tal_status status = function != NULL ? tal_call_limited(function, arguments, count, limits, result, error)
                            : closure != 0   ? tal_apply(instance, closure, arguments, count, limits, result, error)
                                             : tal_instance_start(instance, error);
  if (in_front) take_away();
  if (on_main_thread) innermost = call.outer;
  while (on_main_thread && handlers_running > 0) continue; /* on another thread, and looking at `call` */
  return status;
}

/* A ctypes callback. If an exception keeps it from running, ctypes drops the exception and makes up a result. */
struct callback {
  void (*run)(const tal_value* arguments, tal_value* result, int* done);
};

tal_status tal_python_serve(void* data, tal_instance* instance, const tal_value* arguments, tal_value* result,
                            tal_error* error) {
  (void)instance, (void)error;
  int done = 0;
  ((const struct callback*)data)->run(arguments, result, &done);
  return done ? TAL_OK : TAL_HOST_FAILED;
}
