#include "compiler/1-front/ml/elaborate/conversion.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

class Converter {
 public:
  explicit Converter(const ConversionContext& context)
      : context_(context), terms_(context.terms), types_(context.terms.types), lowering_(context.lowering) {}

  TermId run(TermId value, TypeId from, TypeId to) {
    const TermId result = convert(value, from, to);
    return terms_.let_rec(std::move(functions_), result);
  }

 private:
  using Form = TypeLowering::Source::Form;
  // A type that equations lead to, and the functions that go there and back.
  struct Route {
    TypeId type;
    std::vector<VarId> there = {};
    std::vector<VarId> back = {};
  };

  [[nodiscard]] bool irregular(TypeId type) const {
    return lowering_.declaration(type) != nullptr && !lowering_.declaration(type)->regular;
  }

  // Only the alias of a pattern can do with converting an irregular type to a limited depth.
  [[nodiscard]] bool alike(TypeId from, TypeId to) const {
    constexpr std::size_t deepest = 8;
    for (const Form form : {Form::Variant, Form::Object}) {
      if (lowering_.is(from, form) && lowering_.is(to, form)) return true;
    }
    const Type& a = types_[from];
    const Type& b = types_[to];
    if (a.kind != b.kind || a.id != b.id || a.parts.size() != b.parts.size()) return false;
    return a.kind == Kind::Arrow || a.kind == Kind::Tuple || a.kind == Kind::Exists ||
           (a.kind == Kind::Data && !lowering_.is_extensible(from) && (!irregular(from) || unfoldings_ < deepest));
  }

  [[nodiscard]] std::vector<Route> routes(TypeId start) const {
    std::vector<Route> all{{start}};
    for (std::size_t i = 0; i < all.size() && context_.kind == Conversion::Equation; ++i) {
      for (const Evidence& one : context_.evidence) {
        const bool forward = one.left == all[i].type;
        const TypeId next = forward ? one.right : one.left;
        if ((!forward && one.right != all[i].type) || std::ranges::count(all, next, &Route::type) > 0) continue;
        Route route = all[i];
        route.type = next;
        route.there.push_back(forward ? one.forward : one.backward);
        route.back.insert(route.back.begin(), forward ? one.backward : one.forward);
        all.push_back(std::move(route));
      }
    }
    return all;
  }

  TermId along(const std::vector<VarId>& functions, TermId value) {
    for (const VarId function : functions) value = terms_.apply(terms_.use(function), {value});
    return value;
  }

  TermId convert(TermId value, TypeId from, TypeId to) {
    if (from == to) return value;
    const std::vector<Route> sources = routes(from);
    const std::vector<Route> targets = routes(to);
    if (const auto direct = std::ranges::find(sources, to, &Route::type); direct != sources.end())
      return along(direct->there, value);
    for (const Route& source : sources) {
      for (const Route& target : targets) {
        if (alike(source.type, target.type))
          return along(target.back,
                       terms_.apply(terms_.use(function(source.type, target.type)), {along(source.there, value)}));
      }
    }
    const bool unknown = irregular(from) || types_.kind(from) == Kind::Forall || lowering_.is_extensible(from);
    if (context_.kind != Conversion::Unused && (context_.kind != Conversion::Subtype || unknown)) refuse();
    return terms_.then(value, terms_.fail(to, "unreachable"));
  }

  [[noreturn]] void refuse() const {
    if (context_.kind == Conversion::Unrolled)
      unsupported(terms_.span, "mutable values whose type's parameter closes the cycle of a variant or object type");
    unsupported(terms_.span,
                context_.kind == Conversion::Equation
                    ? "GADT equations that must be taken apart, or used under a mutable or polymorphic type,"
                    : "coercions that would have to copy a mutable, polymorphic or irregular value");
  }

  VarId function(TypeId from, TypeId to) {
    const auto [entry, added] = known_.try_emplace({from, to});
    if (!added) return entry->second;
    const VarId name = entry->second = terms_.variable("convert", types_.arrow(from, to));
    const VarId parameter = terms_.variable("x", from);
    const Setting depth(unfoldings_, unfoldings_ + (irregular(from) ? 1 : 0));
    const TermId code = terms_.lambda({parameter}, rebuild(parameter, from, to));
    functions_.push_back({name, code});
    return name;
  }

