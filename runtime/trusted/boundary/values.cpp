// A host's operations on handles.
#include "runtime/trusted/boundary/guest.hpp"
#include "runtime/trusted/loader/services.hpp"

namespace tal::runtime {
namespace {

// Whether any word will do for each element.
bool holds_numbers(const HostType& type) {
  return type.form.kind == Kind::Array && (type.part(0).id == TypeId::Int || type.part(0).id == TypeId::Float);
}

bool is_text(const HostType& type) { return type.id == TypeId::String || type.id == TypeId::Bytes; }

}  // namespace

Value Guest::held(tal_handle handle) {
  const Value* const found = handles.find(handle);
  if (found == nullptr) throw Failure(TAL_MISMATCH, "the handle is released, or is not this instance's");
  return *found;
}

Value Guest::taken(tal_handle handle) {
  const Value value = held(handle & ~Handles::given);
  if ((handle & Handles::given) != 0) handles.release(handle & ~Handles::given);
  return value;
}

// A string or bytes is copied, unless it is null and has a handle for its size. The result is no root.
Word Guest::object_to_guest(const HostType& type, const tal_value& value) {
  tal_handle handle = value.handle;
  if (is_text(type)) {
    const bool string = type.id == TypeId::String;
    const char* const data = string ? value.string.data : static_cast<const char*>(value.bytes.data);
    handle = string ? value.string.size : value.bytes.size;
    if (data != nullptr || handle == 0) return new_bytes({data, handle});
    if (handle < Handles::first) null_pointer();
  }
  const Value given = taken(handle);
  const bool fits = given.type == &type || (type.id == TypeId::String && given.type->id == TypeId::Bytes);
  if (!fits || type.id == TypeId::Never) throw Failure(TAL_MISMATCH, "the handle holds a value of another type");
  return given.word;
}

const HostType& Guest::type_of(tal_handle handle) {
  const Held holding(*this);
  return *held(handle).type;
}

// Until every part is in place, nothing but the pin refers to the object.
tal_handle Guest::make(const HostType& type, std::size_t constructor, const tal_value* parts, std::size_t count) {
  const Held holding(*this);
  if (&type.module != &module()) throw Failure(TAL_MISMATCH, "the type is another module's");
  const Parts shape(type, constructor, count);
  const Call call(*this, nullptr);
  if (type.id == TypeId::Bytes && parts == nullptr) return handles.hold({allocate_bytes(heap(), count), &type});
  if (type.data == nullptr && type.form.kind != Kind::Tuple && type.form.kind != Kind::Array)
    throw Failure(TAL_MISMATCH, "a host can't make a value of this type from parts");
  if (count != shape.count() || count > INT64_MAX)
    throw Failure(TAL_MISMATCH,
                  "the value has " + std::to_string(shape.count()) + " parts, not " + std::to_string(count));
  if (type.data != nullptr && constructor < type.data->constants) return handles.hold({constructor, &type});
  const bool numbers = holds_numbers(type);
  if (count > 0 && !numbers) need_pointers(parts);

  const Word first = type.form.kind == Kind::Array ? count : constructor;
  Word* const object =
      heap().allocate(std::max<std::size_t>(1, shape.header() + count), !numbers, first * shape.header(), 0);
  pin(address_of(object));
  for (std::size_t i = 0; parts != nullptr && i < count; ++i) {
    const HostType& part = shape.type(i);
    Word& word = object[shape.header() + i] = to_guest(part, parts[i]);
    // Making a part may have collected, and so made the object old.
    if (part.crossing >= Crossing::String) heap().remember({&word, 1});
  }
  return handles.hold({address_of(object), &type});
}

tal_shape Guest::read(tal_handle handle, std::size_t first, std::span<tal_value> parts, bool hold_text) {
  const Held holding(*this);
  const Value whole = taken(handle);
  const Parts shape(whole);
  if (whole.type->data == nullptr && whole.type->form.kind != Kind::Tuple && whole.type->form.kind != Kind::Array)
    throw Failure(TAL_MISMATCH, "a host can't look for parts in a value of this type");
  for (std::size_t i = 0; i < parts.size() && first < shape.count() && i < shape.count() - first; ++i) {
    const Value part = shape[first + i];
    if (hold_text && is_text(*part.type)) {
      parts[i].handle = handles.hold(part);
    } else {
      to_host(part, parts[i]);
    }
  }
  return {shape.constructor(), shape.count(), whole.word};
}

tal_memory Guest::view(tal_handle handle) {
  const Held holding(*this);
  const Value value = held(handle);
  if (!is_text(*value.type) && !holds_numbers(*value.type))
    throw Failure(TAL_MISMATCH, "only a string, bytes, or an array of integers or floats can be viewed");
  void* const contents = bytes_at(value.word).data();
  return {contents, value.type->id == TypeId::String ? nullptr : contents, bytes_at(value.word).size()};
}

tal_handle Guest::retain(tal_handle handle) {
  const Held holding(*this, Held::Wait::Yes);
  const Value* const value = handle == 0 ? &last_result : handles.find(handle);
  return value == nullptr || value->type == nullptr ? 0 : handles.hold(*value);
}

void Guest::release(tal_handle handle) {
  const Held holding(*this, Held::Wait::Yes);
  handles.release(handle);
}

}  // namespace tal::runtime
