// Finding what a name stands for, in the program or in the library.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/1-front/ml/typing/library.hpp"

namespace talc::ml {
namespace {

[[noreturn]] void reject_unknown(std::string_view what, std::span<const Name> modules, Name name, Span span,
                                 const std::vector<std::string>& candidates) {
  std::string full;
  for (const Name module : modules) full += fmt::format("{}.", module);
  tal::Diagnostic error{span, fmt::format("unbound {} `{}{}`", what, full, name), "Scope"};
  const std::string near = tal::nearest(name, candidates);
  if (!near.empty() && near != name) error.notes.push_back(fmt::format("did you mean `{}{}`?", full, near));
  throw tal::Rejected(std::move(error));
}

template <class T>
T& found_in(const Scope& scope, const Path& path, std::string_view what) {
  T* found = scope.find<T>(path.name);
  if (found == nullptr) reject_unknown(what, path.modules, path.name, path.span, scope.names<T>());
  return *found;
}

const LabelInfo* label_called(const Declaration& record, Name name) {
  const auto found = std::ranges::find(record.labels, name, &LabelInfo::name);
  return found == record.labels.end() ? nullptr : *found;
}

}  // namespace

// The module named by the first `length` parts of a path, of which the last is `path.name`.
Module& Inference::module_named(const Path& path, std::size_t length) {
  Module* found = path.applied != nullptr ? applied_path(*path.applied) : nullptr;
  for (std::size_t i = 0; i < length; ++i) {
    const Name name = i < path.modules.size() ? path.modules[i] : path.name;
    const Scope* scope = found != nullptr ? &found->contents : path.in_library ? nullptr : context_.scope;
    const bool own = path.in_library || !context_.library.empty();
    const bool at_root = found == nullptr || found == library_module("Stdlib");
    Module* next = scope != nullptr ? scope->find<Module>(name) : nullptr;
    if (next == nullptr && found == nullptr && !own) next = unit_named(name, path.span);
    if (next == nullptr && at_root && (own || !is_internal_module(name))) next = library_module(name);
    if (next == nullptr) {
      std::vector<std::string> known = scope != nullptr ? scope->names<Module>() : std::vector<std::string>();
      for (const LibraryFile& file : library_files()) {
        if (at_root && !is_internal_module(file.module)) known.emplace_back(file.module);
      }
      reject_unknown("module", std::span(path.modules).first(i), name, path.span, known);
    }
    if (next->functor != nullptr && i < path.modules.size())
      reject_type(path.span, fmt::format("{} is a functor, so it has no parts until it is applied", name));
    found = next;
  }
  return *found;
}

const Scope& Inference::scope_of(const Path& path) {
  if (path.modules.empty() && path.applied == nullptr) return *context_.scope;
  return module_named(path, path.modules.size()).contents;
}

// Without forcing it. `a.(i)` means the library's function if the `Array` in scope has none.
Value* Inference::find_value(const Path& path) {
  const bool standard = path.indexes && (path.name == "get" || path.name == "set");
  Value* found = scope_of(path).find<Value>(path.name);
  if (found != nullptr || !standard) return found;
  const bool bytes = path.modules[0] == "String" && path.name == "set";
  return library_module(bytes ? "Bytes" : path.modules[0])->contents.find<Value>(path.name);
}

Value& Inference::value_named(const Path& path) {
  if (Value* found = find_value(path)) return force(*found);
  const auto own = [&](const BindPattern* name) { return name != nullptr && name->name == path.name; };
  if (path.modules.empty() && std::ranges::any_of(context_.defining, own)) {
    throw tal::Rejected({path.span,
                         fmt::format("unbound value `{}`", path.name),
                         "Scope",
                         {},
                         {},
                         {"a definition that uses itself needs `let rec`"}});
  }
  reject_unknown("value", path.modules, path.name, path.span, scope_of(path).names<Value>());
}

Value& Inference::force(Value& value) {
  if (value.type != nullptr) return value;
  Deferred& deferred = *value.deferred;
  if (!std::exchange(deferred.inferred, true)) {
    Module defined;
    const Setting level(types_.level, deferred.level);
    const Setting context(context_, {.scope = &deferred.scope,
                                     .module = &defined,
                                     .library = deferred.module,
                                     .checked = true,
                                     .hypothetical = deferred.hypothetical,
                                     .functions = deferred.functions});
    deferred.item = &own_copy(*deferred.item);
    auto& let = *as<LetItem>(*deferred.item);
    declare(let, deferred.item->span);
    for (const Binding& binding : let.bindings) binding.clause().bound[0]->deferred = &deferred;
  }
  Value* inferred = deferred.scope.find<Value>(value.name);
  if (inferred == nullptr || inferred->deferred != &deferred) {
    throw std::logic_error(fmt::format("the library's {} depends on itself", value.name));
  }
  return *inferred;
}

Value& Inference::library_value(Name module, Name name) {
  Value& value = value_named({name, {}, {module}, true});
  for (const auto& [type, operation] : std::exchange(demands_, {})) types_.require(type, operation);
  return value;
}

ConstructorInfo& Inference::builtin_exception(Name name) const { return *builtins_->find<ConstructorInfo>(name); }

Declaration& Inference::type_named(const Path& path) { return found_in<Declaration>(scope_of(path), path, "type"); }

Signature& Inference::signature_named(const Path& path) {
  return found_in<Signature>(scope_of(path), path, "signature");
}

Class& Inference::class_named(const Path& path) { return found_in<Class>(scope_of(path), path, "class"); }

// The first declaration with constructors or fields that the type expands to, or null.
const Declaration* Inference::concrete(Ty* type) {
  for (type = resolve(type);;) {
    const Declaration* declaration = type->declaration;
    if (type->form == Ty::Form::Rigid && type->equation != nullptr) {
      type = resolve(type->equation);
    } else if (declaration == nullptr || declaration->shape != Declaration::Shape::Abstract) {
      return declaration;
    } else if (declaration->manifest == nullptr) {
      return nullptr;
    } else {
      type = types_.unfold(type, declaration->manifest);
    }
  }
}

// A type that is already known decides between constructors of one name, even those out of scope.
ConstructorInfo& Inference::constructor_named(const Path& path, Ty* expected) {
  const Scope& scope = scope_of(path);
  const Declaration* known = concrete(expected);
  const Declaration* wanted = known != nullptr ? types_.refined(expected)->declaration : nullptr;
  auto* found = scope.find<ConstructorInfo>(path.name, [&](const ConstructorInfo& one) {
    return known == nullptr || one.owner == known || types_.head(one.result)->declaration == wanted;
  });
  if (found == nullptr && known != nullptr && path.modules.empty()) {
    const auto member = std::ranges::find(known->constructors, path.name, &ConstructorInfo::name);
    if (member != known->constructors.end()) found = *member;
  }
  if (found == nullptr) found = &found_in<ConstructorInfo>(scope, path, "constructor");
  ConstructorInfo* root = found;
  while (root->original != nullptr) root = root->original;
  if (root->owner->extensible() && !context_.hypothetical && !std::exchange(root->named, true))
    named_extensions_.push_back(root);
  return *found;
}

// The record type that is expected, or else the latest that has all the labels (and no others, if `complete`).
const Declaration& Inference::record_named(std::span<const Path* const> labels, Ty* expected, bool complete) {
  const auto qualified = std::ranges::find_if(labels, [](const Path* label) { return !label->modules.empty(); });
  const Path& key = qualified != labels.end() ? **qualified : *labels[0];
  const Scope& scope = scope_of(key);
  const Declaration* known = concrete(expected);
  if (known != nullptr && !known->labels.empty()) {
    if (label_called(*known, key.name) != nullptr || scope.find<const LabelInfo>(key.name) == nullptr) return *known;
  }
  const auto* fitting = scope.find<const LabelInfo>(key.name, [&](const LabelInfo& one) {
    const auto present = [&](const Path* label) { return label_called(*one.owner, label->name) != nullptr; };
    return (!complete || one.owner->labels.size() == labels.size()) && std::ranges::all_of(labels, present);
  });
  return *(fitting != nullptr ? *fitting : found_in<const LabelInfo>(scope, key, "record field")).owner;
}

const LabelInfo& Inference::label_in(const Declaration& record, const Path& path) {
  if (const LabelInfo* found = label_called(record, path.name)) return *found;
  std::vector<std::string> names;
  for (const LabelInfo* label : record.labels) names.emplace_back(label->name);
  tal::Diagnostic error{
      path.span, fmt::format("the type {} has no field `{}`", printer().relative(record.name), path.name), "Type"};
  if (const std::string near = tal::nearest(path.name, names); !near.empty() && !near.starts_with("__")) {
    error.notes.push_back(fmt::format("did you mean `{}`?", near));
  }
  throw tal::Rejected(std::move(error));
}

std::vector<const LabelInfo*> Inference::labels_named(std::span<const Path* const> paths, Ty* expected, bool complete) {
  const Declaration& record = record_named(paths, expected, complete);
  std::vector<const LabelInfo*> labels;
  for (const Path* path : paths) {
    const LabelInfo* label = &label_in(record, *path);
    if (std::ranges::find(labels, label) != labels.end()) {
      reject_type(path->span, fmt::format("the field `{}` is given twice", path->name));
    }
    labels.push_back(label);
  }
  return labels;
}

void Inference::define(Name name, Scope::Entity entity, bool borrowed) const {
  context_.scope->add(name, entity);
  if (context_.module != nullptr) context_.module->contents.add(name, entity, borrowed);
}

Value* Inference::new_value(Name name, Ty* type, Span span) {
  Value* value = keep(Value{name, static_cast<std::uint32_t>(std::get<std::deque<Value>>(store_).size()), type});
  value->span = span;
  return value;
}

bool Inference::is_builtin(Ty* type, Name name) {
  const Declaration* declaration = types_.head(type)->declaration;
  return declaration != nullptr && declaration->name == name;
}

Ty* Inference::builtin(Name name, std::span<Ty* const> arguments) {
  return types_.named(*builtins_->find<Declaration>(name), arguments);
}

}  // namespace talc::ml
