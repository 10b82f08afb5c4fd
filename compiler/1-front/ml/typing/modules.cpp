// Structures and functors. A functor's body is checked once, and then inferred again for each argument.
#include <fmt/format.h>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

// M, F(M) and the like, whose types are the same each time that they are written.
bool is_path(const ModuleExpr& expression) {
  if (expression.kind != ModuleExpr::Kind::Apply) return expression.kind == ModuleExpr::Kind::Named;
  return expression.argument != nullptr && is_path(*expression.body) && is_path(*expression.argument);
}

std::string text_of(const ModuleExpr& path) {
  if (path.kind == ModuleExpr::Kind::Apply) return fmt::format("{}({})", text_of(*path.body), text_of(*path.argument));
  std::string text = path.path.applied != nullptr ? text_of(*path.path.applied) + "." : "";
  for (const Name name : path.path.modules) text += fmt::format("{}.", name);
  return text += path.path.name;
}

}  // namespace

Context Inference::closure() {
  Context saved = context_;
  saved.scope = keep(Scope(context_.scope));
  saved.defining.clear();
  return saved;
}

// The names of an earlier place, for work that is done here.
Context Inference::inside(const Context& closure) {
  Context inner = context_;
  inner.scope = keep(Scope(closure.scope));
  inner.module = nullptr;
  inner.library = closure.library;
  inner.runtime_prefix = closure.runtime_prefix;
  inner.type_variables = closure.type_variables;
  inner.self = closure.self;
  inner.specifying = inner.weak = false;
  return inner;
}

Module* Inference::structure(std::span<Item* const> items) {
  Module* result = new_module();
  remember(*result);
  const Setting scope(context_.scope, keep(Scope(context_.scope)));
  const Setting owner(context_.module, result);
  for (Item* next : items) item(*next);
  return result;
}

void Inference::spend(std::size_t amount, Span span) {
  constexpr std::size_t most = 4'000'000;
  if ((spent_ += amount) <= most) return;
  reject(span,
         fmt::format("functors, signatures and classes are expanded where they are used, and here that passes the "
                     "limit of {} tokens",
                     most),
         "Limit");
}

void Inference::item(Item& item) {
  constexpr std::size_t least_cost = 8;
  if (context_.checked || context_.specifying) spent_ += least_cost;
  if (as<LetItem>(item) != nullptr) return let_item(item);
  boost::variant2::visit([&](auto& form) { declare(form, item.span); }, item.form);
}

Module* Inference::module(ModuleExpr& expression) {
  switch (expression.kind) {
    case ModuleExpr::Kind::Named:
      return &module_named(expression.path);
    case ModuleExpr::Kind::Structure: {
      const Setting specifying(context_.specifying, false);
      return structure(expression.items);
    }
    case ModuleExpr::Kind::Functor:
      return functor(expression);
    case ModuleExpr::Kind::Sealed:
      return seal(*module(*expression.body), *expression.signature, true, expression.span);
    case ModuleExpr::Kind::Unpack:
      return unpack(expression);
    case ModuleExpr::Kind::Apply:
      break;
  }
  Module* applied = module(*expression.body);
  if (applied->functor == nullptr) reject_type(expression.body->span, "this module is not a functor");
  if ((expression.argument == nullptr) != (applied->functor->parameter.signature == nullptr)) {
    const bool empty = expression.argument == nullptr ||
                       (expression.argument->kind == ModuleExpr::Kind::Structure && expression.argument->items.empty());
    if (!empty) reject_type(expression.span, "this functor is generative, so it can only be applied to ()");
  }
  if (applied->functor->parameter.signature == nullptr && context_.applicative)
    reject_type(expression.span, "this makes new types, which only the body of a generative functor may do");
  const Setting anonymous(context_.runtime_prefix, "");
  Module* argument = expression.argument != nullptr ? module(*expression.argument) : structure({});
  const Span span = expression.argument != nullptr ? expression.argument->span : expression.span;
  return apply(*applied, argument, is_path(expression), span);
}

void Inference::declare(ModuleItem& named, Span span) {
  if (context_.specifying) require_new(named.name, static_cast<Module*>(nullptr), span);
  Module* result = nullptr;
  {
    const std::string path = fmt::format("{}.", named.name);
    const bool anonymous = context_.module == nullptr || (context_.runtime_prefix.empty() && context_.library.empty());
    const Setting prefix(context_.prefix, context_.prefix + path);
    const Setting runtime(context_.runtime_prefix, anonymous ? "" : context_.runtime_prefix + path);
    const Setting likeness(context_.likeness, context_.likeness != nullptr
                                                  ? context_.likeness->contents.find<Module>(named.name)
                                                  : nullptr);
    result = named.signature != nullptr ? instance(*named.signature)
             : context_.specifying      ? applied_path(*named.module)
                                        : module(*named.module);
  }
  if (result->name.empty()) result->name = context_.prefix + std::string(named.name);
  if (named.signature != nullptr) result->sealed_by = named.signature;
  if (named.module != nullptr && named.module->kind == ModuleExpr::Kind::Sealed)
    result->sealed_by = named.module->signature;
  if (named.destructive || named.name == "_") return context_.scope->add(named.name, result);
  define(named.name, result, named.module != nullptr && named.module->kind == ModuleExpr::Kind::Named);
}

