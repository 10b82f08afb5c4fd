// Passes the fields of an immutable record apart, to a block or to or from a function whose callers are all known,
// where that saves making it. A result that is () or that no caller uses goes as a record with no fields.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "compiler/2-passes/optimise/analyses/partition.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_parameters_to_unbox = 12;
constexpr int most_unboxing_sweeps = 8;

// The types whose values `same` may compare. A program can tell such a record from one that is made again.
class ComparedTypes {
 public:
  ComparedTypes(Program& program, const Census& census) : types_(program.types) {
    for (const Census::OfVariable& variable : census.variables) {
      if (prim_of(variable.definition) != Prim::Same) continue;
      const TypeId subject = types_.widen(as<Primitive>(*variable.definition)->subject);
      compared_.insert(subject);
      has_open_ = has_open_ || (!types_.closed(subject) && types_.kind(subject) != Kind::Array);
    }
  }

  [[nodiscard]] bool include(TypeId record) const {
    return has_open_ || (types_.closed(record) ? compared_.contains(types_.widen(record)) : !compared_.empty());
  }

 private:
  Types& types_;
  std::unordered_set<TypeId> compared_;
  bool has_open_ = false;
};

// Decides which places hold their records in pieces. A compared record must never be made again; any other choice is a
// matter of speed.
class BoxPlan {
 public:
  BoxPlan(Program& program, const Census& census)
      : program_(program),
        census_(census),
        compared_(program, census),
        place_of_(census.variables.size(), nowhere),
        result_of_(census.functions.size(), nowhere) {
    find_results();
    for (const FunctionId id : census_.order) find_places(id);
    for (const FunctionId id : census_.order) {
      for (Block& block : program_[id].blocks) find_flows(id, block);
    }
    bool settled = false;
    for (int sweep = 0; sweep < most_unboxing_sweeps && !settled; ++sweep) settled = !retreat();
    for (Place& place : places_) {
      place.unboxed = place.is_dropped() || (place.unboxed && !place.is_making && (settled || !place.is_compared));
    }
  }

  [[nodiscard]] bool is_empty() const { return std::ranges::none_of(places_, &Place::unboxed); }
  // Of a parameter, or the result of a call.
  [[nodiscard]] bool is_unboxed(VarId variable) const { return unboxed(place_of(Atom::of(variable))); }
  [[nodiscard]] bool returns_unboxed(FunctionId id) const {
    return id != no_function && unboxed(result_of_[index(id)]);
  }
  [[nodiscard]] bool returns_nothing(FunctionId id) const {
    return returns_unboxed(id) && places_[result_of_[index(id)]].is_dropped();
  }

 private:
  static constexpr std::uint32_t nowhere = 0xFFFFFFFF;
  // A parameter, the result of the functions that tail calls connect, or a MakeRecord.
  struct Place {
    bool unboxed = false;
    bool is_making = false;  // a MakeRecord
    bool is_result = false;
    bool is_used = false;
    bool is_compared = false;
    std::uint32_t whole_uses = 0;  // those that are neither projections nor flows to other places
    bool needs_box = false;
    bool saves = false;
    boost::container::small_vector<std::uint32_t, 2> targets = {};
    bool has_unknown_source = false;
    [[nodiscard]] bool is_dropped() const { return is_result && !is_used; }
  };

  [[nodiscard]] bool unboxed(std::uint32_t place) const { return place != nowhere && places_[place].unboxed; }
  [[nodiscard]] std::uint32_t place_of(const Atom& atom) const {
    return atom.is_var() && index(atom.var()) < place_of_.size() ? place_of_[index(atom.var())] : nowhere;
  }

  bool is_small_record(TypeId type, std::size_t most) {
    if (type == TypeId::Unit || !program_.types.is_record(type)) return false;
    const std::vector<Field>& fields = program_.types.fields(type);
    return fields.size() <= most && std::ranges::none_of(fields, &Field::writable);
  }

