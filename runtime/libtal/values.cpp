// Making and reading values.
#include "runtime/libtal/objects.hpp"

namespace tal::runtime {
namespace {

tal_status read_parts(tal_instance* instance, tal_handle handle, std::size_t first, tal_value* parts,
                      std::size_t capacity, bool hold_text, tal_shape* shape, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance);
    if (capacity > 0) need_pointers(parts);
    const tal_shape found = instance->read(handle, first, {parts, capacity}, hold_text);
    if (shape != nullptr) *shape = found;
  });
}

tal_handle retain_or_zero(tal_instance* instance, tal_handle handle) {
  tal_handle second = 0;
  if (instance != nullptr) guarded(nullptr, [&] { second = instance->retain(handle); });
  return second;
}

const HostType& real_type(const tal_type& type) {
  if (type.real == nullptr) throw Failure(TAL_MISMATCH, "no value has this type: it is a port's, or a constructor's");
  return *type.real;
}

// `rest` always holds what has not been read, and `count` what has.
void read_list(tal_instance& instance, tal_handle& rest, std::span<tal_value> elements, std::size_t& count) {
  std::uint64_t landmark = 0;  // a cell that is met again only in a cycle, and moves on at each power of two
  while (count < elements.size()) {
    std::array<tal_value, 2> parts{};
    const tal_shape cell = instance.read(tal_give(rest), 0, parts, false);
    rest = parts[1].handle;
    if (cell.count == 0) return;
    elements[count++] = parts[0];
    if (cell.identity == landmark) throw Failure(TAL_MISMATCH, "the guest's list is cyclic");
    if ((count & (count - 1)) == 0) landmark = cell.identity;
  }
}

}  // namespace
}  // namespace tal::runtime

using namespace tal::runtime;

tal_handle tal_retain(tal_instance* instance, tal_handle handle) {
  return handle == 0 ? 0 : retain_or_zero(instance, handle);
}

tal_handle tal_retain_result(tal_instance* instance) { return retain_or_zero(instance, 0); }

void tal_release(tal_instance* instance, tal_handle handle) {
  if (instance != nullptr) instance->release(handle);
}

const tal_type* tal_type_of(tal_instance* instance, tal_handle handle) {
  const tal_type* type = nullptr;
  if (instance != nullptr) guarded(nullptr, [&] { type = &instance->described->type_of(instance->type_of(handle)); });
  return type;
}

tal_status tal_make(tal_instance* instance, const tal_type* type, size_t constructor, const tal_value* parts,
                    size_t count, tal_handle* made, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(made);
    *made = 0;
    need_pointers(instance, type);
    *made = instance->make(real_type(*type), constructor, parts, count);
  });
}

tal_status tal_read(tal_instance* instance, tal_handle handle, size_t first, tal_value* parts, size_t capacity,
                    tal_shape* shape, tal_error* error) {
  return read_parts(instance, handle, first, parts, capacity, false, shape, error);
}

tal_status tal_read_held(tal_instance* instance, tal_handle handle, size_t first, tal_value* parts, size_t capacity,
                         tal_shape* shape, tal_error* error) {
  return read_parts(instance, handle, first, parts, capacity, true, shape, error);
}

tal_status tal_view(tal_instance* instance, tal_handle handle, tal_memory* memory, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance, memory);
    *memory = instance->view(handle);
  });
}

tal_status tal_make_list(tal_instance* instance, const tal_type* type, const tal_value* elements, size_t count,
                         tal_handle* made, tal_error* error) {
  tal_handle list = 0;
  const tal_status status = guarded(error, [&] {
    need_pointers(made);
    *made = 0;
    need_pointers(instance, type);
    if (count > 0) need_pointers(elements);
    if (tal_type_kind(type) != TAL_LIST) throw Failure(TAL_MISMATCH, "the type is not a list's");
    for (list = instance->make(real_type(*type), 0, nullptr, 0); count > 0; --count) {
      const std::array parts{elements[count - 1], tal_value{.handle = tal_give(list)}};
      list = instance->make(*type->real, 1, parts.data(), parts.size());
    }
    *made = list;
  });
  if (status != TAL_OK) tal_release(instance, list);
  return status;
}

tal_status tal_read_list(tal_instance* instance, tal_handle* list, tal_value* elements, size_t capacity, size_t* count,
                         tal_error* error) {
  return guarded(error, [&] {
    need_pointers(count);
    *count = 0;
    need_pointers(instance, list, elements);
    const tal_type& type = instance->described->type_of(instance->type_of(*list));
    if (tal_type_kind(&type) != TAL_LIST) throw Failure(TAL_MISMATCH, "the handle does not hold a list");
    try {
      read_list(*instance, *list, {elements, capacity}, *count);
    } catch (...) {
      for (; *count > 0; --*count) {
        if (tal_type_kind(type.parts[0]) >= TAL_ABSTRACT) instance->release(elements[*count - 1].handle);
      }
      throw;
    }
  });
}
