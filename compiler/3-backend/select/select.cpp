// Selection of blocks, records and calls. Constants never get a temporary of their own: each use makes them anew.
#include <algorithm>
#include <stdexcept>

#include "compiler/3-backend/select/bounds.hpp"
#include "compiler/3-backend/select/prune.hpp"
#include "compiler/3-backend/select/selector.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::backend {
namespace {

// Appends the values that the convention passes, each with its register.
template <class Out>
void pass(const Values& values, const std::vector<Reg>& registers, Out& out) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (registers[i] != Reg::None) out.push_back(values[i].passed_in(registers[i]));
  }
}

std::span<const ir::Atom> atoms_from(const ir::Atoms& atoms, std::size_t first) {
  return {atoms.data() + first, atoms.size() - first};
}

}  // namespace

Selector::Selector(ir::Program& program, const Conventions& conventions, TypeTranslator& types, Symbols& symbols)
    : program_(program),
      conventions_(conventions),
      types_(types),
      symbols_(symbols),
      values_(program.variables.size()),
      uses_(program.variables.size()) {}

Function Selector::select(ir::FunctionId id, Ambition ambition) {
  const ir::Function& source = program_[id];
  id_ = id;
  convention_ = conventions_.of(id);
  start();
  function_.type_parameters = source.type_parameters;
  const std::unique_ptr<Bounds> bounds = ambition > Ambition::Tests ? Bounds::find(program_, source) : nullptr;
  bounds_ = bounds.get();
  // An earlier attempt at this function may have counted them.
  for (const ir::Block& block : source.blocks) {
    ir::for_each_binder(program_, block, [&](ir::VarId variable) { uses_[index(variable)] = 0; });
  }
  for (const ir::Block& block : source.blocks) {
    ir::for_each_atom(block, [&](const ir::Atom& atom) {
      if (atom.is_var()) ++uses_[index(atom.var())];
    });
    // An access with a displacement uses the variable within its index, which must then not be folded away.
    for (const ir::Declaration& declaration : block.declarations) {
      if (bounds_ == nullptr || !bounds_->integers.is_in_bounds(declaration)) continue;
      const ir::Atom base = bounds_->subscript(declaration).base;
      if (base.is_var() && base != bounds_->shapes.original(declaration.arguments[1])) ++uses_[index(base.var())];
    }
  }

  Values parameters;
  for (const ir::VarId parameter : source[ir::BlockId::Entry].parameters) parameters.push_back(define(parameter));
  const Type& code = program_.types[program_[source.name].type];
  pass(parameters, registers_for(code.parameters(), convention_.parameters), emit(Op::Enter).results);

  // A block is taken up once an edge to it is made, so after all that dominates it.
  blocks_.assign(source.blocks.size(), BlockId::None);
  blocks_[0] = current_;
  pending_ = {ir::BlockId::Entry};
  while (!pending_.empty()) {
    const ir::BlockId next = pending_.back();
    pending_.pop_back();
    select_block(next);
  }
  if (bounds_ != nullptr) certify_loops(ambition);
  bounds_ = nullptr;
  return finish();
}

Function Selector::select_export(ir::FunctionId id) {
  id_ = id;
  convention_ = {Passing::Host, Passing::Host, true, false};
  start();
  const Callee callee = callee_for(ir::Atom::of(program_[id].name));
  Values parameters;
  for (const TypeId type : callee.parameters) parameters.push_back(fresh(type));
  pass(parameters, registers_for(callee.parameters, Passing::Host), emit(Op::Enter).results);

  const TypeId type = callee.results[0];
  const Value result = fresh(type);
  call(callee, parameters, {}, {result});
  if (current_ != BlockId::None) {
    const Value answer = type == TypeId::Unit ? Value::integer(0) : result;
    end_block(Op::Return, {answer.passed_in(registers_for(callee.results, Passing::Host)[0])}, {});
  }
  return finish();
}

void Selector::start() {
  function_ = {};
  function_.returns = convention_.returns;
  origins_.clear();
  last_address_ = {};
  current_ = function_.add(Block{});
  handler_ = ir::BlockId::None;
  span_ = program_[id_].span;
}

Function Selector::finish() {
  prune(function_);
  return std::move(function_);
}

void Selector::select_block(ir::BlockId id) {
  const ir::Block& block = program_[id_][id];
  current_ = blocks_[index(id)];
  handler_ = block.handler;
  const std::size_t first_new = function_.blocks.size();
  function_[current_].code.reserve(block.declarations.size() + 2);
  for (const ir::Declaration& declaration : block.declarations) {
    span_ = declaration.span;
    visit([&](const auto& operation) { lower(operation, declaration); }, declaration.operation);
    if (current_ == BlockId::None) break;
  }
  span_ = block.terminator.span;
  if (current_ != BlockId::None) {
    visit([&](const auto& transfer) { lower(transfer, block.terminator); }, block.terminator.transfer);
  }
  // Those of other source blocks will be set right in their turn.
  const auto adopt = [&](Block& part) {
    part.source = id;
    part.cold = block.rare;
  };
  adopt(function_[blocks_[index(id)]]);
  std::for_each(function_.blocks.begin() + static_cast<std::ptrdiff_t>(first_new), function_.blocks.end(), adopt);
}

