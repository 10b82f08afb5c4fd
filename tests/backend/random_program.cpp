#include "tests/backend/random_program.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <random>
#include <utility>

namespace talc::backend_test {
namespace {

using ir::Atom;
using ir::BlockId;
using TypeList = std::vector<TypeId>;

constexpr std::int64_t array_length = 4;

class ProgramMaker {
 public:
  explicit ProgramMaker(std::uint64_t seed) : random_(seed) {
    program_.stage = ir::Stage::H;
    types().data_types[index(DataId::Exn)].constructors.push_back({"Stop", {{TypeId::Int}}});
    cell_ = types().tuple({TypeId::Int, TypeId::Float}, {true, true});
    array_ = types().array(TypeId::Int);
    pool_ = {TypeId::Int,   TypeId::Int,   TypeId::Int,  TypeId::Int,
             TypeId::Float, TypeId::Float, TypeId::Bool, TypeId::Unit};
    for (int i = 0; i < 2; ++i) pool_.push_back(add_data());
    pool_.insert(pool_.end(), {cell_, array_});
  }

  ir::Program make() {
    for (std::size_t count = below(4); count-- > 0;) {
      const bool like_last = !callees_.empty() && chance(2);
      add_function(like_last ? program_[program_[callees_.back()].name].type
                             : types().code({}, some_types(chance(3) ? 40 : 5), some_types(chance(8) ? 20 : 3)));
    }
    program_.main = add_function(types().code({}, {}, TypeList{TypeId::None}));
    return std::move(program_);
  }

 private:
  Types& types() { return program_.types; }
  std::size_t below(std::size_t limit) { return random_() % limit; }
  bool chance(std::size_t odds) { return below(odds) == 0; }
  template <class Items>
  auto one_of(const Items& items) {
    return *(items.begin() + below(items.size()));
  }
  Prim prim_between(Prim first, Prim last) {
    return static_cast<Prim>(index(first) + below(index(last) - index(first) + 1));
  }

  TypeId add_data() {
    DataType data{"d"};
    for (std::size_t count = 1 + below(chance(2) ? 3 : 14); count-- > 0;) {
      Constructor& constructor = data.constructors.emplace_back(Constructor{"C" + std::to_string(count)});
      for (std::size_t fields = below(3); fields-- > 0;) constructor.fields.push_back({one_of(pool_)});
    }
    types().data_types.push_back(std::move(data));
    return types().data(static_cast<DataId>(types().data_types.size() - 1));
  }

  TypeList some_types(std::size_t limit) {
    TypeList list(below(limit));
    const bool floats = chance(6);
    for (TypeId& type : list) type = floats ? TypeId::Float : one_of(pool_);
    return list;
  }

  ir::Block& block() { return program_[function_][current_]; }

  BlockId add_block(const TypeList& parameters = {}) {
    ir::Block made{.handler = handler_};
    for (const TypeId type : parameters) made.parameters.push_back(program_.variable("p", type));
    program_[function_].blocks.push_back(std::move(made));
    return static_cast<BlockId>(program_[function_].blocks.size() - 1);
  }

  // Goes on in a block that sees only the first `scope` variables, and its own parameters.
  void enter(BlockId id, std::size_t scope) {
    current_ = id;
    scope_.resize(scope);
    scope_.insert(scope_.end(), block().parameters.begin(), block().parameters.end());
  }

  Atom declare(ir::Operation operation, ir::Atoms arguments, TypeId result) {
    const ir::VarId variable = scope_.emplace_back(program_.variable("v", result));
    block().declarations.push_back({std::move(operation), {variable}, std::move(arguments)});
    return Atom::of(variable);
  }

  Atom primitive(Prim prim, ir::Atoms arguments, TypeId result, TypeId subject = TypeId::None) {
    return declare(ir::Primitive{prim, subject}, std::move(arguments), result);
  }

  void jump(ir::Edge edge) { block().terminator = {ir::Jump{}, {}, {std::move(edge)}}; }

  Atom atom(TypeId type) {
    std::vector<ir::VarId> fitting;
    for (const ir::VarId variable : scope_) {
      if (types().subtype(program_[variable].type, type)) fitting.push_back(variable);
    }
    if (fitting.empty() || chance(6)) return literal(type);
    return Atom::of(chance(3) ? fitting.back() : one_of(fitting));
  }

  ir::Atoms atoms(std::span<const TypeId> wanted) {
    ir::Atoms list;
    for (const TypeId type : wanted) list.push_back(atom(type));
    return list;
  }

