#include "compiler/1-front/ml/typing/types.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>
#include <utility>

namespace talc::ml {
namespace {

void settle_level(Ty& type) {
  type.level = ground_level;
  for (Ty* part : type.parts) type.level = std::max(type.level, resolve(part)->level);
}

std::span<Ty* const> span_of(const Ty::Parts& parts) { return {parts.data(), parts.size()}; }

}  // namespace

Operation operation_on_parts(Operation operation) {
  if (operation == Operation::Less || operation == Operation::LessEqual) return Operation::Order;
  return operation == Operation::Hash ? Operation::HashLevel : operation;
}

Ty* resolve(Ty* type) {
  Ty* root = type;
  while (root->link != nullptr) root = root->link;
  while (type != root) type = std::exchange(type->link, root);
  return root;
}

Ty* TypeGraph::make(Ty::Form form, const Declaration* declaration, std::span<Ty* const> parts) {
  Ty& type = nodes_.emplace_back();
  type.form = form;
  type.id = static_cast<std::uint32_t>(nodes_.size() - 1);
  type.declaration = declaration;
  for (Ty* part : parts) type.parts.push_back(part);
  settle_level(type);
  return &type;
}

Ty* TypeGraph::variable(TypeLevel level) {
  Ty* type = make(Ty::Form::Variable, nullptr, {});
  type->level = level;
  return type;
}

std::vector<Ty*> TypeGraph::variables(std::size_t count, TypeLevel level) {
  std::vector<Ty*> all(count);
  for (Ty*& one : all) one = variable(level);
  return all;
}

Ty* TypeGraph::arrow(Ty* parameter, Ty* result) {
  return make(Ty::Form::Arrow, nullptr, std::array{parameter, result});
}

Ty* TypeGraph::tuple(std::span<Ty* const> parts) { return make(Ty::Form::Tuple, nullptr, parts); }

Ty* TypeGraph::named(const Declaration& declaration, std::span<Ty* const> arguments) {
  if (declaration.manifest != nullptr) return substitute(declaration.manifest, declaration.parameters, arguments);
  return make(Ty::Form::Named, &declaration, arguments);
}

bool TypeGraph::first_visit(Ty* type) const { return std::exchange(type->visit, visit_) != visit_; }

// False if `forbidden` occurs.
bool TypeGraph::lower(Ty* type, TypeLevel level, const Ty* forbidden) {
  type = resolve(type);
  if (type == forbidden) return false;
  if (type->level < level || !first_visit(type)) return true;
  if (type->form == Ty::Form::Variable) {
    if (type->level != generic_level) type->level = level;
    return true;
  }
  for (Ty* part : type->parts) {
    if (!lower(part, level, forbidden)) return false;
  }
  settle_level(*type);
  return true;
}

Mismatch TypeGraph::unify(Ty* left, Ty* right) {
  left = resolve(left);
  right = resolve(right);
  if (left == right) return Mismatch::None;
  if (left->form != Ty::Form::Variable) std::swap(left, right);
  if (left->form == Ty::Form::Variable) {
    ++visit_;
    if (!lower(right, left->level, left)) return Mismatch::Cycle;
    left->link = right;
    return Mismatch::None;
  }
  if (left->form != right->form || left->declaration != right->declaration ||
      left->parts.size() != right->parts.size()) {
    return Mismatch::Clash;
  }
  for (std::size_t i = 0; i < left->parts.size(); ++i) {
    if (const Mismatch why = unify(left->parts[i], right->parts[i]); why != Mismatch::None) return why;
  }
  // Merging the two keeps shared parts from being compared again.
  if (left->level < right->level) std::swap(left, right);
  left->link = right;
  return Mismatch::None;
}

Ty* TypeGraph::copy(Ty* type) {
  type = resolve(type);
  if (type->level != generic_level) return type;
  if (!first_visit(type)) return type->copy;
  if (type->form == Ty::Form::Variable) return type->copy = type;
  Ty::Parts parts;
  for (Ty* part : type->parts) parts.push_back(copy(part));
  return type->copy = make(type->form, type->declaration, span_of(parts));
}

Ty* TypeGraph::substitute(Ty* type, std::span<Ty* const> generics, std::span<Ty* const> arguments) {
  if (generics.empty()) return type;
  ++visit_;
  for (std::size_t i = 0; i < generics.size(); ++i) {
    generics[i]->visit = visit_;
    generics[i]->copy = arguments[i];
  }
  return copy(type);
}

void TypeGraph::mark_generic(Ty* type, TypeLevel level, std::vector<Ty*>& generics) {
  type = resolve(type);
  if (type->level <= level || !first_visit(type)) return;
  if (type->form != Ty::Form::Variable) {
    for (Ty* part : type->parts) mark_generic(part, level, generics);
    settle_level(*type);
  } else if (std::exchange(type->level, generic_level) != generic_level) {
    generics.push_back(type);
  }
}

void TypeGraph::generalise(Ty* type, TypeLevel level, std::vector<Ty*>& generics) {
  ++visit_;
  mark_generic(type, level, generics);
}

void TypeGraph::pin(Ty* type, TypeLevel level) {
  ++visit_;
  lower(type, level, nullptr);
}

void TypeGraph::pin_noncovariant(Ty* type, TypeLevel level) {
  if (resolve(type)->level <= level) return;
  std::unordered_set<const Ty*> seen;
  std::vector<Ty*> pending{type};
  while (!pending.empty()) {
    Ty* next = resolve(pending.back());
    pending.pop_back();
    if (next->level <= level || next->form == Ty::Form::Variable || !seen.insert(next).second) continue;
    for (std::size_t i = 0; i < next->parts.size(); ++i) {
      const bool covariant =
          next->form == Ty::Form::Named ? next->declaration->covariant[i] : next->form == Ty::Form::Tuple || i == 1;
      covariant ? pending.push_back(next->parts[i]) : pin(next->parts[i], level);
    }
  }
}

bool TypeGraph::is_ground(Ty* type) {
  ++visit_;
  const auto refresh = [&](const auto& self, Ty* part) -> void {
    part = resolve(part);
    if (part->level == ground_level || part->form == Ty::Form::Variable || !first_visit(part)) return;
    for (Ty* inner : part->parts) self(self, inner);
    settle_level(*part);
  };
  refresh(refresh, type);
  return resolve(type)->level == ground_level;
}

void TypeGraph::require(Ty* type, Operation operation) {
  type = resolve(type);
  if (type->requires_operation(operation)) return;
  type->needs |= static_cast<std::uint16_t>(1U << index(operation));
  if (type->form != Ty::Form::Variable) {
    if (operation == Operation::Same) return;
    operation = operation_on_parts(operation);
  }
  for (Ty* part : type->parts) require(part, operation);
}

std::string TypeNames::operator()(Ty* type) {
  std::string out;
  print(type, 0, out);
  return out;
}

void TypeNames::print_all(const Ty::Parts& parts, std::string_view separator, int tightness, std::string& out) {
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) out += separator;
    print(parts[i], tightness, out);
  }
}

