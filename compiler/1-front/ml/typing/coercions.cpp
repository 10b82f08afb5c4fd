// Subtyping, for `(e :> t)`.
#include <fmt/format.h>

#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// What is not known yet of either type is settled so that the coercion holds.
class Inference::Subtyping {
 public:
  explicit Subtyping(Inference& owner) : types_(owner.types_) {}

  bool holds(Ty* named_narrow, Ty* named_wide) {
    Ty* narrow = types_.head(named_narrow);
    Ty* wide = types_.head(named_wide);
    if (narrow == wide || !seen_.emplace(narrow, wide).second) return true;
    if (narrow->form == Ty::Form::Variable) return !types_.unify(narrow, loosened(named_wide, true, 0));
    const Declaration* declaration = narrow->declaration;
    if (declaration != nullptr && declaration == wide->declaration) return arguments_hold(*narrow, *wide);
    if (declaration != nullptr && declaration->private_bound != nullptr && wide->form != Ty::Form::Variable)
      return holds(types_.unfold(narrow, declaration->private_bound), named_wide);
    if (narrow->form == wide->form && narrow->form == Ty::Form::Variant) return variants_hold(narrow, wide);
    if (narrow->form == wide->form && narrow->form == Ty::Form::Object) return objects_hold(narrow, wide);
    if (narrow->form == wide->form && narrow->parts.size() == wide->parts.size() && narrow->label == wide->label &&
        (narrow->form == Ty::Form::Arrow || narrow->form == Ty::Form::Tuple))
      return arguments_hold(*narrow, *wide);
    return !types_.unify(named_narrow, named_wide);
  }

 private:
  static Variance variance_at(const Ty& type, std::size_t position) {
    if (type.declaration != nullptr) return type.declaration->variances[position];
    const bool flips = type.form == Ty::Form::Arrow && position == 0;
    return {!flips, flips};
  }

  bool arguments_hold(const Ty& narrow, const Ty& wide) {
    for (std::size_t i = 0; i < narrow.parts.size(); ++i) {
      const Variance variance = variance_at(narrow, i);
      const bool fine = variance.positive && variance.negative ? !types_.unify(narrow.parts[i], wide.parts[i])
                        : variance.positive                    ? holds(narrow.parts[i], wide.parts[i])
                                            : !variance.negative || holds(wide.parts[i], narrow.parts[i]);
      if (!fine) return false;
    }
    return true;
  }

  // A type whose instances are subtypes of this one, as far as its outer variants and objects go.
  Ty* loosened(Ty* named, bool covariant, int depth) {
    constexpr int deepest = 3;
    Ty* type = types_.head(named);
    if (depth > deepest) return named;
    if (type->is_structural() && type->row->is_exact() && !type->row->fixed) {
      Row row = *type->row;
      if (type->form == Ty::Form::Object && !covariant) return named;
      row.closed = type->form == Ty::Form::Variant && covariant;
      for (Member& member : row.members) member.present = !row.closed;
      return types_.with_row(type->form, std::move(row), type->arguments());
    }
    if (type->form != Ty::Form::Arrow && type->form != Ty::Form::Tuple && type->form != Ty::Form::Named) return named;
    std::vector<Ty*> parts;
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      const Variance variance = variance_at(*type, i);
      parts.push_back(variance.positive == variance.negative
                          ? type->parts[i]
                          : loosened(type->parts[i], covariant == variance.positive, depth + 1));
    }
    if (std::ranges::equal(parts, type->parts)) return named;
    return type->form == Ty::Form::Arrow   ? types_.arrow(parts[0], parts[1], type->label)
           : type->form == Ty::Form::Tuple ? types_.tuple(parts)
                                           : types_.named(*type->declaration, parts);
  }

  bool variants_hold(Ty* narrow, Ty* wide) {
    if (wide->row->fixed && narrow->row->fixed) return false;
    if (!narrow->row->closed && narrow->is_open_row()) {
      if (!wide->row->closed) return !types_.unify(narrow, wide);
      Row row = *wide->row;
      std::vector<Ty*> parts(wide->parts.begin(), wide->parts.end());
      for (std::size_t i = 0; i < parts.size(); ++i) {
        row.members[i].present = false;
        if (narrow->row->has(row.members[i].name)) parts[i] = narrow->parts[narrow->row->find(row.members[i].name)];
      }
      if (types_.unify(narrow, types_.with_row(Ty::Form::Variant, std::move(row), parts))) return false;
    }
    if (!(narrow = types_.head(narrow))->row->closed) return false;
    const Row& row = *narrow->row;
    const Ty::Parts parts = narrow->parts;
    Row allowed{{}, true};
    std::vector<Ty*> kept;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      Member tag = row.members[i];
      const bool optional = !tag.present && narrow->is_open_row();
      if (optional && wide->row->closed && !wide->row->has(tag.name)) continue;
      allowed.members.push_back(tag);
      kept.push_back(parts[i]);
      if (!tag_holds(tag, parts[i], wide)) return false;
    }
    return kept.size() == parts.size() ||
           !types_.unify(narrow, types_.with_row(Ty::Form::Variant, std::move(allowed), kept));
  }

  bool tag_holds(Member tag, Ty* part, Ty*& wide) {
    wide = types_.head(wide);
    const std::size_t at = wide->row->find(tag.name);
    if (at < wide->parts.size() && wide->row->members[at].present) {
      Ty* argument = tag_argument(*wide, at);
      if (tag.constant != wide->row->members[at].constant) return false;
      return argument == nullptr || std::ranges::all_of(part->parts, [&](Ty* one) { return holds(one, argument); });
    }
    tag.present = true;
    const bool added = !types_.unify(types_.with_row(Ty::Form::Variant, {{tag}, false}, std::array{part}), wide);
    wide = types_.head(wide);
    return added;
  }

  bool objects_hold(Ty* narrow, Ty* wide) {
    if (!wide->row->closed) return !types_.unify(narrow, wide);
    for (std::size_t i = 0; i < wide->parts.size(); ++i) {
      const Member& method = wide->row->members[i];
      narrow = types_.head(narrow);
      const bool fine =
          narrow->row->has(method.name)
              ? holds(narrow->parts[narrow->row->find(method.name)], wide->parts[i])
              : !types_.unify(types_.with_row(Ty::Form::Object, {{method}, false}, std::array{wide->parts[i]}), narrow);
      if (!fine) return false;
    }
    return true;
  }

  TypeGraph& types_;
  std::set<std::pair<const Ty*, const Ty*>> seen_;
};

void Inference::infer(Coerce& coerce, Expr& expr) {
  Ty* narrow = coerce.from != nullptr ? translate(*coerce.from) : fresh();
  Ty* wide = translate(*coerce.to);
  check_argument(*coerce.inner, narrow);
  if (!Subtyping(*this).holds(narrow, wide) && !context_.checked) {
    TypeNames show = printer();
    const std::string found = show(narrow);
    reject_type(expr.span, fmt::format("the type {} is not a subtype of {}", found, show(wide)));
  }
  expect(site(expr), wide);
}

}  // namespace talc::ml
