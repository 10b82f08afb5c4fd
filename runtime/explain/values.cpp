#include "runtime/explain/values.hpp"

#include <bit>

#include "runtime/explain/show.hpp"

namespace tal::runtime {
namespace {

using ValueLook = Look<Value>;

std::string constructor_name(const HostType& type, std::size_t constructor, std::size_t longest) {
  const std::vector<std::uint32_t>& names = type.data->names;
  const bool named = constructor < names.size() && names[constructor] != DataType::no_name;
  const auto text = named ? string_at(type.module.object().program, names[constructor]) : std::nullopt;
  return text ? std::string(text->substr(0, longest)) : "#" + std::to_string(constructor);
}

// The paper's ∃e.⟨code, e⟩.
bool is_packaged_closure(const HostType& package) {
  const auto form = [&](Part part) { return package.module.host_type(part.type).form; };
  const Type body = form(package.form.parts[0]);
  return body.kind == Kind::Tuple && body.parts.size() == 2 && form(body.parts[0]).kind == Kind::Code &&
         form(body.parts[1]).kind == Kind::Bound;
}

ValueLook::Parts parts_of(Value whole) {
  return {Parts(whole).count(), [whole](std::size_t i) { return Parts(whole)[i]; }};
}

ValueLook constructed(Value value, std::size_t limit) {
  constexpr std::size_t longest_name = 4096;
  try {
    return ValueLook::constructor(
        constructor_name(*value.type, Parts(value).constructor(), std::min(limit, longest_name)), parts_of(value));
  } catch (const Stop&) {  // a nested data type has outgrown the limits on types
    return {"..."};
  }
}

ValueLook look_at(Value value, std::size_t limit) {
  const HostType& type = *value.type;
  switch (type.form.kind) {
    case Kind::Never:
      return ValueLook::uninitialised();
    case Kind::Range:
    case Kind::Int:
      if (type.crossing == Crossing::Unit) return ValueLook::unit();
      if (type.crossing == Crossing::Bool) return ValueLook::boolean(value.word != 0);
      return ValueLook::integer(static_cast<std::int64_t>(value.word));
    case Kind::Float:
      return ValueLook::real(std::bit_cast<double>(value.word));
    case Kind::String:
    case Kind::Bytes:
      return ValueLook::string_in_place(
          {bytes_at(value.word).data(), std::min(bytes_at(value.word).size(), 16 * limit)});
    case Kind::Array:
      return ValueLook::array(parts_of(value));
    case Kind::Tuple:
      return ValueLook::tuple(parts_of(value));
    case Kind::Data:
      return constructed(value, limit);
    case Kind::Code:
    case Kind::Closure:
    case Kind::Env:
      return ValueLook::function();
    case Kind::Exists:
      return is_packaged_closure(type) ? ValueLook::function() : ValueLook::abstract();
    default:
      return ValueLook::abstract();
  }
}

}  // namespace

void show_value(const Instance& instance, Value value, const std::function<void(std::string_view)>& write) {
  // The printer keeps about this much for each value that it is inside, and its list of them may be half empty.
  constexpr std::size_t bytes_for_a_level = 128;
  constexpr std::size_t piece = 4 * system_page;
  std::string waiting;
  const auto gather = [&](std::string_view text) {
    waiting += text;
    if (waiting.size() < piece) return;
    instance.deadline().check();
    write(waiting);
    waiting.clear();
  };
  const std::size_t deepest = std::max(instance.limits().heap_bytes, megabyte) / bytes_for_a_level;
  show_to(
      gather, value, [](Value part) { return look_at(part, show_limit); }, show_limit, deepest);
  write(waiting);
}

std::string show_exception(const Instance& instance, Value exception) {
  return show_uncaught(exception, [&](Value part) {
    const bool late = Deadline::has_passed(instance.deadline().look(clock_now()));
    return late ? ValueLook{"..."} : look_at(part, exception_show_limit);
  });
}

}  // namespace tal::runtime
