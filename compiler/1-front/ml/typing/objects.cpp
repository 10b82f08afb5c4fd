// Objects: their plans, and what their methods can say.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// First declares every member, through all the parents, and then infers the methods.
class Inference::Assembler {
 public:
  Assembler(Inference& owner, ObjectPlan& plan) : owner_(owner), types_(owner.types_), plan_(plan) {}

  void declare(ClassExpr& body, std::span<Value* const> arguments) {
    switch (body.kind) {
      case ClassExpr::Kind::Named:
        return inherit(body, nullptr, arguments);
      case ClassExpr::Kind::Apply:
        if (body.body->kind == ClassExpr::Kind::Named) return inherit(*body.body, &body.call, arguments);
        return apply(body, arguments);
      case ClassExpr::Kind::Function:
        if (arguments.empty())
          unsupported(body.span, "class functions that are neither applied nor at the start of a class");
        pass(body, *arguments[0]);
        return declare(*body.body, arguments.subspan(1));
      case ClassExpr::Kind::Local:
        owner_.item(*body.item);
        return declare(*body.body, arguments);
      case ClassExpr::Kind::Typed:
        declare(*body.body, arguments);
        return restrict_to(owner_.class_type(*body.annotation), body.span);
      case ClassExpr::Kind::Structure:
        break;
    }
    if (!arguments.empty()) reject_type(body.span, "this class takes no more arguments");
    structure(body);
  }

  void infer_methods() {
    for (Pending& next : pending_) {
      Context& shared = *next.context;
      shared.scope = next.scope;
      const Setting context(owner_.context_, shared);
      const Setting revealing(owner_.revealing_, next.revealing);
      ++owner_.context_.functions;
      next.method != nullptr ? infer_method(*next.method, *next.field) : owner_.check(*next.field->value, owner_.unit_);
      shared.type_variables = owner_.context_.type_variables;
    }
  }

  [[nodiscard]] ClassType type() const {
    ClassType result{plan_.self->type, plan_.self->type};
    for (const auto& [name, method] : plan_.visible) result.methods[name] = *method;
    for (const auto& [name, variable] : variables_) result.variables[name] = *variable;
    return result;
  }

 private:
  struct Pending {
    const ClassField* field;
    MethodBody* method;  // null for an initialiser
    Context* context;
    Scope* scope;
    bool revealing;
  };

  Expr* use(Value& value, Span span) { return owner_.forest_.expr(Variable{{value.name, span}, &value}, span); }

  Method& method(Name name, const ClassMember& declared, Span span) {
    Method*& known = plan_.visible[name];
    if (known == nullptr) known = &plan_.methods.emplace_back();
    owner_.merge_member(*known, declared, name, plan_.self->type, span);
    return *known;
  }

  InstanceVariable& variable(Name name, const ClassMember& declared, Span span) {
    InstanceVariable*& known = variables_[name];
    if (known == nullptr) {
      known = &plan_.variables.emplace_back();
      const Declaration& reference = *owner_.library_module("Stdlib")->contents.find<Declaration>("ref");
      known->storage = owner_.new_value(
          name, declared.writable ? types_.named(reference, std::array{declared.type}) : declared.type);
    }
    owner_.merge_member(*known, declared, {}, nullptr, span);
    return *known;
  }

  void pass(const ClassExpr& function, Value& argument) {
    Forest& forest = owner_.forest_;
    const Span span = function.span;
    Expr* value = use(argument, span);
    if (function.fallback != nullptr) {
      Pattern* given = forest.pattern(BindPattern{"%given"}, span);
      Pattern* some = forest.pattern(ConstructPattern{{"Some", span, {"Builtin"}, true}, given}, span);
      value = forest.expr(Match{value,
                                {{{some, nullptr, forest.variable("%given", span)},
                                  {forest.pattern(AnyPattern{}, span), nullptr, function.fallback}}}},
                          span);
    }
    owner_.item(*forest.let(function.pattern, value, span));
  }

  void apply(ClassExpr& call, std::span<Value* const> later) {
    if (!call.call.labels.empty()) unsupported(call.span, "labelled arguments of a class that has no name");
    for (Expr* argument : call.call.arguments) owner_.type_of(*argument);
    declare(*call.body, evaluated(call.call, later));
  }

