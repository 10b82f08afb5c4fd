/* Times calls and loads through libtal, beside those of an unchecked C library, and shows that 100,000 loads leave
 * nothing behind.
 *
 *   bench_host PLUGIN.o PEER.so     from plugin.tal and peer.c; tools/benchmark does it all
 */
#define _POSIX_C_SOURCE 200809L

#include <dlfcn.h>
#include <sys/resource.h>

#include "measure.h"

static char object[1 << 16];
static size_t object_size;
static tal_grants* grants;

static long peak_kilobytes(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

static tal_status same(void* data, tal_instance* instance, const tal_value* arguments, tal_value* result,
                       tal_error* failure) {
  (void)data, (void)instance, (void)failure;
  *result = arguments[0];
  return TAL_OK;
}

/* What is being timed. */
static struct job {
  const char* name;
  const char* type;
  tal_value arguments[2];
  size_t count;
  tal_limits limits;
  tal_export* function;
} job;

static tal_instance* start(void) {
  tal_module* module = NULL;
  tal_instance* instance = NULL;
  must(tal_load(object, object_size, &module, &error));
  must(tal_instantiate(module, grants, &job.limits, &instance, &error));
  must(tal_find(instance, job.name, job.type, &job.function, &error));
  tal_module_free(module);
  return instance;
}

static void call(void) {
  tal_value result;
  must(tal_call(job.function, job.arguments, job.count, &result, &error));
}

static void cycle(void) {
  tal_instance* const instance = start();
  call();
  tal_instance_free(instance);
}

static const char* peer_path;
static int64_t (*peer_add)(int64_t, int64_t);

static void* open_peer(void) {
  void* const library = dlopen(peer_path, RTLD_NOW);
  if (library == NULL) {
    fprintf(stderr, "bench_host: %s\n", dlerror());
    exit(1);
  }
  *(void**)&peer_add = dlsym(library, "add");
  return library;
}

static void peer_call(void) { peer_add(job.arguments[0].integer, job.arguments[1].integer); }

static void peer_cycle(void) {
  void* const library = open_peer();
  peer_call();
  dlclose(library);
}

static void time_calls(const char* label, struct job given) {
  job = given;
  tal_instance* const instance = start();
  printf("%-42s %6.1f ns\n", label, median(call, 500, most_batches));
  tal_instance_free(instance);
}

int main(int argc, char** argv) {
  FILE* const file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  if (file == NULL) {
    fputs("usage: bench_host PLUGIN.o PEER.so\n", stderr);
    return 2;
  }
  object_size = fread(object, 1, sizeof object, file);
  fclose(file);
  grants = tal_grants_new();
  must(tal_grant(grants, "host.same", "(int) -> int", same, NULL, &error));

  struct job add = {.name = "add", .type = "(int, int) -> int", .arguments = {{1}, {2}}, .count = 2};
  struct job limited = add;
  limited.limits.seconds = 10;
  const tal_value line = {.string = {"09:00:07 WARN login=failed user=guest", 37}};
  time_calls("call", add);
  time_calls("call, with a time limit", limited);
  time_calls("call, with a string of 37 bytes",
             (struct job){.name = "length", .type = "(string) -> int", .arguments = {line}, .count = 1});
  time_calls("call that calls a host function", (struct job){.name = "call_host", .type = "(int) -> int", .count = 1});

  job = add;
  peer_path = argv[2];
  void* const library = open_peer();
  printf("%-42s %6.1f ns\n", "call of C", median(peer_call, 500, most_batches));
  dlclose(library);
  printf("%-42s %6.1f us\n", "dlopen, call and dlclose", median(peer_cycle, 1, most_batches) / 1000);

  const long before = peak_kilobytes();
  printf("%-42s %6.1f us\n", "check, load, instantiate, call and unload", median(cycle, 5, most_batches) / 1000);
  printf("%-42s %6ld KB\n", "growth of peak memory over 100,000 of them", peak_kilobytes() - before);
  tal_grants_free(grants);
  return 0;
}