// Tightness is 0 where an arrow can stand bare, 1 where a tuple can, and 2 elsewhere.
void TypeNames::print(Ty* type, int tightness, std::string& out) {
  constexpr std::size_t longest = 300;
  type = resolve(type);
  if (out.size() > longest) {
    out += "...";
    return;
  }
  const int own = type->form == Ty::Form::Arrow ? 0 : type->form == Ty::Form::Tuple && !type->parts.empty() ? 1 : 2;
  if (own < tightness) out += '(';
  switch (type->form) {
    case Ty::Form::Variable: {
      const auto number = static_cast<std::size_t>(std::ranges::find(variables_, type) - variables_.begin());
      if (number == variables_.size()) variables_.push_back(type);
      out += type->level == outermost_level ? "'_" : "'";
      out += static_cast<char>('a' + number % 26);
      if (number >= 26) out += std::to_string(number / 26);
      break;
    }
    case Ty::Form::Arrow:
      print(type->parts[0], 1, out);
      out += " -> ";
      print(type->parts[1], 0, out);
      break;
    case Ty::Form::Tuple:
      if (type->parts.empty()) out += "unit";
      print_all(type->parts, " * ", 2, out);
      break;
    case Ty::Form::Named:
      if (type->parts.size() > 1) out += '(';
      print_all(type->parts, ", ", type->parts.size() > 1 ? 0 : 2, out);
      if (!type->parts.empty()) out += type->parts.size() > 1 ? ") " : " ";
      out += type->declaration->name;
      break;
  }
  if (own < tightness) out += ')';
}

}  // namespace talc::ml
