// Equality and order, with OCaml's results.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/deriver.hpp"

namespace talc::ml {
namespace {

bool gives_order(Operation operation) { return operation == Operation::Compare || operation == Operation::Order; }

}  // namespace

std::optional<TermId> Deriver::compare_in_place(Operation operation, TypeId type, TermId left, TermId right) {
  if (is_immediate(type)) return compare_integers(operation, immediate(type, left), immediate(type, right));
  if (is_object(type)) return compare_integers(operation, terms_.project(left, 0), terms_.project(right, 0));
  if (operation == Operation::Equal || operation == Operation::Same) {
    for (const auto& [subject, other] : {std::pair(left, right), std::pair(right, left)}) {
      const auto* constant = f::as<f::Construct>(terms_.program, other);
      if (constant == nullptr || !constant->fields.empty()) continue;
      return terms_.add(f::Match{subject, {{constant->constructor, {}, terms_.boolean(true)}}, terms_.boolean(false)});
    }
  }
  if (operation == Operation::Same) return terms_.primitive(Prim::Same, {left, right});
  if (type == TypeId::String || type == TypeId::Bytes) return compare_strings(operation, left, right);
  if (type == TypeId::Float) {
    if (gives_order(operation))
      return helper(operation == Operation::Order ? "__order_floats" : "__compare_floats", {left, right});
    const Prim prim = operation == Operation::Equal  ? Prim::FloatEqual
                      : operation == Operation::Less ? Prim::FloatLess
                                                     : Prim::FloatLessEqual;
    return terms_.primitive(prim, {left, right});
  }
  if (operation == Operation::Equal || gives_order(operation)) return std::nullopt;
  return from_order(operation, apply(Operation::Order, type, {left, right}));
}

TermId Deriver::compare_integers(Operation operation, TermId left, TermId right) {
  if (!gives_order(operation)) {
    const Prim prim = operation == Operation::Less        ? Prim::Less
                      : operation == Operation::LessEqual ? Prim::LessEqual
                                                          : Prim::Equal;
    return terms_.primitive(prim, {left, right});
  }
  return terms_.naming({left, right}, [&](const Variables& both) {
    const auto holds = [&](Prim prim) {
      return terms_.primitive(Prim::Ordinal, {terms_.primitive(prim, {terms_.use(both[0]), terms_.use(both[1])})});
    };
    return terms_.primitive(Prim::Sub, {holds(Prim::Greater), holds(Prim::Less)});
  });
}

TermId Deriver::from_order(Operation operation, TermId order) {
  return gives_order(operation) ? order : compare_integers(operation, order, terms_.integer(0));
}

TermId Deriver::compare_strings(Operation operation, TermId left, TermId right) {
  if (operation != Operation::Equal)
    return from_order(operation, terms_.primitive(Prim::CompareStrings, {left, right}));
  return terms_.naming({left, right}, [&](const Variables& both) {
    const auto length = [&](VarId text) { return terms_.primitive(Prim::StringLength, {terms_.use(text)}); };
    const TermId same_length = terms_.primitive(Prim::Equal, {length(both[0]), length(both[1])});
    const TermId order = terms_.primitive(Prim::CompareStrings, {terms_.use(both[0]), terms_.use(both[1])});
    return terms_.choose(same_length, from_order(operation, order), terms_.boolean(false));
  });
}

// For Equal, Compare and Order.
TermId Deriver::compare_structure(Operation operation, TypeId type, VarId left, VarId right) {
  TermId result{};
  if (types_.kind(type) == Kind::Array) {
    const TypeId element = types_[type].parts[0];
    result = helper(operation == Operation::Equal ? "__equal_arrays" : "__order_arrays",
                    {function(operation, element), terms_.use(left), terms_.use(right)}, {element});
  } else if (types_.is_record(type) && (types_.kind(type) != Kind::Data || layout(type, 0) == nullptr)) {
    result = compare_parts(operation, record_parts(type, left), record_parts(type, right));
  } else if (types_.kind(type) == Kind::Data) {
    result = compare_variants(operation, type, left, right);
  } else {
    const TermId error =
        terms_.add(f::Construct{TypeId::Exn, invalid_argument, {terms_.string("compare: functional value")}});
    result = terms_.add(f::Raise{operation == Operation::Equal ? TypeId::Bool : TypeId::Int, error});
  }
  if (operation != Operation::Compare || types_.kind(type) == Kind::Tuple || types_.kind(type) == Kind::Exists)
    return result;
  // Unlike =, compare stops at a value that meets itself, which lets it end on cyclic structures.
  return terms_.choose(terms_.primitive(Prim::Same, {terms_.use(left), terms_.use(right)}), terms_.integer(0), result);
}

// The last part is compared by a tail call, so that a long list needs no stack.
TermId Deriver::compare_parts(Operation operation, const std::vector<Part>& left, const std::vector<Part>& right) {
  if (left.empty()) return operation == Operation::Equal ? terms_.boolean(true) : terms_.integer(0);
  const auto compare = [&](std::size_t i) { return apply(operation, left[i].type, {read(left[i]), read(right[i])}); };
  TermId rest = compare(left.size() - 1);
  for (std::size_t i = left.size() - 1; i-- > 0;) {
    if (operation == Operation::Equal) {
      rest = terms_.choose(compare(i), rest, terms_.boolean(false));
    } else if (is_immediate(left[i].type)) {
      rest = terms_.choose(apply(Operation::Equal, left[i].type, {read(left[i]), read(right[i])}), rest, compare(i));
    } else {
      const VarId order = terms_.variable("order");
      rest = terms_.let(order, compare(i), terms_.add(f::Switch{terms_.use(order), {{0, rest}}, terms_.use(order)}));
    }
  }
  return rest;
}

// Constant constructors come before those with fields.
TermId Deriver::compare_variants(Operation operation, TypeId type, VarId left, VarId right) {
  std::vector<std::int64_t> ranks = tags(type);
  std::int64_t constants = 0;
  for (std::uint32_t i = 0; i < ranks.size(); ++i) constants += is_constant(type, i) ? 1 : 0;
  for (std::uint32_t i = 0; i < ranks.size(); ++i) ranks[i] += is_constant(type, i) ? 0 : constants;

  std::optional<VarId> rank_of;
  const auto differ = [&](std::int64_t rank) {
    if (operation == Operation::Equal) return terms_.boolean(false);
    if (rank == 0 || rank + 1 == std::ssize(ranks)) return terms_.integer(rank == 0 ? -1 : 1);
    if (!rank_of) rank_of = terms_.variable("rank");
    return compare_integers(operation, terms_.integer(rank), terms_.apply(terms_.use(*rank_of), {terms_.use(right)}));
  };
  const auto arm = [&](std::uint32_t constructor, const Variables& fields) {
    const Variables others = terms_.field_variables(fields.size());
    TermId alike = compare_parts(operation, constructor_parts(type, constructor, fields),
                                 constructor_parts(type, constructor, others));
    if (const Layout* laid = layout(type, constructor); laid != nullptr && laid->token) {
      const TermId same = terms_.primitive(Prim::Same, {terms_.use(fields[0]), terms_.use(others[0])});
      alike = terms_.choose(same, alike, differ(0));
    }
    if (ranks.size() == 1 && !lowering_.is_extensible(type))
      return terms_.add(f::Match{terms_.use(right), {{0, others, alike}}});
    return terms_.add(f::Match{terms_.use(right), {{constructor, others, alike}}, differ(ranks[constructor])});
  };
  const TermId result = cases(type, left, arm, [&] { return differ(0); });
  if (!rank_of) return result;
  const VarId subject = terms_.variable("x", type);
  const auto rank = [&](std::uint32_t constructor, const Variables&) {
    return terms_.integer(constructor < ranks.size() ? ranks[constructor] : -1);
  };
  return terms_.let(*rank_of, terms_.lambda({subject}, cases(type, subject, rank, [&] { return terms_.integer(-1); })),
                    result);
}

}  // namespace talc::ml
