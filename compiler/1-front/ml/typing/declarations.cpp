#include "compiler/1-front/ml/typing/declarations.hpp"

#include <algorithm>
#include <tuple>

#include "compiler/1-front/ml/typing/types.hpp"

namespace talc::ml {
namespace {

constexpr Variance invariant{true, true, true};

class VarianceAnalysis {
 public:
  explicit VarianceAnalysis(const std::vector<Declaration*>& group) : group_(group.begin(), group.end()) {
    std::vector<Declaration*> defined;
    for (Declaration* one : group) {
      const bool abstract = one->shape == Declaration::Shape::Abstract && one->manifest == nullptr;
      if (abstract || one->extensible() || one->parameters.empty()) continue;
      defined.push_back(one);
      if (!one->is_gadt()) one->variances.assign(one->parameters.size(), {});
    }
    while (std::exchange(changed_, false)) {
      for (Declaration* one : defined) analyse(*one);
    }
  }

 private:
  void analyse(Declaration& declaration) {
    current_ = &declaration;
    seen_.clear();
    const auto rigid = [](const LabelInfo* label) { return label->writable || !label->quantified.empty(); };
    const bool suspension = declaration.name == "lazy_t" && declaration.labels.size() == 1;
    const bool fixed = !declaration.regular || declaration.is_gadt() ||
                       (!suspension && std::ranges::any_of(declaration.labels, rigid));
    if (declaration.manifest != nullptr) walk(declaration.manifest, {true, false, false});
    for (const LabelInfo* label : declaration.labels) walk(label->type, {true, label->writable && !suspension, fixed});
    for (const ConstructorInfo* constructor : declaration.constructors) {
      for (Ty* field : constructor->fields) walk(field, {true, false, fixed});
    }
    for (Ty* parameter : declaration.parameters) walk(parameter, {false, false, fixed});
  }

  void note(Variance& known, Variance found) {
    const Variance both{known.positive || found.positive, known.negative || found.negative, known.fixed || found.fixed};
    changed_ = std::exchange(known, both) != both || changed_;
  }

  void walk(Ty* type, Variance at) {
    type = resolve(type);
    if (type->level != generic_level || !seen_.emplace(type, at.positive, at.negative, at.fixed).second) return;
    for (std::size_t i = 0; i < current_->parameters.size(); ++i) {
      if (current_->parameters[i] == type) note(current_->variances[i], at);
    }
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      const Ty* part = resolve(type->parts[i]);
      const bool grows = !part->is_flexible() && part->level == generic_level;
      if (grows && group_.contains(type->declaration) && std::exchange(current_->regular, false)) changed_ = true;
      const bool flips = type->form == Ty::Form::Arrow && i == 0;
      const Variance own = type->form == Ty::Form::Named     ? type->declaration->variances[i]
                           : type->form == Ty::Form::Package ? invariant
                                                             : Variance{!flips, flips, false};
      walk(type->parts[i], {(at.positive && own.positive) || (at.negative && own.negative),
                            (at.positive && own.negative) || (at.negative && own.positive), at.fixed || own.fixed});
    }
  }

  std::set<const Declaration*> group_;
  Declaration* current_ = nullptr;
  std::set<std::tuple<const Ty*, bool, bool, bool>> seen_;
  bool changed_ = true;
};

}  // namespace

bool Declaration::is_gadt() const { return std::ranges::any_of(constructors, &ConstructorInfo::general); }

const Declaration& root_of(const Declaration& declaration) {
  Ty* body = declaration.manifest != nullptr ? declaration.manifest : declaration.representation;
  const Declaration* next = body != nullptr ? declaration_of(body) : nullptr;
  // An abstract type's arguments need not be those of what it hides.
  const auto passes_on = [&] {
    return std::ranges::equal(resolve(body)->parts, declaration.parameters, {}, resolve, resolve);
  };
  if (next == nullptr || (declaration.shape == Declaration::Shape::Abstract && !passes_on())) return declaration;
  return root_of(*next);
}

const ConstructorInfo& root_of(const ConstructorInfo& constructor) {
  if (constructor.original != nullptr) return root_of(*constructor.original);
  const Declaration& owner = root_of(*constructor.owner);
  return constructor.position < owner.constructors.size() ? *owner.constructors[constructor.position] : constructor;
}

const LabelInfo& root_of(const LabelInfo& label) {
  const Declaration& owner = root_of(*label.owner);
  return label.position < owner.labels.size() ? *owner.labels[label.position] : label;
}

void analyse_variance(const std::vector<Declaration*>& group) { const VarianceAnalysis analysis(group); }

}  // namespace talc::ml
