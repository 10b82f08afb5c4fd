// Functions, matches and handlers: decision trees written out as F.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/conversion.hpp"
#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

// What several leaves lead to becomes a local function, which the optimiser makes a join point.
class Elaborator::MatchCompiler {
 public:
  MatchCompiler(Elaborator& owner, const Clauses& clauses, const Subject& subject, const Outcomes& outcomes)
      : owner_(owner),
        terms_(owner.terms_),
        clauses_(clauses),
        subject_(subject),
        outcomes_(outcomes),
        arms_(clauses.list.size()) {}

  TermId run() {
    for (const Decision* tree : clauses_.trees) {
      for (const DecisionNode& node : tree->nodes) {
        if (node.test == DecisionNode::Test::Succeed) ++arms_[node.clause].leaves;
      }
    }
    for (std::size_t i = 0; i < arms_.size(); ++i) {
      if (arms_[i].leaves > 1) share(clauses_.list[i], arms_[i]);
    }
    for (std::size_t i = clauses_.trees.size(); i-- > 1;) {
      const TermId later = tree(*clauses_.trees[i]);
      failure_ = join_point("otherwise", {}, later);
    }
    const TermId first = tree(*clauses_.trees[0]);
    return terms_.wrap(joins_, first);
  }

 private:
  struct Shared {
    VarId function{};
    std::vector<const Value*> parameters;
  };
  struct Arm {
    std::size_t leaves = 0;
    Shared body;
    Shared guard;
  };

  VarId join_point(Name name, const std::vector<VarId>& parameters, TermId body) {
    const VarId function = terms_.variable(name);
    joins_.push_back({{{function, terms_.function(parameters, body)}}});
    return function;
  }

  // Closes a term over the clause's variables that it has used.
  Shared close(const Clause& clause, Name name, TermId body) {
    Shared shared;
    std::vector<VarId> parameters;
    for (const Value* value : clause.bound) {
      if (!owner_.slot(*value)) continue;
      shared.parameters.push_back(value);
      parameters.push_back(*std::exchange(owner_.slot(*value), {}));
      terms_.program[parameters.back()].type = owner_.pattern_variable_type(*value);
    }
    shared.function = join_point(name, parameters, body);
    return shared;
  }

  void share(const Clause& clause, Arm& arm) {
    arm.body = close(clause, "arm", outcomes_.success(clause));
    if (clause.guard != nullptr) arm.guard = close(clause, "guard", owner_.expression(*clause.guard));
  }

  TermId tree(const Decision& decision) {
    decision_ = &decision;
    given_.assign(decision.places.size(), subject_.parts[0]);
    return node(*decision.root);
  }

  TermId read(PlaceId id) {
    const Place& place = decision_->places[index(id)];
    if (subject_.unbuilt && id == PlaceId{}) {
      f::Tuple whole;
      for (const VarId part : subject_.parts) whole.fields.push_back(terms_.use(part));
      return terms_.add(std::move(whole));
    }
    if (place.step == Place::Step::Given) return terms_.use(given_[index(id)]);
    if (place.step == Place::Step::Element)
      return terms_.primitive(Prim::ArrayGet, {read(place.parent), terms_.integer(place.position)});
    if (subject_.unbuilt && place.parent == PlaceId{}) return terms_.use(subject_.parts[place.position]);
    if (place.field != nullptr)
      return owner_.read_field(read(place.parent), *place.field->label, place.field->pattern->type);
    return terms_.project(read(place.parent), place.position);
  }

  TermId captured(const Capture& capture) {
    const auto& bind = *as<BindPattern>(*capture.pattern);
    if (bind.inner == nullptr) return read(capture.place);
    return convert(terms_, owner_.lower_, read(capture.place), owner_.lower_(capture.pattern->type),
                   owner_.lower_(bind.value->type));
  }

  static const Value* value_of(const Capture& capture) { return as<BindPattern>(*capture.pattern)->value; }

  TermId node(const DecisionNode& test) {
    switch (test.test) {
      case DecisionNode::Test::Fail:
        return fail();
      case DecisionNode::Test::Succeed:
        return arms_[test.clause].leaves > 1 ? shared_leaf(test) : leaf(test);
      case DecisionNode::Test::Constructor:
        return constructors(test);
      case DecisionNode::Test::Integer:
        return integers(test, read(test.place));
      case DecisionNode::Test::Length:
        return integers(test, terms_.primitive(Prim::ArrayLength, {read(test.place)}));
      case DecisionNode::Test::Force:
        return force(test);
      case DecisionNode::Test::Literal:
        break;
    }
    return literals(test);
  }

