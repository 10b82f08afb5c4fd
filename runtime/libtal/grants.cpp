// What a host lets its guests reach.
#include "runtime/libtal/objects.hpp"
#include "runtime/trusted/loader/standard_grant.hpp"

namespace tal::runtime {
namespace {

tal_status grant_standard(tal_grants* grants, std::initializer_list<std::string_view> prefixes, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(grants);
    for (const StandardImport& import : standard_imports()) {
      if (std::ranges::any_of(prefixes, [&](std::string_view prefix) { return import.name.starts_with(prefix); }))
        grants->add(standard_grant(import, process_console()));
    }
  });
}

// Text that is no function's type stays as it is.
std::string plain_form(const std::string& type) {
  try {
    const WrittenType written(type);
    return written.type().sort == Sort::Function ? plain_text(written.type()) : type;
  } catch (const BadTypeText&) {
    return type;
  }
}

}  // namespace
}  // namespace tal::runtime

using namespace tal::runtime;

void tal_grants::add(Grant grant, Objection objection) {
  objections[grant.name] = std::move(objection);
  std::erase_if(grants, [&](const Grant& old) { return old.name == grant.name; });
  grants.push_back(std::move(grant));
}

tal_grants* tal_grants_new(void) { return new (std::nothrow) tal_grants; }

void tal_grants_free(tal_grants* grants) { delete grants; }

tal_status tal_grant(tal_grants* grants, const char* name, const char* type, tal_function function, void* data,
                     tal_error* error) {
  return guarded(error, [&] {
    need_pointers(grants, name, type, function);
    const std::string text = type;
    const bool structured = text.find_first_of("[{=.") != std::string::npos || std::ranges::count(text, '(') > 1;
    const auto objection = [text](const tal_type& import) { return mismatch(text, import); };
    grants->add(Guest::grant(name, plain_form(text), function, {std::shared_ptr<void>(), data}),
                structured ? objection : tal_grants::Objection());
  });
}

tal_status tal_grant_math(tal_grants* grants, tal_error* error) {
  return grant_standard(grants, {"math.", "float."}, error);
}

tal_status tal_grant_io(tal_grants* grants, tal_error* error) { return grant_standard(grants, {"io."}, error); }
