// Modules, grants and instances.
#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "runtime/trusted/boundary/boundary.hpp"
#include "runtime/trusted/loader/standard_grant.hpp"

namespace tal::runtime {
namespace {

constexpr std::size_t default_heap = 256 * megabyte;
constexpr std::size_t default_stack = 64 * megabyte;

tal_module* load_module(std::string_view bytes) {
  try {
    return new tal_module{std::make_shared<const Module>(bytes)};
  } catch (const Refusal& refusal) {
    throw Failure(TAL_REFUSED, brief(refusal));
  }
}

// Stops just past the largest object.
std::string read_object_file(const char* path) {
  const auto failure = [&] {
    const std::string why = std::generic_category().message(errno);
    return Failure(TAL_UNREADABLE, printable(path) + ": " + why);
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path, "rbe"), std::fclose);
  if (file == nullptr) throw failure();
  std::string bytes;
  std::array<char, 4 * system_page> buffer;
  while (bytes.size() <= max_file_size && std::feof(file.get()) == 0) {
    bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    if (std::ferror(file.get()) != 0) throw failure();
  }
  return bytes;
}

int describe_port(std::span<const Port> ports, std::size_t index, tal_string* name, const char** type) {
  if (index >= ports.size()) return 0;
  if (name != nullptr) *name = {ports[index].name.data(), ports[index].name.size()};
  if (type != nullptr) *type = ports[index].type.c_str();
  return 1;
}

void add_grant(tal_grants& grants, Grant grant) {
  std::erase_if(grants.grants, [&](const Grant& old) { return old.name == grant.name; });
  grants.grants.push_back(std::move(grant));
}

tal_status grant_standard(tal_grants* grants, bool io, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(grants);
    for (const StandardImport& import : standard_imports()) {
      if (import.name.starts_with("io.") == io) add_grant(*grants, standard_grant(import, process_console()));
    }
  });
}

Limits limits_of(const tal_limits& given) {
  if (!(given.seconds >= 0)) throw Failure(TAL_MISMATCH, "the time limit is negative or not a number");
  return {given.seconds, given.heap_bytes != 0 ? given.heap_bytes : default_heap,
          given.stack_bytes != 0 ? given.stack_bytes : default_stack, given.collect_always != 0};
}

// A main may end with exit 0 as well as by halting.
void start_instance(tal_instance& instance) {
  try {
    instance.run_main();
  } catch (const Stop& stop) {
    if (stop.reason != Reason::Exit || stop.status != 0) throw;
  }
  if (instance.doomed) freed_too_soon();
}

}  // namespace
}  // namespace tal::runtime

using namespace tal::runtime;

const char* tal_version(void) { return TAL_VERSION; }

tal_status tal_load(const void* bytes, size_t size, tal_module** module, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(module);
    *module = nullptr;
    if (size > 0) need_pointers(bytes);
    *module = load_module({static_cast<const char*>(bytes), size});
  });
}

tal_status tal_load_file(const char* path, tal_module** module, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(module);
    *module = nullptr;
    need_pointers(path);
    *module = load_module(read_object_file(path));
  });
}

void tal_module_free(tal_module* module) { delete module; }

int tal_module_import(const tal_module* module, size_t index, tal_string* name, const char** type) {
  return module == nullptr ? 0 : describe_port(module->module->imports(), index, name, type);
}

int tal_module_export(const tal_module* module, size_t index, tal_string* name, const char** type) {
  return module == nullptr ? 0 : describe_port(module->module->exports(), index, name, type);
}

tal_grants* tal_grants_new(void) { return new (std::nothrow) tal_grants; }

void tal_grants_free(tal_grants* grants) { delete grants; }

tal_status tal_grant(tal_grants* grants, const char* name, const char* type, tal_function function, void* data,
                     tal_error* error) {
  return guarded(error, [&] {
    need_pointers(grants, name, type, function);
    add_grant(*grants,
              {name, type, [function, data](Instance& instance, const Port& port, std::span<const Word> words) {
                 return call_host(function, data, instance, port, words);
               }});
  });
}

tal_status tal_grant_math(tal_grants* grants, tal_error* error) { return grant_standard(grants, false, error); }

tal_status tal_grant_io(tal_grants* grants, tal_error* error) { return grant_standard(grants, true, error); }

tal_status tal_instantiate(const tal_module* module, const tal_grants* grants, const tal_limits* limits,
                           tal_instance** instance, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance);
    *instance = nullptr;
    need_pointers(module);
    auto made =
        std::make_unique<tal_instance>(module->module, grants != nullptr ? grants->grants : std::span<const Grant>(),
                                       limits_of(limits != nullptr ? *limits : tal_limits{}));
    start_instance(*made);
    *instance = made.release();
  });
}

void tal_instance_free(tal_instance* instance) {
  if (instance != nullptr && instance->in_call()) {
    instance->doomed = true;
  } else {
    delete instance;
  }
}

tal_status tal_find(tal_instance* instance, const char* name, const char* type, tal_export** found, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(found);
    *found = nullptr;
    need_pointers(instance, name, type);
    const std::span<const Port> exports = instance->module().exports();
    const auto port = std::ranges::find(exports, std::string_view(name), &Port::name);
    if (port == exports.end()) throw Failure(TAL_NOT_FOUND, "there is no export " + quote(name));
    if (!port->usable()) throw Failure(TAL_MISMATCH, "the export " + quote(name) + " has a type that no host can call");
    if (!port->has_type(type)) {
      throw Failure(TAL_MISMATCH,
                    "the export " + quote(name) + " has the type " + port->type + ", not " + printable(type));
    }
    *found = &instance->exports.try_emplace(&*port, tal_export{*instance, *port}).first->second;
  });
}
