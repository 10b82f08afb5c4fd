// Unification. Only variables and open rows are changed for good, so a type keeps the names that it was written with.
#include <algorithm>
#include <tuple>
#include <utility>

#include "compiler/1-front/ml/typing/types.hpp"

namespace talc::ml {

class TypeGraph::Unifier {
 public:
  using Cause = Mismatch::Cause;
  Unifier(TypeGraph& graph, Mode mode) : graph_(graph), mode_(mode), stamp_(++graph.merging_) {}

  bool unite(Ty* given_left, Ty* given_right) {
    if (unite_resolved(resolve(given_left), resolve(given_right))) return true;
    if (why.left_origin.end == 0) why.left_origin = given_left->origin;
    if (why.right_origin.end == 0) why.right_origin = given_right->origin;
    return false;
  }

  Mismatch why;

 private:
  using Pairs = std::vector<std::pair<Ty*, Ty*>>;

  bool fail(Cause cause, Ty* left, Ty* right, Name member = {}) {
    why = {cause, left, right, member};
    return false;
  }

  Ty* expand(Ty* type) { return mode_ == Mode::Revealing ? graph_.revealed(type) : graph_.head(type); }

  bool unite_resolved(Ty* named_left, Ty* named_right) {
    if (named_left == named_right) return true;
    Ty* left = expand(named_left);
    Ty* right = expand(named_right);
    if (left == right) return true;
    if (left->form == Ty::Form::Variable) return bind(left, named_right);
    if (right->form == Ty::Form::Variable) return bind(right, named_left);
    if (left->form == Ty::Form::Rigid || right->form == Ty::Form::Rigid) return unite_rigid(left, right);
    if (left->form != right->form) return clash(left, right);
    if (left->is_structural() && (left->is_open_row() || right->is_open_row()))
      return unite_rows(left, right, named_left, named_right);
    if (left->is_structural() && !same_members(left, right)) return false;
    if (!left->is_structural() && !alike(left, right)) return clash(left, right);
    if (left->parts.empty() || !merge(left, right)) return true;
    if (left->form == Ty::Form::Poly) return unite_polys(left, right);
    const bool indexed = mode_ != Mode::Plain && left->declaration != nullptr;
    for (std::size_t i = 0; i < left->parts.size(); ++i) {
      if (indexed) within_.emplace_back(&root_of(*left->declaration), i);
      if (!unite(left->parts[i], right->parts[i])) return false;
      if (indexed) within_.pop_back();
    }
    return true;
  }

  // A GADT's pattern is only refused if it can't match, and an abstract type might be anything.
  bool clash(Ty* left, Ty* right) {
    const auto unknown = [](const Ty* type) {
      const Declaration* declaration = type->declaration;
      return declaration != nullptr && declaration->shape == Declaration::Shape::Abstract &&
             declaration->primitive == Kind::None;
    };
    if (mode_ != Mode::Refining || !(unknown(left) || unknown(right))) return fail(Cause::Clash, left, right);
    return true;
  }

  bool same_members(Ty* left, Ty* right) {
    if (left->row->fixed || right->row->fixed) return fail(Cause::Fixed, left, right);
    for (const auto& [one, other] : {std::pair(left, right), std::pair(right, left)}) {
      for (const Member& member : one->row->members) {
        const std::size_t at = other->row->find(member.name);
        if (at == other->parts.size()) return lacks(other, one, member.name);
        if (other->row->members[at].constant != member.constant) return fail(Cause::Clash, left, right, member.name);
      }
    }
    return true;
  }

  // Whether two types of one form agree but for their parts.
  bool alike(const Ty* left, const Ty* right) const {
    if (left->form == Ty::Form::Package) {
      return std::ranges::equal(left->row->members, right->row->members, {}, &Member::name, &Member::name) &&
             graph_.same_signature(*left->row->signature, *right->row->signature);
    }
    return left->declaration == right->declaration && left->parts.size() == right->parts.size() &&
           left->label == right->label && left->form != Ty::Form::Bound;
  }

  bool lacks(Ty* type, Ty* other, Name member) {
    return fail(type->form == Ty::Form::Variant ? Cause::Tag : Cause::Method, type, other, member);
  }

  Ty* leader(Ty* type) const {
    while (type->merged == stamp_) type = type->partner;
    return type;
  }

