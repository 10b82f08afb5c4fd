// Applying constructors and taking them apart, with the tokens, equations and hidden types that some carry.
//
// A declaration that can run more than once makes a token: a pair of an identity, and a cell. A payload that mentions
// local types can't be a field of a global data type, so it travels as a function that puts it in that cell.
#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

TypeId Elaborator::payload_type(const ConstructorInfo& extension) {
  std::vector<TypeId> fields;
  for (Ty* field : extension.fields) fields.push_back(lower_(field));
  return terms_.types.tuple(std::move(fields));
}

TermId Elaborator::new_token(const ConstructorInfo& extension, TermId body) {
  if (!slot(*extension.token)) return body;
  f::Tuple token{{terms_.cells({terms_.integer(0)})}};
  if (lower_.layout(extension).smuggled)
    token.fields.push_back(terms_.cells({terms_.array(payload_type(extension), {})}));
  return terms_.let(take(*extension.token), terms_.add(std::move(token)), body);
}

TermId Elaborator::identity(TypeId type) {
  const VarId name = terms_.variable("x", type);
  return terms_.lambda({name}, terms_.use(name));
}

// The fields that F has for a GADT's constructor, from those that were written.
TermId Elaborator::with_evidence(const Construct& construct, TypeId type, std::vector<TermId> fields) {
  const Layout& layout = lower_.layout(*construct.constructor);
  for (const std::size_t i : layout.equations) {
    for (int way = 0; way < 2; ++way) fields.push_back(identity(terms_.types[type].parts[i]));
  }
  std::vector<TypeId> witnesses;
  for (const std::size_t i : layout.hidden) {
    witnesses.push_back(lower_(construct.hidden[i]));
    for (const Operation operation : hidden_operations(*layout.constructor->variables[i]))
      fields.push_back(deriver_.function(operation, witnesses.back()));
  }
  if (!witnesses.empty()) {
    const TypeId package = terms_.types.constructor_fields(type, layout.number).back().type;
    fields = {terms_.pack(witnesses, terms_.add(f::Tuple{fields}), package)};
  }
  if (layout.token) fields.insert(fields.begin(), terms_.project(terms_.use(variable(*layout.constructor->token)), 0));
  return terms_.add(f::Construct{type, layout.number, std::move(fields)});
}

TermId Elaborator::make(const Construct& construct, const Expr& expr) {
  const TypeId type = lower_(expr.type);
  const Layout& layout = lower_.layout(*construct.constructor);
  std::vector<TermId> fields;
  std::vector<Statement> ties;
  for (const Expr* field : construct.fields) {
    const std::size_t i = fields.size();
    fields.push_back(expression(*field));
    if (!lower_.is_link(*layout.constructor, i)) {
      if (!layout.token && !layout.constructor->general)
        fields[i] = refold(fields[i], field->type, expr.type, layout.number, i, true);
      continue;
    }
    const TypeId link = lower_.link_to(lower_(field->type));
    const TermId value = terms_.add(f::Construct{link, tied, {fields[i]}});
    if (construct.knots.empty() || !construct.knots[i]) {
      fields[i] = terms_.cells({value});
      continue;
    }
    const VarId cell = terms_.variable("link");
    const TermId tie = terms_.function({}, terms_.assign(terms_.use(cell), 0, value));
    ties.push_back({{{cell, terms_.cells({terms_.add(f::Construct{link, untied})})}}});
    ties.push_back({{{terms_.variable("_"), terms_.assign(terms_.use(knots_.at(field)), 0, tie)}}});
    fields[i] = terms_.use(cell);
  }
  Operands parts = in_order(std::move(fields), layout.smuggled ? 0 : construct.fields.size(), Direction::RightToLeft);
  if (layout.smuggled) {
    const TermId payload = terms_.array(payload_type(*layout.constructor), {terms_.add(f::Tuple{parts.terms})});
    const TermId cell = terms_.project(terms_.use(variable(*layout.constructor->token)), 1);
    parts.terms = {terms_.function({}, terms_.assign(cell, 0, payload))};
  }
  return terms_.wrap(ties, terms_.wrap(parts.lets, with_evidence(construct, type, std::move(parts.terms))));
}

TermId Elaborator::make(const Tag& tag, const Expr& expr) {
  const TypeId type = lower_(expr.type);
  f::Construct made{type, lower_.source(type).find(tag.tag)};
  if (tag.argument != nullptr) made.fields = {expression(*tag.argument)};
  return terms_.add(std::move(made));
}

