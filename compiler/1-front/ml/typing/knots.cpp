// Cyclic values. A typed object can't be stored before it is whole, so a cycle is closed afterwards, at a field of a
// record or a constructor.
#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// Follows the forms that build data without looking at their parts.
void Inference::find_holders(Expr& expr, Holder holder) {
  const auto follow = [&](Expr* part) {
    if (part != nullptr) find_holders(*part, holder);
  };
  const auto hold = [&](Expr* field) { find_holders(*field, {&expr, field, holder.group, holder.binding}); };
  if (as<Variable>(expr) != nullptr && holder.field != nullptr) holders_[&expr] = holder;
  if (auto* tag = as<Tag>(expr)) follow(tag->argument);
  if (auto* tuple = as<Tuple>(expr)) std::ranges::for_each(tuple->parts, follow);
  if (auto* array = as<Array>(expr)) std::ranges::for_each(array->parts, follow);
  if (auto* annotated = as<Annotated>(expr)) follow(annotated->inner);
  if (auto* sequence = as<Sequence>(expr)) follow(sequence->second);
  if (auto* local = as<Local>(expr)) {
    auto* let = as<LetItem>(*local->item);
    for (std::size_t i = 0; let != nullptr && !let->recursive && i < let->bindings.size(); ++i)
      find_holders(*let->bindings[i].value, {nullptr, nullptr, holder.group, holder.binding});
    follow(local->body);
  }
  if (auto* construct = as<Construct>(expr); construct != nullptr && construct->argument != nullptr) {
    // A record's field is the better place, and the outermost constructor the least likely to be a list's.
    const bool passes =
        holder.field != nullptr || as<Record>(*construct->argument) != nullptr || construct->path.name == "Some";
    passes ? follow(construct->argument) : hold(construct->argument);
  }
  if (auto* record = as<Record>(expr)) {
    for (FieldValue& field : record->fields) hold(field.value);
  }
  // `ref e` is the record { contents = e }.
  auto* call = as<Apply>(expr);
  const auto* head = call != nullptr && call->arguments.size() == 1 ? as<Variable>(*call->function) : nullptr;
  const auto standard = [&] { return library_module("Stdlib")->contents.find<Value>("ref"); };
  if (head != nullptr && head->path.name == "ref" && find_value(head->path) == standard()) {
    expr.form = Record{{{{"contents", expr.span, {"Stdlib"}, true}, call->arguments[0]}}};
    find_holders(expr, holder);
  }
}

// `let y = x`, where `x` is still being defined, only gives it another name.
bool Inference::name_unfinished(const LetItem& let) {
  const Binding& binding = let.bindings[0];
  const auto* name = as<BindPattern>(*binding.clause().pattern);
  const auto* source = as<Variable>(*binding.value);
  if (let.recursive || let.bindings.size() > 1 || name == nullptr || name->inner != nullptr || source == nullptr)
    return false;
  Value* value = source->path.modules.empty() ? find_value(source->path) : nullptr;
  if (value == nullptr || value->unfinished != context_.functions) return false;
  context_.scope->add(name->name, value);
  return true;
}

void Inference::tie_knot(const Expr& mention, const Value& value) {
  const auto found = holders_.find(&mention);
  const auto defines = [&](const Binding& binding) { return binding.clause().bound[0] == &value; };
  const auto refuse = [&] {
    unsupported(mention.span, "cyclic values that don't pass through a field of a record or a constructor");
  };
  if (found == holders_.end() || std::ranges::none_of(*found->second.group, defines)) refuse();
  const Holder& holder = found->second;
  const Expr* field = holder.field;
  if (auto* record = as<Record>(*holder.whole)) {
    FieldValue& given = *std::ranges::find(record->fields, field, &FieldValue::value);
    if (!given.label->quantified.empty()) refuse();
    given.knot = true;
    links_.labels.insert(&root_of(*given.label));
  } else {
    auto& construct = *as<Construct>(*holder.whole);
    if (construct.constructor->general || construct.constructor->owner->extensible()) refuse();
    const auto holds = [&](const Expr* one) {
      return one->span.begin <= mention.span.begin && mention.span.end <= one->span.end;
    };
    const auto position =
        static_cast<std::size_t>(std::ranges::find_if(construct.fields, holds) - construct.fields.begin());
    construct.knots.resize(construct.fields.size());
    construct.knots[position] = true;
    field = construct.fields[position];
    links_.fields.emplace(&root_of(*construct.constructor), position);
  }
  if (std::ranges::count(holder.binding->knots, field) == 0) holder.binding->knots.push_back(field);
  links_.option = builtins_->find<Declaration>("option");
}

}  // namespace talc::ml