  // False if the two have met before, as shared parts and cycles do.
  bool merge(Ty* left, Ty* right) const {
    left = leader(left);
    right = leader(right);
    if (left == right) return false;
    left->merged = stamp_;
    left->partner = right;
    return true;
  }

  // A cycle may pass through a variant or an object.
  bool occurs(const Ty* variable, Ty* type) {
    type = resolve(type);
    if (type == variable) return true;
    if (type->level < variable->level || type->is_structural() || !graph_.first_visit(type)) return false;
    if (type->declaration != nullptr && type->declaration->manifest != nullptr && !type->parts.empty())
      return occurs(variable, graph_.head(type));
    return std::ranges::any_of(type->parts, [&](Ty* part) { return occurs(variable, part); });
  }

  bool confine(Ty* type, TypeLevel level) {
    ++graph_.visit_;
    Ty* escaping = graph_.lower(type, level);
    return escaping == nullptr || fail(Cause::Escape, escaping, type);
  }

  bool bind(Ty* variable, Ty* type) {
    if (resolve(type)->form == Ty::Form::Poly) return fail(Cause::Clash, variable, type);
    ++graph_.visit_;
    if (occurs(variable, type)) return fail(Cause::Cycle, variable, type);
    if (!confine(type, variable->level)) {
      Ty* escaping = why.left;
      // Outside its case, an existential can still be known by what it equals.
      if (escaping != resolve(type) || escaping->equation == nullptr || mode_ == Mode::Plain) return false;
      why = {};
      return unite(variable, use_equation(escaping));
    }
    variable->link = type;
    variable->origin = graph_.place;
    return true;
  }

  Ty* use_equation(Ty* rigid) {
    const auto found = std::ranges::find(graph_.equations_, rigid, &Equation::rigid);
    graph_.equation_uses_.push_back({found->source, within_});
    return rigid->equation;
  }

  bool unite_rigid(Ty* left, Ty* right) {
    const auto is_known = [](const Ty* type) { return type->form == Ty::Form::Rigid && type->equation != nullptr; };
    if (mode_ == Mode::Plain) return fail(Cause::Clash, left, right);
    if (is_known(left)) return unite(use_equation(left), right);
    if (is_known(right)) return unite(left, use_equation(right));
    if (mode_ != Mode::Refining) return fail(Cause::Clash, left, right);
    // The younger type is defined by the older.
    if (left->form != Ty::Form::Rigid || (right->form == Ty::Form::Rigid && right->id > left->id))
      std::swap(left, right);
    if (leads_to(right, left)) return true;
    graph_.contains(right, [&](Ty& part) {
      if (part.form == Ty::Form::Variable && part.level >= graph_.level) part.form = Ty::Form::Rigid;
      return false;
    });
    graph_.assume({left, right, within_.front()});
    return true;
  }

  bool leads_to(Ty* type, const Ty* rigid) {
    std::vector<Ty*> known;
    const bool direct = graph_.contains(type, [&](Ty& part) {
      if (part.form == Ty::Form::Rigid && part.equation != nullptr) known.push_back(part.equation);
      return &part == rigid;
    });
    return direct || std::ranges::any_of(known, [&](Ty* next) { return leads_to(next, rigid); });
  }

  bool unite_polys(Ty* left, Ty* right) {
    std::vector<Ty*> arbitrary;
    for (std::size_t i = 1; i < left->parts.size(); ++i) {
      arbitrary.push_back(graph_.rigid({}, generic_level - 1));
      if (left->parts[i] != right->parts[i]) share_needs(left->parts[i], right->parts[i]);
    }
    return unite(graph_.open(left, arbitrary), graph_.open(right, arbitrary));
  }

  // A tag that both rows have. Gives its part, or null if the two disagree about there being an argument.
  Ty* common_tag(Member& member, const Member& other, Ty* left, Ty* right, bool settled, Pairs& pending) {
    const bool must_agree = settled || member.present || other.present || member.matched || other.matched;
    member = {member.name, member.present || other.present, member.constant || other.constant,
              member.matched || other.matched};
    std::vector<Ty*> all(right->parts.begin(), right->parts.end());
    for (Ty* part : left->parts) {
      if (std::ranges::none_of(all, [&](Ty* known) { return resolve(known) == resolve(part); })) all.push_back(part);
    }
    if (!must_agree) return graph_.tuple(all);
    if (member.constant && !all.empty()) return nullptr;
    for (Ty* part : left->parts) pending.emplace_back(part, all[0]);
    for (std::size_t i = 1; i < right->parts.size(); ++i) pending.emplace_back(all[0], right->parts[i]);
    return right->parts.size() == 1 || all.empty() ? right : graph_.tuple(std::span(all).first(1));
  }