// `body` is given the fields as the source has them. `otherwise` is for another run of the same declaration.
f::Arm Elaborator::take_apart(const Branch& branch, TypeId type, const Fields& body,
                              const std::function<TermId()>& otherwise) {
  const Layout& layout = lower_.layout(*branch.constructor);
  const std::vector<Field> types = terms_.types.constructor_fields(type, layout.number);
  f::Arm arm{layout.number, terms_.field_variables(types.size()), {}};
  std::vector<VarId> fields(arm.fields.begin() + (layout.token ? 1 : 0), arm.fields.end());
  std::vector<Statement> reads;
  const auto read = [&](TermId term) {
    return reads.emplace_back(Statement{{{terms_.variable("field"), term}}}).bindings[0].variable;
  };
  const auto token = [&](std::size_t part) {
    return terms_.project(terms_.use(variable(*layout.constructor->token)), part);
  };
  if (layout.smuggled) {
    read(terms_.call(terms_.use(fields[0]), {}));
    const VarId payload = read(terms_.primitive(Prim::ArrayGet, {terms_.project(token(1), 0), terms_.integer(0)}));
    fields.clear();
    while (fields.size() < branch.parts.size())
      fields.push_back(read(terms_.project(terms_.use(payload), fields.size())));
  }
  for (std::size_t i = 0; i < branch.parts.size(); ++i) {
    const Pattern& pattern = *branch.patterns[0];
    if (!lower_.is_link(*layout.constructor, i)) {
      if (layout.token || layout.constructor->general || !lower_.has_cycles()) continue;
      const TermId held = terms_.use(fields[i]);
      const TermId own =
          refold(held, as<ConstructPattern>(pattern)->fields[i]->type, pattern.type, layout.number, i, false);
      if (own != held) fields[i] = read(own);
      continue;
    }
    const TypeId target = terms_.types[terms_.types[types[i].type].parts[0]].parts[0];
    fields[i] = read(read_link(terms_.project(terms_.use(fields[i]), 0), target));
  }
  arm.body = terms_.wrap(reads, layout.constructor->general ? open_evidence(branch, type, fields, body) : body(fields));
  if (layout.token)
    arm.body =
        terms_.choose(terms_.primitive(Prim::Same, {terms_.use(arm.fields[0]), token(0)}), arm.body, otherwise());
  return arm;
}

// Where inference knew a hidden type from the subject's, F does not, and the field has to be converted.
TermId Elaborator::open_evidence(const Branch& branch, TypeId type, std::vector<VarId> fields, const Fields& body) {
  const Layout& layout = lower_.layout(*branch.constructor);
  std::vector<TypeId> types;
  for (const Field& field : terms_.types.constructor_fields(type, layout.number)) types.push_back(field.type);
  if (layout.token) types.erase(types.begin());
  TypeLowering::Meanings meanings(lower_);
  std::vector<TypeVarId> hidden;
  for (const std::size_t i : layout.hidden) {
    types[0] = terms_.types.instantiate(types[0], terms_.types.var(hidden.emplace_back(terms_.types.fresh("a"))));
    for (const Pattern* pattern : branch.patterns) {
      Ty* own = as<ConstructPattern>(*pattern)->hidden[i];
      if (own->form == Ty::Form::Rigid) meanings.assign(own, terms_.types.var(hidden.back()));
    }
  }
  const VarId contents = terms_.variable("contents");
  const std::vector<VarId> package = fields;
  std::vector<Statement> reads;
  if (!hidden.empty()) {
    types = std::vector(terms_.types[types[0]].parts);
    fields = terms_.field_variables(branch.parts.size() + 2 * layout.equations.size());
    for (std::size_t i = 0; i < hidden.size(); ++i) {
      for (const Operation operation : hidden_operations(*layout.constructor->variables[layout.hidden[i]]))
        fields.push_back(deriver_.hidden_parameter(operation, hidden[i]));
    }
    for (std::size_t i = 0; i < fields.size(); ++i)
      reads.push_back({{{fields[i], terms_.project(terms_.use(contents), i)}}});
  }
  const Setting known(evidence_, evidence_);
  for (std::size_t i = 0, at = branch.parts.size(); i < layout.equations.size(); ++i, at += 2)
    evidence_.push_back(
        {terms_.types[types[at]].parts[0], terms_.types[types[at]].parts[1], fields[at], fields[at + 1]});
  for (std::size_t i = 0; i < branch.parts.size(); ++i) {
    const auto is_used = [&](const Pattern* pattern) {
      return as<AnyPattern>(*as<ConstructPattern>(*pattern)->fields[i]) == nullptr;
    };
    const TypeId wanted = lower_(as<ConstructPattern>(*branch.patterns[0])->fields[i]->type);
    if (wanted == types[i] || std::ranges::none_of(branch.patterns, is_used)) continue;
    const TermId converted = convert(terms_.use(fields[i]), types[i], wanted, Conversion::Equation);
    reads.push_back({{{fields[i] = terms_.variable("field"), converted}}});
  }
  const TermId inside = terms_.wrap(reads, body(fields));
  return hidden.empty() ? inside : terms_.unpack(hidden, contents, terms_.use(package[0]), inside);
}

}  // namespace talc::ml
