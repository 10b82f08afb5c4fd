#include "runtime/libtal/types.hpp"

#include "runtime/libtal/errors.hpp"
#include "runtime/trusted/printable.hpp"

namespace tal::runtime {

static_assert(index(Sort::Abstract) == TAL_ABSTRACT && index(Sort::Function) == TAL_FUNCTION);

DescribedModule::DescribedModule(std::string_view file, const LoadLimits& limits) : Loaded(file, limits) {
  try {
    names_ = find_section(file, names_section).value_or("");
  } catch (const Refusal&) {  // a file whose unchecked sections are damaged still runs
  }
}

TypeDescriber& DescribedModule::describer() const {
  if (describer_) return *describer_;
  const auto payload = [this](TypeId type, std::uint32_t constructor) {
    const HostType& data = module->host_type(type);
    return data.part(constructor - data.data->constants).id;
  };
  return describer_.emplace(TypeDescriber::Store{[this](TypeId type) { return module->host_type(type).form; }, payload},
                            module->object().program.types.data_types, read_names(names_));
}

const tal_type& DescribedModule::mirror(const InterfaceType& root) const {
  std::vector<tal_type*> unfilled;
  const auto twin = [&](const InterfaceType& type) -> tal_type& {
    const auto [entry, added] = types_.try_emplace(&type, tal_type{*this, type, nullptr, {}, {}});
    if (added) unfilled.push_back(&entry->second);
    return entry->second;
  };
  const tal_type& mirrored = twin(root);
  while (!unfilled.empty()) {
    tal_type& type = *unfilled.back();
    unfilled.pop_back();
    if (type.described.id != TypeId::Never) type.real = &module->host_type(type.described.id);
    for (const InterfaceType* const part : type.described.parts) type.parts.push_back(&twin(*part));
  }
  return mirrored;
}

const tal_type& DescribedModule::type_of(const Signature& port) const {
  const std::lock_guard lock(mutex_);
  const tal_type*& known = ports_[&port];
  if (known == nullptr) known = &mirror(describer().describe(port));
  return *known;
}

const tal_type& DescribedModule::type_of(const HostType& type) const {
  const std::lock_guard lock(mutex_);
  return mirror(describer().describe(type.id));
}

const std::string& DescribedModule::text_of(const tal_type& type) const {
  const std::lock_guard lock(mutex_);
  if (type.text.empty()) type.text = type_text(type.described);
  return type.text;
}

std::optional<std::string> mismatch(std::string_view expected, const tal_type& found) {
  try {
    return difference(WrittenType(expected).type(), found.described);
  } catch (const BadTypeText& bad) {
    return quote(expected.substr(0, 200)) + " is not a type: " + bad.what();
  }
}

}  // namespace tal::runtime

using namespace tal::runtime;

tal_kind tal_type_kind(const tal_type* type) {
  return type == nullptr ? TAL_ABSTRACT : static_cast<tal_kind>(type->described.sort);
}

size_t tal_type_count(const tal_type* type) { return type == nullptr ? 0 : type->parts.size(); }

const tal_type* tal_type_part(const tal_type* type, size_t index) {
  return index < tal_type_count(type) ? type->parts[index] : nullptr;
}

const char* tal_type_name(const tal_type* type, size_t index) {
  return type != nullptr && index < type->described.labels.size() ? type->described.labels[index].data() : nullptr;
}

const tal_type* tal_type_field(const tal_type* type, size_t constructor, size_t index) {
  switch (tal_type_kind(type)) {
    case TAL_TUPLE:
    case TAL_RECORD:
      return constructor == 0 ? tal_type_part(type, index) : nullptr;
    case TAL_ARRAY:
      return constructor == 0 ? type->parts[0] : nullptr;
    case TAL_LIST:
      return constructor != 1 ? nullptr : index == 1 ? type : tal_type_part(type, index);
    case TAL_OPTION:
      return constructor == 1 ? tal_type_part(type, index) : nullptr;
    case TAL_RESULT:
      return index == 0 ? tal_type_part(type, constructor) : nullptr;
    case TAL_VARIANT:
      return tal_type_part(tal_type_part(type, constructor), index);
    default:
      return nullptr;
  }
}

const char* tal_type_text(const tal_type* type) {
  const char* text = nullptr;
  if (type != nullptr) guarded(nullptr, [&] { text = type->module.text_of(*type).c_str(); });
  return text;
}

tal_status tal_type_expect(const tal_type* type, const char* expected, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(type, expected);
    if (const std::optional<std::string> how = mismatch(expected, *type)) throw Failure(TAL_MISMATCH, *how);
  });
}
