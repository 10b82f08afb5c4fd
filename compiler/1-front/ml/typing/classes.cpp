// Declarations of classes and class types.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/names.hpp"

namespace talc::ml {
namespace {

template <class Visit>
void for_each_type(ClassType& type, const Visit& visit) {
  visit(type.function);
  visit(type.self);
  std::ranges::for_each(type.arguments, visit);
  for (auto& method : type.methods) visit(method.second.type);
  for (auto& variable : type.variables) visit(variable.second.type);
}

}  // namespace

ClassExpr* after_definitions(ClassExpr* body) {
  while (body->kind == ClassExpr::Kind::Local) body = body->body;
  return body;
}

Name Inference::constructor_name(Name name) { return forest_.name(fmt::format("%new {}", name)); }

// A copy in which self is a new type, open or closed. Other variables are shared.
ClassType Inference::with_new_self(ClassType type, bool closed) {
  std::vector<Ty*> all;
  for_each_type(type, [&](Ty* one) { all.push_back(one); });
  Ty* self = types_.head(type.self);
  Row row = *self->row;
  row.closed = closed;
  const Ty* copied = types_.with_other_row(types_.tuple(all), self, std::move(row));
  std::size_t next = 0;
  for_each_type(type, [&](Ty*& one) { one = copied->parts[next++]; });
  return type;
}

ClassType Inference::class_instance(const Class& named, const std::vector<const TypeExpr*>& written, Span span) {
  if (!named.finished) reject_type(span, fmt::format("the class {} is not completely defined yet", named.syntax->name));
  if (written.size() != named.type.arguments.size()) {
    reject_type(span, fmt::format("the class {} takes {}, but here has {}", named.syntax->name,
                                  count_of(named.type.arguments.size(), "type argument"), written.size()));
  }
  ClassType type = named.type;
  const std::vector<Ty*> arguments = types_.instances(named.generics);
  for_each_type(type, [&](Ty*& one) { one = types_.substitute(one, named.generics, arguments); });
  for (std::size_t i = 0; i < written.size(); ++i)
    expect({written[i]->span, type.arguments[i], "type argument"}, translate(*written[i]));
  return type;
}

// #c: the objects that have at least the methods of c.
Ty* Inference::open_class_type(const TypeExpr& type) {
  const Class& named = class_named(type.path);
  if (named.finished) return class_instance(named, type.parts, type.span).self;
  return types_.with_row(Ty::Form::Object, {{}, false}, {});
}

Ty* Inference::method_type(const SchemeExpr& scheme) {
  if (!scheme.abstract) return poly_type(scheme.variables, *scheme.type);
  const std::size_t mark = context_.scope->size();
  std::vector<Ty*> variables;
  for (const Name name : scheme.variables) {
    declare_abstract(name, variables.emplace_back(types_.bound()));
    variables.back()->label.name = name;
  }
  Ty* type = types_.poly(translate(*scheme.type), variables);
  context_.scope->truncate(mark);
  return type;
}

// Adds what a further declaration says of a member. A public method is part of self's type.
void Inference::merge_member(ClassMember& known, const ClassMember& added, Name method, Ty* self, Span span) {
  if (known.type == nullptr) known = added;
  if (known.writable != added.writable) reject_type(span, "this variable is mutable in only one of its declarations");
  expect({span, known.type, method.empty() ? "instance variable" : "method"}, added.type);
  known.is_virtual = known.is_virtual && added.is_virtual;
  known.is_private = known.is_private && added.is_private;
  if (!method.empty() && !known.is_private)
    expect({span, self, "object"}, types_.with_row(Ty::Form::Object, {{{method}}, false}, std::array{known.type}));
}

ClassType Inference::class_type(const ClassExpr& written) {
  if (written.kind == ClassExpr::Kind::Named)
    return class_instance(class_named(written.path), written.types, written.span);
  if (written.kind == ClassExpr::Kind::Local) {
    const Setting scope(context_.scope, keep(Scope(context_.scope)));
    item(*written.item);
    return class_type(*written.body);
  }
  if (written.kind == ClassExpr::Kind::Function) {
    Ty* parameter = translate(*written.types[0]);
    ClassType type = class_type(*written.body);
    type.function = types_.arrow(written.label.optional ? builtin("option", std::array{parameter}) : parameter,
                                 type.function, written.label);
    return type;
  }
  ClassType type;
  type.function = type.self = types_.with_row(Ty::Form::Object, {{}, false}, {});
  if (!written.types.empty()) expect({written.types[0]->span, type.self, "type of self"}, translate(*written.types[0]));
  for (const ClassField& field : written.fields) {
    if (field.kind == ClassField::Kind::Inherit) {
      const ClassType parent = class_type(*field.parent);
      expect({field.span, type.self, "parent"}, parent.function);
      for (const auto& [name, method] : parent.methods)
        merge_member(type.methods[name], method, name, type.self, field.span);
      for (const auto& [name, variable] : parent.variables)
        merge_member(type.variables[name], variable, {}, type.self, field.span);
    } else if (field.kind == ClassField::Kind::Constraint) {
      Ty* left = translate(*field.type.type);
      expect({field.span, left, "constraint"}, translate(*field.other));
    } else {
      const bool method = field.kind == ClassField::Kind::Method;
      merge_member((method ? type.methods : type.variables)[field.name],
                   {method_type(field.type), field.is_virtual, field.is_private, field.writable},
                   method ? field.name : Name(), type.self, field.span);
    }
  }
  return type;
}

// The class as an expression: a function of its parameters. One that names another gets the parameters that are left.
Expr* Inference::class_function(ClassExpr& body, Class& owner) {
  if (body.kind == ClassExpr::Kind::Local)
    return forest_.expr(Local{body.item, class_function(*body.body, owner)}, body.span);
  if (body.kind == ClassExpr::Kind::Function)
    return forest_.expr(
        Function{{{{body.pattern, nullptr, class_function(*body.body, owner)}}}, body.label, body.fallback}, body.span);
  const ClassExpr& head = body.kind == ClassExpr::Kind::Apply ? *body.body : body;
  const Class* named = head.kind == ClassExpr::Kind::Named ? scope_of(head.path).find<Class>(head.path.name) : nullptr;
  std::vector<Label> missing;
  std::size_t given = body.call.arguments.size();
  for (Ty* type = named != nullptr && named->finished && body.call.labels.empty() ? resolve(named->type.function)
                                                                                  : unit_;
       type->form == Ty::Form::Arrow; type = resolve(type->parts[1])) {
    if (given == 0) missing.push_back(type->label);
    if (given > 0 && !type->label.optional) --given;
  }
  Expr* result = forest_.expr(Object{&body, &owner}, body.span);
  if (missing.empty()) return result;
  ClassExpr* call = forest_.keep(ClassExpr{.kind = ClassExpr::Kind::Apply, .span = body.span, .call = body.call});
  call->body = body.kind == ClassExpr::Kind::Apply ? body.body : &body;
  call->call.labels.resize(call->call.arguments.size());
  as<Object>(*result)->body = call;
  for (std::size_t i = 0; i < missing.size(); ++i) {
    call->call.arguments.push_back(forest_.variable(forest_.name(fmt::format("%passed{}", i)), body.span));
    call->call.labels.push_back(missing[i]);
  }
  for (std::size_t i = missing.size(); i-- > 0;) {
    Pattern* name = forest_.pattern(BindPattern{forest_.name(fmt::format("%passed{}", i))}, body.span);
    result = forest_.expr(Function{{{{name, nullptr, result}}}, missing[i]}, body.span);
  }
  return result;
}

// The definitions before a class's parameters are run once. They go in a module that only the class opens.
Item* Inference::class_definitions(Class& owner, const ClassExpr& body) {
  std::vector<Item*> items;
  for (const ClassExpr* next = &body; next->kind == ClassExpr::Kind::Local; next = next->body) {
    if (auto* open = as<OpenItem>(*items.emplace_back(next->item))) open->include = true;
  }
  const Name name = forest_.name(fmt::format("%class {}", owner.syntax->name));
  const Setting checked(context_.checked, context_.checked && !context_.library.empty());
  context_.scope->add(name, structure(items));
  return forest_.item(OpenItem{forest_.module_named({name, body.span})}, body.span);
}

// The constructors are one recursive group of functions.
void Inference::define_classes(ClassItem& group, const std::vector<Class*>& classes, Span span) {
  LetItem& let = *as<LetItem>(*forest_.item(LetItem{true, {}}, span));
  std::vector<Item*> openings;
  for (std::size_t i = 0; i < classes.size(); ++i) {
    Origin& origin = group.classes[i].origin;
    if (origin.typed) spend(origin.length, span);
    ClassExpr* body = std::exchange(origin.typed, true) ? origin.parser->class_again(origin) : group.classes[i].body;
    openings.push_back(class_definitions(*classes[i], *body));
    const Setting scope(context_.scope, keep(Scope(context_.scope)));
    item(*openings.back());
    Expr* function =
        forest_.expr(Local{openings.back(), class_function(*after_definitions(body), *classes[i])}, body->span);
    Pattern* name = forest_.pattern(BindPattern{constructor_name(group.classes[i].name)}, group.classes[i].span);
    let.bindings.push_back(
        {{{{name}}}, forest_.lambda(forest_.pattern(TuplePattern{}, span), function, body->span), span});
    for (std::size_t j = 0; j < classes[i]->type.arguments.size(); ++j)
      let.bindings.back().named.emplace_back(group.classes[i].parameters[j].name, classes[i]->type.arguments[j]);
  }
  declare(let, span);
  context_.steps->push_back(keep(Step{.let = &let, .span = span}));
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const Setting scope(context_.scope, keep(Scope(context_.scope)));
    item(*openings[i]);
    classes[i]->context = closure();
    // The parameters are the constructor's, but what they lead to is open.
    std::vector<const Ty*> arrows;
    for (Ty* type = types_.head(types_.head(let.bindings[i].clause().bound[0]->type)->parts[1]);
         type->form == Ty::Form::Arrow; type = types_.head(type->parts[1]))
      arrows.push_back(type);
    ClassType& type = classes[i]->type;
    for (auto next = arrows.rbegin(); next != arrows.rend(); ++next)
      type.function = types_.arrow((*next)->parts[0], type.function, (*next)->label);
  }
}

