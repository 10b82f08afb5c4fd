// The cases of a function, a match or a handler.
#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// All the patterns come first, so that what they tell of the subject can resolve names in every body. They stand two
// levels deeper: the subject of a match has the level between, and so can't hold a pattern's existential types.
void Inference::check_clauses(Clauses& clauses, Ty* subject, Ty* result, std::optional<Span> whole) {
  const TypeLevel outer = types_.level;
  const Setting level(types_.level, outer + 2);
  const std::size_t tags = tag_patterns_.size();
  const std::size_t assumed = types_.assumed();
  std::vector<std::vector<Equation>> equations;
  for (std::size_t i = 0; i < clauses.list.size(); ++i) {
    check_case(clauses, i, subject);
    equations.push_back(types_.withdraw(assumed));
  }
  settle_patterns(clauses, tags, whole);
  types_.level = outer;
  generalise_cases(clauses, subject);
  types_.level = outer + 2;
  const std::size_t mark = context_.scope->size();
  for (std::size_t i = 0; i < clauses.list.size(); ++i) {
    Clause& clause = clauses.list[i];
    for (const Equation& equation : equations[i]) types_.assume(equation);
    for (const auto& [name, type] : clause.types) context_.scope->add(name, type);
    for (Value* value : clause.bound) context_.scope->add(value->name, value);
    if (clause.guard != nullptr) check(*clause.guard, builtin("bool"));
    check(*clause.body, result);
    context_.scope->truncate(mark);
    types_.withdraw(assumed);
  }
}

// A case that does not fit, and stands to the left of the first, was probably meant for a match further out.
void Inference::check_case(Clauses& clauses, std::size_t position, Ty* subject) {
  try {
    check_pattern(clauses.list[position], subject);
  } catch (tal::Rejected& rejected) {
    const tal::Location first = sources_.locate(clauses.list[0].pattern->span.begin);
    const tal::Location own = sources_.locate(clauses.list[position].pattern->span.begin);
    if (rejected.diagnostic.rule != "Type" || own.line == first.line || own.column + 2 >= first.column) throw;
    rejected.diagnostic.notes = {"this case belongs to the inner match, whose cases start on line " +
                                 std::to_string(first.line) +
                                 ": if it is meant for an outer one, put brackets around the inner match"};
    // The outer match lacks the case only for that reason.
    std::erase_if(warnings_, [&](const tal::Diagnostic& warning) {
      return warning.rule == "Exhaustive" && warning.span.end >= clauses.list[position].pattern->span.end;
    });
    throw;
  }
}

// A variant type that no case covers the rest of is closed. In one that stays open, the tags matched are present.
void Inference::settle_patterns(Clauses& clauses, std::size_t tags, std::optional<Span> whole) {
  const std::span<Pattern* const> own = std::span(tag_patterns_).subspan(tags);
  const auto is_open = [&](const Pattern* pattern) { return types_.head(pattern->type)->is_open_row(); };
  const auto change = [&](Ty* type, bool closes) {
    if (!(type = types_.head(type))->is_open_row()) return;
    Row row{{}, type->row->closed || closes};
    Ty::Parts parts;
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      Member tag = type->row->members[i];
      if (closes && !tag.present && !tag.matched) continue;
      if (!closes) tag = {tag.name, tag.present || (tag.matched && !row.closed), tag.constant};
      row.members.push_back(tag);
      parts.push_back(type->parts[i]);
    }
    type->row = types_.keep(std::move(row));
    type->parts = std::move(parts);
  };
  if (std::ranges::any_of(own, is_open)) {
    for (Ty* type : rows_to_close(types_, clauses)) change(type, true);
    for (const Pattern* pattern : own) {
      if (is_open(pattern) && std::ranges::any_of(types_.head(pattern->type)->row->members, &Member::matched))
        change(pattern->type, false);
    }
  }
  tag_patterns_.resize(tags);
  std::vector<tal::Diagnostic> found;
  decide(types_, clauses, whole, decisions_, found);
  for (tal::Diagnostic& warning : found) warn(std::move(warning));
}

// As a `let` does for a computed value. This is also what lets the `e` of `Error _ as e` have several types.
void Inference::generalise_cases(Clauses& clauses, Ty* subject) {
  if (std::ranges::any_of(clauses.list, &Clause::opens)) return types_.pin(subject);
  types_.pin_noncovariant(subject);
  for (const Clause& clause : clauses.list) {
    for (Value* value : clause.bound) {
      if (value->polymorphic_field || resolve(value->type)->level <= types_.level) continue;
      std::vector<Ty*> generics;
      types_.generalise(value->type, generics);
      if (resolve(value->type)->level == generic_level) relax(*value);
    }
  }
}

void Inference::infer(Match& match, Expr& expr) {
  std::vector<Clause>& cases = match.values.list;
  const Expr& subject = bare(*match.subject);
  const bool names_value = cases.size() == 1 && match.handlers.list.empty() && cases[0].guard == nullptr &&
                           as<BindPattern>(*cases[0].pattern) != nullptr && as_variable(*cases[0].pattern) != nullptr &&
                           (as<Function>(subject) != nullptr || as<Variable>(subject) != nullptr);
  if (names_value)
    return replace(
        expr, *forest_.expr(Local{forest_.let(cases[0].pattern, match.subject, expr.span), cases[0].body}, expr.span));
  if (cases.empty()) {
    check(*match.subject, expr.type);
  } else {
    {
      const auto level = deeper();
      type_of(*match.subject);
    }
    check_clauses(match.values, match.subject->type, expr.type, expr.span);
  }
  if (!match.handlers.list.empty()) check_clauses(match.handlers, builtin("exn"), expr.type, std::nullopt);
}

}  // namespace talc::ml
