#include "compiler/1-front/ml/typing/type_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compiler/1-front/ml/typing/scope.hpp"

namespace talc::ml {

std::string TypeNames::operator()(Ty* type, Place place) {
  std::vector<const Ty*> path;
  std::unordered_set<const Ty*> seen{self_};
  aliased_ = introduced_ = {self_};
  find_aliases(type, path, seen);
  print(type, place);
  return std::exchange(out_, {});
}

std::string TypeNames::relative(std::string name) const {
  for (std::string_view prefix = prefix_; !prefix.empty();) {
    if (name.starts_with(prefix)) return name.substr(prefix.size());
    prefix = prefix.substr(0, prefix.rfind('.', prefix.size() - 2) + 1);
  }
  return name;
}

// A type gets a name if it contains itself, or is a variable with a row that occurs twice.
void TypeNames::find_aliases(Ty* type, std::vector<const Ty*>& path, std::unordered_set<const Ty*>& seen) {
  type = resolve(type);
  if (!seen.insert(type).second) {
    if ((type->is_structural() && !type->row->is_exact()) || std::ranges::find(path, type) != path.end())
      aliased_.insert(type);
    return;
  }
  if (type->form == Ty::Form::Variable && !type->label.name.empty() && type->level == generic_level) variable(*type);
  path.push_back(type);
  for (Ty* part : type->parts) find_aliases(part, path, seen);
  path.pop_back();
}

std::string TypeNames::variable(const Ty& type) {
  if (type.form == Ty::Form::Variable && type.level == outermost_level) {
    std::vector<const Ty*>& weak = weak_ != nullptr ? *weak_ : own_weak_;
    if (std::ranges::find(weak, &type) == weak.end()) weak.push_back(&type);
    return fmt::format("'_weak{}", std::ranges::find(weak, &type) - weak.begin() + 1);
  }
  if (const auto known = names_.find(&type); known != names_.end()) return known->second;
  std::string name = type.form == Ty::Form::Arrow ? "" : std::string(type.label.name);
  for (std::size_t n = 0; name.empty() || taken_.contains(name); ++n)
    name = static_cast<char>('a' + n % 26) + (n < 26 ? "" : std::to_string(n / 26));
  taken_.insert(name);
  return names_[&type] = "'" + name;
}

void TypeNames::print_all(std::span<Ty* const> parts, std::string_view separator, Place place) {
  for (std::size_t i = 0; i < parts.size() && out_.size() <= longest_ + 3; ++i) {
    if (i > 0) out_ += separator;
    print(parts[i], place);
  }
}

void TypeNames::print(Ty* type, Place place) {
  type = resolve(type);
  const bool alias = aliased_.contains(type);
  if (out_.size() > longest_ || (alias && !introduced_.insert(type).second)) {
    out_ += out_.size() > longest_ ? "..." : variable(*type);
    return;
  }
  const std::string name = alias ? variable(*type) : "";
  const Place loosest = alias || type->form == Ty::Form::Poly                   ? Place::Free
                        : type->form == Ty::Form::Arrow                         ? Place::Result
                        : type->form == Ty::Form::Tuple && !type->parts.empty() ? Place::Parameter
                                                                                : Place::Factor;
  if (loosest < place) out_ += '(';
  print_form(*type);
  if (alias) out_ += " as " + name;
  if (loosest < place) out_ += ')';
}

void TypeNames::print_form(Ty& type) {
  switch (type.form) {
    case Ty::Form::Variable:
    case Ty::Form::Bound:
      out_ += variable(type);
      return;
    case Ty::Form::Rigid:
      out_ += type.label.name.empty() ? "$" + variable(type) : relative(std::string(type.label.name));
      return;
    case Ty::Form::Arrow:
      return print_arrow(type);
    case Ty::Form::Tuple:
      if (type.parts.empty()) out_ += "unit";
      return print_all(type.arguments(), " * ", Place::Factor);
    case Ty::Form::Named:
      return print_named(type);
    case Ty::Form::Variant:
      return print_variant(type);
    case Ty::Form::Object:
      return print_object(type);
    case Ty::Form::Package:
      out_ += "(module " + relative(type.row->signature->name);
      for (std::size_t i = 0; i < type.parts.size(); ++i) {
        out_ += fmt::format(" {} type {} = ", i == 0 ? "with" : "and", type.row->members[i].name);
        print(type.parts[i], Place::Result);
      }
      out_ += ')';
      return;
    case Ty::Form::Poly:
      print_all(type.arguments().subspan(1), " ", Place::Free);
      out_ += ". ";
      return print(type.parts[0], Place::Free);
  }
}

std::string TypeNames::parameter(const Ty& arrow) {
  print_parameter(arrow);
  return std::exchange(out_, {});
}

std::string TypeNames::name_for(const Ty& type) { return variable(*(self_ = &type)); }

void TypeNames::print_parameter(const Ty& type) {
  if (!type.label.name.empty()) out_ += fmt::format("{}{}:", type.label.optional ? "?" : "", type.label.name);
  Ty* parameter = resolve(type.parts[0]);
  print(type.label.optional && parameter->parts.size() == 1 ? parameter->parts[0] : parameter, Place::Parameter);
}

void TypeNames::print_arrow(const Ty& type) {
  print_parameter(type);
  out_ += " -> ";
  print(type.parts[1], Place::Result);
}

// A constrained type shows its arguments as its declaration has them.
void TypeNames::print_named(const Ty& type) {
  const Declaration& declaration = *type.declaration;
  if (declaration.erased && type.parts.empty()) return print(declaration.manifest, Place::Factor);
  std::vector<Ty*> arguments(type.parts.begin(), type.parts.end());
  if (!declaration.written.empty()) arguments = declaration.written;
  for (Ty*& argument : arguments) {
    const auto at = std::ranges::find(declaration.parameters, resolve(argument));
    if (!declaration.written.empty() && at != declaration.parameters.end())
      argument = type.parts[static_cast<std::size_t>(at - declaration.parameters.begin())];
  }
  if (arguments.size() > 1) out_ += '(';
  print_all(arguments, ", ", arguments.size() > 1 ? Place::Free : Place::Factor);
  if (!arguments.empty()) out_ += arguments.size() > 1 ? ") " : " ";
  out_ += relative(declaration.name);
}

void TypeNames::print_variant(const Ty& type) {
  const Row& row = *type.row;
  const bool bounded = row.closed && !row.is_exact();
  if (type.is_open_row() && type.level == outermost_level) out_ += '_';
  out_ += bounded ? "[<" : row.closed ? "[" : std::ranges::all_of(row.members, &Member::present) ? "[>" : "[?";
  std::string present;
  for (std::size_t i = 0; i < type.parts.size(); ++i) {
    const Member& tag = row.members[i];
    out_ += fmt::format("{} `{}", i > 0 ? " |" : "", tag.name);
    if (tag.present) present += fmt::format(" `{}", tag.name);
    if (!type.parts[i]->parts.empty()) out_ += tag.constant ? " of & " : " of ";
    print_all(type.parts[i]->arguments(), " & ", Place::Free);
  }
  out_ += bounded && !present.empty() ? " >" + present + " ]" : type.parts.empty() ? "  ]" : " ]";
}

void TypeNames::print_object(const Ty& type) {
  out_ += "< ";
  for (std::size_t i = 0; i < type.parts.size(); ++i) {
    out_ += fmt::format("{}{} : ", i > 0 ? "; " : "", type.row->members[i].name);
    print(type.parts[i], Place::Free);
  }
  if (!type.row->closed)
    out_ += fmt::format("{}{}..", type.parts.empty() ? "" : "; ", type.level == outermost_level ? "_" : "");
  out_ += " >";
}

}  // namespace talc::ml