void Inference::specify_class(Class& specified) {
  const ClassSyntax& syntax = *specified.syntax;
  const Setting owner(context_.module, nullptr);
  const Setting variables(context_.type_variables, {});
  const Setting annotations(context_.annotation_level, types_.level + 1);
  const auto level = deeper();
  const std::vector<Ty*> arguments = specified.type.arguments;
  for (std::size_t i = 0; i < arguments.size(); ++i)
    context_.type_variables.emplace_back(syntax.parameters[i].name, arguments[i]);
  specified.type = class_type(*syntax.body);
  specified.type.arguments = arguments;
  if (specified.only_type && resolve(specified.type.function)->form == Ty::Form::Arrow)
    reject_syntax(syntax.body->span, "a class type has no parameters");
  expect({syntax.span, specified.declaration->manifest, "class"}, with_new_self(specified.type, true).self);
}

void Inference::finish_class(Class& made) {
  const ClassSyntax& syntax = *made.syntax;
  Declaration& declaration = *made.declaration;
  std::vector<Ty*> ignored;
  for_each_type(made.type, [&](Ty* one) { types_.generalise(one, ignored); });
  types_.generalise(declaration.manifest, ignored);
  const auto collect = [&](Ty* type, std::vector<Ty*>& out) {
    types_.contains(type, [&](Ty& part) {
      if (part.is_flexible() && part.level == generic_level && std::ranges::count(out, &part) == 0)
        out.push_back(&part);
      return false;
    });
  };
  for_each_type(made.type, [&](Ty* one) { collect(one, made.generics); });
  std::vector<Ty*> formals;
  std::vector<Ty*> parameters;
  for (Ty* formal : declaration.parameters) collect(formals.emplace_back(resolve(formal)), parameters);
  declaration.parameters = parameters;
  if (formals != parameters || std::ranges::any_of(formals, &Ty::is_structural)) declaration.written = formals;
  declaration.variances.resize(parameters.size());
  declaration.transparent = false;
  collect(declaration.manifest, parameters);
  if (parameters.size() > declaration.parameters.size()) {
    reject_type(
        syntax.span,
        fmt::format("the class {} has type variables that are not among its parameters: its objects have type {}",
                    syntax.name, printer()(declaration.manifest)));
  }
  for (const auto* members : {&made.type.methods, &made.type.variables}) {
    for (const auto& [name, member] : *members) {
      if (member.is_virtual && !syntax.is_virtual)
        reject_type(syntax.span,
                    fmt::format("the class {} must be declared virtual, since `{}` is", syntax.name, name));
    }
  }
  analyse_variance({&declaration});
  made.finished = true;
}