  Atom literal(TypeId type) {
    constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
    constexpr std::array<std::int64_t, 8> edges{-1, 64, 1000003, INT32_MIN, INT32_MAX, 1LL << 31, least, ~least};
    const auto small = static_cast<std::int64_t>(below(10));
    if (type == TypeId::Int) return Atom::integer(chance(4) ? one_of(edges) : small);
    if (type == TypeId::Float)
      return Atom::constant(type, std::bit_cast<std::int64_t>(static_cast<double>(small) - 2.5));
    if (type == TypeId::Unit) return Atom::unit();
    if (type == cell_) return declare(ir::MakeRecord{}, atoms(types()[cell_].parts), cell_);
    if (type == array_)
      return primitive(Prim::MakeArray, atoms(TypeList(array_length, TypeId::Int)), type, TypeId::Int);
    const auto constructor = static_cast<std::uint32_t>(below(types().declaration(type).constructors.size()));
    TypeList fields;
    for (const Field field : types().constructor_fields(type, constructor)) fields.push_back(field.type);
    if (fields.empty()) return Atom::constant(type, constructor);
    return declare(ir::MakeRecord{}, atoms(fields), types().variant(type, constructor));
  }

  Atom condition() {
    if (chance(4)) return atom(TypeId::Bool);
    const bool real = chance(4);
    const TypeId type = real ? TypeId::Float : TypeId::Int;
    const Prim prim =
        real ? prim_between(Prim::FloatEqual, Prim::FloatGreaterEqual) : prim_between(Prim::Equal, Prim::Below);
    return primitive(prim, {atom(type), atom(type)}, TypeId::Bool);
  }

  // Mostly within the limit.
  Atom small_int(std::int64_t limit) {
    const Atom any = atom(TypeId::Int);
    return chance(40) ? any : primitive(Prim::And, {any, Atom::integer(limit - 1)}, TypeId::Int);
  }

  void add_arithmetic() {
    const Prim prim = prim_between(Prim::Add, Prim::MulHigh);
    const Atom left = atom(TypeId::Int);
    Atom right = atom(TypeId::Int);
    if ((prim == Prim::Div || prim == Prim::Rem) && !chance(20))
      right = primitive(Prim::Or, {right, Atom::integer(1)}, TypeId::Int);
    primitive(prim, {left, right}, TypeId::Int);
  }

  void add_declaration() {
    const auto field = static_cast<std::uint32_t>(below(2));
    const TypeId number = field == 0 ? TypeId::Int : TypeId::Float;
    const TypeId any = one_of(pool_);
    const auto effect = [&](ir::Operation operation, ir::Atoms arguments) {
      block().declarations.push_back({std::move(operation), {}, std::move(arguments)});
    };
    // clang-format off
    switch (below(16)) {
      case 0: declare(ir::Project{field}, {atom(cell_)}, number); break;
      case 1: effect(ir::Assign{field}, {atom(cell_), atom(number)}); break;
      case 2: primitive(Prim::ArrayGet, {atom(array_), small_int(array_length)}, TypeId::Int, TypeId::Int); break;
      case 3: effect(ir::Primitive{Prim::ArraySet, TypeId::Int}, {atom(array_), small_int(array_length), atom(TypeId::Int)}); break;
      case 4: primitive(Prim::Select, {condition(), atom(any), atom(any)}, any, any); break;
      case 5: declare(ir::Copy{}, {atom(any)}, any); break;
      case 6: primitive(Prim::IntToFloat, {atom(TypeId::Int)}, TypeId::Float); break;
      case 7: primitive(prim_between(Prim::FloatNeg, Prim::FloatSqrt), {atom(TypeId::Float)}, TypeId::Float); break;
      case 8: primitive(Prim::Same, {atom(cell_), atom(cell_)}, TypeId::Bool, cell_); break;
      case 9:
      case 10: primitive(prim_between(Prim::FloatAdd, Prim::FloatDiv), atoms(TypeList(2, TypeId::Float)), TypeId::Float); break;
      default: add_arithmetic();
    }
    // clang-format on
  }

  ir::Atoms call_of(ir::FunctionId id) {
    const TypeId code = program_[program_[id].name].type;
    const auto same_type = [&](ir::FunctionId other) { return program_[program_[other].name].type == code; };
    Atom callee = Atom::of(program_[id].name);
    if (chance(6)) {
      const Atom other = Atom::of(program_[*std::ranges::find_if(callees_, same_type)].name);
      callee = primitive(Prim::Select, {condition(), callee, other}, code, code);
    }
    ir::Atoms operands = atoms(types()[code].parameters());
    operands.insert(operands.begin(), callee);
    return operands;
  }

  void add_call() {
    const ir::FunctionId callee = one_of(callees_);
    ir::Declaration call{ir::Call{}, {}, call_of(callee)};
    for (const TypeId type : program_[callee].results) {
      call.results.push_back(scope_.emplace_back(program_.variable("r", type)));
    }
    block().declarations.push_back(std::move(call));
  }

