// Making and opening first-class modules.
#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

// Gives the hidden types their meanings, before the scope of the opening is elaborated.
Elaborator::Opened Elaborator::announce(const Step& step, TypeLowering::Meanings& meanings) {
  const Row& row = *lower_.revealed(step.package->type)->row;
  Opened opened;
  for (std::size_t i = 0; i < step.contents->types.size(); ++i) {
    const auto& [name, type] = step.contents->types[i];
    if (row.has(name)) continue;
    opened.hidden.push_back(meanings.bind(type));
    for (const Operation operation : hidden_operations(*row.signature->layout->types[i].second))
      opened.operations.push_back(deriver_.hidden_parameter(operation, opened.hidden.back()));
  }
  return opened;
}

TermId Elaborator::open(const Step& step, const Opened& opened, TermId body) {
  const VarId contents = terms_.variable("module");
  const std::vector<Value*>& values = step.contents->values;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (slot(*values[i])) body = terms_.let(take(*values[i]), terms_.project(terms_.use(contents), i), body);
  }
  for (std::size_t i = 0; i < opened.operations.size(); ++i)
    body = terms_.let(opened.operations[i], terms_.project(terms_.use(contents), values.size() + i), body);
  return terms_.unpack(opened.hidden, contents, expression(*step.package), body);
}

TermId Elaborator::make(const Pack& pack, const Expr& expr) {
  const Row& row = *lower_.revealed(expr.type)->row;
  const Package& contents = *pack.contents;
  const auto made = [&] {
    f::Tuple fields;
    for (std::size_t i = 0; i < contents.values.size(); ++i)
      fields.fields.push_back(abstract(contents.variables[i], [&] { return expression(*contents.sources[i]); }));
    std::vector<TypeId> witnesses;
    for (std::size_t i = 0; i < contents.types.size(); ++i) {
      if (row.has(contents.types[i].first)) continue;
      witnesses.push_back(lower_(contents.types[i].second));
      for (const Operation operation : hidden_operations(*row.signature->layout->types[i].second))
        fields.fields.push_back(deriver_.function(operation, witnesses.back()));
    }
    return terms_.pack(witnesses, terms_.add(std::move(fields)), lower_(expr.type));
  };
  return steps(pack.steps, made, expr.type);
}

}  // namespace talc::ml
