// Finding what a name stands for, in the program or in the library.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/1-front/ml/typing/library.hpp"

namespace talc::ml {
namespace {

// These serve the compiler, and programs can't name them.
bool is_internal_module(Name name) { return name == "Builtin" || name == "Derived"; }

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

const Scope* Inference::library_module(Name name) {
  if (const auto known = library_.find(name); known != library_.end()) return known->second;
  const auto files = library_files();
  const auto file = std::ranges::find(files, name, &LibraryFile::module);
  if (file == files.end()) return nullptr;
  // Stdlib's contents lead on to Builtin's, and everything else sees both.
  const Scope* outer = name == "Builtin" ? nullptr : name == "Stdlib" ? builtins_ : library_module("Stdlib");
  Scope* scope = keep(outer != nullptr ? Scope(outer) : Scope());
  Scope* exports = keep(name == "Stdlib" ? Scope(outer) : Scope());
  library_[file->module] = exports;
  const std::string prefix = outer == nullptr || name == "Stdlib" ? "" : fmt::format("{}.", name);
  Context saved = std::exchange(context_, {scope, exports, prefix, file->module});
  if (outer == nullptr) {
    builtins_ = exports;
    define("unit", keep(Declaration{"unit", {}, unit_}));
  }
  for (Item* next : Parser(sources_.add(file->path, file->text, true), forest_).file()) item(*next);
  context_ = std::move(saved);
  return exports;
}

// The module named by the first `length` parts of a path, of which the last is `path.name`.
const Scope& Inference::module(const Path& path, std::size_t length) {
  const Scope* scope = path.in_library ? nullptr : context_.scope;
  for (std::size_t i = 0; i < length; ++i) {
    const Name name = i < path.modules.size() ? path.modules[i] : path.name;
    const Scope* next = scope != nullptr ? scope->find<const Scope>(name) : nullptr;
    const bool at_root = i == 0 || scope == library_module("Stdlib");
    const bool permitted = path.in_library || !context_.library.empty() || !is_internal_module(name);
    if (next == nullptr && at_root && permitted) next = library_module(name);
    if (next == nullptr) {
      std::vector<std::string> known = scope != nullptr ? scope->names<const Scope>() : std::vector<std::string>();
      for (const LibraryFile& file : library_files()) {
        if (at_root && !is_internal_module(file.module)) known.emplace_back(file.module);
      }
      reject_unknown("module", std::span(path.modules).first(i), name, path.span, known);
    }
    scope = next;
  }
  return *scope;
}

const Scope& Inference::module(const Path& path) { return module(path, path.modules.size() + 1); }

const Scope& Inference::scope_of(const Path& path) { return module(path, path.modules.size()); }

Value& Inference::value_named(const Path& path) {
  const Scope& scope = scope_of(path);
  if (Value* found = scope.find<Value>(path.name)) return force(*found);
  const auto own = [&](const BindPattern* name) { return name != nullptr && name->name == path.name; };
  if (path.modules.empty() && std::ranges::any_of(context_.defining, own)) {
    throw tal::Rejected({path.span,
                         fmt::format("unbound value `{}`", path.name),
                         "Scope",
                         {},
                         {},
                         {"a definition that uses itself needs `let rec`"}});
  }
  reject_unknown("value", path.modules, path.name, path.span, scope.names<Value>());
}

Value& Inference::force(Value& value) {
  if (value.type != nullptr) return value;
  Deferred& deferred = *value.deferred;
  if (!std::exchange(deferred.inferred, true)) {
    Scope defined;
    Context saved = std::exchange(context_, {&deferred.scope, &defined, {}, deferred.module});
    auto& let = *as<LetItem>(*deferred.item);
    declare(let, deferred.item->span);
    for (const Binding& binding : let.bindings) binding.clause().bound[0]->deferred = &deferred;
    context_ = std::move(saved);
  }
  Value* inferred = deferred.scope.find<Value>(value.name);
  if (inferred == nullptr || inferred->deferred != &deferred) {
    throw std::logic_error(fmt::format("the library's {} depends on itself", value.name));
  }
  return *inferred;
}

Value& Inference::library_value(Name module, Name name) {
  Value& value = value_named({name, {}, {module}, true});
  for (const auto& [type, operation] : demands_) TypeGraph::require(type, operation);
  demands_.clear();
  return value;
}

ConstructorInfo& Inference::builtin_exception(Name name) const { return *builtins_->find<ConstructorInfo>(name); }

Declaration& Inference::type_named(const Path& path) { return found_in<Declaration>(scope_of(path), path, "type"); }

// A type that is already known decides between constructors of one name, even those out of scope.
ConstructorInfo& Inference::constructor_named(const Path& path, Ty* expected) {
  const Scope& scope = scope_of(path);
  const Declaration* known = declaration_of(expected);
  auto* found = scope.find<ConstructorInfo>(path.name, [&](const ConstructorInfo& one) { return one.owner == known; });
  if (found == nullptr && known != nullptr && path.modules.empty()) {
    const auto member = std::ranges::find(known->constructors, path.name, &ConstructorInfo::name);
    if (member != known->constructors.end()) found = *member;
  }
  if (found == nullptr) found = &found_in<ConstructorInfo>(scope, path, "constructor");
  if (found->owner->extensible && !std::exchange(found->named, true)) named_exceptions_.push_back(found);
  return *found;
}

// The record type that is expected, or else the latest that has all the labels (and no others, if `complete`).
const Declaration& Inference::record_named(std::span<const Path* const> labels, Ty* expected, bool complete) {
  const auto qualified = std::ranges::find_if(labels, [](const Path* label) { return !label->modules.empty(); });
  const Path& key = qualified != labels.end() ? **qualified : *labels[0];
  const Scope& scope = scope_of(key);
  const Declaration* known = declaration_of(expected);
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
  tal::Diagnostic error{path.span, fmt::format("the type {} has no field `{}`", record.name, path.name), "Type"};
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

void Inference::define(Name name, Scope::Entity entity) const {
  context_.scope->add(name, entity);
  if (context_.exports != nullptr) context_.exports->add(name, entity);
}

Value* Inference::new_value(Name name, Ty* type) {
  return keep(Value{name, static_cast<std::uint32_t>(std::get<std::deque<Value>>(store_).size()), type});
}

Ty* Inference::builtin(Name name, std::span<Ty* const> arguments) {
  return types_.named(*builtins_->find<Declaration>(name), arguments);
}

}  // namespace talc::ml
