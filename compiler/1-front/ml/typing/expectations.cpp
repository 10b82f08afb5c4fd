// Holding a phrase to the type that its context expects, and saying why it does not have it.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

void Inference::expect(const Site& site, Ty* found) {
  const std::size_t uses = types_.equation_uses().size();
  const auto mode = revealing_            ? TypeGraph::Mode::Revealing
                    : site.own != nullptr ? TypeGraph::Mode::Casting
                                          : TypeGraph::Mode::Plain;
  if (const Mismatch why = types_.unify(found, site.expected, mode)) reject_mismatch(site, found, why);
  if (site.own != nullptr && types_.equation_uses().size() > uses) *site.own = found;
}

// The likely cause of some common mismatches, or the part in which two types differ.
std::string Inference::explain(const Mismatch& why, TypeNames& show, Ty* expected, Ty* found) {
  switch (why.cause) {
    case Mismatch::Cause::Cycle:
      return "a type cannot contain itself";
    case Mismatch::Cause::Escape:
      return fmt::format("the type {} would leave the part of the program in which it is known", show(why.left));
    case Mismatch::Cause::Tag:
      return fmt::format("the type {} does not allow the tag `{}", show(why.left), why.member);
    case Mismatch::Cause::Method:
      return fmt::format("the type {} has no method `{}`", show(why.left), why.member);
    case Mismatch::Cause::Fixed:
      return "the row of one of these is private or abstract, so it cannot be made to fit the other";
    case Mismatch::Cause::None:
    case Mismatch::Cause::Clash:
      break;
  }
  if (!why.member.empty()) return fmt::format("they disagree about the argument of the tag `{}", why.member);
  if (show(why.left) == show(why.right)) return "these are different types with the same name";
  if (why.left->form == Ty::Form::Arrow && why.right->form == Ty::Form::Arrow) return "the functions' labels differ";
  if (is_builtin(expected, "int") && is_builtin(found, "float"))
    return "floats have operators of their own: +. -. *. /.";
  if (is_builtin(expected, "float") && is_builtin(found, "int"))
    return "write 1. for a float, or convert with float_of_int";
  if (is_builtin(found, "ref") && !is_builtin(expected, "ref")) return "`!` reads a reference";
  if (types_.head(found)->form == Ty::Form::Arrow && types_.head(expected)->form != Ty::Form::Arrow)
    return "this is a function: is an argument missing?";
  const bool whole = why.left == types_.head(found) || why.left == types_.head(expected);
  return whole ? "" : fmt::format("{} is not {}", show(why.left), show(why.right));
}

void Inference::reject_mismatch(const Site& site, Ty* found, const Mismatch& why) {
  TypeNames show = printer();
  tal::Diagnostic error{site.span, {}, "Type"};
  error.found = show(found);
  error.expected = show(site.expected);
  error.message = fmt::format("this {} has type {}, but {} is expected", site.noun, error.found, error.expected);
  if (std::string hint = explain(why, show, site.expected, found); !hint.empty())
    error.notes.push_back(std::move(hint));
  if (!options_.explain || why.cause != Mismatch::Cause::Clash) throw tal::Rejected(std::move(error));
  const auto trace = [&](Ty* part, Span origin, Span otherwise, std::string_view role) {
    const tal::Location known = sources_.locate(origin.begin);
    if (known.source == nullptr || known.source->built_in) origin = otherwise;
    const tal::Location at = sources_.locate(origin.begin);
    if (at.source == nullptr) return;
    const std::string_view text =
        std::string_view(at.source->text).substr(origin.begin - at.source->base, origin.end - origin.begin);
    error.notes.push_back(fmt::format("{} {} comes from `{}`, at {}:{}:{}", role, show(part),
                                      tal::printable(tal::abridged(text.substr(0, text.find('\n')), 40)),
                                      tal::printable(at.source->path), at.line, at.column));
  };
  trace(why.left, why.left_origin, site.span, "the type");
  trace(why.right, why.right_origin, expecting_, "the expected");
  throw tal::Rejected(std::move(error));
}

void Inference::note_phrase(Span span, Ty* type) {
  if (options_.typings != nullptr && !context_.checked && span.begin < span.end) phrases_.emplace_back(span, type);
}

void Inference::warn(tal::Diagnostic warning) {
  if (!context_.checked || !context_.library.empty()) warnings_.push_back(std::move(warning));
}

void Inference::wrap(Expr& expr, Ty* wanted) {
  Expr* inner = forest_.keep(std::move(expr));
  expr = {Coerce{inner}, inner->span, wanted};
}

// For an expression that has been inferred already.
void Inference::convert(Expr& expr, Ty* wanted, std::string_view noun) {
  Ty* own = wanted;
  expect({expr.span, wanted, noun, &own}, expr.type);
  if (own != wanted) wrap(expr, wanted);
}

// Gives the type's arguments.
std::vector<Ty*> Inference::expect_named(const Site& site, const Declaration& declaration) {
  if (const Ty* known = resolve(site.expected); known->declaration == &declaration)
    return {known->parts.begin(), known->parts.end()};
  std::vector<Ty*> arguments = types_.instances(declaration.parameters);
  expect(site, types_.named(declaration, arguments));
  return arguments;
}

std::vector<Ty*> Inference::expect_tuple(const Site& site, std::size_t size) {
  const Ty* known = types_.head(site.expected);
  if (known->form == Ty::Form::Tuple && known->parts.size() == size) return {known->parts.begin(), known->parts.end()};
  std::vector<Ty*> parts = fresh(size);
  expect(site, size == 0 ? unit_ : types_.tuple(parts));
  return parts;
}

void Inference::note_instances(std::span<Ty* const> quantified, std::span<Ty* const> arguments) const {
  for (std::size_t i = 0; i < quantified.size() && !context_.hypothetical; ++i)
    quantified[i]->instances.push_back(arguments[i]);
}

// A few lines can square the size of a type again and again.
Ty* Inference::instantiate(Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& arguments, Span span) {
  constexpr std::size_t largest = 100'000;
  const std::size_t before = types_.size();
  arguments = types_.instances(quantified);
  note_instances(quantified, arguments);
  Ty* instance = types_.substitute(type, quantified, arguments);
  if (types_.size() - before > largest)
    reject(span, fmt::format("this type is too large: the limit is {} parts", largest), "Limit");
  return instance;
}

}  // namespace talc::ml