  std::vector<Value*> evaluated(const Apply& call, std::span<Value* const> later) {
    std::vector<Value*> values(call.arguments.size());
    for (std::size_t i = values.size(); i-- > 0;) values[i] = owner_.run_first(call.arguments[i]);
    values.insert(values.end(), later.begin(), later.end());
    return values;
  }

  // The class's type comes first, since a signature may hide what its text knows.
  void inherit(const ClassExpr& name, Apply* call, std::span<Value* const> later) {
    const Class& named = owner_.class_named(name.path);
    if (named.only_type) reject_type(name.span, fmt::format("{} is a class type, not a class", name.path.name));
    const ClassType type = owner_.class_instance(named, name.types, name.span);
    Ty* rest = call != nullptr ? owner_.check_arguments(*call, type.function, name.span) : type.function;
    for (Value* argument : later) {
      if (resolve(rest)->form != Ty::Form::Arrow) reject_type(name.span, "this class takes no more arguments");
      owner_.expect({name.span, resolve(rest)->parts[0], "argument"}, argument->type);
      rest = resolve(rest)->parts[1];
    }
    if (resolve(rest)->form == Ty::Form::Arrow) reject_type(name.span, "this class needs more arguments");
    owner_.expect({name.span, plan_.self->type, "parent"}, rest);
    const std::vector<Value*> arguments = evaluated(call != nullptr ? *call : Apply{nullptr, {}}, later);
    for (const auto& [member, declared] : type.methods) method(member, declared, name.span);
    for (const auto& [member, declared] : type.variables) variable(member, declared, name.span);
    const Class* text = &named;
    while (text->implementation != nullptr) text = text->implementation;
    last_parent_ = type;
    if (text->specified || owner_.context_.hypothetical) return;
    const Origin& origin = text->syntax->origin;
    owner_.spend(origin.length, name.span);
    const Setting context(owner_.context_, owner_.inside(text->context));
    const Setting revealing(owner_.revealing_, owner_.revealing_ || text != &named);
    owner_.context_.checked = true;
    owner_.context_.type_variables.clear();
    for (std::size_t i = 0; i < type.arguments.size(); ++i)
      owner_.context_.type_variables.emplace_back(text->syntax->parameters[i].name, type.arguments[i]);
    const auto methods = plan_.visible;
    const auto variables = variables_;
    declare(*after_definitions(origin.parser->class_again(origin)), arguments);
    plan_.visible = methods;
    variables_ = variables;
    last_parent_ = type;
  }

  void restrict_to(const ClassType& specified, Span span) {
    if (resolve(specified.function)->form == Ty::Form::Arrow)
      unsupported(span, "class types with parameters, as annotations,");
    // An heir's own members are not the parent's to hide.
    const std::string why = owner_.context_.checked ? "" : hidden_wrongly(specified, type());
    if (!why.empty()) reject_type(span, "this class does not have its class type: " + why);
    owner_.expect({span, plan_.self->type, "class"}, specified.self);
    for (const auto& [name, declared] : specified.methods) method(name, declared, span);
    for (const auto& [name, declared] : specified.variables)
      owner_.expect({span, variables_.at(name)->type, "instance variable"}, declared.type);
    if (owner_.context_.checked) return;
    std::erase_if(plan_.visible, [&](const auto& entry) { return !specified.methods.contains(entry.first); });
    std::erase_if(variables_, [&](const auto& entry) { return !specified.variables.contains(entry.first); });
  }