// Until the group is finished, the name of a class stands for an unknown type.
void Inference::declare(ClassItem& group, Span span) {
  if (context_.steps == nullptr && !group.only_types && !context_.specifying)
    unsupported(span, "classes in the library");
  std::vector<Class*> classes;
  for (const ClassSyntax& syntax : group.classes) {
    Declaration* declaration = new_declaration(syntax.name, 0, syntax.span);
    declaration->parameters = types_.variables(syntax.parameters.size(), types_.level + 1);
    for (std::size_t i = 0; i < syntax.parameters.size(); ++i)
      declaration->parameters[i]->label.name = syntax.parameters[i].name;
    declaration->manifest = types_.variable(types_.level + 1);
    declaration->transparent = true;
    classes.push_back(keep(Class{&syntax, declaration, group.only_types, context_.specifying}));
    classes.back()->type.arguments = declaration->parameters;
    define(syntax.name, declaration);
    define(syntax.name, classes.back());
  }
  if (!group.only_types && !context_.specifying) define_classes(group, classes, span);
  for (Class* one : classes) {
    if (group.only_types || context_.specifying) specify_class(*one);
  }
  for (Class* one : classes) finish_class(*one);
  for (Class* one : classes) {
    if (group.only_types || !context_.specifying || one->syntax->is_virtual) continue;
    Value* constructor = new_value(constructor_name(one->syntax->name), nullptr, one->syntax->span);
    constructor->specified = true;
    {
      const auto level = deeper();
      Ty* function = types_.substitute(one->type.function, one->generics, types_.instances(one->generics));
      Ty* self = function;
      while (resolve(self)->form == Ty::Form::Arrow) self = resolve(self)->parts[1];
      close_row(self);
      constructor->type = types_.arrow(unit_, function);
    }
    types_.generalise(constructor->type, constructor->quantified);
    define(constructor->name, constructor);
  }
}

