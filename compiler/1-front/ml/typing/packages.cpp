// First-class modules. One is an existential package of its values, over the types that its signature leaves abstract.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

struct Parts {
  std::map<std::string, Declaration*> types;
  std::map<std::string, Value*> values;
};

void collect_parts(const Module& module, const std::string& path, Span span, Parts& out) {
  if (module.functor != nullptr || module.abstract != nullptr)
    unsupported(span, "first-class modules that hold a functor, or a module of an abstract signature,");
  for (const Scope::Entry& entry : module.contents.visible()) {
    const std::string name = path + std::string(entry.name);
    if (auto* value = entity_of<Value>(entry)) {
      if (std::ranges::any_of(value->quantified, &Ty::is_structural))
        unsupported(span, "first-class modules whose values have open variant or object types");
      out.values[name] = value;
    }
    if (const auto* inner = entity_of<Module>(entry); inner != nullptr && !entry.borrowed)
      collect_parts(*inner, name + ".", span, out);
    const auto* constructor = entity_of<ConstructorInfo>(entry);
    if ((constructor != nullptr && constructor->owner->extensible()) || entity_of<Class>(entry) != nullptr)
      unsupported(span, "first-class modules that hold exceptions, extensions or classes");
    auto* type = entity_of<Declaration>(entry);
    if (type == nullptr || type->manifest != nullptr) continue;
    if (!type->parameters.empty()) unsupported(span, "first-class modules whose abstract types have parameters");
    if (type->shape != Declaration::Shape::Abstract)
      unsupported(span, "first-class modules that declare their own records or variants");
    out.types[name] = type;
  }
}

const Signature& representative(const Signature& signature) {
  const Signature* next = signature.definition != nullptr ? signature.definition : signature.same;
  return next != nullptr ? representative(*next) : signature;
}

}  // namespace

// The types are given as the instance names them.
Package* Inference::contents_of(Module& module, const Signature& signature, Span span) {
  Parts parts;
  collect_parts(module, "", span, parts);
  Package* package = keep(Package());
  for (const auto& [name, type] : parts.types) package->types.emplace_back(forest_.name(name), types_.named(*type));
  for (const auto& entry : parts.values) package->values.push_back(entry.second);
  for (const auto& entry : parts.types) package->declarations.push_back(entry.second);
  if (!context_.hypothetical) packages_.emplace_back(&signature, package);
  return package;
}

Ty* Inference::package_type(const TypeExpr& type) {
  const Signature& signature = signature_named(type.path);
  if (signature.layout == nullptr) {
    // Its types are stand-ins, which get a meaning each time that a package type is lowered.
    const Setting likeness(context_.likeness, nullptr);
    const Setting hypothetical(context_.hypothetical, false);
    Package* layout = contents_of(*instance(signature), signature, type.span);
    for (std::size_t i = 0; i < layout->types.size(); ++i)
      layout->types[i].second = layout->declarations[i]->manifest = types_.rigid(layout->types[i].first, ground_level);
    signature.layout = layout;
  }
  Row row{{}, true, false, &signature};
  std::vector<Ty*> parts;
  for (const MemberSyntax& member : type.members) {
    std::string name;
    for (const Name module : member.path.modules) name += fmt::format("{}.", module);
    name += member.path.name;
    const auto& types = signature.layout->types;
    const auto found = std::ranges::find(types, name, &std::pair<Name, Ty*>::first);
    if (found == types.end() || std::ranges::count(row.members, name, &Member::name) > 0)
      reject_type(member.path.span, fmt::format("the signature leaves no type `{}` to be defined here", name));
    row.members.push_back({found->first});
    parts.push_back(translate(*member.types[0]));
  }
  return types_.with_row(Ty::Form::Package, std::move(row), parts);
}

Ty* Inference::known_package(Ty* type, Span span) {
  Ty* package = types_.refined(type);
  if (package->form == Ty::Form::Variable)
    reject_type(span, "the signature of this first-class module is not known: give it, as in `(module M : S)`");
  if (package->form != Ty::Form::Package)
    reject_type(span, fmt::format("a first-class module is wanted here, but the type is {}", printer()(type)));
  return package;
}

