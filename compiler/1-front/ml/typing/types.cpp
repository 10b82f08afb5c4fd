#include "compiler/1-front/ml/typing/types.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace talc::ml {
namespace {

// An open row's level is its own, as a variable's is.
void settle_level(Ty& type) {
  if (type.is_flexible() || type.is_rigid()) return;
  type.level = type.declaration != nullptr ? type.declaration->scope : ground_level;
  for (Ty* part : type.parts) type.level = std::max(type.level, resolve(part)->level);
}

}  // namespace

Operation operation_on_parts(Operation operation) {
  if (operation == Operation::Less || operation == Operation::LessEqual) return Operation::Order;
  return operation == Operation::Hash ? Operation::HashLevel : operation;
}

bool Row::is_exact() const { return closed && std::ranges::all_of(members, &Member::present); }

std::size_t Row::find(Name name) const {
  const auto found = std::ranges::lower_bound(members, name, {}, &Member::name);
  return found != members.end() && found->name == name ? static_cast<std::size_t>(found - members.begin())
                                                       : members.size();
}

Ty* resolve(Ty* type) {
  if (type->link == nullptr) return type;
  const Ty* last = type;
  while (last->link->link != nullptr) last = last->link;
  while (type != last) {
    type->origin = last->origin;
    type = std::exchange(type->link, last->link);
  }
  return last->link;
}

Ty* tag_argument(const Ty& variant, std::size_t position) {
  const Ty::Parts& all = variant.parts[position]->parts;
  return all.empty() ? nullptr : all[0];
}

void share_needs(Ty* one, Ty* other) {
  one->instances.push_back(other);
  other->instances.push_back(one);
}

Ty* TypeGraph::make(Ty::Form form, std::span<Ty* const> parts) {
  Ty& type = nodes_.emplace_back();
  type.form = form;
  type.id = static_cast<std::uint32_t>(nodes_.size() - 1);
  for (Ty* part : parts) {
    type.parts.push_back(part);
    type.level = std::max(type.level, resolve(part)->level);
  }
  return &type;
}

// Like the original, but without its parts.
Ty* TypeGraph::shell(const Ty& original) {
  Ty* type = make(original.form, {});
  type->declaration = original.declaration;
  type->row = original.row;
  type->label = original.label;
  return type;
}

Ty* TypeGraph::variable(TypeLevel at) {
  Ty* type = make(Ty::Form::Variable, {});
  type->level = at;
  return type;
}

std::vector<Ty*> TypeGraph::variables(std::size_t count, TypeLevel at) {
  std::vector<Ty*> all(count);
  for (Ty*& one : all) one = variable(at);
  return all;
}

Ty* TypeGraph::rigid(Name name, TypeLevel at) {
  Ty* type = variable(at);
  type->form = Ty::Form::Rigid;
  type->label.name = name;
  return type;
}

Ty* TypeGraph::bound() { return make(Ty::Form::Bound, {}); }

Ty* TypeGraph::arrow(Ty* parameter, Ty* result, Label label) {
  Ty* type = make(Ty::Form::Arrow, std::array{parameter, result});
  type->label = label;
  return type;
}

Ty* TypeGraph::tuple(std::span<Ty* const> parts) { return make(Ty::Form::Tuple, parts); }

Ty* TypeGraph::named(const Declaration& declaration, std::span<Ty* const> arguments) {
  if (declaration.transparent) return declaration.manifest;
  Ty* type = make(Ty::Form::Named, arguments);
  type->declaration = &declaration;
  type->level = std::max(type->level, declaration.scope);
  return type;
}

Ty* TypeGraph::with_row(Ty::Form form, Row row, std::span<Ty* const> parts) {
  std::vector<std::size_t> order(parts.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return row.members[i].name; });
  const std::vector<Member> members = std::exchange(row.members, {});
  std::vector<Ty*> sorted;
  for (const std::size_t i : order) {
    row.members.push_back(members[i]);
    sorted.push_back(parts[i]);
  }
  Ty* type = make(form, sorted);
  type->row = keep(std::move(row));
  if (!type->row->is_exact()) type->level = std::max(type->level, level);
  return type;
}

// The variables go in the order in which they occur, so that equal types have them alike.
Ty* TypeGraph::poly(Ty* body, std::span<Ty* const> candidates) {
  std::vector<Ty*> parts{body};
  contains(body, [&](Ty& part) {
    if (std::ranges::find(candidates, &part) != candidates.end()) parts.push_back(&part);
    return false;
  });
  return parts.size() == 1 ? body : make(Ty::Form::Poly, parts);
}

Ty* TypeGraph::unfold(Ty* type, Ty* body) {
  if (type->parts.empty()) return resolve(body);
  Ty::Parts key{body};
  for (Ty* part : type->parts) key.push_back(resolve(part));
  Ty*& known = unfoldings_[key];
  if (known == nullptr) known = substitute(body, type->declaration->parameters, type->arguments());
  return resolve(known);
}