  std::uint32_t add_place(Place place) {
    places_.push_back(std::move(place));
    return static_cast<std::uint32_t>(places_.size() - 1);
  }

  void put(VarId variable, std::uint32_t place) {
    place_of_[index(variable)] = place;
    places_[place].whole_uses += census_[variable].uses;
    places_[place].is_used |= census_[variable].uses != 0 && program_[variable].type != TypeId::Unit;
    places_[place].is_compared |= compared_.include(program_[variable].type);
  }

  void find_results() {
    Partition alike;
    const std::size_t fixed = census_.functions.size();
    for (const FunctionId id : census_.order) {
      const Function& function = program_[id];
      if (census_[id].escapes || !function.type_parameters.empty() || function.results.size() != 1 ||
          !returns(function))
        alike.unite(index(id), fixed);
      for (const Block& block : function.blocks) {
        if (!is<TailCall>(block.terminator)) continue;
        const FunctionId callee = census_.named(block.terminator.arguments[0]);
        alike.unite(index(id), callee == no_function ? fixed : index(callee));
      }
    }
    for (const FunctionId id : census_.order) {
      const std::size_t leader = alike.find(index(id));
      if (leader == alike.find(fixed)) continue;
      if (result_of_[leader] == nowhere) {
        result_of_[leader] = add_place(
            {.unboxed = is_small_record(program_[id].results[0], budget::unboxed_results), .is_result = true});
      }
      result_of_[index(id)] = result_of_[leader];
    }
  }

  void find_places(FunctionId id) {
    const Function& function = program_[id];
    std::vector<bool> is_fixed(function.blocks.size());
    is_fixed[0] = census_[id].escapes;
    for (std::size_t i = 0; i < is_fixed.size(); ++i) {
      const Block& block = function.blocks[i];
      for (const VarId parameter : block.parameters) {
        const bool has_room = !is_fixed[i] && block.parameters.size() <= most_parameters_to_unbox;
        if (has_room && is_small_record(program_[parameter].type, budget::unboxed_parameters))
          put(parameter, add_place({.unboxed = true}));
      }
      for (const Declaration& declaration : block.declarations) find_place(declaration);
      if (block.handler != BlockId::None) is_fixed[index(block.handler)] = true;
    }
  }

  // A record of constants costs nothing to make.
  void find_place(const Declaration& declaration) {
    if (is<MakeRecord>(declaration) && std::ranges::any_of(declaration.arguments, &Atom::is_var)) {
      put(declaration.results[0], add_place({.unboxed = true, .is_making = true}));
    } else if (is<Call>(declaration)) {
      const FunctionId callee = census_.named(declaration.arguments[0]);
      if (callee != no_function && result_of_[index(callee)] != nowhere)
        put(declaration.results[0], result_of_[index(callee)]);
    }
  }

  void add_flow(const Atom& source, std::uint32_t target) {
    if (target == nowhere) return;
    const std::uint32_t from = place_of(source);
    if (from == nowhere) {
      places_[target].has_unknown_source |= !is_constant_record(source);
    } else {
      --places_[from].whole_uses;
      places_[from].targets.push_back(target);
    }
  }

  [[nodiscard]] bool is_constant_record(const Atom& atom) const {
    const Declaration* definition = census_.definition(atom);
    return definition != nullptr && is<MakeRecord>(*definition);
  }

  void add_flows(const Atom* sources, const Vars& parameters) {
    for (std::size_t i = 0; i < parameters.size(); ++i) add_flow(sources[i], place_of(Atom::of(parameters[i])));
  }

  void find_flows(FunctionId id, Block& block) {
    for (const Declaration& declaration : block.declarations) {
      const std::uint32_t place = is<Project>(declaration) ? place_of(declaration.arguments[0]) : nowhere;
      if (place != nowhere) --places_[place].whole_uses;
    }
    for_each_call(block, [&](CallView call) {
      const FunctionId callee = census_.private_callee(call.arguments[0]);
      if (callee != no_function) add_flows(call.arguments.data() + 1, program_[callee].blocks[0].parameters);
    });
    const Terminator& last = block.terminator;
    for (const Edge& edge : last.edges) add_flows(edge.arguments.data(), program_[id][edge.target].parameters);
    if (is<Return>(last) && last.arguments.size() == 1) add_flow(last.arguments[0], result_of_[index(id)]);
  }

