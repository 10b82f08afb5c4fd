// Functions, matches and handlers: decision trees written out as F.
#include <algorithm>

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
      // What a pattern opens is in scope only below its tests, so each leaf has its own copy of such a case.
      if (clauses_.list[i].opens) arms_[i].leaves = 1;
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
      return owner_.read_field(read(place.parent), place.whole, *place.field->label, place.field->pattern->type);
    return terms_.project(read(place.parent), place.position);
  }

  TermId captured(const Capture& capture) {
    const auto& bind = *as<BindPattern>(*capture.pattern);
    if (bind.inner == nullptr) return read(capture.place);
    return owner_.convert(read(capture.place), owner_.lower_(capture.pattern->type), owner_.lower_(bind.value->type),
                          Conversion::Unused);
  }

  static const Value* value_of(const Capture& capture) { return as<BindPattern>(*capture.pattern)->value; }

  // A node that several branches of one test lead to is a local function of that test.
  TermId node(const DecisionNode& test) {
    if (const auto known = shared_.find(&test); known != shared_.end())
      return terms_.call(terms_.use(known->second), {});
    std::map<const DecisionNode*, int> counts;
    std::vector<const DecisionNode*> common;
    for (const Branch& branch : test.branches) {
      if (++counts[branch.next] == 2) common.push_back(branch.next);
    }
    const auto has_token = [](const Branch& one) {
      return one.constructor != nullptr && one.constructor->token != nullptr;
    };
    if (std::ranges::any_of(test.branches, has_token)) common.push_back(test.otherwise);
    std::vector<Statement> joins;
    for (const DecisionNode* next : common) {
      const TermId body = node(*next);
      joins.push_back({{{shared_[next] = terms_.variable("alike"), terms_.function({}, body)}}});
    }
    const TermId result = own_node(test);
    for (const DecisionNode* next : common) shared_.erase(next);
    return terms_.wrap(joins, result);
  }

  TermId own_node(const DecisionNode& test) {
    switch (test.test) {
      case DecisionNode::Test::Fail:
        return fail();
      case DecisionNode::Test::Succeed:
        return arms_[test.clause].leaves > 1 ? shared_leaf(test) : leaf(test);
      case DecisionNode::Test::Constructor:
        return constructors(test);
      case DecisionNode::Test::Tag:
        return tags(test);
      case DecisionNode::Test::Convert:
        return view(test, owner_.convert(read(test.place), owner_.lower_(test.type), owner_.lower_(test.forced),
                                         Conversion::Equation));
      case DecisionNode::Test::Integer:
        return integers(test, read(test.place));
      case DecisionNode::Test::Length:
        return integers(test, terms_.primitive(Prim::ArrayLength, {read(test.place)}));
      case DecisionNode::Test::Force:
        return view(test, owner_.deriver_.helper("force", {read(test.place)}, {owner_.lower_(test.forced)}, "Lazy"));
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
      if (const std::optional<VarId> used = std::exchange(owner_.slot(*value_of(*capture)), {}))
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

  TermId below(const Branch& branch, const std::vector<VarId>& parts) {
    for (std::size_t i = 0; i < branch.parts.size(); ++i) given_[index(branch.parts[i])] = parts[i];
    return node(*branch.next);
  }

  TermId constructors(const DecisionNode& test) {
    f::Match match{read(test.place), {}};
    const TypeId type = owner_.lower_(test.type);
    for (const Branch& branch : test.branches) {
      match.arms.push_back(owner_.take_apart(
          branch, type, [&](const std::vector<VarId>& fields) { return below(branch, fields); },
          [&] { return node(*test.otherwise); }));
    }
    if (test.otherwise != nullptr) match.fallback = node(*test.otherwise);
    return terms_.add(std::move(match));
  }

  // F's type has only the tags that some value can have.
  TermId tags(const DecisionNode& test) {
    const TypeId type = owner_.lower_(test.type);
    if (type == TypeId::Unit) return fail();
    const TypeLowering::Source& source = owner_.lower_.source(type);
    f::Match match{read(test.place), {}};
    for (const Branch& branch : test.branches) {
      const std::uint32_t number = source.find(as<TagPattern>(*branch.patterns[0])->tag);
      if (number == source.members.size()) continue;
      const std::vector<VarId> fields = terms_.field_variables(branch.parts.size());
      match.arms.push_back({number, fields, below(branch, fields)});
    }
    if (match.arms.size() < source.members.size())
      match.fallback = test.otherwise != nullptr ? node(*test.otherwise) : fail();
    return match.arms.empty() ? *match.fallback : terms_.add(std::move(match));
  }

  TermId view(const DecisionNode& test, TermId seen) {
    return terms_.with("view", seen, [&](VarId name) { return below(test.branches[0], {name}); });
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

  // A binary search gives the subject's place among the sorted strings, or -1, and a second one finds that place's
  // case.
  TermId many_strings(const DecisionNode& test, VarId subject) {
    auto sorted = test.branches;
    std::ranges::sort(sorted, [](const auto& a, const auto& b) { return a.literal->text < b.literal->text; });
    const auto below = [&](TermId left, std::int64_t right, TermId yes, TermId no) {
      return terms_.choose(terms_.primitive(Prim::Less, {left, terms_.integer(right)}), yes, no);
    };
    const auto text = [&](std::int64_t place) { return owner_.literal(*sorted.begin()[place].literal); };
    const auto search = [&](const auto& self, std::int64_t low, std::int64_t high) -> TermId {
      if (high - low == 1) {
        const TermId equal = owner_.deriver_.apply(Operation::Equal, TypeId::String, {terms_.use(subject), text(low)});
        return terms_.choose(equal, terms_.integer(low), terms_.integer(-1));
      }
      const std::int64_t middle = (low + high) / 2;
      const TermId order = terms_.primitive(Prim::CompareStrings, {terms_.use(subject), text(middle)});
      return below(order, 0, self(self, low, middle), self(self, middle, high));
    };
    const VarId place = terms_.variable("place");
    const auto dispatch = [&](const auto& self, std::int64_t low, std::int64_t high) -> TermId {
      if (high - low == 1) return node(low < 0 ? *test.otherwise : *sorted.begin()[low].next);
      const std::int64_t middle = low + (high - low) / 2;
      return below(terms_.use(place), middle, self(self, low, middle), self(self, middle, high));
    };
    return terms_.let(place, search(search, 0, std::ssize(sorted)), dispatch(dispatch, -1, std::ssize(sorted)));
  }

  TermId literals(const DecisionNode& test) {
    constexpr std::size_t longest_chain = 24;
    return terms_.naming({read(test.place)}, [&](const std::vector<VarId>& name) {
      if (test.branches.size() > longest_chain && test.branches[0].literal->kind == Literal::Kind::String)
        return many_strings(test, name[0]);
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
  std::map<const DecisionNode*, VarId> shared_;
};

// For a pattern that needs no test, once its scope has been elaborated.
VarId Elaborator::binder(const Clauses& clauses) {
  const std::vector<Value*>& bound = clauses.list[0].bound;
  return bound.empty() ? terms_.variable("_") : take(*bound[0]);
}

// A variable for the subject, which is the pattern's own if that is all there is, and the match of it.
std::pair<VarId, TermId> Elaborator::abstraction(const Clauses& clauses, const Outcomes& outcomes) {
  if (clauses.trees.empty()) {
    const TermId body = outcomes.success(clauses.list[0]);
    return {binder(clauses), body};
  }
  const VarId subject = terms_.variable("subject");
  return {subject, match(clauses, Subject{{subject}}, outcomes)};
}

TypeId Elaborator::pattern_variable_type(const Value& value) {
  return value.polymorphic_field ? lower_.scheme(value.quantified, value.type) : lower_(value.type);
}

Elaborator::Outcomes Elaborator::outcomes(TypeId type, Span span) {
  return {[this](const Clause& clause) { return expression(*clause.body); },
          [this, type, span] { return raise_at("Match_failure", span, type); }};
}

TermId Elaborator::match(const Clauses& clauses, const Subject& subject, const Outcomes& outcomes) {
  return MatchCompiler(*this, clauses, subject, outcomes).run();
}

TermId Elaborator::match(const Clauses& clauses, const Expr& subject, Direction direction, const Outcomes& outcomes) {
  if (clauses.trees.empty()) {
    const auto [name, body] = abstraction(clauses, outcomes);
    return terms_.let(name, expression(subject), body);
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
// So do the defaults of optional arguments.
TermId Elaborator::make(const Function& /*function*/, const Expr& expr) {
  std::vector<const Expr*> chain{&expr};
  while (true) {
    const Clauses& clauses = as<Function>(*chain.back())->clauses;
    const Clause& first = clauses.list[0];
    const bool can_wait = clauses.list.size() == 1 && first.guard == nullptr && !first.opens && clauses.pure &&
                          (clauses.trees.empty() || !clauses.trees[0]->reads_mutable);
    if (!can_wait || as<Function>(bare(*first.body)) == nullptr) break;
    chain.push_back(&bare(*first.body));
  }
  Outcomes inner = outcomes(lower_(lower_.revealed(chain.back()->type)->parts[1]), chain.back()->span);
  std::vector<VarId> parameters(chain.size());
  TermId body{};
  for (std::size_t i = chain.size(); i-- > 0;) {
    const Function& function = *as<Function>(*chain[i]);
    std::tie(parameters[i], body) = abstraction(function.clauses, inner);
    if (function.fallback != nullptr) {
      const VarId given = terms_.variable("given");
      const VarId name = std::exchange(parameters[i], terms_.variable(function.label.name));
      const f::Match choice{terms_.use(parameters[i]),
                            {{tied, {given}, terms_.use(given)}, {untied, {}, expression(*function.fallback)}}};
      body = terms_.let(name, terms_.add(choice), body);
    }
    terms_.program[parameters[i]].type = lower_(lower_.revealed(chain[i]->type)->parts[0]);
    inner.success = [body](const Clause&) { return body; };
  }
  return terms_.lambda(parameters, body);
}

TermId Elaborator::make(const Match& match, const Expr& expr) {
  const TypeId type = lower_(expr.type);
  Outcomes arms = outcomes(type, expr.span);
  if (match.handlers.list.empty()) return this->match(match.values, *match.subject, Direction::LeftToRight, arms);
  f::Try attempt{expression(*match.subject), {}, {}, {}, {}};
  if (match.values.list.empty()) {
    attempt.success = terms_.use(attempt.value = terms_.variable("result"));
  } else {
    std::tie(attempt.value, attempt.success) = abstraction(match.values, arms);
  }
  if (match.handlers.trees.empty()) {
    std::tie(attempt.exception, attempt.handler) = abstraction(match.handlers, arms);
    return terms_.add(attempt);
  }
  attempt.exception = terms_.variable("exception");
  arms.failure = [&] { return terms_.add(f::Raise{type, terms_.use(attempt.exception)}); };
  attempt.handler = this->match(match.handlers, Subject{{attempt.exception}}, arms);
  return terms_.add(attempt);
}

}  // namespace talc::ml