  // Fills an arm, which goes on to the join unless it leaves the function.
  void add_arm(BlockId join, const TypeList& passed, bool may_leave, int depth) {
    if (!chance(4)) add_statements(depth + 1);
    if (may_leave && chance(12)) {
      const Atom exception = declare(ir::MakeRecord{}, {atom(TypeId::Int)}, types().variant(TypeId::Exn, 2));
      block().terminator = {ir::Raise{}, {exception}};
    } else if (may_leave && chance(12)) {
      leave();
    } else {
      jump({join, atoms(passed)});
    }
  }

  void add_switch(int depth) {
    const TypeId type = one_of(TypeList{TypeId::Bool, TypeId::Bool, TypeId::Int, pool_[8], pool_[9]});
    const Atom subject = type == TypeId::Bool ? condition() : type == TypeId::Int ? small_int(16) : atom(type);
    const std::size_t count = type == TypeId::Int ? 12 : types().declaration(type).constructors.size();
    const std::int64_t stride = type == TypeId::Int && chance(3) ? 50 : 1;
    const std::int64_t first = type == TypeId::Int ? one_of(std::array{-3, 0, 1, 5}) : 0;
    const std::size_t sparseness = 1 + below(4);
    ir::Switch choice;
    for (std::size_t i = 0; i < count; ++i) {
      if (chance(sparseness)) choice.cases.push_back(first + stride * static_cast<std::int64_t>(i));
    }
    const bool fallback = type == TypeId::Int || choice.cases.size() < count;

    const TypeList passed = some_types(chance(5) ? 30 : 4);
    const BlockId join = add_block(passed);
    std::vector<ir::Edge> edges;
    for (std::size_t i = 0; i < choice.cases.size() + (fallback ? 1 : 0); ++i) {
      const bool narrows = i < choice.cases.size() && type != TypeId::Int &&
                           !types().declaration(type).constructors[choice.cases[i]].fields.empty();
      if (narrows && !chance(4)) {
        const TypeId variant = types().variant(type, static_cast<std::uint32_t>(choice.cases[i]));
        edges.push_back({add_block({variant}), {Atom{Atom::Form::Narrowed}}});
      } else if (i > 0 && chance(3)) {
        edges.push_back({join, atoms(passed)});
      } else {
        edges.push_back({add_block()});
      }
    }
    block().terminator = {choice, {subject}, edges};
    const std::size_t scope = scope_.size();
    for (std::size_t i = 0; i < edges.size(); ++i) {
      if (edges[i].target == join) continue;
      enter(edges[i].target, scope);
      if (!edges[i].arguments.empty()) project_all(block().parameters[0]);
      add_arm(join, passed, i > 0, depth + (edges.size() > 3 ? 1 : 0));
    }
    enter(join, scope);
  }

  void project_all(ir::VarId record) {
    const std::vector<Field>& fields = types().fields(program_[record].type);
    for (std::uint32_t i = 0; i < fields.size(); ++i) declare(ir::Project{i}, {Atom::of(record)}, fields[i].type);
  }

  // With two heads, each leads to the other and either may be entered first, so the loop is irreducible.
  void add_loop(int depth) {
    const TypeList carried = some_types(chance(4) ? 30 : 5);
    TypeList parameters = carried;
    parameters.push_back(TypeId::Int);
    std::vector<BlockId> heads{add_block(parameters)};
    if (chance(4)) heads.push_back(add_block(parameters));
    const auto to_head = [&](std::size_t which, Atom fuel) {
      ir::Edge edge{heads[which % heads.size()], atoms(carried)};
      edge.arguments.push_back(fuel);
      return edge;
    };
    if (heads.size() == 1) {
      jump(to_head(0, Atom::integer(static_cast<std::int64_t>(below(4)))));
    } else {
      const std::vector<ir::Edge> edges{to_head(0, Atom::integer(2)), to_head(1, Atom::integer(3))};
      const Atom which = condition();
      block().terminator = {ir::Switch{{1}}, {which}, edges};
    }

    const BlockId exit = add_block(carried);
    const std::size_t scope = scope_.size();
    for (std::size_t i = 0; i < heads.size(); ++i) {
      enter(heads[i], scope);
      const Atom fuel = Atom::of(block().parameters.back());
      if (chance(3)) add_declaration();
      const std::vector<ir::Edge> edges{{add_block()}, {exit, atoms(carried)}};
      const Atom more = primitive(Prim::Greater, {fuel, Atom::integer(0)}, TypeId::Bool);
      block().terminator = {ir::Switch{{1}}, {more}, edges};
      enter(edges[0].target, scope_.size());
      add_statements(depth + 1);
      const Atom less = primitive(Prim::Sub, {fuel, Atom::integer(1)}, TypeId::Int);
      std::vector<ir::Edge> back{to_head(i + 1, less)};
      if (chance(2)) {
        jump(back[0]);
        continue;
      }
      back.push_back(to_head(i + 1, less));
      const Atom which = condition();
      block().terminator = {ir::Switch{{0}}, {which}, back};
    }
    enter(exit, scope);
  }