  void find_savings() {
    std::vector<std::uint32_t> pending;
    for (std::uint32_t i = 0; i < places_.size(); ++i) {
      places_[i].saves = places_[i].is_making && !places_[i].needs_box;
      if (places_[i].saves) pending.push_back(i);
    }
    while (!pending.empty()) {
      const Place& place = places_[pending.back()];
      pending.pop_back();
      for (const std::uint32_t target : place.targets) {
        if (places_[target].unboxed && !std::exchange(places_[target].saves, true)) pending.push_back(target);
      }
    }
  }

  // Gives up each place that no saved record reaches, or that would make again a record that already exists.
  bool retreat() {
    for (Place& place : places_) {
      place.needs_box = !place.unboxed || place.whole_uses != 0 ||
                        !std::ranges::all_of(place.targets, [&](std::uint32_t each) { return unboxed(each); });
    }
    find_savings();
    std::vector<bool> gets_box(places_.size());
    for (const Place& place : places_) {
      for (const std::uint32_t target : place.targets) gets_box[target] = gets_box[target] || place.needs_box;
    }
    bool changed = false;
    for (std::size_t i = 0; i < places_.size(); ++i) {
      Place& place = places_[i];
      const bool remakes = place.needs_box && (gets_box[i] || place.has_unknown_source || place.is_compared);
      if (!place.unboxed || place.is_making || (place.saves && !remakes)) continue;
      place.unboxed = false;
      changed = true;
    }
    return changed;
  }

  Program& program_;
  const Census& census_;
  const ComparedTypes compared_;
  std::vector<Place> places_;
  std::vector<std::uint32_t> place_of_;   // by variable
  std::vector<std::uint32_t> result_of_;  // by function
};

// Takes records apart where they are passed, and makes them again where they arrive; simplify does the rest.
class Unboxer {
 public:
  Unboxer(Workspace& work, const BoxPlan& plan)
      : work_(work), program_(work.program), census_(work.census()), plan_(plan) {}

  void run() {
    for (const FunctionId id : census_.order) {
      const std::size_t count = program_[id].blocks.size();
      for (std::size_t i = 0; i < count; ++i) {
        rewrite_calls(id, program_[id].blocks[i]);
        rewrite_terminator(id, block_id(i));
      }
    }
    for (const FunctionId id : census_.order) rewrite_signatures(id);
  }

 private:
  using Declarations = std::vector<Declaration>;

  Vars variables_for_fields(TypeId record) {
    Vars variables;
    for (const Field& field : program_.types.fields(record)) variables.push_back(program_.variable("", field.type));
    return variables;
  }

  void take_apart(const Atom& record, Atoms& pieces, Declarations& out) {
    std::uint32_t field = 0;
    for (const VarId piece : variables_for_fields(program_.type_of(record))) {
      out.push_back({Project{field++}, {piece}, {record}});
      pieces.push_back(Atom::of(piece));
    }
  }

  [[nodiscard]] bool any_unboxed(const Vars& variables) const {
    return std::ranges::any_of(variables, [&](VarId variable) { return plan_.is_unboxed(variable); });
  }