Ty* TypeGraph::head(Ty* type) {
  type = resolve(type);
  while (type->declaration != nullptr && type->declaration->manifest != nullptr)
    type = unfold(type, type->declaration->manifest);
  return type;
}

Ty* TypeGraph::revealed(Ty* type) {
  for (type = head(type);; type = head(type)) {
    if (type->is_structural() && type->equation != nullptr) {
      type = type->equation;
    } else if (type->declaration != nullptr && type->declaration->representation != nullptr) {
      type = unfold(type, type->declaration->representation);
    } else {
      return type;
    }
  }
}

Ty* TypeGraph::refined(Ty* type) {
  for (type = head(type); type->form == Ty::Form::Rigid && type->equation != nullptr;) type = head(type->equation);
  return type;
}

bool TypeGraph::first_visit(Ty* type) const { return std::exchange(type->visit, visit_) != visit_; }

// Gives a type that would leave its scope, or null. A local abbreviation leaves as what it stands for.
Ty* TypeGraph::lower(Ty* type, TypeLevel to) {
  type = resolve(type);
  if (type->level <= to || !first_visit(type)) return nullptr;
  if (type->is_rigid()) return type;
  if (type->declaration != nullptr && type->declaration->scope > to) {
    if (type->declaration->manifest == nullptr) return type;
    return lower(type->link = unfold(type, type->declaration->manifest), to);
  }
  const TypeLevel before = type->level;
  if (before != generic_level) type->level = to;
  for (Ty* part : type->parts) {
    if (Ty* escaping = lower(part, to)) {
      type->level = before;
      return escaping;
    }
  }
  settle_level(*type);
  return nullptr;
}

// A cycle leads back to a copy that is not finished, whose level is meanwhile the `ceiling`.
Ty* TypeGraph::copy(Ty* type, TypeLevel ceiling) {
  type = resolve(type);
  if (type->level != generic_level) return type;
  if (type->copied == copying_) return type->copy;
  if (type->is_flexible()) return type;
  Ty* result = type->copy = shell(*type);
  type->copied = copying_;
  result->level = ceiling;
  for (Ty* part : type->parts) result->parts.push_back(copy(part, ceiling));
  settle_level(*result);
  return result;
}

Ty* TypeGraph::substitute(Ty* type, std::span<Ty* const> generics, std::span<Ty* const> arguments) {
  if (generics.empty()) return type;
  ++copying_;
  TypeLevel ceiling = level;
  for (std::size_t i = 0; i < generics.size(); ++i) {
    Ty* generic = resolve(generics[i]);
    generic->copied = copying_;
    generic->copy = arguments[i];
    ceiling = std::max(ceiling, resolve(arguments[i])->level);
  }
  return copy(type, ceiling);
}

std::vector<Ty*> TypeGraph::instances(std::span<Ty* const> generics) {
  std::vector<Ty*> all;
  all.reserve(generics.size());
  ++copying_;
  for (Ty* generic : generics) {
    generic->copied = copying_;
    all.push_back(generic->copy = generic->is_structural() ? shell(*generic) : variable(level));
    all.back()->level = level;
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (Ty* part : generics[i]->parts) all[i]->parts.push_back(copy(part, level));
  }
  return all;
}

std::vector<Ty*> TypeGraph::rigid_instances(std::span<Ty* const> generics) {
  std::vector<Ty*> all = instances(generics);
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i]->label = generics[i]->label;
    if (!all[i]->is_structural()) {
      all[i]->form = Ty::Form::Rigid;
      continue;
    }
    Row row = *all[i]->row;
    row.fixed = true;
    all[i]->row = keep(std::move(row));
  }
  return all;
}

// Copies the nodes that lead to an `affected` one, for which `replace` may give something else.
Ty* TypeGraph::rewrite(Ty* type, const std::function<bool(const Ty&)>& affected,
                       const std::function<bool(const Ty&)>& stops, const std::function<Ty*(Ty&)>& replace) {
  std::unordered_map<Ty*, std::vector<Ty*>> parents{{resolve(type), {}}};
  std::vector<Ty*> changed;
  for (std::vector<Ty*> pending{resolve(type)}; !pending.empty();) {
    Ty* next = pending.back();
    pending.pop_back();
    if (stops(*next)) continue;
    if (affected(*next)) changed.push_back(next);
    for (Ty* part : next->parts) {
      const auto [entry, added] = parents.try_emplace(resolve(part));
      entry->second.push_back(next);
      if (added) pending.push_back(entry->first);
    }
  }
  std::unordered_map<Ty*, Ty*> copies;
  std::vector<Ty*> originals;
  TypeLevel ceiling = ground_level;
  while (!changed.empty()) {
    Ty* next = changed.back();
    changed.pop_back();
    if (copies.contains(next)) continue;
    ceiling = std::max(ceiling, (copies[next] = affected(*next) ? replace(*next) : shell(*next))->level);
    if (next->form != Ty::Form::Bound) originals.push_back(next);
    changed.insert(changed.end(), parents[next].begin(), parents[next].end());
  }
  const auto copy_of = [&](Ty* part) { return copies.contains(resolve(part)) ? copies[resolve(part)] : part; };
  for (Ty* original : originals) {
    copies[original]->level = std::max(original->level, ceiling);
    for (Ty* part : original->parts) copies[original]->parts.push_back(copy_of(part));
  }
  return copy_of(type);
}