  bool join_rows(Ty* left, Ty* right, Row& row, Ty::Parts& parts, Pairs& pending) {
    const std::vector<Member>& lefts = left->row->members;
    const std::vector<Member>& rights = right->row->members;
    const bool settled = mode_ == Mode::Revealing || left->row->fixed || right->row->fixed;
    for (std::size_t i = 0, j = 0; i < lefts.size() || j < rights.size();) {
      const bool in_left = j == rights.size() || (i < lefts.size() && lefts[i].name <= rights[j].name);
      const bool in_right = i == lefts.size() || (j < rights.size() && rights[j].name <= lefts[i].name);
      Member member = in_left ? lefts[i] : rights[j];
      Ty* part = in_right ? right->parts[j] : left->parts[i];
      Ty* lacking = !in_left ? left : !in_right ? right : nullptr;
      if (lacking == nullptr && left->form == Ty::Form::Object) {
        pending.emplace_back(left->parts[i], part);
      } else if (lacking == nullptr) {
        part = common_tag(member, rights[j], left->parts[i], part, settled, pending);
        if (part == nullptr) return fail(Cause::Clash, left, right, member.name);
      }
      i += in_left ? 1 : 0;
      j += in_right ? 1 : 0;
      if (lacking != nullptr && lacking->row->closed) {
        if (member.present) return lacks(lacking, lacking == left ? right : left, member.name);
        continue;
      }
      row.members.push_back(member);
      parts.push_back(part);
    }
    const bool emptied = row.closed && row.members.empty() && left->form == Ty::Form::Variant;
    return !emptied || fail(Cause::Clash, left, right);
  }

  // The row that can change is linked to the other before their members meet, so that cycles end.
  bool unite_rows(Ty* left, Ty* right, Ty* named_left, Ty* named_right) {
    Row row{{}, left->row->closed || right->row->closed};
    Ty::Parts parts;
    Pairs pending;
    if (!join_rows(left, right, row, parts, pending)) return false;
    const bool forward = left->is_open_row();
    Ty* gone = forward ? left : right;
    Ty* kept = forward ? right : left;
    const auto same = [](const Member& one, const Member& other) {
      return one.name == other.name && one.present == other.present;
    };
    if (kept->row->fixed &&
        (row.closed != kept->row->closed || !std::ranges::equal(row.members, kept->row->members, same)))
      return fail(Cause::Fixed, left, right);
    Ty* target = forward ? named_right : named_left;
    const Ty before = kept->is_open_row() ? *kept : Ty();
    if (kept->is_open_row()) {
      const TypeLevel level = std::min(kept->level, gone->level);
      for (Ty* part : parts) {
        if (!confine(part, level)) return false;
      }
      kept->row = graph_.keep(std::move(row));
      kept->parts = std::move(parts);
      kept->level = level;
      target = kept;
    }
    if (!confine(target, gone->level)) return false;
    gone->link = target;
    gone->origin = graph_.place;
    if (std::ranges::all_of(pending, [&](const auto& pair) { return unite(pair.first, pair.second); })) return true;
    // The error should show the two as they were.
    gone->link = nullptr;
    if (before.row != nullptr) std::tie(kept->row, kept->parts) = std::tie(before.row, before.parts);
    return false;
  }

  TypeGraph& graph_;
  Mode mode_;
  std::uint32_t stamp_;
  std::vector<TypeIndex> within_;
};

Mismatch TypeGraph::unify(Ty* left, Ty* right, Mode mode) {
  Unifier unifier(*this, mode == Mode::Casting && equations_.empty() ? Mode::Plain : mode);
  return unifier.unite(left, right) ? Mismatch() : unifier.why;
}

void TypeGraph::assume(const Equation& equation) {
  equation.rigid->equation = equation.type;
  equations_.push_back(equation);
}

std::vector<Equation> TypeGraph::withdraw(std::size_t kept) {
  std::vector<Equation> gone(equations_.begin() + static_cast<std::ptrdiff_t>(kept), equations_.end());
  for (const Equation& equation : gone) equation.rigid->equation = nullptr;
  equations_.resize(kept);
  return gone;
}

}  // namespace talc::ml