  // The methods have a scope of their own, with self and the variables.
  void structure(ClassExpr& body) {
    SelfInfo& self = *owner_.keep(SelfInfo{&plan_});
    Scope& inner = *owner_.keep(Scope(owner_.context_.scope));
    Context& shared = contexts_.emplace_back();
    if (body.pattern != nullptr) name_self(*body.pattern, self, inner);
    std::set<Name> defined;
    for (ClassField& field : body.fields) {
      if (field.kind == ClassField::Kind::Inherit) {
        declare_parent(field, self, inner);
      } else if (field.kind == ClassField::Kind::Constraint) {
        Ty* left = owner_.translate(*field.type.type);
        owner_.expect({field.span, left, "constraint"}, owner_.translate(*field.other));
      } else if (field.kind == ClassField::Kind::Variable) {
        declare_variable(field);
        reveal(field.name, self, inner);
      } else {
        if (field.kind == ClassField::Kind::Initializer) plan_.initialisers.push_back(field.value);
        if (field.kind == ClassField::Kind::Method && field.value != nullptr && !defined.insert(field.name).second)
          reject_type(field.span, fmt::format("the method `{}` is defined twice", field.name));
        MethodBody* made = field.kind == ClassField::Kind::Method ? declare_method(field) : nullptr;
        if (field.value != nullptr)
          pending_.push_back({&field, made, &shared, owner_.keep(Scope(&inner)), owner_.revealing_});
      }
    }
    self.methods = plan_.visible;
    shared = owner_.context_;
    shared.self = &self;
  }

  void name_self(const Pattern& pattern, SelfInfo& self, Scope& scope) {
    if (const auto* typed = as<TypedPattern>(pattern)) {
      owner_.expect({pattern.span, plan_.self->type, "pattern"}, owner_.translate(*typed->type));
      return name_self(*typed->inner, self, scope);
    }
    if (as<AnyPattern>(pattern) != nullptr) return;
    const auto* bind = as<BindPattern>(pattern);
    if (bind == nullptr) reject_type(pattern.span, "this pattern cannot match an object");
    if (bind->inner != nullptr) name_self(*bind->inner, self, scope);
    scope.add(bind->name, special(bind->name, Value::Role::Self, self, plan_.self));
  }

  Value* special(Name name, Value::Role role, SelfInfo& self, Value* meant) {
    Value* value = owner_.new_value(name, owner_.unit_);
    value->role = role;
    value->self = &self;
    value->implementation = meant;
    return value;
  }

  void reveal(Name name, SelfInfo& self, Scope& scope) {
    const InstanceVariable& own = *(self.variables[name] = variables_.at(name));
    scope.add(name, own.writable ? special(name, Value::Role::Cell, self, own.storage) : own.storage);
  }

  void declare_parent(const ClassField& field, SelfInfo& self, Scope& inner) {
    {
      const Setting scope(owner_.context_.scope, owner_.keep(Scope(owner_.context_.scope)));
      last_parent_.reset();
      declare(*field.parent, {});
    }
    const ClassType parent = field.parent->kind == ClassExpr::Kind::Structure || !last_parent_ ? type() : *last_parent_;
    for (const auto& entry : parent.variables) {
      if (variables_.contains(entry.first)) reveal(entry.first, self, inner);
    }
    if (field.name.empty()) return;
    SelfInfo& ancestor = *owner_.keep(SelfInfo{&plan_});
    for (const auto& [name, declared] : parent.methods) {
      if (declared.is_virtual || !plan_.visible.contains(name)) continue;
      ancestor.inherited[name] = (ancestor.methods[name] = plan_.visible[name])->latest;
    }
    inner.add(field.name, special(field.name, Value::Role::Parent, ancestor, nullptr));
  }

  void declare_variable(const ClassField& field) {
    if (field.overrides && !variables_.contains(field.name))
      reject_type(field.span, "there is no such variable to override");
    Ty* type = field.is_virtual ? owner_.translate(*field.type.type) : owner_.fresh();
    InstanceVariable& own = variable(field.name, {type, field.is_virtual, false, field.writable}, field.span);
    if (field.value == nullptr) return;
    owner_.check(*field.value, own.type);
    own.initial = owner_.run_first(field.value);
  }

