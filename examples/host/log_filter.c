/* Copies the lines of a log that a plugin chooses, as the plugin rewrites them. The plugin may come from anyone.
 *
 *   log_filter PLUGIN.o < LOG
 */
#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <tal.h>

/* The one thing that a plugin can do to the world. */
static tal_status alert(void* count, tal_instance* instance, const tal_value* arguments, tal_value* result,
                        tal_error* error) {
  (void)instance, (void)result, (void)error;
  printf("alert %d: %.*s\n", ++*(int*)count, (int)arguments[0].string.size, arguments[0].string.data);
  return TAL_OK;
}

/* A line on which the plugin fails is reported, and the rest go on. */
static void filter_lines(tal_export* keep, tal_export* rewrite) {
  char* text = NULL;
  size_t room = 0;
  ssize_t length = 0;
  for (long number = 1; (length = getline(&text, &room, stdin)) > 0; ++number) {
    const tal_value line = {.string = {text, (size_t)length - (text[length - 1] == '\n')}};
    tal_value kept, rewritten;
    tal_error error;
    if (tal_call(keep, &line, 1, &kept, &error) || (kept.integer && tal_call(rewrite, &line, 1, &rewritten, &error))) {
      fprintf(stderr, "line %ld: %s\n", number, error.message);
    } else if (kept.integer) {
      fwrite(rewritten.string.data, 1, rewritten.string.size, stdout);
      putchar('\n');
    }
  }
  free(text);
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: log_filter PLUGIN.o < LOG\n", stderr);
    return 2;
  }
  const tal_limits limits = {.seconds = 1, .heap_bytes = 16 << 20, .stack_bytes = 1 << 20};
  tal_grants* const grants = tal_grants_new();
  tal_module* module = NULL;
  tal_instance* instance = NULL;
  tal_export *keep = NULL, *rewrite = NULL;
  tal_error error;
  int alerts = 0;

  const int failed = tal_grant(grants, "log.alert", "(string) -> unit", alert, &alerts, &error) ||
                     tal_load_file(argv[1], &module, &error) ||
                     tal_instantiate(module, grants, &limits, &instance, &error) ||
                     tal_find(instance, "keep", "(string) -> bool", &keep, &error) ||
                     tal_find(instance, "rewrite", "(string) -> string", &rewrite, &error);
  if (failed) {
    fprintf(stderr, "%s: refused: %s\n", argv[1], error.message);
  } else {
    filter_lines(keep, rewrite);
  }
  tal_instance_free(instance);
  tal_module_free(module);
  tal_grants_free(grants);
  return failed;
}
