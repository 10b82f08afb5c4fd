// What a host lets its guests reach.
#include <system_error>

#include "runtime/libtal/objects.hpp"
#include "runtime/standard/folders.hpp"
#include "runtime/standard/grant.hpp"
#include "runtime/trusted/printable.hpp"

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

std::vector<std::string> listed(const char* const* list) {
  std::vector<std::string> all;
  for (; list != nullptr && *list != nullptr; ++list) all.emplace_back(*list);
  return all;
}

std::shared_ptr<const Authority> authority_of(const tal_system& system) try {
  const auto authority = std::make_shared<Authority>();
  for (const std::string& argument : listed(system.arguments)) authority->arguments += argument + '\0';
  for (const std::string& variable : listed(system.environment)) authority->environment += variable + '\0';
  for (const std::string& folder : listed(system.readable)) add_folder(*authority, folder, false);
  for (const std::string& folder : listed(system.writable)) add_folder(*authority, folder, true);
  return authority;
} catch (const std::system_error& failure) {
  throw Failure(TAL_UNREADABLE, "cannot grant the folder " + printable(failure.what()));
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

tal_status tal_grant_io(tal_grants* grants, tal_error* error) {
  const tal_system nothing{};
  const tal_status status = grant_standard(grants, {"io."}, error);
  if (status != TAL_OK || grants->objections.contains("sys.arguments")) return status;
  return tal_grant_system(grants, &nothing, error);
}

tal_status tal_grant_system(tal_grants* grants, const tal_system* system, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(grants, system);
    const std::shared_ptr<const Authority> authority = authority_of(*system);
    for (const StandardImport& import : standard_imports()) {
      if (import.name.starts_with("sys.") || import.name.starts_with("file."))
        grants->add(standard_grant(import, process_console(), authority));
    }
  });
}
