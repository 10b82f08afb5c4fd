#include "compiler/1-front/ml/typing/values.hpp"

#include <algorithm>

namespace talc::ml {
namespace {

bool are_values(const std::vector<Expr*>& all) {
  return std::ranges::all_of(all, [](const Expr* one) { return one == nullptr || is_value(*one); });
}

bool are_quiet(const std::vector<Step*>& steps) {
  const auto quiet = [](const Binding& one) { return one.clauses.pure && is_value(*one.value); };
  return std::ranges::all_of(steps, [&](const Step* step) {
    if (const LetItem* let = definition_in(*step)) return std::ranges::all_of(let->bindings, quiet);
    return step->extension == nullptr && (step->package == nullptr || is_value(*step->package));
  });
}

bool is_value_record(const Record& record) {
  const auto constant = [](const LabelInfo* label) { return !label->writable; };
  return std::ranges::all_of(record.fields[0].label->owner->labels, constant) &&
         std::ranges::all_of(record.fields, [](const FieldValue& field) { return is_value(*field.value); }) &&
         (record.base == nullptr || is_value(*record.base));
}

bool is_value_match(const Match& match) {
  const auto quiet = [](const Clause& clause) { return are_values({clause.guard, clause.body}); };
  return match.handlers.list.empty() && match.values.pure && is_value(*match.subject) &&
         std::ranges::all_of(match.values.list, quiet);
}

// A call that can't start yet, or `lazy v`, where a second suspension would be as good as the first.
bool is_value_call(const Apply& call) {
  const auto* head = as<Variable>(*call.function);
  if (head != nullptr && head->path.in_library && head->path.name == "__make" && head->path.modules[0] == "Lazy")
    return is_value(*as<Function>(*call.arguments[0])->clauses.list[0].body);
  const bool waits =
      call.arguments[0] == nullptr || (!call.labels.empty() && std::ranges::all_of(call.labels, &Label::optional) &&
                                       call.arguments[0]->span.begin == call.arguments[0]->span.end);
  return waits && is_value(*call.function) && are_values(call.arguments);
}

}  // namespace

bool is_value(const Expr& expr) {
  if (const auto* tuple = as<Tuple>(expr)) return are_values(tuple->parts);
  if (const auto* construct = as<Construct>(expr)) return are_values(construct->fields);
  if (const auto* tag = as<Tag>(expr)) return are_values({tag->argument});
  if (const auto* array = as<Array>(expr)) return array->parts.empty();
  if (const auto* record = as<Record>(expr)) return is_value_record(*record);
  if (const auto* get = as<GetField>(expr)) return !get->label->writable && is_value(*get->record);
  if (const auto* annotated = as<Annotated>(expr)) return is_value(*annotated->inner);
  if (const auto* coerce = as<Coerce>(expr)) return is_value(*coerce->inner);
  if (const auto* abstract = as<Abstract>(expr)) return is_value(*abstract->body);
  if (const auto* local = as<Local>(expr)) return are_quiet(local->steps) && is_value(*local->body);
  if (const auto* pack = as<Pack>(expr)) return are_quiet(pack->steps);
  if (const auto* call = as<Apply>(expr)) return is_value_call(*call);
  if (const auto* match = as<Match>(expr)) return is_value_match(*match);
  if (const auto* choice = as<If>(expr))
    return choice->no != nullptr && are_values({choice->test, choice->yes, choice->no});
  return as<Literal>(expr) != nullptr || as<Variable>(expr) != nullptr || as<Function>(expr) != nullptr;
}

bool is_function(const Binding& binding) { return as<Function>(bare(*binding.value)) != nullptr; }

bool always_fails(const Assert& assertion) {
  const auto* constant = as<Construct>(*assertion.test);
  return constant != nullptr && constant->constructor->name == "false";
}

const LetItem* definition_in(const Step& step) {
  return step.deferred != nullptr && step.deferred->inferred ? as<LetItem>(*step.deferred->item) : step.let;
}

}  // namespace talc::ml