void Selector::lower(const ir::Copy& /*copy*/, const ir::Declaration& declaration) {
  for (std::size_t i = 0; i < declaration.results.size(); ++i) {
    alias(declaration.results[i], value(declaration.arguments[i]));
  }
}

void Selector::lower(const ir::MakeRecord& /*record*/, const ir::Declaration& /*declaration*/) {
  throw std::logic_error("a record that is not allocated reached the back end");
}

void Selector::lower(const ir::Fix& /*fix*/, const ir::Declaration& /*declaration*/) {
  throw std::logic_error("a function that is not hoisted reached the back end");
}

void Selector::lower(const ir::Project& project, const ir::Declaration& declaration) {
  emit(Op::Move, {field(declaration.arguments[0], project.field)}, define(declaration.results[0]));
}

void Selector::lower(const ir::Assign& assign, const ir::Declaration& declaration) {
  const Value place = field(declaration.arguments[0], assign.field);
  store(place, value(declaration.arguments[1]));
}

void Selector::lower(const ir::Malloc& /*malloc*/, const ir::Declaration& declaration) {
  const Value object = define(declaration.results[0]);
  emit(Op::Malloc, {}, object);
  const TypeId record = program_.types[function_[object.temp].type].parts[0];
  const std::uint32_t constructor = program_.types[record].count;
  if (program_.types.kind(record) == Kind::Variant) types_.note_built(record, constructor);
  if (!types_.tagged(record)) return;
  emit(Op::Store, {Value::field(object.temp, 0), Value::integer(types_.numbering(record).numbers[constructor])});
}

void Selector::lower(const ir::Initialise& initialise, const ir::Declaration& declaration) {
  const Value place = field(declaration.arguments[0], initialise.field);
  emit(Op::Initialise, {place, value(declaration.arguments[1])}, define(declaration.results[0]));
}

void Selector::lower(const ir::Pack& pack, const ir::Declaration& declaration) {
  emit(Op::Pack, {value(declaration.arguments[0])}, define(declaration.results[0])).types = {pack.witness};
}

void Selector::lower(const ir::Unpack& unpack, const ir::Declaration& declaration) {
  const TypeId hidden = program_.types.var(unpack.hidden);
  emit(Op::Unpack, {value(declaration.arguments[0])}, define(declaration.results[0])).types = {hidden};
}

void Selector::lower(const ir::Instantiate& instantiate, const ir::Declaration& declaration) {
  emit(Op::Instantiate, {value(declaration.arguments[0])}, define(declaration.results[0])).types = instantiate.types;
}

void Selector::lower(const ir::Call& operation, const ir::Declaration& declaration) {
  const Callee callee = callee_for(declaration.arguments[0]);
  function_.recursive |= conventions_.function_named(declaration.arguments[0]) == id_;
  Values results;
  for (const ir::VarId result : declaration.results) results.push_back(define(result));
  call(callee, values(atoms_from(declaration.arguments, 1)), operation.types, results);
}

void Selector::lower(const ir::CallImport& operation, const ir::Declaration& declaration) {
  const Import& import = program_.imports[index(operation.import)];
  const Convention host{Passing::Host, Passing::Host, true, false};
  const Callee callee{symbols_.import(operation.import), host, import.parameters, {&import.result, 1}};
  call(callee, values(atoms_from(declaration.arguments, 0)), {}, {define(declaration.results[0])});
}

void Selector::lower(const ir::Jump& /*jump*/, const ir::Terminator& end) {
  end_block(Op::Jump, {}, {edge_for(end.edges[0])});
}

void Selector::lower(const ir::Return& /*exit*/, const ir::Terminator& end) {
  Values results;
  pass(values(atoms_from(end.arguments, 0)), registers_for(program_[id_].results, convention_.results), results);
  end_block(Op::Return, std::move(results), {});
}

void Selector::lower(const ir::TailCall& operation, const ir::Terminator& end) {
  const Callee callee = callee_for(end.arguments[0]);
  function_[current_].doomed = convention_.returns && !callee.convention.returns;
  emit_call(Op::TailCall, callee, values(atoms_from(end.arguments, 1)), operation.types);
}