  MethodBody* declare_method(const ClassField& field) {
    const auto known = plan_.visible.find(field.name);
    if (field.overrides && (known == plan_.visible.end() || known->second->is_virtual))
      reject_type(field.span, "there is no such method to override");
    const Ty* self = types_.head(plan_.self->type);
    Ty* type = field.type.type != nullptr     ? owner_.method_type(field.type)
               : known != plan_.visible.end() ? known->second->type
               : self->row->has(field.name)   ? self->parts[self->row->find(field.name)]
                                              : owner_.fresh();
    Method& own = method(field.name, {type, field.is_virtual, field.is_private}, field.span);
    if (field.value == nullptr) return nullptr;
    MethodBody& body = plan_.bodies.emplace_back(
        MethodBody{owner_.new_value(field.name, types_.arrow(owner_.unit_, type)), field.value});
    own.latest = &body;
    if (resolve(type)->form != Ty::Form::Poly) owner_.anticipate(*field.value, type);
    return &body;
  }

  void infer_method(MethodBody& method, const ClassField& field) {
    Ty* type = resolve(method.function->type->parts[1]);
    if (type->form != Ty::Form::Poly) return owner_.check(*method.body, type);
    const std::span<Ty* const> declared = type->arguments().subspan(1);
    {
      const auto level = owner_.deeper();
      method.variables = owner_.fresh(declared.size());
      for (std::size_t i = 0; field.type.abstract && i < declared.size(); ++i) {
        method.variables[i]->form = Ty::Form::Rigid;
        owner_.declare_abstract(method.variables[i]->label.name = declared[i]->label.name, method.variables[i]);
      }
      owner_.check(*method.body, types_.open(type, method.variables));
      for (Ty* variable : method.variables) {
        if (variable->form == Ty::Form::Rigid) variable->form = Ty::Form::Variable;
      }
    }
    owner_.require_arbitrary(method.variables, declared, *method.body);
  }

  Inference& owner_;
  TypeGraph& types_;
  ObjectPlan& plan_;
  std::map<Name, InstanceVariable*> variables_;
  std::optional<ClassType> last_parent_;
  std::deque<Context> contexts_;
  std::vector<Pending> pending_;
};

void Inference::infer(Object& object, Expr& expr) {
  ObjectPlan& plan = *(object.plan = keep(ObjectPlan()));
  Ty* self = types_.with_row(Ty::Form::Object, {{}, false}, {});
  plan.self = new_value("self", self);
  Assembler assembler(*this, plan);
  {
    const Setting steps(context_.steps, &plan.steps);
    const Setting scope(context_.scope, keep(Scope(context_.scope)));
    assembler.declare(*object.body, {});
  }
  std::vector<Ty*> state{builtin("bool")};
  for (const InstanceVariable& variable : plan.variables) state.push_back(variable.type);
  plan.copy = new_value("copy", types_.arrow(types_.tuple(state), self));
  if (object.owner == nullptr) {
    close_row(self);
  } else {
    // What the class's own name stands for has the same methods, at types that are still to be found.
    const Ty* known = types_.head(self);
    std::vector<Ty*> methods;
    for (Ty* method : known->parts) methods.push_back(resolve(method)->form == Ty::Form::Poly ? method : fresh());
    expect({expr.span, object.owner->declaration->manifest, "class"},
           types_.with_row(Ty::Form::Object, {known->row->members, true}, methods));
  }
  assembler.infer_methods();
  const Ty* found = types_.head(self);
  for (std::size_t i = 0; i < found->parts.size(); ++i) {
    Method*& method = plan.visible[found->row->members[i].name];
    if (method == nullptr) method = &plan.methods.emplace_back();
    merge_member(*method, {found->parts[i]}, found->row->members[i].name, self, expr.span);
    found = types_.head(self);
  }
  ClassType type = assembler.type();
  if (object.owner != nullptr) {
    type.arguments = object.owner->type.arguments;
    object.owner->type = with_new_self(type, false);
    expect({expr.span, object.owner->declaration->manifest, "class"}, self);
  }
  for (const auto* members : {&type.methods, &type.variables}) {
    for (const auto& [name, member] : *members) {
      if (member.is_virtual && object.owner == nullptr)
        reject_type(expr.span, fmt::format("this object does not define `{}`", name));
    }
  }
  expect(site(expr), self);
}

Expr* Inference::object_name(const Value& value, Span span) {
  if (value.role == Value::Role::Parent) reject_type(span, "the name of a parent can only be used to call its methods");
  Expr* meant = forest_.expr(Variable{{value.name, span}, value.implementation}, span);
  return value.role == Value::Role::Self ? meant
                                         : forest_.expr(GetField{meant, {"contents", span, {"Stdlib"}, true}}, span);
}

