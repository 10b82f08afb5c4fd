// One rule for each declaration and terminator.

#include <algorithm>
#include <utility>

#include "compiler/calculi/ir/checker.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {

void Checker::check_declaration(const Declaration& declaration) {
  place_.declaration = &declaration;
  for (const VarId result : declaration.results) {
    require(index(result) < variables_.size(), "Exists", "there is no such variable");
  }
  for_each_type(declaration, [&](TypeId type) { well_formed(type); });
  boost::variant2::visit([this](const auto& operation) { this->check(operation); }, declaration.operation);
  place_.declaration = nullptr;
}

void Checker::check_terminator(const Terminator& terminator) {
  place_.terminator = &terminator;
  for_each_type(terminator, [&](TypeId type) { well_formed(type); });
  if (!is<Switch>(terminator)) require_count(terminator.edges.size(), is<Jump>(terminator) ? 1 : 0, "edges");
  boost::variant2::visit([this](const auto& transfer) { this->check(transfer); }, terminator.transfer);
}

std::span<const Atom> Checker::arguments() const {
  const Atoms& atoms = place_.declaration != nullptr ? place_.declaration->arguments : place_.terminator->arguments;
  return {atoms.data(), atoms.size()};
}

TypeId Checker::argument(std::size_t position, std::size_t count) {
  require_count(arguments().size(), count, "values");
  return type_of(arguments()[position]);
}

// For the forms that take their type from their result.
TypeId Checker::declared_result() {
  require_count(place_.declaration->results.size(), 1, "results");
  const VarId result = place_.declaration->results[0];
  // Its arguments are checked afterwards, so it must not be among them.
  require(std::ranges::count(arguments(), Atom::of(result)) == 0, "Scope", "a result is used in its own making");
  bind(result);
  return program_[result].type;
}

void Checker::give(std::span<const TypeId> results) {
  const Vars& declared = place_.declaration->results;
  require_count(declared.size(), results.size(), "results");
  for (std::size_t i = 0; i < results.size(); ++i) {
    bind(declared[i]);
    require_subtype(results[i], program_[declared[i]].type, "Result");
  }
}

std::vector<TypeId> Checker::field_types(TypeId record, std::string_view premise) {
  if (!types_.is_record(record) || record == TypeId::Unit) mismatch(premise, "a record with fields", record);
  std::vector<TypeId> types;
  for (const Field& field : types_.fields(record)) types.push_back(field.type);
  return types;
}

Field Checker::field_of(TypeId record, std::uint32_t field, std::string_view premise) {
  if (!types_.is_record(record)) mismatch(premise, "a record", record);
  if (field >= types_.fields(record).size()) mismatch(premise, "a record with more fields", record);
  require(field != 0 || types_.kind(record) != Kind::Env, premise, "a closure's code is not one of its values");
  return types_.fields(record)[field];
}

TypeId Checker::instantiated(TypeId code, const std::vector<TypeId>& arguments) {
  if (types_.kind(code) != Kind::Code) mismatch("Callee", "code", code);
  if (arguments.size() > types_[code].id) mismatch("Instantiate", "code with more type parameters", code);
  return types_.instantiate(code, arguments);
}

// The callee's type at these type arguments, once the other arguments are seen to fit it.
const Type& Checker::called(const std::vector<TypeId>& type_arguments) {
  require(!arguments().empty(), "Count", "a call has no callee");
  TypeId callee = types_.widen(type_of(arguments()[0]));
  if (types_.kind(callee) == Kind::Closure) callee = types_[callee].parts[0];
  const Type& code = types_[instantiated(callee, type_arguments)];
  if (code.id != 0) mismatch("Instantiate", "code with fewer type parameters", callee);
  require_atoms(arguments().subspan(1), code.parameters(), "Argument");
  return code;
}

void Checker::check(const Copy& /*copy*/) { give(argument(0, 1)); }

void Checker::check(const Primitive& primitive) {
  const bool needs_subject = subject_place(primitive.prim).has_value();
  require(!needs_subject || primitive.subject != TypeId::None, "Subject", "the primitive's type is missing");
  if (primitive.prim == Prim::Ordinal) {
    const auto is_constant = [](const Constructor& constructor) { return constructor.fields.empty(); };
    if (types_.kind(primitive.subject) != Kind::Data ||
        !std::ranges::all_of(types_.declaration(primitive.subject).constructors, is_constant)) {
      mismatch("Subject", "a data type without fields", primitive.subject);
    }
  }
  const std::vector<TypeId> signature = signature_of(types_, primitive.prim, primitive.subject, arguments().size());
  require_atoms(arguments(), std::span(signature).first(signature.size() - 1), "Argument");
  give(std::span(signature).last(has_result(primitive.prim) ? 1 : 0));
}

void Checker::check(const MakeRecord& /*make*/) {
  require_stage(Stage::K, Stage::H);
  require_atoms(arguments(), field_types(declared_result(), "Record"), "Record");
}

void Checker::check(const Project& project) { give(field_of(argument(0, 1), project.field, "Project").type); }

void Checker::check(const Assign& assign) {
  const Field field = field_of(argument(0, 2), assign.field, "Assign");
  const bool fills_static = program_.stage != Stage::K && place_.function == &program_[program_.main] &&
                            is_static_[index(arguments()[0].var())];
  require(field.writable || fills_static, "Writable", "the field is not writable");
  require_subtype(argument(1, 2), field.type, "Assign");
  give_nothing();
}

