// Signatures. An instance of one is a module with abstract types of its own, and values without definitions.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// Makes a signature's instance out of a module.
class Inference::Copier {
 public:
  // If `strengthened`, every type stays equal to the original's.
  Copier(Inference& owner, bool strengthened) : owner_(owner), strengthened_(strengthened) {}

  Module* run(const Module& original) {
    announce(original, strengthened_, owner_.context_.prefix);
    for (const auto& [from, to] : copies_) fill(*from, *to);
    return copy(original);
  }

 private:
  void announce(const Declaration& original, bool borrowed, const std::string& name) {
    if (copies_.contains(&original)) return;
    Declaration* copy = copies_[&original] = owner_.keep(original);
    copy->name = name;
    copy->representation = nullptr;
    copy->scope = owner_.new_declaration({}, 0, {})->scope;
    copy->local = copy->local || copy->scope != ground_level;
    if (!borrowed) renaming_[&original] = copy;
    for (const ConstructorInfo* constructor : original.constructors) {
      if (constructor->record != nullptr) announce(*constructor->record, borrowed, constructor->record->name);
    }
  }

  void announce(const Module& original, bool borrowed, const std::string& prefix) {
    for (const Scope::Entry& entry : original.contents.visible()) {
      const std::string name = prefix + std::string(entry.name);
      if (const auto* type = entity_of<Declaration>(entry)) announce(*type, borrowed || entry.borrowed, name);
      if (const auto* inner = entity_of<Module>(entry)) announce(*inner, borrowed || entry.borrowed, name + ".");
      const auto* constructor = entity_of<ConstructorInfo>(entry);
      if (constructor != nullptr && constructor->record != nullptr && constructor->owner->extensible())
        announce(*constructor->record, false, constructor->record->name);
    }
  }

  Ty* renamed(Ty* type) { return type == nullptr || renaming_.empty() ? type : owner_.types_.rename(type, renaming_); }

  ConstructorInfo* copy(const ConstructorInfo& original) {
    ConstructorInfo* made = owner_.keep(original);
    made->original = nullptr;
    made->token = nullptr;
    made->named = false;
    made->specified = true;
    if (copies_.contains(made->owner)) made->owner = copies_[made->owner];
    for (Ty*& field : made->fields) field = renamed(field);
    made->result = renamed(made->result);
    if (made->record != nullptr) made->record = copies_.at(made->record);
    return made;
  }

  void fill(const Declaration& from, Declaration& to) {
    to.manifest = renaming_.contains(&from) ? renamed(from.manifest) : owner_.types_.named(from, from.parameters);
    to.private_bound = renamed(from.private_bound);
    to.primitive = Kind::None;
    for (ConstructorInfo*& constructor : to.constructors) constructor = copy(*constructor);
    for (const LabelInfo*& label : to.labels) {
      LabelInfo* made = owner_.keep(*label);
      made->owner = &to;
      made->type = renamed(made->type);
      label = made;
    }
  }

  Scope::Entity copy(const Scope::Entry& entry) {
    if (auto* value = entity_of<Value>(entry)) {
      const Value& original = owner_.force(*value);
      Value* made = owner_.new_value(entry.name, renamed(original.type), original.span);
      made->quantified = original.quantified;
      made->specified = true;
      return made;
    }
    if (const auto* type = entity_of<Declaration>(entry)) return copies_.at(type);
    if (const auto* inner = entity_of<Module>(entry)) return copy(*inner);
    if (const auto* label = entity_of<const LabelInfo>(entry))
      return copies_.contains(label->owner) ? copies_[label->owner]->labels[label->position] : label;
    if (const auto* original = entity_of<Class>(entry)) {
      Class* made = owner_.keep(*original);
      made->implementation = nullptr;
      made->specified = true;
      return made;
    }
    auto* constructor = entity_of<ConstructorInfo>(entry);
    if (constructor == nullptr) return entry.entity;
    if (constructor->owner->extensible()) return copy(*constructor);
    return copies_.contains(constructor->owner) ? copies_[constructor->owner]->constructors[constructor->position]
                                                : constructor;
  }

  Module* copy(const Module& original) {
    Module* result = owner_.new_module();
    if (strengthened_) result->identity = original.identity;
    result->abstract = original.abstract;
    if (original.functor != nullptr) {
      result->functor = owner_.keep(*original.functor);
      result->functor->implementation = nullptr;
      result->identity = original.identity;
    }
    for (const Scope::Entry& entry : original.contents.visible()) {
      const bool internal = entry.name.starts_with("__") && entity_of<Value>(entry) != nullptr &&
                            owner_.sources_.locate(entity_of<Value>(entry)->span.begin).source->built_in;
      if (!internal) result->contents.add(entry.name, copy(entry));
    }
    return result;
  }

  Inference& owner_;
  bool strengthened_;
  std::map<const Declaration*, Declaration*> copies_;
  std::map<const Declaration*, Declaration*> renaming_;  // of those that are the module's own
};

Module* Inference::copy_of(const Module& original, bool strengthened) {
  spent_ += original.contents.size();
  return Copier(*this, strengthened).run(original);
}

// What an `include` brought may be declared again.
void Inference::require_new(Name name, const Scope::Entity& kind, Span span) const {
  if (context_.checked || name == "_" || context_.module->declared.emplace(name, kind.index()).second) return;
  reject(span, fmt::format("`{}` is declared twice", name), "Scope");
}

