// Hashtbl.hash and Printexc.to_string, which both depend on how OCaml lays values out. See library/derived.ml.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/deriver.hpp"

namespace talc::ml {
namespace {

// OCaml stores such a record as a flat array of floats.
bool holds_only_floats(TypeLowering& lowering, const Declaration* record) {
  const auto is_float = [&](const LabelInfo* label) {
    const Declaration* declaration = lowering.revealed(label->type)->declaration;
    return declaration != nullptr && declaration->primitive == Kind::Float;
  };
  return record != nullptr && !record->labels.empty() && std::ranges::all_of(record->labels, is_float);
}

}  // namespace

std::optional<TermId> Deriver::hash_in_place(Operation operation, TypeId type, const std::vector<TermId>& operands) {
  const bool whole = operation == Operation::Hash;
  std::vector<TermId> arguments = operands;
  if ((is_immediate(type) && !is_variant(type)) || is_object(type)) {
    arguments.back() = is_object(type) ? terms_.project(arguments.back(), 0) : immediate(type, arguments.back());
    return helper(whole ? "__hash_int" : "__level_int", arguments);
  }
  if (type == TypeId::String || type == TypeId::Bytes) {
    if (type == TypeId::Bytes) arguments.back() = terms_.primitive(Prim::Freeze, {arguments.back()});
    return helper(whole ? "__hash_string" : "__level_string", arguments);
  }
  if (type == TypeId::Float && !whole) return helper("__level_float", arguments);
  return std::nullopt;
}

TermId Deriver::hash_whole(TypeId type, VarId value) {
  const auto scalar = [&](const Field& field) {
    return is_immediate(field.type) || field.type == TypeId::String || field.type == TypeId::Float;
  };
  const bool shallow = scalar({type}) || (types_.is_record(type) && !is_variant(type) &&
                                          std::ranges::all_of(types_.fields(type), scalar));
  return helper(shallow ? "__hash_shallow" : "__hash_deep", {function(Operation::HashLevel, type), terms_.use(value)},
                {type});
}

TermId Deriver::hash_level(TypeId type, VarId depth, VarId state, VarId value) {
  const Kind kind = types_.kind(type);
  if (kind == Kind::Array) {
    const TypeId element = types_[type].parts[0];
    std::vector<TermId> arguments{terms_.use(depth), terms_.use(state), terms_.use(value)};
    if (element == TypeId::Float) return helper("__level_floats", arguments);
    arguments.insert(arguments.begin(), function(Operation::HashLevel, element));
    return helper("__level_array", arguments, {element});
  }
  if (kind != Kind::Tuple && kind != Kind::Data) return terms_.use(state);
  const Declaration* declaration = lowering_.declaration(type);
  if (holds_only_floats(lowering_, declaration)) return hash_parts(depth, state, record_parts(type, value));
  if (kind == Kind::Tuple || (declaration != nullptr && !declaration->labels.empty())) {
    return hash_block(depth, state, 0, record_parts(type, value));
  }
  const std::vector<std::int64_t> numbers = tags(type);
  const auto arm = [&](std::uint32_t constructor, const Variables& fields) {
    if (is_variant(type)) {
      const TermId tag = terms_.integer(tag_hash(lowering_.source(type).members[constructor]));
      if (fields.empty()) return helper("__level_int", {terms_.use(depth), terms_.use(state), tag});
      return terms_.with("tag", tag, [&](VarId name) {
        return hash_block(depth, state, 0, {{TypeId::Int, name}, constructor_parts(type, constructor, fields)[0]});
      });
    }
    if (!is_constant(type, constructor))
      return hash_block(depth, state, numbers[constructor], constructor_parts(type, constructor, fields));
    return helper("__level_int", {terms_.use(depth), terms_.use(state), terms_.integer(numbers[constructor])});
  };
  return cases(type, value, arm, [&] { return terms_.use(state); });
}

TermId Deriver::hash_block(VarId depth, VarId state, std::int64_t tag, const std::vector<Part>& parts) {
  const TermId header =
      helper("__level_block", {terms_.use(state), terms_.integer(std::ssize(parts)), terms_.integer(tag)});
  const VarId below = terms_.variable("depth");
  const TermId inside = terms_.let(below, terms_.primitive(Prim::Sub, {terms_.use(depth), terms_.integer(1)}),
                                   hash_parts(below, state, parts));
  return terms_.add(f::Switch{terms_.use(depth), {{0, header}}, inside});
}

TermId Deriver::hash_parts(VarId depth, VarId state, const std::vector<Part>& parts) {
  std::vector<Statement> steps;
  for (const Part& part : parts) {
    const TermId step = apply(Operation::HashLevel, part.type, {terms_.use(depth), terms_.use(state), read(part)});
    state = terms_.variable("state");
    steps.push_back({{{state, step}}});
  }
  return terms_.wrap(steps, terms_.use(state));
}

TermId Deriver::describe(VarId exception) {
  const auto arm = [&](std::uint32_t constructor, const Variables& fields) {
    const std::string name = types_.declaration(TypeId::Exn).constructors[constructor].name;
    const std::vector<Part> parts = constructor_parts(TypeId::Exn, constructor, fields);
    if (parts.size() == 1 && parts[0].type == types_.tuple({TypeId::String, TypeId::Int, TypeId::Int})) {
      if (name == "Match_failure") return helper("__describe_match_failure", {read(parts[0])});
      if (name == "Assert_failure") return helper("__describe_assert_failure", {read(parts[0])});
    }
    std::vector<TermId> texts;
    for (const Part& part : parts) texts.push_back(describe_part(part));
    return helper("__describe", {terms_.string(name), terms_.array(TypeId::String, std::move(texts))});
  };
  return cases(TypeId::Exn, exception, arm, [&] { return terms_.string("_"); });
}

TermId Deriver::describe_part(const Part& part) {
  if (is_immediate(part.type) && !is_variant(part.type))
    return helper("string_of_int", {immediate(part.type, read(part))}, {}, "Stdlib");
  if (part.type == TypeId::Float) return helper("string_of_float", {read(part)}, {}, "Stdlib");
  if (part.type == TypeId::String) return helper("__quote_string", {read(part)}, {}, "Printf");
  if (types_.kind(part.type) != Kind::Data || lowering_.is_extensible(part.type)) return terms_.string("_");
  const std::vector<std::int64_t> numbers = tags(part.type);
  const auto arm = [&](std::uint32_t constructor, const Variables& /*fields*/) {
    const std::int64_t number =
        is_variant(part.type) ? tag_hash(lowering_.source(part.type).members[constructor]) : numbers[constructor];
    return terms_.string(is_constant(part.type, constructor) ? std::to_string(number) : "_");
  };
  return terms_.naming({read(part)}, [&](const Variables& name) { return cases(part.type, name[0], arm, {}); });
}

}  // namespace talc::ml
