/* Times a scalar call, and passing 1,000 records and reading them back, through libtal and through Lua 5.4's C API.
 *
 *   bench_lua RECORDS.o     from records.ml; tools/benchmark does it all
 */
#include <lauxlib.h>
#include <lua.h>

#include "measure.h"

enum { records = 1000 };

static struct person {
  char name[16];
  size_t name_size;
  int64_t age;
  double score;
} people[records];
/* Of all that is read back, which the two must agree on. */
static double total;

static tal_instance* instance;
static tal_export *add, *older;
static lua_State* lua;

static void tal_scalar(void) {
  const tal_value arguments[] = {{.integer = 1}, {.integer = 2}};
  tal_value result;
  must(tal_call(add, arguments, 2, &result, &error));
  total = (double)result.integer;
}

static void tal_records(void) {
  const tal_type* const list = tal_type_part(tal_function_type(older), 0);
  const tal_type* const person = tal_type_part(list, 0);
  static tal_value elements[records];
  for (int i = 0; i < records; ++i) {
    const tal_value fields[] = {
        {.string = {people[i].name, people[i].name_size}}, {.integer = people[i].age}, {.real = people[i].score}};
    must(tal_make(instance, person, 0, fields, 3, &elements[i].handle, &error));
    elements[i].handle = tal_give(elements[i].handle);
  }
  tal_value value;
  must(tal_make_list(instance, list, elements, records, &value.handle, &error));
  value.handle = tal_give(value.handle);
  must(tal_call(older, &value, 1, &value, &error));
  size_t count = 0;
  must(tal_read_list(instance, &value.handle, elements, records, &count, &error));
  tal_release(instance, value.handle);
  total = 0;
  for (size_t i = 0; i < count; ++i) {
    tal_value fields[3];
    must(tal_read(instance, tal_give(elements[i].handle), 0, fields, 3, NULL, &error));
    total += fields[0].string.data[fields[0].string.size - 1] + (double)fields[1].integer + fields[2].real;
  }
}

/* Lua's two functions stay on its stack, at 1 and 2. Calls are protected, as a guest's must be. */
static const char* const script =
    "return function(a, b) return a + b end, function(people)\n"
    "  local all = {}\n"
    "  for i = 1, #people do local p = people[i]; all[i] = {name = p.name, age = p.age + 1, score = p.score} end\n"
    "  return all\n"
    "end";

static void lua_scalar(void) {
  lua_pushvalue(lua, 1);
  lua_pushinteger(lua, 1);
  lua_pushinteger(lua, 2);
  if (lua_pcall(lua, 2, 1, 0) != LUA_OK) exit(1);
  total = (double)lua_tointeger(lua, -1);
  lua_pop(lua, 1);
}

static void lua_records(void) {
  lua_pushvalue(lua, 2);
  lua_createtable(lua, records, 0);
  for (int i = 0; i < records; ++i) {
    lua_createtable(lua, 0, 3);
    lua_pushlstring(lua, people[i].name, people[i].name_size);
    lua_setfield(lua, -2, "name");
    lua_pushinteger(lua, people[i].age);
    lua_setfield(lua, -2, "age");
    lua_pushnumber(lua, people[i].score);
    lua_setfield(lua, -2, "score");
    lua_rawseti(lua, -2, i + 1);
  }
  if (lua_pcall(lua, 1, 1, 0) != LUA_OK) exit(1);
  total = 0;
  for (lua_Integer i = 1, count = (lua_Integer)lua_rawlen(lua, -1); i <= count; ++i) {
    size_t size = 0;
    lua_rawgeti(lua, -1, i);
    lua_getfield(lua, -1, "name");
    lua_getfield(lua, -2, "age");
    lua_getfield(lua, -3, "score");
    const char* const name = lua_tolstring(lua, -3, &size);
    total += name[size - 1] + (double)lua_tointeger(lua, -2) + lua_tonumber(lua, -1);
    lua_pop(lua, 4);
  }
  lua_pop(lua, 1);
}

static void compare(const char* label, void (*ours)(void), void (*peer)(void), int steps, double unit,
                    const char* name) {
  const double our_time = median(ours, steps, 200);
  const double our_total = total;
  const double peer_time = median(peer, steps, 200);
  if (total != our_total) {
    fprintf(stderr, "bench_lua: the results of %s differ\n", label);
    exit(1);
  }
  printf("%s %.1f %s\n%s, in Lua %.1f %s\n", label, our_time / unit, name, label, peer_time / unit, name);
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: bench_lua RECORDS.o\n", stderr);
    return 2;
  }
  for (int i = 0; i < records; ++i) {
    people[i] = (struct person){.age = i % 90, .score = i / 4.0};
    people[i].name_size = (size_t)snprintf(people[i].name, sizeof people[i].name, "person %d", i);
  }
  tal_module* module = NULL;
  must(tal_load_file(argv[1], &module, &error));
  must(tal_instantiate(module, NULL, NULL, &instance, &error));
  must(tal_find(instance, "add", "(int, int) -> int", &add, &error));
  must(tal_find(instance, "older", "(list[p]) -> list[p] where p = {name: string, age: int, score: float}", &older,
                &error));
  lua = luaL_newstate();
  if (luaL_dostring(lua, script) != LUA_OK) return 1;
  compare("scalar call", tal_scalar, lua_scalar, 5000, 1, "ns");
  compare("records", tal_records, lua_records, 10, 1000, "us");
  return 0;
}