  TermId fail() {
    if (!failure_) failure_ = join_point("unmatched", {}, outcomes_.failure());
    return terms_.call(terms_.use(*failure_), {});
  }

  TermId leaf(const DecisionNode& test) {
    const Clause& clause = clauses_.list[test.clause];
    TermId result = outcomes_.success(clause);
    if (clause.guard != nullptr) {
      const TermId guard = owner_.expression(*clause.guard);
      result = terms_.choose(guard, result, node(*test.otherwise));
    }
    for (auto capture = test.captures.rbegin(); capture != test.captures.rend(); ++capture) {
      if (const std::optional<VarId> used = owner_.slot(*value_of(*capture)))
        result = terms_.let(*used, captured(*capture), result);
    }
    return result;
  }

  TermId shared_leaf(const DecisionNode& test) {
    std::vector<TermId> parts;
    for (const Capture& capture : test.captures) parts.push_back(captured(capture));
    return terms_.naming(parts, [&](const std::vector<VarId>& names) {
      const auto call = [&](const Shared& shared) {
        std::vector<TermId> arguments;
        for (const Value* value : shared.parameters) {
          arguments.push_back(
              terms_.use(names[std::ranges::find(test.captures, value, value_of) - test.captures.begin()]));
        }
        return terms_.call(terms_.use(shared.function), arguments);
      };
      const TermId body = call(arms_[test.clause].body);
      if (test.otherwise == nullptr) return body;
      const TermId guard = call(arms_[test.clause].guard);
      return terms_.choose(guard, body, node(*test.otherwise));
    });
  }

  TermId constructors(const DecisionNode& test) {
    f::Match match{read(test.place), {}};
    for (const Branch& branch : test.branches) {
      const std::vector<VarId> fields = terms_.field_variables(branch.parts.size());
      for (std::size_t i = 0; i < fields.size(); ++i) given_[index(branch.parts[i])] = fields[i];
      match.arms.push_back({owner_.lower_.number(*branch.constructor), fields, node(*branch.next)});
    }
    if (test.otherwise != nullptr) match.fallback = node(*test.otherwise);
    return terms_.add(std::move(match));
  }

  TermId force(const DecisionNode& test) {
    const VarId function = owner_.variable(owner_.inference_.library_value("Lazy", "force"));
    const TermId instance = terms_.instantiate(terms_.use(function), {owner_.lower_(test.forced)});
    return terms_.with("forced", terms_.apply(instance, {read(test.place)}), [&](VarId forced) {
      given_[index(test.branches[0].parts[0])] = forced;
      return node(*test.branches[0].next);
    });
  }

  // A switch on the single values, and then a test for each range.
  TermId integers(const DecisionNode& test, TermId subject) {
    return terms_.naming({subject}, [&](const std::vector<VarId>& name) {
      std::span<const Branch> branches = test.branches;
      TermId rest = node(test.otherwise != nullptr ? *test.otherwise : *branches.back().next);
      if (test.otherwise == nullptr) branches = branches.first(branches.size() - 1);
      std::vector<f::Case> cases;
      for (const Branch& branch : branches) {
        const TermId body = node(*branch.next);
        if (branch.first == branch.last) {
          cases.push_back({branch.first, body});
          continue;
        }
        const TermId offset = terms_.primitive(Prim::Sub, {terms_.use(name[0]), terms_.integer(branch.first)});
        rest = terms_.choose(terms_.primitive(Prim::Below, {offset, terms_.integer(branch.last - branch.first + 1)}),
                             body, rest);
      }
      return cases.empty() ? rest : terms_.add(f::Switch{terms_.use(name[0]), std::move(cases), rest});
    });
  }

  TermId literals(const DecisionNode& test) {
    return terms_.naming({read(test.place)}, [&](const std::vector<VarId>& name) {
      TermId rest = node(*test.otherwise);
      for (auto branch = test.branches.rbegin(); branch != test.branches.rend(); ++branch) {
        const TypeId type = branch->literal->kind == Literal::Kind::String ? TypeId::String : TypeId::Float;
        const TermId equal =
            owner_.deriver_.apply(Operation::Equal, type, {terms_.use(name[0]), owner_.literal(*branch->literal)});
        rest = terms_.choose(equal, node(*branch->next), rest);
      }
      return rest;
    });
  }