void Checker::check(const Malloc& /*malloc*/) {
  require_stage(Stage::A, Stage::A);
  require_count(arguments().size(), 0, "values");
  const TypeId type = declared_result();
  if (types_.kind(type) != Kind::Partial || types_[type].count != 0) {
    mismatch("Malloc", "a record with no field initialised", type);
  }
  field_types(types_[type].parts[0], "Malloc");
}

void Checker::check(const Initialise& initialise) {
  require_stage(Stage::A, Stage::A);
  const TypeId partial = argument(0, 2);
  if (types_.kind(partial) != Kind::Partial || types_[partial].count != initialise.field) {
    mismatch("Initialise", "a record initialised up to this field", partial);
  }
  const TypeId record = types_[partial].parts[0];
  const std::vector<Field>& fields = types_.fields(record);
  require_subtype(argument(1, 2), fields[initialise.field].type, "Initialise");
  const std::uint32_t done = initialise.field + 1;
  give(done == fields.size() ? record : types_.make({Kind::Partial, 0, done, {record}}));
}

void Checker::check(const Pack& pack) {
  const TypeId package = declared_result();
  if (types_.kind(package) != Kind::Exists) mismatch("Pack", "an existential type", package);
  require_subtype(argument(0, 1), types_.instantiate(package, pack.witness), "Pack");
}

void Checker::check(const Unpack& unpack) {
  const TypeId package = argument(0, 1);
  if (types_.kind(package) != Kind::Exists) mismatch("Unpack", "a package", package);
  bind(unpack.hidden);
  give(types_.instantiate(package, types_.var(unpack.hidden)));
}

void Checker::check(const Instantiate& instantiate) {
  require_stage(Stage::C, Stage::A);
  give(instantiated(argument(0, 1), instantiate.types));
}

void Checker::check(const Fix& fix) {
  require_stage(Stage::K, Stage::C);
  require_count(arguments().size(), 0, "values");
  give_nothing();
  for (const FunctionId function : fix.functions) bind_function(function);
  for (const FunctionId function : fix.functions) check_function(program_[function]);
}

void Checker::check(const Call& call) { give(called(call.types).results()); }

void Checker::check(const CallImport& call) {
  require(index(call.import) < program_.imports.size(), "Exists", "there is no such import");
  const Import& import = program_.imports[index(call.import)];
  require_atoms(arguments(), import.parameters, "Argument");
  give(import.result);
}

void Checker::check_edge(const Edge& edge, TypeId narrowed) {
  const Vars& parameters = (*place_.function)[edge.target].parameters;
  require_count(edge.arguments.size(), parameters.size(), "values");
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const bool is_narrowed = edge.arguments[i].form == Atom::Form::Narrowed && narrowed != TypeId::None;
    require_subtype(is_narrowed ? narrowed : type_of(edge.arguments[i]), program_[parameters[i]].type, "Edge");
  }
}

void Checker::check(const Jump& /*jump*/) {
  require_count(arguments().size(), 0, "values");
  check_edge(place_.terminator->edges[0]);
}

void Checker::check(const Switch& choice) {
  const TypeId subject = types_.widen(argument(0, 1));
  const bool on_data = types_.kind(subject) == Kind::Data;
  if (!on_data && subject != TypeId::Int) mismatch("Switch", "an int or a data type", subject);
  std::vector<std::int64_t> cases = choice.cases;
  std::ranges::sort(cases);
  require(std::ranges::adjacent_find(cases) == cases.end(), "Cases", "a case occurs twice");

  const std::vector<Edge>& edges = place_.terminator->edges;
  const bool covers = on_data && cases.size() == types_.declaration(subject).constructors.size();
  require(edges.size() == cases.size() + 1 || (covers && edges.size() == cases.size()), "Covers",
          "there is one edge for each case, and a fallback unless they cover every value");
  for (std::size_t i = 0; i < edges.size(); ++i) {
    TypeId narrowed = TypeId::None;
    if (on_data && i < cases.size()) {
      const std::vector<Constructor>& constructors = types_.declaration(subject).constructors;
      const auto number = static_cast<std::uint64_t>(choice.cases[i]);
      require(number < constructors.size(), "Cases", "the data type has no such constructor");
      if (!constructors[number].fields.empty()) narrowed = types_.variant(subject, static_cast<std::uint32_t>(number));
    }
    check_edge(edges[i], narrowed);
  }
}

void Checker::check(const Return& /*leaving*/) {
  require(types_[program_[place_.owner].type].returns(), "Return", "the function never returns");
  require_atoms(arguments(), place_.function->results, "Return");
}

void Checker::check(const TailCall& call) {
  require((*place_.function)[place_.block].handler == BlockId::None, "TailCall", "a tail call is under a handler");
  const Type& code = called(call.types);
  require(!code.returns() || std::ranges::equal(code.results(), place_.function->results), "TailCall",
          "the callee's results are not this function's");
}

void Checker::check(const Raise& /*raise*/) { require_subtype(argument(0, 1), TypeId::Exn, "Raise"); }

void Checker::check(const Halt& halt) { require_subtype(argument(0, 1), halt.type, "Halt"); }

void Checker::check(const Abort& abort) {
  require_subtype(argument(0, 1), abort.stop == Stop::Fail ? TypeId::String : TypeId::Int, "Abort");
}

}  // namespace talc::ir
