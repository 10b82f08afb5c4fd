// The program's files and the library's, and what is settled once all have been read.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/1-front/ml/typing/library.hpp"

namespace talc::ml {

std::string module_name_of(std::string_view path) {
  path.remove_prefix(path.find_last_of('/') + 1);
  std::string name(path.substr(0, path.find('.')));
  if (!name.empty()) name[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(name[0])));
  return name;
}

Inference::Inference(tal::SourceMap& sources, std::vector<tal::Diagnostic>& warnings, const Options& options)
    : sources_(sources), warnings_(warnings), options_(options) {
  types_.same_signature = [this](const Signature& one, const Signature& other) { return same_signature(one, other); };
  library_module("Builtin");
}

Module* Inference::library_module(Name name) {
  if (const auto known = library_.find(name); known != library_.end()) return known->second;
  const auto files = library_files();
  const auto file = std::ranges::find(files, name, &LibraryFile::module);
  if (file == files.end()) return nullptr;
  // Stdlib's contents lead on to Builtin's, and everything else sees both.
  const bool first = name == "Builtin";
  const Scope* outer = first ? nullptr : name == "Stdlib" ? builtins_ : &library_module("Stdlib")->contents;
  Module* module = library_[file->module] = new_module();
  module->name = name;
  if (name == "Stdlib") module->contents = Scope(outer);
  const std::string prefix = first || name == "Stdlib" ? "" : fmt::format("{}.", name);
  const Setting level(types_.level, outermost_level);
  const Setting context(context_, {keep(first ? Scope() : Scope(outer)), module, nullptr, prefix,
                                   prefix.empty() ? "" : "Stdlib." + prefix, file->module, true});
  if (first) {
    builtins_ = &module->contents;
    define("unit", keep(Declaration{"unit", {}, unit_}));
  }
  for (Item* next : parsers_.emplace_back(sources_.add(file->path, file->text, true), forest_).file()) item(*next);
  return module;
}

std::vector<Step*> Inference::program(std::span<const tal::Source* const> files) {
  std::vector<Name> names;
  for (const tal::Source* file : files) {
    Unit& unit = units_[names.emplace_back(forest_.name(module_name_of(file->path)))];
    if ((file->path.ends_with(".mli") ? unit.interface : unit.implementation) != nullptr) {
      reject(file->span(0, 0), fmt::format("an earlier file is also the module {}", tal::printable(names.back())),
             "Scope");
    }
    (file->path.ends_with(".mli") ? unit.interface : unit.implementation) = file;
  }
  for (std::size_t i = 0; i < files.size(); ++i) {
    Unit& unit = units_[names[i]];
    if (files[i] == unit.implementation) read_implementation(names[i], unit);
    if (unit.implementation == nullptr && unit.module == nullptr) read_interface(names[i], unit);
  }
  if (options_.typings != nullptr && !names.empty()) list_types(*units_[names.back()].module, names.back());
  context_ = file_context("");
  context_.steps = &steps_;
  run_at_exit();
  finish();
  return steps_;
}

// If anything can be waiting for the end of the program, it runs then, and also before an exception escapes.
void Inference::run_at_exit() {
  const Value* hook = library_module("Stdlib")->contents.find<Value>("at_exit");
  if (hook == nullptr || !hook->deferred->inferred) return;
  for (const Step* step : steps_) {
    LetItem* let = step->let;
    if (let == nullptr || let->recursive) continue;
    for (Binding& binding : let->bindings) {
      Expr& value = *binding.value;
      if (is_value(value) || !types_.is_ground(value.type)) continue;
      // The value is inferred already, so it takes the place of a stand-in afterwards.
      Expr* stand_in = forest_.expr(Assert{forest_.construct("false", nullptr, value.span)}, value.span);
      Expr* work = forest_.lambda(forest_.pattern(AnyPattern{}, value.span), stand_in, value.span);
      binding.value = forest_.apply(forest_.library("Stdlib", "__before_failing", value.span), {work}, value.span);
      check(*binding.value, value.type);
      *stand_in = value;
    }
  }
  Expr* call = forest_.apply(forest_.library("Stdlib", "__at_exit", {}), {forest_.expr(Tuple{}, {})}, {});
  item(*forest_.let(forest_.pattern(AnyPattern{}, {}), call, {}));
}

Context Inference::file_context(Name name) {
  const std::string prefix = fmt::format("{}.", name);
  return {keep(Scope(&library_module("Stdlib")->contents)), nullptr, nullptr, prefix, prefix};
}

// For an interface that has no implementation, or is wanted before it.
void Inference::read_interface(Name name, Unit& unit) {
  const Setting level(types_.level, outermost_level);
  const Setting context(context_, file_context(name));
  const Setting busy(unit.under_way, true);
  unit.module = instance(*parsers_.emplace_back(*unit.interface, forest_).interface());
}

void Inference::read_implementation(Name name, Unit& unit) {
  std::vector<Step*> steps;
  const Setting level(types_.level, outermost_level);
  const Setting context(context_, file_context(name));
  const Setting busy(unit.under_way, true);
  context_.steps = &steps;
  Module* actual = structure(parsers_.emplace_back(*unit.implementation, forest_).file());
  const Span whole = unit.implementation->span(0, 0);
  if (unit.module != nullptr) {
    match(*unit.module, *actual, true, whole);
  } else if (unit.interface != nullptr) {
    unit.module = seal(*actual, *parsers_.emplace_back(*unit.interface, forest_).interface(), true, whole);
  } else {
    unit.module = actual;
  }
  unit.module->name = name;
  steps_.insert(steps_.end(), steps.begin(), steps.end());
}