void Selector::lower(const ir::Raise& /*raise*/, const ir::Terminator& end) {
  const Exceptions raised = exceptions_in(program_, end.arguments[0]);
  const Value exception = value(end.arguments[0]);
  if (goes_to_handler(raised)) {
    end_block(Op::Jump, {}, {edge_to(handler_, {exception})});
    return;
  }
  function_[current_].doomed = true;
  end_block(leaves_function(raised) ? Op::Raise : Op::Uncaught, {exception.passed_in(tal::r1)}, {});
}

void Selector::lower(const ir::Halt& halt, const ir::Terminator& end) {
  if (!program_.quiet) types_.note_printed(halt.type);
  emit(Op::Halt, {value(end.arguments[0]).passed_in(tal::r1)}).types = {halt.type};
}

void Selector::lower(const ir::Abort& abort, const ir::Terminator& end) {
  call(abort.stop == Stop::Fail ? tal::Service::Fail : tal::Service::Exit, {value(end.arguments[0])}, {}, {});
}

Value Selector::value(const ir::Atom& atom) {
  if (!symbols_.is_constant(atom)) return values_[index(atom.var())];
  const ir::Static* data = symbols_.static_named(atom);
  if (data == nullptr || data->witness == TypeId::None) return symbols_.constant(atom);
  const Value package = fresh(program_.type_of(atom));
  emit(Op::Pack, {symbols_.constant(atom)}, package).types = {data->witness};
  return package;
}

Values Selector::values(std::span<const ir::Atom> atoms) {
  Values selected;
  selected.reserve(atoms.size());
  for (const ir::Atom& atom : atoms) selected.push_back(value(atom));
  return selected;
}

Value Selector::fresh(TypeId type) {
  origins_.emplace_back();
  return Value::of(function_.add(Temporary{type}));
}

Value Selector::define(ir::VarId variable) {
  const TypeId type = program_[variable].type;
  const Value temp = fresh(type);
  function_[temp.temp].source = variable;
  origins_.back().uses = uses_[index(variable)];
  values_[index(variable)] = type == TypeId::Unit ? Value::integer(0) : temp;
  return temp;
}

void Selector::alias(ir::VarId variable, Value same) {
  values_[index(variable)] = same;
  if (same.is_temp()) origins_[index(same.temp)].uses += uses_[index(variable)] - 1;
}

Value Selector::in_register(Value source, TypeId type) {
  return source.is_temp() ? source : converted(Op::Move, source, type);
}

Value Selector::converted(Op op, Value source, TypeId type) {
  const Value result = fresh(type);
  emit(op, {source}, result);
  return result;
}

Value Selector::field(const ir::Atom& record, std::uint32_t number) {
  TypeId type = program_.type_of(record);
  if (program_.types.kind(type) == Kind::Partial) type = program_.types[type].parts[0];
  const std::uint32_t word = number + (types_.tagged(type) ? 1 : 0);
  const Value base = value(record);
  if (base.is_temp()) return Value::field(base.temp, word);
  return Value::of(Form::StaticField, tal::Operand::static_field(static_cast<tal::StaticId>(base.bits), word).value);
}

Instruction& Selector::emit(Op op, Values operands) {
  if (op == Op::Store || op == Op::Update || op == Op::Initialise || op == Op::Call) ++epoch_;
  if (op == Op::Call) last_address_ = {};
  Instruction& instruction = function_[current_].code.emplace_back(Instruction{op, std::move(operands)});
  instruction.span = span_;
  return instruction;
}

Instruction& Selector::emit(Op op, Values operands, Value result) {
  Origin& origin = origins_[index(result.temp)];
  origin = {origin.uses, current_, static_cast<std::uint32_t>(function_[current_].code.size()), epoch_};
  Instruction& instruction = emit(op, std::move(operands));
  instruction.results.push_back(result);
  return instruction;
}

void Selector::end_block(Op op, Values operands, std::vector<Edge> edges) {
  emit(op, std::move(operands));
  function_[current_].edges = std::move(edges);
  current_ = BlockId::None;
}

void Selector::end_block(const Test& test, Edge taken, Edge otherwise) {
  emit(Op::Branch, {test.left, test.right}).condition = test.condition;
  function_[current_].edges = {std::move(taken), std::move(otherwise)};
  current_ = BlockId::None;
}

BlockId Selector::informed_block() {
  const BlockId block = function_.add(Block{});
  function_[block].informed = true;
  return block;
}

bool Selector::passed(ir::VarId parameter) const {
  return uses_[index(parameter)] > 0 && program_[parameter].type != TypeId::Unit;
}