  Elaborator& owner_;
  Terms& terms_;
  const Clauses& clauses_;
  const Subject& subject_;
  const Outcomes& outcomes_;
  std::vector<Arm> arms_;
  std::vector<Statement> joins_;
  std::optional<VarId> failure_;
  const Decision* decision_ = nullptr;
  std::vector<VarId> given_;
};

// The variable to give the subject: the pattern's own, if that is all there is.
VarId Elaborator::binder(const Clauses& clauses) {
  if (!clauses.trees.empty()) return terms_.variable("subject");
  const std::vector<Value*>& bound = clauses.list[0].bound;
  return bound.empty() ? terms_.variable("_") : variable(*bound[0]);
}

TypeId Elaborator::pattern_variable_type(const Value& value) {
  return value.polymorphic_field ? lower_.scheme(value.quantified, value.type) : lower_(value.type);
}

Elaborator::Outcomes Elaborator::outcomes(TypeId type, Span span) {
  return {[this](const Clause& clause) { return expression(*clause.body); },
          [this, type, span] { return raise_at("Match_failure", span, type); }};
}

TermId Elaborator::match(const Clauses& clauses, const Subject& subject, const Outcomes& outcomes) {
  if (clauses.trees.empty()) return outcomes.success(clauses.list[0]);
  return MatchCompiler(*this, clauses, subject, outcomes).run();
}

TermId Elaborator::match(const Clauses& clauses, const Expr& subject, Direction direction, const Outcomes& outcomes) {
  if (clauses.trees.empty()) {
    const VarId name = binder(clauses);
    const TermId value = expression(subject);
    return terms_.let(name, value, outcomes.success(clauses.list[0]));
  }
  const auto* tuple = as<Tuple>(subject);
  const bool unbuilt = tuple != nullptr && !tuple->parts.empty();
  const Operands parts = unbuilt ? operands(tuple->parts, 0, direction) : Operands{{expression(subject)}, {}};
  const auto decide = [&](const std::vector<VarId>& names) {
    return match(clauses, Subject{names, unbuilt}, outcomes);
  };
  return terms_.wrap(parts.lets, terms_.naming(parts.terms, decide));
}

// Patterns that can neither fail nor see a change wait until all the arguments have come, as in fun (a, b) c -> …
TermId Elaborator::make(const Function& function, const Expr& expr) {
  std::vector<const Clauses*> chain{&function.clauses};
  std::vector<VarId> parameters;
  const Expr* last = &expr;
  while (true) {
    const Clauses& clauses = *chain.back();
    terms_.program[parameters.emplace_back(binder(clauses))].type = lower_(resolve(last->type)->parts[0]);
    const Expr& body = bare(*clauses.list[0].body);
    const bool can_wait = clauses.list.size() == 1 && clauses.list[0].guard == nullptr && clauses.pure &&
                          (clauses.trees.empty() || !clauses.trees[0]->reads_mutable);
    if (!can_wait || as<Function>(body) == nullptr) break;
    last = &body;
    chain.push_back(&as<Function>(body)->clauses);
  }
  Outcomes inner = outcomes(lower_(resolve(last->type)->parts[1]), last->span);
  TermId body{};
  for (std::size_t i = chain.size(); i-- > 0;) {
    body = match(*chain[i], Subject{{parameters[i]}}, inner);
    inner.success = [body](const Clause&) { return body; };
  }
  return terms_.lambda(parameters, body);
}

TermId Elaborator::make(const Match& match, const Expr& expr) {
  const TypeId type = lower_(expr.type);
  Outcomes arms = outcomes(type, expr.span);
  if (match.handlers.list.empty()) return this->match(match.values, *match.subject, Direction::LeftToRight, arms);
  const TermId body = expression(*match.subject);
  const VarId value = match.values.list.empty() ? terms_.variable("result") : binder(match.values);
  const TermId success =
      match.values.list.empty() ? terms_.use(value) : this->match(match.values, Subject{{value}}, arms);
  const VarId exception = binder(match.handlers);
  arms.failure = [&] { return terms_.add(f::Raise{type, terms_.use(exception)}); };
  return terms_.add(f::Try{body, value, success, exception, this->match(match.handlers, Subject{{exception}}, arms)});
}

}  // namespace talc::ml