  void add_try(int depth) {
    const TypeList passed = some_types(4);
    const BlockId join = add_block(passed);
    const BlockId handler = add_block({TypeId::Exn});
    const BlockId outer = std::exchange(handler_, handler);
    const BlockId body = add_block();
    jump({body});
    const std::size_t scope = scope_.size();
    enter(body, scope);
    add_arm(join, passed, false, depth);
    handler_ = outer;
    enter(handler, scope);
    if (chance(2)) {
      const Atom exception = Atom::of(block().parameters[0]);
      const std::vector<ir::Edge> edges{{add_block()}, {add_block()}};
      block().terminator = {ir::Switch{{static_cast<std::int64_t>(below(3))}}, {exception}, edges};
      program_[function_][edges[1].target].terminator = {ir::Raise{}, {exception}};
      enter(edges[0].target, scope);
    }
    add_arm(join, passed, true, depth);
    enter(join, scope);
  }

  void add_statements(int depth) {
    constexpr int max_depth = 3;
    for (std::size_t count = 1 + below(depth == 0 ? 30 : 7); count-- > 0;) {
      const std::size_t kind = below(depth < max_depth ? 18 : 180);
      if (kind <= 1) {
        add_switch(depth);
      } else if (kind == 2) {
        add_loop(depth);
      } else if (kind == 3) {
        add_try(depth);
      } else if (kind == 4 && !callees_.empty()) {
        add_call();
      } else {
        add_declaration();
      }
    }
  }

  // Keeps a share of the numbers in scope alive until here, and makes a wrong one show.
  Atom checksum() {
    Atom sum = Atom::integer(1);
    const std::size_t odds = 1 + below(8);
    for (const ir::VarId variable : std::vector(scope_)) {
      const TypeId type = program_[variable].type;
      if ((type != TypeId::Int && type != TypeId::Float) || !chance(odds)) continue;
      const Atom term =
          type == TypeId::Int ? Atom::of(variable) : primitive(Prim::FloatToInt, {Atom::of(variable)}, TypeId::Int);
      sum = primitive(Prim::Add, {primitive(Prim::Mul, {sum, Atom::integer(5)}, TypeId::Int), term}, TypeId::Int);
    }
    return sum;
  }

  void leave() {
    const TypeList results = program_[function_].results;
    const Atom sum = checksum();
    if (results == TypeList{TypeId::None}) {
      const TypeId type = types().tuple({TypeId::Int, TypeId::Float, pool_[9], array_});
      ir::Atoms fields = atoms(types()[type].parts);
      fields[0] = sum;
      const Atom value = declare(ir::MakeRecord{}, fields, type);
      block().terminator = {ir::Halt{type}, {value}};
    } else if (handler_ == BlockId::None && !callees_.empty() && program_[callees_.back()].results == results &&
               chance(2)) {
      ir::Atoms operands = call_of(callees_.back());
      block().terminator = {ir::TailCall{}, std::move(operands)};
    } else {
      ir::Atoms values = atoms(results);
      if (const auto first = std::ranges::find(results, TypeId::Int); first != results.end())
        values[first - results.begin()] = sum;
      block().terminator = {ir::Return{}, std::move(values)};
    }
  }

  ir::FunctionId add_function(TypeId code) {
    const Type& type = types()[code];
    function_ = static_cast<ir::FunctionId>(program_.functions.size());
    program_.functions.push_back({program_.variable(type.returns() ? "f" : "main", code),
                                  {},
                                  {type.parts.begin() + type.count, type.parts.end()}});
    enter(add_block({type.parts.begin(), type.parts.begin() + type.count}), 0);
    add_statements(0);
    if (!callees_.empty()) add_call();
    leave();
    program_.globals.push_back(function_);
    callees_.push_back(function_);
    return function_;
  }

  std::mt19937_64 random_;
  ir::Program program_;
  TypeId cell_;
  TypeId array_;
  TypeList pool_;
  std::vector<ir::FunctionId> callees_;
  ir::FunctionId function_{};
  BlockId current_{};
  BlockId handler_ = BlockId::None;
  std::vector<ir::VarId> scope_;
};

}  // namespace

ir::Program random_program(std::uint64_t seed) { return ProgramMaker(seed).make(); }

}  // namespace talc::backend_test
