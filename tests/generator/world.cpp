#include "tests/generator/world.hpp"

#include <algorithm>
#include <array>

namespace tests {

using talc::DataId;
using talc::TypeVarId;

std::string cat(std::initializer_list<std::string> pieces) {
  std::string text;
  for (const std::string& piece : pieces) text += piece;
  return text;
}

std::string World::bind(TypeId type) {
  std::string name = "x" + std::to_string(++names_);
  if (!locals_.empty() && chance(12)) {
    Local& older = locals_[below(locals_.size())];
    if (!older.hidden && types.kind(older.type) != Kind::Var) {
      older.hidden = true;
      name = older.name;
    }
  }
  locals_.push_back({name, type});
  return name;
}

std::vector<Local> World::visible() const {
  std::vector<Local> found;
  std::ranges::copy_if(locals_, std::back_inserter(found), [](const Local& local) { return !local.hidden; });
  return found;
}

std::vector<Local> World::visible(TypeId type) const {
  std::vector<Local> found = visible();
  std::erase_if(found, [&](const Local& local) { return local.type != type; });
  return found;
}

TypeId World::new_variable(bool shadowing) {
  if (!shadowing) return types.var(types.fresh("a" + std::to_string(++names_)));
  for (Local& local : locals_) local.hidden = local.hidden || !types.closed(local.type);
  return types.var(types.fresh("a"));
}

TypeId World::leaf_type() {
  std::vector<TypeId> choices{TypeId::Int, TypeId::Int, TypeId::Int, TypeId::Int, TypeId::Unit};
  if (extended)
    choices.insert(choices.end(), {TypeId::Float, TypeId::Float, TypeId::Bool, TypeId::String, TypeId::Bytes});
  for (const Local& local : visible()) {
    if (types.kind(local.type) == Kind::Var) choices.insert(choices.end(), 3, local.type);
  }
  return pick(choices);
}

TypeId World::any_type(std::size_t depth) {
  if (depth == 0 || chance(30)) return leaf_type();
  // Types that are already about make it likely that values get passed around.
  if (const std::vector<Local> known = visible(); !known.empty() && chance(25)) {
    if (const TypeId type = pick(known).type; types.depth(type) <= depth + 2) return type;
  }
  const std::size_t form = below(extended ? 11 : 6);
  if (form < 2) return tuple_type(depth - 1);
  if (form < 5) {
    const TypeId parameter = any_type(depth - 1);
    return types.arrow(parameter, any_type(chance(40) ? depth : depth - 1));
  }
  if (form < 7) return quantified_type(form == 5, depth - 1);
  return form == 7 ? types.array(any_type(depth - 1)) : data_type(depth - 1);
}

TypeId World::tuple_type(std::size_t depth) {
  const bool wide = chance(4);
  std::vector<TypeId> fields(1 + below(wide ? 24 : 3));
  std::vector<bool> writable;
  for (TypeId& field : fields) {
    field = any_type(wide ? 0 : depth);
    writable.push_back(extended && chance(30));
  }
  return types.tuple(fields, writable);
}

TypeId World::quantified_type(bool universal, std::size_t depth) {
  const Scope scope(*this);
  const TypeId variable = new_variable(false);
  const auto id = static_cast<TypeVarId>(types[variable].id);
  if (universal && chance(15)) return types.forall(id, any_type(depth));
  locals_.push_back({"", variable});
  const TypeId rest = any_type(depth + 1);
  if (universal) return types.forall(id, types.arrow(variable, rest));
  return types.exists(id, types.tuple({variable, types.arrow(variable, TypeId::Int), rest}));
}

TypeId World::data_type(std::size_t depth) {
  const std::size_t data = below(finished_data_);
  std::vector<TypeId> arguments(types.data_types[data].parameters);
  for (TypeId& argument : arguments) argument = any_type(depth);
  return types.data(static_cast<DataId>(data), arguments);
}

std::string World::show(TypeId type, std::size_t binders) {
  spend();
  const talc::Type& node = types[type];
  std::string parts;
  const auto list = [&] {
    for (std::size_t i = 0; i < node.parts.size(); ++i) {
      parts += cat(
          {i > 0 ? ", " : "", !node.writable.empty() && node.writable[i] ? "mut " : "", show(node.parts[i], binders)});
    }
    return parts;
  };
  if (node.kind == Kind::Var) return types.name(static_cast<TypeVarId>(node.id));
  if (node.kind == Kind::Bound) return "q" + std::to_string(binders - 1 - node.id);
  if (node.kind == Kind::Tuple) return cat({"(", list(), node.parts.size() == 1 ? ",)" : ")"});
  if (node.kind == Kind::Arrow)
    return cat({"(", show(node.parts[0], binders), " -> ", show(node.parts[1], binders), ")"});
  if (node.kind == Kind::Array) return cat({"array[", list(), "]"});
  if (node.kind == Kind::Data)
    return types.declaration(type).name + (node.parts.empty() ? "" : cat({"[", list(), "]"}));
  if (node.kind == Kind::Forall || node.kind == Kind::Exists) {
    return cat({node.kind == Kind::Forall ? "(forall q" : "(exists q", std::to_string(binders), ". ",
                show(node.parts[0], binders + 1), ")"});
  }
  return std::array{"", "int", "float", "string", "bytes"}.at(tal::index(type));
}

std::string World::declare_types() {
  if (!extended) return "";
  std::string text;
  for (int i = 0; i < 2; ++i)
    text += cat({"let exception ", declare_constructor(DataId::Exn, {}, TypeId::None), " in\n"});
  for (finished_data_ = 2; finished_data_ < 6; ++finished_data_) text += declare_data();
  return text;
}

std::string World::declare_data() {
  const Scope scope(*this);
  const auto data = static_cast<DataId>(finished_data_);
  std::vector<TypeId> arguments(below(3));
  std::vector<TypeVarId> parameters;
  for (TypeId& argument : arguments) {
    argument = new_variable(false);
    parameters.push_back(static_cast<TypeVarId>(types[argument].id));
    locals_.push_back({"", argument});
  }
  types.data_types.push_back({"d" + std::to_string(finished_data_), static_cast<std::uint32_t>(arguments.size()), {}});
  const TypeId self = types.data(data, arguments);
  // The first constructor is not recursive, so a value can always be finished.
  std::string text = cat({"let data ", show(self), " = ", declare_constructor(data, parameters, TypeId::None)});
  for (std::size_t more = below(chance(30) ? 9 : 3); more > 0; --more)
    text += " | " + declare_constructor(data, parameters, self);
  return text + " in\n";
}

std::string World::declare_constructor(DataId data, std::span<const TypeVarId> parameters, TypeId self) {
  talc::Constructor constructor{"C" + std::to_string(++names_), {}};
  std::string fields;
  for (std::size_t count = chance(40) ? 0 : 1 + below(3); count > 0; --count) {
    const TypeId type = self != TypeId::None && chance(25) ? self : any_type(1);
    const bool writable = chance(15);
    fields += cat({fields.empty() ? "(" : ", ", writable ? "mut " : "", show(type)});
    constructor.fields.push_back({types.bind(type, parameters), writable});
  }
  types.data_types[tal::index(data)].constructors.push_back(constructor);
  return constructor.name + (fields.empty() ? "" : fields + ")");
}

}  // namespace tests