  void spread(Atoms& arguments, const Vars& parameters, Declarations& out) {
    const std::size_t first = arguments.size() - parameters.size();
    Atoms pieces(arguments.begin(), arguments.begin() + static_cast<std::ptrdiff_t>(first));
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      plan_.is_unboxed(parameters[i]) ? take_apart(arguments[first + i], pieces, out)
                                      : pieces.push_back(arguments[first + i]);
    }
    arguments = std::move(pieces);
  }

  [[nodiscard]] bool takes_pieces(FunctionId callee) const {
    return callee != no_function && any_unboxed(program_[callee].blocks[0].parameters);
  }
  [[nodiscard]] FunctionId callee_of(const Declaration& declaration) const {
    return is<Call>(declaration) ? census_.named(declaration.arguments[0]) : no_function;
  }

  void rewrite_calls(FunctionId id, Block& block) {
    const auto changes = [&](const Declaration& each) {
      return takes_pieces(callee_of(each)) || plan_.returns_unboxed(callee_of(each));
    };
    if (std::ranges::none_of(block.declarations, changes)) return;
    Declarations out;
    for (Declaration& declaration : block.declarations) {
      const FunctionId callee = callee_of(declaration);
      if (takes_pieces(callee)) spread(declaration.arguments, program_[callee].blocks[0].parameters, out);
      out.push_back(std::move(declaration));
      if (plan_.returns_unboxed(callee)) receive(callee, out);
    }
    block.declarations = std::move(out);
    work_.touch(id);
  }

  void receive(FunctionId callee, Declarations& out) {
    const VarId result = out.back().results[0];
    const TypeId type = program_[result].type = program_[callee].results[0];
    if (plan_.returns_nothing(callee)) {
      out.back().results.clear();
      if (type == TypeId::Unit) out.push_back(copy_of(result, Atom::unit()));
    } else {
      const Vars pieces = out.back().results = variables_for_fields(type);
      out.push_back({MakeRecord{}, {result}, atoms_of(pieces), out.back().span});
    }
  }

  void rewrite_terminator(FunctionId id, BlockId at) {
    Function& function = program_[id];
    for (std::size_t i = 0; i < function[at].terminator.edges.size(); ++i) {
      const BlockId target = function[at].terminator.edges[i].target;
      if (!any_unboxed(function[target].parameters)) continue;
      const BlockId source = is<Jump>(function[at].terminator) ? at : split_edge(program_, function, at, i);
      spread(function[source].terminator.edges[0].arguments, function[target].parameters,
             function[source].declarations);
    }
    Block& block = function[at];
    Atoms& arguments = block.terminator.arguments;
    if (is<TailCall>(block.terminator) && takes_pieces(census_.named(arguments[0]))) {
      spread(arguments, program_[census_.named(arguments[0])].blocks[0].parameters, block.declarations);
      work_.touch(id);
    } else if (is<Return>(block.terminator) && plan_.returns_unboxed(id)) {
      const Atom record = arguments[0];
      arguments.clear();
      if (!plan_.returns_nothing(id)) take_apart(record, arguments, block.declarations);
    }
  }

  bool rewrite_parameters(Block& block) {
    if (!any_unboxed(block.parameters)) return false;
    Declarations made;
    for (const VarId parameter : std::exchange(block.parameters, {})) {
      const Vars pieces =
          plan_.is_unboxed(parameter) ? variables_for_fields(program_[parameter].type) : Vars{parameter};
      if (plan_.is_unboxed(parameter)) made.push_back({MakeRecord{}, {parameter}, atoms_of(pieces)});
      block.parameters.insert(block.parameters.end(), pieces.begin(), pieces.end());
    }
    prepend(block, std::move(made));
    return true;
  }

  void rewrite_signatures(FunctionId id) {
    Function& function = program_[id];
    bool changed = plan_.returns_unboxed(id);
    if (changed) {
      const TypeId record = plan_.returns_nothing(id) ? TypeId::Unit : function.results[0];
      function.results.clear();
      for (const Field& field : program_.types.fields(record)) function.results.push_back(field.type);
    }
    for (Block& block : function.blocks) changed |= rewrite_parameters(block);
    if (!changed) return;
    retype(program_, function);
    work_.touch(id);
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  const BoxPlan& plan_;
};

}  // namespace

void unbox(Workspace& work) {
  const BoxPlan plan(work.program, work.census());
  if (!plan.is_empty()) Unboxer(work, plan).run();
}

}  // namespace talc::optimise
