#include "compiler/1-front/ml/elaborate/conversion.hpp"

#include <map>
#include <utility>

namespace talc::ml {
namespace {

class Converter {
 public:
  Converter(Terms& terms, const TypeLowering& lowering) : terms_(terms), types_(terms.types), lowering_(lowering) {}

  TermId run(TermId value, TypeId from, TypeId to) {
    const TermId result = convert(value, from, to);
    return terms_.let_rec(std::move(functions_), result);
  }

 private:
  [[nodiscard]] bool irregular(TypeId type) const {
    return types_.kind(type) == Kind::Data && !lowering_.declaration(type)->regular;
  }

  // Only the alias of a pattern converts an irregular type, and it needs no more depth than the pattern has.
  [[nodiscard]] bool alike(TypeId from, TypeId to) const {
    constexpr std::size_t deepest = 8;
    const Type& a = types_[from];
    const Type& b = types_[to];
    if (a.kind != b.kind || a.id != b.id || a.parts.size() != b.parts.size()) return false;
    return a.kind == Kind::Arrow || a.kind == Kind::Tuple ||
           (a.kind == Kind::Data && (!irregular(from) || unfoldings_ < deepest));
  }

  TermId convert(TermId value, TypeId from, TypeId to) {
    if (from == to) return value;
    if (!alike(from, to)) return terms_.then(value, terms_.fail(to, "unreachable"));
    const auto [entry, added] = known_.try_emplace({from, to});
    if (added) {
      entry->second = terms_.variable("convert", types_.arrow(from, to));
      const VarId parameter = terms_.variable("x", from);
      const std::size_t outer = std::exchange(unfoldings_, unfoldings_ + (irregular(from) ? 1 : 0));
      const TermId code = terms_.lambda({parameter}, rebuild(parameter, from, to));
      unfoldings_ = outer;
      functions_.push_back({entry->second, code});
    }
    return terms_.apply(terms_.use(entry->second), {value});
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
      f::Tuple tuple;
      for (std::size_t i = 0; i < a.parts.size(); ++i)
        tuple.fields.push_back(convert(terms_.project(terms_.use(value), i), a.parts[i], b.parts[i]));
      return terms_.add(std::move(tuple));
    }
    f::Match match{terms_.use(value), {}};
    for (std::uint32_t constructor = 0; constructor < types_.declaration(from).constructors.size(); ++constructor) {
      const std::vector<Field> before = types_.constructor_fields(from, constructor);
      const std::vector<Field> after = types_.constructor_fields(to, constructor);
      const std::vector<VarId> fields = terms_.field_variables(before.size());
      f::Construct construct{to, constructor};
      for (std::size_t i = 0; i < fields.size(); ++i)
        construct.fields.push_back(convert(terms_.use(fields[i]), before[i].type, after[i].type));
      match.arms.push_back({constructor, fields, terms_.add(std::move(construct))});
    }
    return terms_.add(std::move(match));
  }

  Terms& terms_;
  Types& types_;
  const TypeLowering& lowering_;
  std::map<std::pair<TypeId, TypeId>, VarId> known_;
  std::vector<f::Binding> functions_;
  std::size_t unfoldings_ = 0;
};

}  // namespace

TermId convert(Terms& terms, const TypeLowering& lowering, TermId value, TypeId from, TypeId to) {
  return Converter(terms, lowering).run(value, from, to);
}

}  // namespace talc::ml
