// The rules for Ψ: everything in a program but its instructions.
#include <algorithm>
#include <set>

#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

// T-Program
void BlockChecker::check_declarations() {
  delta_ = 0;
  Place place;
  const auto each = [&](Place::In in, const auto& items) {
    std::set<std::string_view> names;
    for (std::uint32_t i = 0; i < items.size(); ++i) {
      place = {in, i};
      if constexpr (requires { items[i].span; }) place.span = items[i].span;
      if constexpr (requires { items[i].name; }) need(names.insert(items[i].name).second, Premise::DistinctNames);
      check(items[i]);
    }
  };
  try {
    each(Place::In::Data, types_.data_types);
    each(Place::In::Block, program_.blocks);
    // Statics refer to each other, so all their types come first.
    for (std::uint32_t i = 0; i < program_.statics.size(); ++i) {
      place = {Place::In::Static, i, {}, program_.statics[i].span};
      need_in_scope(program_.statics[i].type);
    }
    each(Place::In::Static, program_.statics);
    each(Place::In::Import, program_.imports);
    each(Place::In::Export, program_.exports);
    const Block& main = program_.blocks[index(program_.main)];
    place = {Place::In::Block, static_cast<std::uint32_t>(program_.main), {}, main.span};
    const TypeId start = types_.code(0, types_.make({Kind::File}), TypeId::Never, TypeId::Never);
    need_type(main.type, start, Premise::MainType);
  } catch (Refusal& refusal) {
    refusal.place = place;
    throw;
  }
}

// WF-Data
void BlockChecker::check(const DataType& data) {
  std::uint32_t constructor = data.constants;
  for (const TypeId payload : data.payloads) {
    const Type tuple = types_[payload];
    types_.spend(2 * tuple.parts.size());
    const bool whole =
        !tuple.parts.empty() && std::ranges::all_of(tuple.parts, [](Part field) { return field.tag == 1; });
    need(tuple.kind == Kind::Tuple && whole && tuple.free == 0 && tuple.loose <= data.parameters, Premise::DataPayload,
         {.found = payload});
    need(!data.tagged() || tuple.parts[0].type == types_.range(constructor, constructor), Premise::DataTag,
         {.found = payload, .number = constructor});
    ++constructor;
  }
}

void BlockChecker::check(const Block& block) {
  need(types_.kind(block.type) == Kind::Code, Premise::BlockType, {.found = block.type});
  need_in_scope(block.type);
}

// Ψ ⊢ wᵢ : τᵢ^φᵢ
// ─────────────────────────── T-Static
// Ψ ⊢ ⟨w₁, …⟩ : ⟨τ₁^φ₁, …⟩
void BlockChecker::check(const Static& data) {
  const Type type = types_[data.type];
  const auto words = static_cast<std::int64_t>(data.fields.size());
  const bool record = type.kind == Kind::Tuple || type.kind == Kind::Env;
  const bool sequence = type.kind == Kind::Array || (type.kind == Kind::Bytes && words == 1);
  need(record ? type.parts.size() == data.fields.size()
              : sequence && words > 0 && data.fields[0] == Operand::integer(words - 1),
       Premise::StaticShape, {.expected = data.type, .number = words});

  for (std::size_t i = record ? 0 : 1; i < data.fields.size(); ++i) {
    using enum Operand::Form;
    const Operand& field = data.fields[i];
    if (field.form == Junk && record && type.parts[i].tag == 0) continue;
    need(field.form == Integer || field.form == Real || field.form == String || field.form == Block ||
             field.form == Static,
         Premise::ValueForm);
    const TypeId expected = record ? field_type(data.type, i) : type.parts[0].type;
    const TypeId found = type_of(field);
    need(types_.subtype(found, expected), Premise::StaticField,
         {expected, found, Reg::None, static_cast<std::int64_t>(i)});
  }
}

void BlockChecker::check(const Import& import) { need_in_scope(code_type(types_, import.signature)); }

void BlockChecker::check(const Export& offer) {
  need_type(program_.blocks[index(offer.block)].type, code_type(types_, offer.signature), Premise::ExportType);
}

}  // namespace tal
