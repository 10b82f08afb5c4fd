// Objects. One is a record of its identity and its public methods, which are functions that share its variables.
#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

// Makes the object from a tuple: whether to run the initialisers, and the values of the variables. The methods find
// self in a cell, as the functions of a `let rec` find its other values.
TermId Elaborator::construct_object(const ObjectPlan& plan, VarId state) {
  const TypeId type = lower_(plan.self->type);
  const VarId cell = cells_[plan.self] = terms_.variable("self");
  std::vector<TermId> initialisers;
  for (const Expr* one : plan.initialisers) initialisers.push_back(expression(*one));
  f::Construct record{type, 0, {deriver_.helper("__new_identity", {terms_.unit()})}};
  for (const Name name : lower_.source(type).members)
    record.fields.push_back(terms_.use(variable(*plan.visible.at(name)->latest->function)));
  if (inference_.copies_objects()) {
    f::Tuple present{{terms_.boolean(false)}};
    for (const InstanceVariable& one : plan.variables) {
      const TermId storage = terms_.use(variable(*one.storage));
      present.fields.push_back(one.writable ? terms_.project(storage, 0) : storage);
    }
    const TermId again = terms_.apply(terms_.use(variable(*plan.copy)), {terms_.add(std::move(present))});
    record.fields.push_back(terms_.function({}, again));
  }
  std::vector<TermId> codes;
  for (const MethodBody& method : plan.bodies)
    codes.push_back(terms_.function({}, abstract(method.variables, [&] { return expression(*method.body); })));
  Statement methods{{}, true};
  for (const MethodBody& method : plan.bodies) {
    const VarId name = take(*method.function);
    terms_.program[name].type = lower_(method.function->type);
    methods.bindings.push_back({name, codes[methods.bindings.size()]});
  }
  cells_.erase(plan.self);
  const VarId object = terms_.variable("object");
  const TermId start =
      terms_.choose(terms_.project(terms_.use(state), 0), terms_.sequence(initialisers), terms_.unit());
  const TermId store = terms_.assign(terms_.use(cell), 0, terms_.array(type, {terms_.use(object)}));
  TermId body = terms_.let(object, terms_.add(std::move(record)), terms_.sequence({store, start, terms_.use(object)}));
  body = terms_.let(cell, terms_.cells({terms_.array(type, {})}), terms_.let_rec(std::move(methods.bindings), body));
  for (std::size_t i = plan.variables.size(); i-- > 0;) {
    const InstanceVariable& one = plan.variables[i];
    const TermId value = terms_.project(terms_.use(state), i + 1);
    body = terms_.let(take(*one.storage),
                      one.writable ? terms_.add(f::Construct{lower_(one.storage->type), 0, {value}}) : value, body);
  }
  return body;
}

TermId Elaborator::make(const Object& object, const Expr& expr) {
  const ObjectPlan& plan = *object.plan;
  const auto made = [&] {
    const TypeId function = lower_(plan.copy->type);
    const VarId state = terms_.variable("state", terms_.types[function].parts[0]);
    const TermId body = construct_object(plan, state);
    f::Tuple first{{terms_.boolean(true)}};
    for (const InstanceVariable& one : plan.variables) first.fields.push_back(terms_.use(variable(*one.initial)));
    if (!slot(*plan.copy)) return terms_.let(state, terms_.add(std::move(first)), body);
    const VarId copy = take(*plan.copy);
    terms_.program[copy].type = function;
    return terms_.let_rec({{copy, terms_.lambda({state}, body)}},
                          terms_.apply(terms_.use(copy), {terms_.add(std::move(first))}));
  };
  return steps(plan.steps, made, expr.type);
}

TermId Elaborator::make(const Send& send, const Expr& /*expr*/) {
  const TermId method =
      send.own != nullptr
          ? terms_.use(variable(*(send.inherited != nullptr ? send.inherited : send.own->latest)->function))
          : terms_.project(expression(*send.object), lower_.source(lower_(send.object->type)).find(send.method) + 1);
  return instantiate(terms_.call(method, {}), send.quantified, send.arguments);
}

}  // namespace talc::ml