void Inference::close_row(Ty* object) {
  Row row = *(object = types_.head(object))->row;
  row.closed = true;
  object->row = types_.keep(std::move(row));
}

// The types of the public methods and the parameters have been compared as those of the type and the constructor.
std::string Inference::difference(const Class& specified, const Class& actual) {
  if (actual.only_type && !specified.only_type) return "it is only a class type";
  if (actual.syntax->is_virtual && !specified.syntax->is_virtual) return "it is virtual";
  return hidden_wrongly(specified.type, actual.type);
}

std::string Inference::hidden_wrongly(const ClassType& specified, const ClassType& actual) {
  for (const auto& [ones, others] :
       {std::pair(&specified.methods, &actual.methods), std::pair(&specified.variables, &actual.variables)}) {
    for (const auto& [name, wanted] : *ones) {
      const auto found = others->find(name);
      if (found == others->end()) return fmt::format("it has no `{}`", name);
      if (found->second.is_virtual && !wanted.is_virtual) return fmt::format("`{}` is virtual", name);
      if (wanted.writable && !found->second.writable) return fmt::format("`{}` is not mutable", name);
      if (wanted.is_private && !found->second.is_private) return fmt::format("`{}` is public", name);
    }
    for (const auto& [name, found] : *others) {
      const bool is_public = others == &actual.methods && !found.is_private;
      if (!ones->contains(name) && (found.is_virtual || is_public)) return fmt::format("`{}` cannot be hidden", name);
    }
  }
  return "";
}

// The object's type is given the name of its class.
void Inference::infer(New& made, Expr& expr) {
  const Class& named = class_named(made.path);
  if (named.only_type || named.syntax->is_virtual)
    reject_type(expr.span, fmt::format("{} is {}, so it has no objects of its own", made.path.name,
                                       named.only_type ? "a class type" : "virtual"));
  Path constructor = made.path;
  constructor.name = constructor_name(constructor.name);
  Expr* call =
      forest_.apply(forest_.expr(Variable{constructor}, expr.span), {forest_.expr(Tuple{}, expr.span)}, expr.span);
  const auto renamed = [&](const auto& self, Ty* type) -> Ty* {
    type = resolve(type);
    if (type->form == Ty::Form::Arrow) return types_.arrow(type->parts[0], self(self, type->parts[1]), type->label);
    Ty* name = types_.named(*named.declaration, types_.instances(named.declaration->parameters));
    return types_.unify(name, type) ? type : name;
  };
  Ty* type = type_of(*call);
  expr.form = std::move(call->form);
  expect(site(expr), named.finished ? renamed(renamed, type) : type);
}

}  // namespace talc::ml
