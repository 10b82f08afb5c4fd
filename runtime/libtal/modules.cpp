// Loading objects, and asking what they need and offer.
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "runtime/explain/failures.hpp"
#include "runtime/libtal/objects.hpp"
#include "runtime/trusted/printable.hpp"

namespace tal::runtime {
namespace {

std::size_t largest_file(const tal_load_limits& limits) {
  return limits.memory_bytes == 0 ? max_file_size : std::min(limits.memory_bytes, max_file_size);
}

tal_module* load_module(std::string_view bytes, const tal_load_limits& given) {
  if (!(given.seconds >= 0)) throw Failure(TAL_MISMATCH, "the time limit is negative or not a number");
  if (given.memory_bytes != 0 && bytes.size() > given.memory_bytes)
    throw Failure(TAL_REFUSED, "the file is larger than the limit on the load's memory");
  LoadLimits limits;
  if (given.seconds > 0 && given.seconds < 1e6)
    limits.steps = static_cast<std::int64_t>(given.seconds * steps_per_second);
  if (given.memory_bytes != 0) limits.memory = std::min(limits.memory, given.memory_bytes - bytes.size());
  try {
    auto described = std::make_shared<const DescribedModule>(bytes, limits);
    if (given.metered_only != 0) need_meter(*described->module);
    return new tal_module{std::move(described)};
  } catch (const Refusal& refusal) {
    throw Failure(TAL_REFUSED, brief(refusal));
  }
}

// Stops just past the largest size.
std::string read_object_file(const char* path, std::size_t largest) {
  const auto failure = [&] {
    const std::string why = std::generic_category().message(errno);
    return Failure(TAL_UNREADABLE, printable(path) + ": " + why);
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path, "rbe"), std::fclose);
  if (file == nullptr) throw failure();
  constexpr std::size_t piece = 4 * system_page;
  std::string bytes;
  while (bytes.size() <= largest && std::feof(file.get()) == 0) {
    const std::size_t size = bytes.size();
    bytes.resize(size + piece);
    bytes.resize(size + std::fread(&bytes[size], 1, piece, file.get()));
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

template <class Declared>
const tal_type* port_type(const tal_module* module, const std::vector<Declared> Program::*list, std::size_t index) {
  const tal_type* type = nullptr;
  if (module == nullptr) return type;
  const std::vector<Declared>& ports = module->described->module->object().program.*list;
  if (index < ports.size()) guarded(nullptr, [&] { type = &module->described->type_of(ports[index].signature); });
  return type;
}

}  // namespace
}  // namespace tal::runtime

using namespace tal::runtime;

const char* tal_version(void) { return TAL_VERSION; }

tal_status tal_load_limited(const void* bytes, size_t size, const tal_load_limits* limits, tal_module** module,
                            tal_error* error) {
  return guarded(error, [&] {
    need_pointers(module);
    *module = nullptr;
    if (size > 0) need_pointers(bytes);
    *module = load_module({static_cast<const char*>(bytes), size}, limits != nullptr ? *limits : tal_load_limits{});
  });
}

tal_status tal_load_file_limited(const char* path, const tal_load_limits* limits, tal_module** module,
                                 tal_error* error) {
  return guarded(error, [&] {
    need_pointers(module);
    *module = nullptr;
    need_pointers(path);
    const tal_load_limits given = limits != nullptr ? *limits : tal_load_limits{};
    *module = load_module(read_object_file(path, largest_file(given)), given);
  });
}

tal_status tal_load(const void* bytes, size_t size, tal_module** module, tal_error* error) {
  return tal_load_limited(bytes, size, nullptr, module, error);
}

tal_status tal_load_file(const char* path, tal_module** module, tal_error* error) {
  return tal_load_file_limited(path, nullptr, module, error);
}

void tal_module_free(tal_module* module) { delete module; }

int tal_module_is_metered(const tal_module* module) {
  return module != nullptr && module->described->module->metered() ? 1 : 0;
}

int tal_module_import(const tal_module* module, size_t index, tal_string* name, const char** type) {
  return module == nullptr ? 0 : describe_port(module->described->module->imports(), index, name, type);
}

int tal_module_export(const tal_module* module, size_t index, tal_string* name, const char** type) {
  return module == nullptr ? 0 : describe_port(module->described->module->exports(), index, name, type);
}

const tal_type* tal_import_type(const tal_module* module, size_t index) {
  return port_type(module, &tal::Program::imports, index);
}

const tal_type* tal_export_type(const tal_module* module, size_t index) {
  return port_type(module, &tal::Program::exports, index);
}