Edge Selector::edge_to(ir::BlockId target, const Values& arguments) {
  const ir::Vars& parameters = program_[id_][target].parameters;
  if (blocks_[index(target)] == BlockId::None) {
    Block block;
    for (const ir::VarId parameter : parameters) {
      if (passed(parameter)) block.parameters.push_back(define(parameter).temp);
    }
    blocks_[index(target)] = function_.add(std::move(block));
    pending_.push_back(target);
  }
  Edge edge{blocks_[index(target)]};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (passed(parameters[i])) edge.arguments.push_back(arguments[i]);
  }
  return edge;
}

// Passes over blocks that only jump on, of which there may be a ring.
Edge Selector::edge_for(const ir::Edge& start, Value subject) {
  constexpr int max_hops = 8;
  const ir::Edge* edge = &start;
  for (int hop = 0; hop < max_hops; ++hop) {
    const ir::Block& block = program_[id_][edge->target];
    const bool empty = block.declarations.empty() && ir::is<ir::Jump>(block.terminator);
    if (!empty || std::ranges::any_of(block.parameters, [&](ir::VarId parameter) { return passed(parameter); })) break;
    edge = &block.terminator.edges[0];
  }
  Values arguments;
  for (const ir::Atom& atom : edge->arguments) {
    arguments.push_back(atom.form == ir::Atom::Form::Narrowed ? subject : value(atom));
  }
  return edge_to(edge->target, arguments);
}

Selector::Callee Selector::callee_for(const ir::Atom& atom) {
  const Type& type = program_.types[program_.type_of(atom)];
  const Value target = value(atom);
  if (type.kind == Kind::Code) {
    const std::optional<ir::FunctionId> known = conventions_.function_named(atom);
    const Convention convention = known ? conventions_.of(*known) : conventions_.of_pointer(type.count, type.returns());
    return {target, convention, type.parameters(), type.results()};
  }
  const Type& code = program_.types[type.parts[0]];
  return {Value::field(Temp::None, 0).passed_in(tal::r1),
          conventions_.of_pointer(code.count + 1, code.returns()),
          code.parameters(),
          code.results(),
          {target.passed_in(tal::r1)}};
}

Instruction& Selector::emit_call(Op op, Callee callee, const Values& arguments, std::vector<TypeId> types) {
  const auto first_word = static_cast<unsigned>(1 + callee.arguments.size());
  Values operands = std::move(callee.arguments);
  operands.insert(operands.begin(), callee.target);
  pass(arguments, registers_for(callee.parameters, callee.convention.parameters, first_word), operands);
  if (callee.target.is_temp()) {
    const auto in_word = [](const Value& operand) { return operand.fixed != Reg::None && !is_float(operand.fixed); };
    operands[0].fixed = tal::word_reg(1 + static_cast<unsigned>(std::ranges::count_if(operands, in_word)));
  }
  Instruction& instruction = emit(op, std::move(operands));
  instruction.types = std::move(types);
  return instruction;
}

void Selector::call(const Callee& callee, const Values& arguments, std::vector<TypeId> types, const Values& results) {
  const Convention convention = callee.convention;
  Instruction& instruction = emit_call(Op::Call, callee, arguments, std::move(types));
  if (convention.returns) pass(results, registers_for(callee.results, convention.results), instruction.results);
  if (convention.raises) {
    const Escape outwards = convention_.raises ? Escape::Raise : Escape::Halt;
    instruction.escape = handler_ != ir::BlockId::None ? Escape::Handler : outwards;
  }

  if (instruction.escape == Escape::Handler) {
    std::vector<Edge> edges;
    if (convention.returns) edges.push_back({function_.add(Block{})});
    const BlockId rest = convention.returns ? edges[0].target : BlockId::None;
    edges.push_back(edge_to(handler_, {Value::of(Temp::None).passed_in(tal::r1)}));
    end_block(Op::Resume, {}, std::move(edges));
    current_ = rest;
  } else if (!convention.returns) {
    function_[current_].doomed = true;
    end_block(Op::Stop, {}, {});
  }
}

void Selector::call(tal::Service service, const Values& arguments, std::vector<TypeId> types, const Values& results) {
  const std::vector<TypeId> parameters(arguments.size(), TypeId::Int);
  const TypeId result = TypeId::Int;
  const bool returns = service != tal::Service::Fail && service != tal::Service::Exit;
  const Convention convention{Passing::Words, Passing::Words, returns, false};
  const Callee callee{Value::of(Form::Service, service), convention, parameters, {&result, 1}};
  call(callee, arguments, std::move(types), results);
}

bool Selector::goes_to_handler(Exceptions raised) const {
  const Exceptions caught = conventions_.caught_inside(id_) | conventions_.caught_outside(id_);
  return handler_ != ir::BlockId::None && (raised & caught) != 0;
}

bool Selector::leaves_function(Exceptions raised) const {
  return convention_.raises && (raised & conventions_.caught_outside(id_)) != 0;
}

}  // namespace talc::backend