// A method of self, or of a parent, is called directly.
void Inference::infer(Send& send, Expr& expr) {
  const auto* name = as<Variable>(*send.object);
  const Value* value = name != nullptr && name->value == nullptr ? find_value(name->path) : nullptr;
  const bool own = value != nullptr && (value->role == Value::Role::Self || value->role == Value::Role::Parent);
  Ty* type = nullptr;
  if (own && value->self->methods.contains(send.method)) {
    type = (send.own = value->self->methods.at(send.method))->type;
    if (value->role == Value::Role::Parent) send.inherited = value->self->inherited.at(send.method);
  } else if (own && value->role == Value::Role::Parent) {
    reject_type(expr.span, fmt::format("this parent defines no method `{}`", send.method));
  } else {
    Ty* object = types_.refined(type_of(*send.object));
    while (object->declaration != nullptr && object->declaration->private_bound != nullptr)
      object = types_.head(types_.unfold(object, object->declaration->private_bound));
    if (object->form == Ty::Form::Object && object->row->closed && !object->row->has(send.method)) {
      reject_type(send.object->span, fmt::format("this object has type {}, which has no method `{}`",
                                                 printer()(send.object->type), send.method));
    }
    const bool known = object->form == Ty::Form::Object && object->row->has(send.method);
    type = known ? object->parts[object->row->find(send.method)] : fresh();
    if (!known) object = types_.with_row(Ty::Form::Object, {{{send.method}}, false}, std::array{type});
    if (!known || types_.head(send.object->type)->form == Ty::Form::Rigid) convert(*send.object, object, "expression");
  }
  if ((type = resolve(type))->form == Ty::Form::Poly) {
    send.quantified.assign(type->parts.begin() + 1, type->parts.end());
    note_instances(send.quantified, send.arguments = fresh(send.quantified.size()));
    type = types_.open(type, send.arguments);
  }
  expect(site(expr), type);
}

void Inference::infer(Override& copy, Expr& expr) {
  if (context_.self == nullptr) reject_type(expr.span, "`{< … >}` can only be used inside a method");
  ObjectPlan& plan = *context_.self->plan;
  std::map<const InstanceVariable*, Expr*> given;
  for (const FieldValue& field : copy.fields) {
    const auto found = context_.self->variables.find(field.path.name);
    if (found == context_.self->variables.end())
      reject(field.path.span, fmt::format("unbound instance variable `{}`", field.path.name), "Scope");
    if (!given.emplace(found->second, field.value).second)
      reject_type(field.path.span, fmt::format("the variable `{}` is given twice", field.path.name));
  }
  Tuple state{{forest_.construct("false", nullptr, expr.span)}};
  for (const InstanceVariable& variable : plan.variables) {
    Expr* present = forest_.expr(Variable{{variable.storage->name, expr.span}, variable.storage}, expr.span);
    if (variable.writable)
      present = forest_.expr(GetField{present, {"contents", expr.span, {"Stdlib"}, true}}, expr.span);
    state.parts.push_back(given.contains(&variable) ? given[&variable] : present);
  }
  Expr* function = forest_.expr(Variable{{"copy", expr.span}, plan.copy}, expr.span);
  replace(expr, *forest_.apply(function, {forest_.expr(std::move(state), expr.span)}, expr.span));
}

void Inference::infer(SetVariable& set, Expr& expr) {
  const Value* value = find_value(set.path);
  if (value == nullptr || value->role != Value::Role::Cell) {
    reject_syntax(set.path.span, context_.self != nullptr && context_.self->variables.contains(set.path.name)
                                     ? "this instance variable is not mutable"
                                     : "`<-` assigns to a field or an element; a reference is assigned with `:=`");
  }
  const GetField& cell = *as<GetField>(*object_name(*value, set.path.span));
  replace(expr, *forest_.expr(SetField{cell.record, {cell.path, set.value}}, expr.span));
}

}  // namespace talc::ml