  TermId rebuild(VarId value, TypeId from, TypeId to) {
    const Type& a = types_[from];
    const Type& b = types_[to];
    if (a.kind == Kind::Arrow) {
      const VarId argument = terms_.variable("x", b.parts[0]);
      const TermId call = terms_.apply(terms_.use(value), {convert(terms_.use(argument), b.parts[0], a.parts[0])});
      return terms_.lambda({argument}, convert(call, a.parts[1], b.parts[1]));
    }
    if (a.kind == Kind::Tuple) {
      f::Tuple tuple{{}, b.writable};
      for (std::size_t i = 0; i < a.parts.size(); ++i)
        tuple.fields.push_back(convert(terms_.project(terms_.use(value), i), a.parts[i], b.parts[i]));
      return terms_.add(std::move(tuple));
    }
    if (a.kind == Kind::Exists) return repack(value, from, to);
    if (lowering_.is(from, Form::Object)) return narrow_object(value, from, to);
    const Declaration* declaration = lowering_.declaration(from);
    if (declaration != nullptr && declaration->name == "lazy_t") {
      const TermId forced = context_.deriver.helper("force", {terms_.use(value)}, {a.parts[0]}, "Lazy");
      return context_.deriver.helper("__make", {terms_.function({}, convert(forced, a.parts[0], b.parts[0]))},
                                     {b.parts[0]}, "Lazy");
    }
    if (declaration != nullptr && context_.kind != Conversion::Unused &&
        std::ranges::any_of(declaration->labels, &LabelInfo::writable))
      refuse();
    return rebuild_data(value, from, to);
  }

  // The functions for what is inside must be inside too.
  TermId repack(VarId value, TypeId from, TypeId to) {
    const TypeVarId hidden = types_.fresh("a");
    const TypeId witness = types_.var(hidden);
    const VarId contents = terms_.variable("contents");
    Converter inner(context_);
    inner.known_ = known_;
    inner.unfoldings_ = unfoldings_;
    const TermId converted =
        inner.run(terms_.use(contents), types_.instantiate(from, witness), types_.instantiate(to, witness));
    return terms_.add(f::Unpack{hidden, contents, terms_.use(value), terms_.add(f::Pack{witness, converted, to})});
  }

  TermId narrow_object(VarId value, TypeId from, TypeId to) {
    const std::vector<Field> before = types_.fields(from);
    const std::vector<Field> after = types_.fields(to);
    f::Construct object{to, 0, {terms_.project(terms_.use(value), 0)}};
    for (const Name method : lowering_.source(to).members) {
      const std::size_t at = lowering_.source(from).find(method) + 1;
      const TypeId wanted = after[object.fields.size()].type;
      object.fields.push_back(at > lowering_.source(from).members.size()
                                  ? terms_.function({}, terms_.fail(types_[wanted].parts[1], "unreachable"))
                                  : convert(terms_.project(terms_.use(value), at), before[at].type, wanted));
    }
    if (object.fields.size() < after.size())
      object.fields.push_back(
          convert(terms_.project(terms_.use(value), before.size() - 1), before.back().type, after.back().type));
    return terms_.add(std::move(object));
  }

  TermId rebuild_data(VarId value, TypeId from, TypeId to) {
    f::Match match{terms_.use(value), {}};
    for (std::uint32_t constructor = 0; constructor < types_.declaration(from).constructors.size(); ++constructor) {
      const std::uint32_t target = lowering_.is(from, Form::Variant)
                                       ? lowering_.source(to).find(lowering_.source(from).members[constructor])
                                       : constructor;
      const std::vector<Field> before = types_.constructor_fields(from, constructor);
      if (target == types_.declaration(to).constructors.size() ||
          types_.constructor_fields(to, target).size() != before.size()) {
        if (!match.fallback) match.fallback = terms_.fail(to, "unreachable");
        continue;
      }
      const std::vector<Field> after = types_.constructor_fields(to, target);
      const std::vector<VarId> fields = terms_.field_variables(before.size());
      f::Construct construct{to, target};
      for (std::size_t i = 0; i < fields.size(); ++i)
        construct.fields.push_back(convert(terms_.use(fields[i]), before[i].type, after[i].type));
      match.arms.push_back({constructor, fields, terms_.add(std::move(construct))});
    }
    return match.arms.empty() ? *match.fallback : terms_.add(std::move(match));
  }

  const ConversionContext& context_;
  Terms& terms_;
  Types& types_;
  TypeLowering& lowering_;
  std::map<std::pair<TypeId, TypeId>, VarId> known_;
  std::vector<f::Binding> functions_;
  std::size_t unfoldings_ = 0;
};

}  // namespace

TermId convert(const ConversionContext& context, TermId value, TypeId from, TypeId to) {
  return Converter(context).run(value, from, to);
}

}  // namespace talc::ml
