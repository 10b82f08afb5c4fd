/* usage: random_values GUEST.o SEED
 * For test_round_trip.py. Makes random values of each export's parameter by walking its type, and compares three
 * printings of each: as it was made, by the guest, and as it comes back. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tal.h>

enum { most_parts = 4 };

static tal_error error;
static tal_instance* instance;
static FILE* printing;

static void must(tal_status status) {
  if (status == TAL_OK) return;
  fprintf(stderr, "status %d: %s\n", status, error.message);
  exit(1);
}

static size_t below(size_t count) { return (size_t)rand() % count; }

static void print_plain(tal_kind kind, tal_value value) {
  if (kind == TAL_STRING || kind == TAL_BYTES) {
    fwrite(value.string.data, 1, value.string.size, printing);
  } else {
    fprintf(printing, "%" PRId64, kind == TAL_FLOAT ? (int64_t)(4 * value.real) : value.integer);
  }
}

static tal_value make(const tal_type* type, int depth) {
  static char letters[] = "the quick brown fox";
  const tal_kind kind = tal_type_kind(type);
  tal_value value = {.integer = kind == TAL_UNIT   ? 0
                                : kind == TAL_BOOL ? rand() % 2
                                                   : rand() * (int64_t)(rand() - 9999)};
  if (kind == TAL_FLOAT) value.real = rand() % 1000 / 4.0;
  if (kind == TAL_STRING || kind == TAL_BYTES) value.bytes = (tal_bytes){letters, below(sizeof letters)};
  if (kind < TAL_ABSTRACT) {
    print_plain(kind, value);
    return value;
  }
  const int sequence = kind == TAL_LIST || kind == TAL_ARRAY;
  const size_t constructor = kind == TAL_VARIANT ? below(tal_type_count(type)) : kind >= TAL_OPTION ? below(2) : 0;
  const size_t length = depth > 4 ? 0 : below(most_parts);
  tal_value parts[most_parts];
  size_t count = 0;
  fprintf(printing, "%zu(", constructor);
  for (; sequence ? count < length : tal_type_field(type, constructor, count) != NULL; ++count) {
    parts[count] = make(sequence ? tal_type_part(type, 0) : tal_type_field(type, constructor, count), depth + 1);
    fputc(',', printing);
  }
  fputc(')', printing);
  must(kind == TAL_LIST ? tal_make_list(instance, type, parts, count, &value.handle, &error)
                        : tal_make(instance, type, constructor, parts, count, &value.handle, &error));
  value.handle = tal_give(value.handle);
  return value;
}

static void print(const tal_type* type, tal_value value) {
  const tal_kind kind = tal_type_kind(type);
  if (kind < TAL_ABSTRACT) {
    print_plain(kind, value);
    return;
  }
  tal_value parts[most_parts];
  tal_shape shape = {0};
  must(kind == TAL_LIST ? tal_read_list(instance, &value.handle, parts, most_parts, &shape.count, &error)
                        : tal_read(instance, tal_give(value.handle), 0, parts, most_parts, &shape, &error));
  fprintf(printing, "%zu(", shape.constructor);
  for (size_t i = 0; i < shape.count; ++i) {
    print(kind == TAL_LIST ? tal_type_part(type, 0) : tal_type_field(type, shape.constructor, i), parts[i]);
    fputc(',', printing);
  }
  fputc(')', printing);
}

static tal_status relay(void* data, tal_instance* caller, const tal_value* arguments, tal_value* result,
                        tal_error* failure) {
  (void)data, (void)caller, (void)failure;
  *result = arguments[0];
  return TAL_OK;
}

static int trip(tal_export* function) {
  const tal_type* const type = tal_type_part(tal_function_type(function), 0);
  char* texts[2];
  size_t sizes[2];
  printing = open_memstream(&texts[0], &sizes[0]);
  const tal_value argument = make(type, 0);
  fclose(printing);
  tal_value result;
  tal_value pair[2];
  must(tal_call(function, &argument, 1, &result, &error));
  must(tal_read(instance, tal_give(result.handle), 0, pair, 2, NULL, &error));
  printing = open_memstream(&texts[1], &sizes[1]);
  print(type, pair[1]);
  fclose(printing);
  const int same = strcmp(texts[0], texts[1]) == 0 && pair[0].string.size == sizes[0] &&
                   memcmp(pair[0].string.data, texts[0], sizes[0]) == 0;
  if (!same) fprintf(stderr, "%s\nmade %s\nread %s\n", tal_type_text(type), texts[0], texts[1]);
  free(texts[0]);
  free(texts[1]);
  return same;
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  srand((unsigned)atoi(argv[2]));
  tal_module* module = NULL;
  must(tal_load_file(argv[1], &module, &error));
  tal_grants* const grants = tal_grants_new();
  tal_string name;
  char own[32];
  /* Each is granted at the text of its own type, which has to read back as the same. */
  for (size_t i = 0; tal_module_import(module, i, &name, NULL); ++i) {
    snprintf(own, sizeof own, "%.*s", (int)name.size, name.data);
    must(tal_grant(grants, own, tal_type_text(tal_import_type(module, i)), relay, NULL, &error));
  }
  const tal_limits limits = {.collect_always = 1};
  must(tal_instantiate(module, grants, &limits, &instance, &error));
  int values = 0;
  for (size_t i = 0; tal_export_at(instance, i) != NULL; ++i) {
    for (int round = 0; round < 20; ++round) values += trip(tal_export_at(instance, i));
  }
  printf("%d values\n", values);
  return 0;
}