void Inference::declare(SignatureItem& named, Span span) {
  if (context_.module != nullptr) require_new(named.name, static_cast<Signature*>(nullptr), span);
  Signature* signature = keep(Signature{context_.prefix + std::string(named.name), named.signature, closure()});
  if (named.signature != nullptr && named.signature->kind == SignatureExpr::Kind::Named)
    signature->same = &signature_named(named.signature->path);
  if (named.signature != nullptr && !context_.checked) {
    const Setting likeness(context_.likeness, nullptr);
    instance(*named.signature);
  }
  named.destructive ? context_.scope->add(named.name, signature) : define(named.name, signature);
}

Value* Inference::specified_value(Name name, const TypeExpr& type, Span span) {
  const Setting variables(context_.type_variables, {});
  const Setting annotations(context_.annotation_level, types_.level + 1);
  Value* value = new_value(name, nullptr, span);
  value->specified = true;
  {
    const auto level = deeper();
    value->type = translate(type);
  }
  types_.generalise(value->type, value->quantified);
  return value;
}

void Inference::declare(ValueItem& value, Span span) {
  define(value.name, specified_value(value.name, *value.type, span));
}

Module* Inference::instance(const Signature& signature) {
  if (signature.definition != nullptr) return instance(*signature.definition);
  if (signature.syntax == nullptr) {
    Module* result = new_module();
    result->abstract = &signature;
    return result;
  }
  const Setting context(context_, inside(signature.context));
  context_.checked = true;
  return instance(*signature.syntax);
}

Module* Inference::instance(const SignatureExpr& signature) {
  spend(0, signature.span);
  const Setting replay(context_.replay, nullptr);
  Module* result = nullptr;
  switch (signature.kind) {
    case SignatureExpr::Kind::Named:
      return instance(signature_named(signature.path));
    case SignatureExpr::Kind::Refined:
      result = instance(*signature.body);
      for (const Refinement& refinement : signature.refinements) refine(*result, refinement);
      return result;
    case SignatureExpr::Kind::TypeOf: {
      std::vector<Step*> unused;
      const Setting steps(context_.steps, &unused);
      const Setting hypothetical(context_.hypothetical, true);
      const Setting likeness(context_.likeness, nullptr);
      return copy_of(*module(*signature.module), false);
    }
    case SignatureExpr::Kind::Items: {
      const Setting specifying(context_.specifying, true);
      result = structure(signature.items);
      break;
    }
    case SignatureExpr::Kind::Functor:
      result = new_module();
      result->functor = keep(Functor{signature.parameter, closure(), nullptr, signature.body});
      if (!context_.checked) {
        const Setting context(context_, inside(result->functor->context));
        context_.likeness = nullptr;
        generic_argument(*result->functor);
        instance(*signature.body);
      }
  }
  if (context_.likeness != nullptr) result->identity = context_.likeness->identity;
  return result;
}

void Inference::refine(Module& whole, const Refinement& refinement) {
  const Path& path = refinement.path;
  const auto require = [&](auto* found, std::string_view what, Name name) {
    if (found == nullptr) reject_type(path.span, fmt::format("this signature has no {} `{}`", what, name));
    return found;
  };
  Module* owner = &whole;
  for (const Name name : path.modules) owner = require(owner->contents.find<Module>(name), "module", name);
  if (refinement.type) {
    require(owner->contents.find<Declaration>(path.name), "type", path.name);
    return refine_type(*owner, refinement);
  }
  if (refinement.signature != nullptr) {
    Signature* old = require(owner->contents.find<Signature>(path.name), "signature", path.name);
    Signature* given = keep(Signature{old->name, refinement.signature, closure()});
    if (old->syntax != nullptr && !same_signature(*old, *given))
      reject_type(path.span, "this is not the signature that is already declared");
    old->definition = given;
    if (refinement.destructive) owner->contents.replace(path.name, old, {});
    return;
  }
  Module* old = require(owner->contents.find<Module>(path.name), "module", path.name);
  Module* given = applied_path(*refinement.module);
  match(*old, *given, false, refinement.module->span);
  const Setting prefix(context_.prefix, fmt::format("{}{}.", context_.prefix, path.name));
  owner->contents.replace(path.name, old, refinement.destructive ? Scope::Entity() : copy_of(*given, true));
}

void Inference::refine_type(Module& owner, const Refinement& refinement) {
  const TypeSyntax& syntax = *refinement.type;
  Declaration& old = *owner.contents.find<Declaration>(syntax.name);
  Declaration& given = *announce(syntax);
  fill(given, syntax);
  analyse_variance({&given});
  const Declaration* data = given.manifest != nullptr ? concrete(given.manifest) : nullptr;
  const Declaration& compared = old.shape != Declaration::Shape::Abstract && data != nullptr ? *data : given;
  std::string why =
      old.formals().size() != compared.formals().size() ? "they have different numbers of parameters" : "";
  if (why.empty() && given.is_private) {
    old.is_private = true;
    old.parameters = given.parameters;
    old.manifest = given.manifest;
    old.private_bound = given.private_bound;
  } else if (why.empty()) {
    if (old.manifest == nullptr || old.is_private) equate(old, compared);
    if (!context_.checked) why = difference(old, compared);
    if (old.shape == Declaration::Shape::Abstract) {
      old.parameters = given.parameters;
      old.written = given.written;
      old.manifest = given.manifest;
      old.variances = given.variances;
      old.private_bound = nullptr;
      old.is_private = false;
    }
  }
  if (!why.empty()) {
    reject_type(syntax.span,
                fmt::format("this does not fit the signature's declaration of `{}`: {}", syntax.name, why));
  }
  if (!refinement.destructive) return;
  old.erased = true;
  owner.contents.replace(syntax.name, &old, {});
  for (ConstructorInfo* member : old.constructors) owner.contents.replace(member->name, member, {});
  for (const LabelInfo* member : old.labels) owner.contents.replace(member->name, member, {});
}

}  // namespace talc::ml