Module* Inference::unpack(ModuleExpr& expression) {
  const bool again = std::exchange(expression.origin.typed, true);
  Expr& value = *(again ? expression.origin.parser->package_again(expression.origin) : expression.package);
  {
    const Setting context(context_, inside(context_));
    context_.replay = nullptr;
    context_.applicative = false;
    const auto level = deeper();
    if (types_.level == outermost_level + 1) context_.annotation_level = types_.level;
    type_of(value);
  }
  types_.pin(value.type);
  Ty* type = known_package(value.type, value.span);
  convert(value, type, "expression");
  const Setting likeness(context_.likeness, nullptr);
  Module* module = instance(*type->row->signature);
  Package* contents = contents_of(*module, *type->row->signature, value.span);
  for (std::size_t i = 0; i < contents->types.size(); ++i) {
    const std::size_t given = type->row->find(contents->types[i].first);
    Declaration& declaration = *contents->declarations[i];
    if (given == type->parts.size() && context_.applicative)
      reject_type(expression.span, "this makes new types, which only the body of a generative functor may do");
    contents->types[i].second = declaration.manifest =
        given < type->parts.size() ? type->parts[given] : types_.rigid(forest_.name(declaration.name), types_.level);
    declaration.scope = types_.level == outermost_level ? ground_level : types_.level;
  }
  for (Value* part : contents->values) {
    part->polymorphic_field = true;
    part->specified = false;
  }
  unpacked_ = unpacked_ || (types_.level == outermost_level && contents->types.size() > type->parts.size());
  context_.steps->push_back(keep(Step{.package = &value, .contents = contents, .span = expression.span}));
  return module;
}

void Inference::infer(Pack& pack, Expr& expr) {
  Ty* type = known_package(expr.type, expr.span);
  expect(site(expr), type);
  const auto level = deeper();
  const Setting steps(context_.steps, &pack.steps);
  Module* actual = module(*pack.module);
  const Setting likeness(context_.likeness, actual);
  Module* specification = instance(*type->row->signature);
  Package* contents = contents_of(*specification, *type->row->signature, expr.span);
  match(*specification, *actual, false, pack.module->span);
  for (const auto& [name, found] : contents->types) {
    const std::size_t given = type->row->find(name);
    if (given < type->parts.size()) expect({pack.module->span, type->parts[given], "module's type"}, found);
  }
  for (Value* value : contents->values) {
    Expr* source = forest_.expr(Variable{{value->name, expr.span}, value}, expr.span);
    check_polymorphic(*source, value->type, value->quantified, contents->variables.emplace_back());
    contents->sources.push_back(source);
  }
  contents->made = true;
  pack.contents = contents;
}

// A package carries the operations that any opener performs at its hidden types, and its values take the hidden
// arguments that any maker's do.
void Inference::link_packages() {
  for (const auto& [signature, package] : packages_) {
    const Signature& root = representative(*signature);
    if (root.layout == nullptr) root.layout = signature->layout;
  }
  for (const auto& [signature, package] : packages_) {
    const Package& layout = *representative(*signature).layout;
    signature->layout = &layout;
    if (package == &layout) continue;
    for (std::size_t i = 0; i < layout.types.size(); ++i) {
      Ty* own = resolve(package->types[i].second);
      if (package->made) layout.types[i].second->instances.push_back(own);
      if (own->form == Ty::Form::Rigid && !package->made) own->instances.push_back(layout.types[i].second);
    }
    for (std::size_t i = 0; i < layout.values.size(); ++i) {
      const std::vector<Ty*>& variables = layout.values[i]->quantified;
      for (std::size_t j = 0; j < variables.size(); ++j) share_needs(variables[j], package->values[i]->quantified[j]);
    }
  }
}

}  // namespace talc::ml
