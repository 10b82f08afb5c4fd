#include "runtime/commands/whole_program.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "runtime/debug/backtrace.hpp"
#include "runtime/debug/debugger.hpp"
#include "runtime/explain/failures.hpp"
#include "runtime/explain/values.hpp"
#include "runtime/standard/grant.hpp"
#include "runtime/trusted/printable.hpp"
#include "verifier/command_line/tool_main.hpp"

namespace tal::runtime {
namespace {

// The machine's, or less if a control group says so.
std::size_t available_memory() {
  auto bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * system_page;
  if (std::FILE* const file = std::fopen("/sys/fs/cgroup/memory.max", "re")) {
    std::array<char, 32> line{};
    const std::size_t most = std::fgets(line.data(), line.size(), file) ? std::strtoull(line.data(), nullptr, 10) : 0;
    if (most > 0) bytes = std::min(bytes, most);
    std::fclose(file);
  }
  return bytes;
}

class ProgramInstance final : public Instance {
 public:
  ProgramInstance(const Loaded& loaded, std::span<const Grant> grants, const Limits& limits, debug::Tracer& tracer)
      : Instance(loaded.module, grants, limits), announcement_(loaded.debug_data, text()), tracer_(tracer) {}

 private:
  void explain(Stop& stop, const Value* exception, const Whereabouts& where) override {
    tracer_.note_stop(*this, stop.reason, where);
    if (exception != nullptr) stop = Stop(stop.reason, show_exception(*this, *exception));
  }

  debug::Announcement announcement_;
  debug::Tracer& tracer_;
};

// Limits are upper bounds, so where address space is rationed, lower ones will do.
std::unique_ptr<Instance> fitting_instance(const Loaded& loaded, Limits limits, Console& console,
                                           debug::Tracer& tracer) {
  std::vector<Grant> grants;
  tracer.add_grants(grants);
  for (const Port& port : loaded.module->imports()) {
    if (const StandardImport* const import = find_standard_import(port.name))
      grants.push_back(standard_grant(*import, console));
  }
  if (limits.heap_bytes == 0) limits.heap_bytes = available_memory() / 2;
  while (true) {
    try {
      return std::make_unique<ProgramInstance>(loaded, grants, limits, tracer);
    } catch (const SystemRefusal& refusal) {
      std::size_t& larger = 2 * limits.heap_bytes > limits.stack_bytes ? limits.heap_bytes : limits.stack_bytes;
      if (refusal.step != SystemRefusal::Step::Map || larger <= megabyte) throw;
      larger /= 2;
    }
  }
}

// The value is printed within the call, and so within its time limit.
int run_to_end(const Loaded& loaded, const Limits& limits, Console& console, debug::Tracer& tracer) {
  const std::unique_ptr<Instance> instance = fitting_instance(loaded, limits, console, tracer);
  int exit_status = status::success;
  try {
    const std::lock_guard lock(instance->lock());
    const Instance::Call call(*instance, nullptr);
    const Value value = instance->run_main();
    if (!loaded.module->object().program.quiet) {
      show_value(*instance, value, [&](std::string_view text) { console.write(1, text); });
      console.write(1, "\n");
    }
  } catch (const Stop& stop) {
    if (stop.reason != Reason::Exit) throw;
    exit_status = stop.status;
  }
  console.flush(1);
  return exit_status;
}

}  // namespace

void complain(Console& console, std::string_view text) {
  // The first try may fail on output that was still waiting. After the second there is nowhere left to report.
  for (int tries = 0; tries < 2; ++tries) {
    try {
      console.write(2, text);
      console.flush(2);
      return;
    } catch (const Trap&) {
      continue;
    }
  }
}

int run_module(const Loaded& loaded, std::string_view name, const Limits& limits, Console& console) {
  const auto tracer = std::make_shared<debug::Tracer>(loaded.debug_data, SIZE_MAX);
  const auto report = [&](int exit_status, std::string_view kind, std::string_view what) {
    complain(console,
             printable(name) + ": " + std::string(kind) + ": " + std::string(what) + "\n" + tracer->last_stop());
    return exit_status;
  };
  if (limits.fuel != 0 && !loaded.module->metered())
    return report(status::rejected, "error",
                  "the object has no meter, so fuel can't limit it; build it with --metered");
  try {
    return run_to_end(loaded, limits, console, *tracer);
  } catch (const NotGranted& missing) {
    return report(status::rejected, "error", missing.what());
  } catch (const Stop& stop) {
    if (stop.reason == Reason::Fault) return report(status::bug, "internal error", stop.what());
    return report(status::trapped, "trap", stop.what());
  } catch (const Trap& trap) {
    return report(status::trapped, "trap", trap.what());
  } catch (const SystemRefusal& refusal) {
    return report(status::trapped, "trap", brief(refusal));
  } catch (const std::bad_alloc&) {
    return report(status::trapped, "trap", "out of memory");
  }
}

}  // namespace tal::runtime