Ty* TypeGraph::open(Ty* poly, std::span<Ty* const> arguments) {
  const std::span<Ty* const> own = poly->arguments().subspan(1);
  return rewrite(
      poly->parts[0], [&](const Ty& type) { return std::ranges::find(own, &type) != own.end(); },
      [&](const Ty& type) { return type.form == Ty::Form::Poly && type.parts[1] == own[0]; },
      [&](Ty& type) { return arguments[static_cast<std::size_t>(std::ranges::find(own, &type) - own.begin())]; });
}

Ty* TypeGraph::with_other_row(Ty* type, const Ty* changed, Row row) {
  const auto replace = [&](Ty& original) {
    Ty* made = shell(original);
    made->row = keep(row);
    made->level = level;
    return made;
  };
  return rewrite(
      type, [&](const Ty& part) { return &part == changed; }, [](const Ty&) { return false; }, replace);
}

Ty* TypeGraph::rename(Ty* type, const std::map<const Declaration*, Declaration*>& renaming) {
  return rewrite(
      type, [&](const Ty& part) { return renaming.contains(part.declaration); }, [](const Ty&) { return false; },
      [&](Ty& part) { return named(*renaming.at(part.declaration)); });
}

void TypeGraph::mark_generic(Ty* type, std::vector<Ty*>& generics, std::vector<Ty*>& marked) {
  type = resolve(type);
  if (type->level <= level || type->is_rigid() || !first_visit(type)) return;
  if (std::exchange(type->level, generic_level) != generic_level && type->is_flexible()) {
    type->binder = level;
    generics.push_back(type);
  }
  for (Ty* part : type->parts) mark_generic(part, generics, marked);
  settle_level(*type);
  if (!type->is_flexible()) marked.push_back(type);
}

void TypeGraph::generalise(Ty* type, std::vector<Ty*>& generics) {
  ++visit_;
  std::vector<Ty*> marked;
  mark_generic(type, generics, marked);
  if (std::ranges::none_of(marked, &Ty::is_structural)) return;
  // A cycle has made its own nodes look generic. They are so only if they lead to a generic variable.
  for (Ty* one : marked) one->level = ground_level;
  for (bool changed = true; std::exchange(changed, false);) {
    for (Ty* one : marked) {
      const TypeLevel before = one->level;
      settle_level(*one);
      changed = changed || one->level != before;
    }
  }
}

void TypeGraph::pin(Ty* type) {
  ++visit_;
  lower(type, level);
}

void TypeGraph::pin_noncovariant(Ty* type) {
  if (resolve(type)->level <= level) return;
  std::unordered_set<const Ty*> seen;
  std::vector<Ty*> pending{type};
  while (!pending.empty()) {
    Ty* next = head(pending.back());
    pending.pop_back();
    if (next->level <= level || !seen.insert(next).second) continue;
    for (std::size_t i = 0; i < next->parts.size(); ++i) {
      const Variance variance = next->form == Ty::Form::Named
                                    ? next->declaration->variances[i]
                                    : Variance{true, next->form == Ty::Form::Arrow && i == 0,
                                               next->form == Ty::Form::Package || next->form == Ty::Form::Poly};
      variance.negative || variance.fixed ? pin(next->parts[i]) : pending.push_back(next->parts[i]);
    }
  }
}

bool TypeGraph::contains(Ty* type, const std::function<bool(Ty&)>& test) {
  ++visit_;
  const auto search = [&](const auto& self, Ty* part) -> bool {
    part = resolve(part);
    if (!first_visit(part)) return false;
    return test(*part) || std::ranges::any_of(part->parts, [&](Ty* inner) { return self(self, inner); });
  };
  return search(search, type);
}

bool TypeGraph::is_ground(Ty* type) {
  return !contains(type, [](const Ty& part) { return part.is_flexible() || part.form == Ty::Form::Rigid; });
}

void TypeGraph::require(Ty* type, Operation operation) {
  type = revealed(type);
  if (type->requires_operation(operation)) return;
  type->needs |= static_cast<std::uint16_t>(1U << index(operation));
  for (Ty* instance : type->instances) require(instance, operation);
  if (operation == Operation::Same) return;
  operation = operation_on_parts(operation);
  for (Ty* part : type->parts) require(part, operation);
  const Declaration* declaration = type->declaration;
  if (declaration == nullptr || !declaration->local || !required_.emplace(declaration, operation).second) return;
  for (const LabelInfo* label : declaration->labels) require(label->type, operation);
  for (const ConstructorInfo* constructor : declaration->constructors) {
    for (Ty* field : constructor->fields) require(field, operation);
  }
}

}  // namespace talc::ml