void Inference::declare(OpenItem& open, Span span) {
  const Module* opened = open.signature != nullptr ? instance(*open.signature)
                         : context_.specifying     ? applied_path(*open.module)
                                                   : module(*open.module);
  if (opened->functor != nullptr || opened->abstract != nullptr)
    reject_type(span, fmt::format("only a structure can be {}", open.include ? "included" : "opened"));
  context_.scope->add_all(opened->contents);
  if (!open.include) return;
  context_.module->contents.add_all(opened->contents,
                                    open.module != nullptr && open.module->kind == ModuleExpr::Kind::Named);
}

// A module about which only the signature of the functor's parameter is known. It is defined in the present scope.
Module* Inference::generic_argument(const Functor& functor) {
  if (functor.parameter.signature == nullptr) return new_module();
  const Setting prefix(context_.prefix, fmt::format("{}.", functor.parameter.name));
  const Setting likeness(context_.likeness, nullptr);
  Module* argument = instance(*functor.parameter.signature);
  context_.scope->add(functor.parameter.name, argument);
  return argument;
}

Module* Inference::functor(ModuleExpr& expression) {
  Module* result = new_module();
  remember(*result);
  result->functor = keep(Functor{expression.parameter, closure(), expression.body});
  std::string& path = result->functor->context.runtime_prefix;
  if (!path.empty() && expression.parameter.signature != nullptr)
    path.insert(path.size() - 1, fmt::format("({})", expression.parameter.name));
  if (context_.checked) return result;
  std::vector<Step*> unused;
  const Setting context(context_, inside(result->functor->context));
  context_.steps = &unused;
  context_.replay = nullptr;
  context_.hypothetical = true;
  context_.applicative = expression.parameter.signature != nullptr;
  generic_argument(*result->functor);
  module(*expression.body);
  return result;
}

// `by_name` if both are paths. `span` is the argument's.
Module* Inference::apply(Module& functor, Module* argument, bool by_name, Span span) {
  spend(0, span);
  const Functor& definition = *functor.functor;
  const Setting context(context_, inside(definition.context));
  Module* parameter = nullptr;
  if (definition.parameter.signature != nullptr) {
    const Setting prefix(context_.prefix, fmt::format("{}.", definition.parameter.name));
    parameter = seal(*argument, *definition.parameter.signature, false, span);
    context_.scope->add(definition.parameter.name, parameter);
  }
  context_.checked = true;
  context_.applicative = false;
  if (!by_name || parameter == nullptr) return application(definition, parameter, false, span);
  Replay& replay = applications_[{functor.identity, argument->identity}];
  const Setting types(replay.next_type, 0);
  const Setting identities(replay.next_identity, 0);
  context_.replay = &replay;
  return replay.result = application(definition, parameter, true, span);
}

Module* Inference::application(const Functor& functor, Module* parameter, bool by_name, Span span) {
  if (functor.body != nullptr && functor.implementation == nullptr) return module(*functor.body);
  if (functor.implementation == nullptr) {
    const Setting likeness(context_.likeness, nullptr);
    Module* result = instance(*functor.result);
    remember_contents(*result);
    return result;
  }
  Module* made = apply(*functor.implementation, parameter, by_name, span);
  return functor.result == nullptr ? made : seal(*made, *functor.result, functor.opaque, span);
}

// For a path in a type or a signature, where nothing is run.
Module* Inference::applied_path(ModuleExpr& path) {
  if (path.kind != ModuleExpr::Kind::Apply) return &module_named(path.path);
  Module* applied = applied_path(*path.body);
  Module* argument = applied_path(*path.argument);
  if (applied->functor == nullptr || applied->functor->parameter.signature == nullptr)
    reject_type(path.body->span, "this module is not an applicative functor");
  const auto known = applications_.find({applied->identity, argument->identity});
  if (known != applications_.end() && known->second.result != nullptr) return known->second.result;
  std::vector<Step*> unused;
  const Setting steps(context_.steps, &unused);
  const Setting hypothetical(context_.hypothetical, true);
  const Setting prefix(context_.prefix, text_of(path) + ".");
  return apply(*applied, argument, true, path.argument->span);
}

// Makes a new type equal to the one that stood here when the functor last had this argument.
void Inference::remember(Declaration& declaration) {
  Replay* replay = context_.replay;
  if (replay == nullptr || context_.specifying) return;
  if (replay->next_type == replay->types.size()) replay->types.push_back(&declaration);
  const Declaration* earlier = replay->types[replay->next_type++];
  const bool gone = earlier->scope > types_.level;
  if (earlier != &declaration && !gone && earlier->parameters.size() == declaration.parameters.size())
    equate(declaration, *earlier);
}

void Inference::remember(Module& module) {
  module.identity = &module;
  Replay* replay = context_.replay;
  if (replay == nullptr || context_.specifying) return;
  if (replay->next_identity == replay->identities.size()) replay->identities.push_back(&module);
  module.identity = replay->identities[replay->next_identity++];
}

void Inference::remember_contents(Module& module) {
  remember(module);
  for (const Scope::Entry& entry : module.contents.visible()) {
    if (entry.borrowed) continue;
    if (auto* inner = entity_of<Module>(entry)) remember_contents(*inner);
    auto* declaration = entity_of<Declaration>(entry);
    if (declaration != nullptr && declaration->manifest == nullptr) remember(*declaration);
  }
}

}  // namespace talc::ml