// Looks in the folders of -I, and reads what it finds.
Inference::Unit* Inference::find_unit(Name name, Span use) {
  if (!options_.find_file) return nullptr;
  std::string stem(name);
  stem[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(stem[0])));
  for (const std::string& base : {stem, std::string(name)}) {
    Unit found{options_.find_file(base + ".mli", use), options_.find_file(base + ".ml", use)};
    if (found.interface == nullptr && found.implementation == nullptr) continue;
    Unit& unit = units_[name] = found;
    unit.implementation != nullptr ? read_implementation(name, unit) : read_interface(name, unit);
    return &unit;
  }
  return nullptr;
}

Module* Inference::unit_named(Name name, Span use) {
  const auto known = units_.find(name);
  Unit* unit = known != units_.end() ? &known->second : find_unit(name, use);
  if (unit == nullptr) return nullptr;
  if (unit->under_way) {
    if (context_.runtime_prefix.starts_with(fmt::format("{}.", name)) || library_module(name) != nullptr)
      return nullptr;
    reject(use, fmt::format("the module {} depends on itself, through this file", name), "Scope");
  }
  if (unit->module == nullptr && unit->interface != nullptr && unit->interface->base < use.begin)
    read_interface(name, *unit);
  return unit->module;
}

Inference::Position Inference::position(std::uint32_t offset) const {
  const tal::Location at = sources_.locate(offset);
  const auto start = static_cast<std::uint32_t>(at.line_text.data() - at.source->text.data()) + at.source->base;
  Position result{at.source->path, at.line, offset - start};
  const LineDirective* latest = nullptr;
  for (const LineDirective& directive : forest_.directives) {
    if (directive.offset >= at.source->base && directive.offset <= offset) latest = &directive;
  }
  if (latest == nullptr) return result;
  return {latest->file, result.line + latest->line - sources_.locate(latest->offset).line, result.column};
}

// Settles what depends on every use having been seen.
void Inference::finish() {
  settle_relaxed();
  link_packages();
  erase_indices();
  for (const auto& [type, operation] : std::exchange(demands_, {})) types_.require(type, operation);
  check_exports();
}

// A computed value is made at the type of its first use whose variables are in scope where it is defined.
void Inference::settle_relaxed() {
  for (auto next = relaxed_.rbegin(); next != relaxed_.rend(); ++next) {
    const std::vector<Ty*>& generics = next->value->quantified;
    const auto inner = [&](const Ty& part) {
      if (part.is_flexible()) return part.level == generic_level && part.binder >= next->level;
      if (part.form == Ty::Form::Rigid) return part.level > next->level || part.id >= next->earlier;
      const Declaration* declaration = part.declaration;
      return declaration != nullptr && declaration->local && (declaration->scope > next->level || unpacked_);
    };
    const auto usable = std::ranges::find_if(next->uses, [&](const std::vector<Ty*>& use) {
      return std::ranges::none_of(use, [&](Ty* argument) { return types_.contains(argument, inner); });
    });
    if (usable == next->uses.end() || std::ranges::any_of(generics, &Ty::link)) continue;
    for (std::size_t i = 0; i < generics.size(); ++i) generics[i]->link = (*usable)[i];
  }
}

// An argument of a GADT is kept if a field's type depends on it, or a conversion needs one of its equations.
void Inference::erase_indices() {
  for (const Declaration* gadt : gadts_) {
    for (std::size_t i = 0; &root_of(*gadt) == gadt && i < gadt->parameters.size(); ++i) erased_.emplace(gadt, i);
  }
  std::set<const Ty*> seen;
  const auto matters = [&](const auto& self, Ty* type, const Ty* variable) -> bool {
    type = types_.revealed(type);
    if (type == variable || !seen.insert(type).second) return type == variable;
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      if (!erased_.contains({type->declaration, i}) && self(self, type->parts[i], variable)) return true;
    }
    return false;
  };
  const auto in_a_field = [&](const TypeIndex& at) {
    return std::ranges::any_of(at.first->constructors, [&](const ConstructorInfo* constructor) {
      const Ty* argument = resolve(types_.head(constructor->result)->parts[at.second]);
      seen.clear();
      const auto needs = [&](Ty* type) { return matters(matters, type, argument); };
      return argument->is_flexible() && (needs(constructor->result) || std::ranges::any_of(constructor->fields, needs));
    });
  };
  for (std::size_t before = 0; before != erased_.size();) {
    before = erased_.size();
    std::erase_if(erased_, in_a_field);
    for (const EquationUse& use : types_.equation_uses()) {
      if (std::ranges::none_of(use.within, [&](const TypeIndex& at) { return erased_.contains(at); }))
        erased_.erase(use.source);
    }
  }
}

void Inference::check_exports() {
  std::set<std::string> names;
  for (const Binding* binding : exports_) {
    Ty* type = binding->clause().bound[0]->type;
    const std::string name = tal::printable(*binding->export_name);
    const Span span = binding->clause().pattern->span;
    if (!names.insert(name).second) reject(span, fmt::format("`{}` is exported twice", name), "Export");
    if (types_.head(type)->form != Ty::Form::Arrow || !binding->variables.empty() || !types_.is_ground(type)) {
      reject(span,
             fmt::format("an export must be a function without type variables, but `{}` has type {}", name,
                         TypeNames()(type)),
             "Export");
    }
  }
}

}  // namespace talc::ml
