#include "compiler/3-backend/select/symbols.hpp"

#include "verifier/text/build.hpp"

namespace talc::backend {

Symbols::Symbols(ir::Program& program, const Conventions& conventions, TypeTranslator& types, tal::NamedProgram& output)
    : program_(program),
      conventions_(conventions),
      types_(types),
      output_(output),
      blocks_(program.functions.size()),
      statics_(program.variables.size()),
      placed_(program.statics.size()) {
  for (const ir::Static& data : program.statics) statics_[index(data.name)] = &data;
}

bool Symbols::is_constant(const ir::Atom& atom) const {
  return !atom.is_var() || static_named(atom) != nullptr || conventions_.function_named(atom);
}

const ir::Static* Symbols::static_named(const ir::Atom& atom) const {
  return atom.is_var() ? statics_[index(atom.var())] : nullptr;
}

Value Symbols::constant(const ir::Atom& atom) {
  if (const ir::Static* data = static_named(atom)) return static_data(*data);
  if (const auto function = conventions_.function_named(atom)) return Value::of(Form::Block, block(*function));
  if (atom.form == ir::Atom::Form::String) return string(program_.strings[atom.bits]);
  if (atom.type == TypeId::Float) return Value::of(Form::Real, atom.bits);
  if (program_.types.kind(atom.type) != Kind::Data) return Value::integer(atom.bits);
  types_.note_built(atom.type, static_cast<std::uint32_t>(atom.bits));
  return Value::integer(types_.numbering(atom.type).numbers[atom.bits]);
}

tal::BlockId Symbols::block(ir::FunctionId function) {
  std::optional<tal::BlockId>& known = blocks_[index(function)];
  if (!known) {
    const ir::Variable& name = program_[program_[function].name];
    known = add_block(name.name, types_.code(name.type, conventions_.of(function)), program_[function].span);
    functions_.push_back(function);
  }
  return *known;
}

tal::BlockId Symbols::add_block(std::string name, tal::TypeId type, Span span) {
  output_.program.blocks.push_back({type, {}, span});
  output_.names.blocks.push_back({std::move(name)});
  return static_cast<tal::BlockId>(output_.program.blocks.size() - 1);
}

Value Symbols::import(ImportId id) {
  const Import& wanted = program_.imports[index(id)];
  std::vector<tal::Import>& imports = output_.program.imports;
  const auto [entry, fresh] = imports_.emplace(wanted.name, imports.size());
  if (fresh) imports.push_back({wanted.name, types_.signature(wanted.name, wanted.parameters, wanted.result)});
  return Value::of(Form::Import, entry->second);
}

Value Symbols::exception(Fault fault) {
  if (fault == Fault::Division) return constant(ir::Atom::constant(TypeId::Exn, division_by_zero));
  if (!out_of_bounds_) {
    const TypeId type = program_.types.variant(TypeId::Exn, invalid_argument);
    std::vector<Value> fields = header_of(type, 1);
    fields.push_back(string(index_out_of_bounds));
    out_of_bounds_ = add_static("out_of_bounds", type, fields);
  }
  return *out_of_bounds_;
}

tal::BlockId Symbols::uncaught(Fault fault) {
  std::optional<tal::BlockId>& known = uncaught_[index(fault)];
  if (!known) {
    tal::Types& types = output_.program.types;
    const tal::TypeId type = types.code(0, types.make({tal::Kind::File}), tal::TypeId::Never, tal::TypeId::Never);
    known = add_block(fault == Fault::Bounds ? "bad_index" : "bad_divisor", type, {});
    const tal::Mov load{tal::r1, constant_operand(exception(fault))};
    output_.program.blocks[index(*known)].body.code = {{load}, {halt_uncaught()}};
  }
  return *known;
}

tal::Halt Symbols::halt_uncaught() {
  types_.note_printed(TypeId::Exn);
  return {types_(TypeId::Exn), true};
}

Value Symbols::string(std::string_view text) {
  const auto [entry, fresh] = strings_.emplace(text, 0);
  if (fresh) entry->second = tal::add_string(output_.program, text);
  return Value::of(Form::String, entry->second);
}

tal::Operand Symbols::word(const ir::Atom& atom) {
  const tal::Operand bare = constant_operand(constant(atom));
  const ir::Static* data = static_named(atom);
  if (data == nullptr || data->witness == TypeId::None) return bare;
  return output_.program.coerce(bare,
                                {tal::Coercion::Form::Pack, types_(program_.type_of(atom)), types_(data->witness)});
}

// It has its place before its fields are translated, since they may lead back to it.
Value Symbols::static_data(const ir::Static& data) {
  if (data.witness != TypeId::None) return constant(data.fields[0]);
  std::optional<Value>& placed = placed_[&data - program_.statics.data()];
  if (placed) return *placed;
  const ir::Variable& name = program_[data.name];
  placed = add_static(name.name, name.type, header_of(name.type, data.fields.size()));
  for (const ir::Atom& field : data.fields) {
    const tal::Operand translated = word(field);
    output_.program.statics[placed->bits].fields.push_back(translated);
  }
  return *placed;
}

Value Symbols::add_static(std::string name, TypeId type, const std::vector<Value>& fields) {
  tal::Static data{output_.program.types.unfold(types_(type))};
  for (const Value& field : fields) data.fields.push_back(constant_operand(field));
  output_.program.statics.push_back(std::move(data));
  output_.names.statics.push_back(std::move(name));
  return Value::of(Form::Static, output_.program.statics.size() - 1);
}

// The length or the tag that comes before the fields, if there is one.
std::vector<Value> Symbols::header_of(TypeId id, std::size_t fields) {
  const Type& type = program_.types[id];
  if (type.kind == Kind::Array || type.kind == Kind::Bytes) return {Value::of(Form::Integer, fields)};
  if (type.kind == Kind::Variant) types_.note_built(id, type.count);
  if (!types_.tagged(id)) return {};
  return {Value::integer(types_.numbering(id).numbers[type.count])};
}

}  // namespace talc::backend
