// Each premise of ir::check, by a pair of programs that differ in just that respect.

#include <doctest/doctest.h>

#include <functional>
#include <stdexcept>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/calculi/ir/check.hpp"

namespace talc::stage_tests {
namespace {

using namespace ir;

constexpr TypeId int_type = TypeId::Int;

// A program whose main halts. `good` says which of the pair to build.
struct Sketch : Program {
  Sketch(Stage at, bool well_typed) : good(well_typed) {
    stage = at;
    main = globals.emplace_back(lower::add_function(*this, "main", code({}, {TypeId::None})));
    entry().terminator = halt;
  }

  TypeId code(const std::vector<TypeId>& parameters, const std::vector<TypeId>& results) {
    return types.code({}, parameters, results);
  }
  Block& entry() { return (*this)[main].blocks[0]; }
  Block& body(FunctionId function) { return (*this)[function].blocks[0]; }
  Atom name(FunctionId function) { return Atom::of((*this)[function].name); }
  BlockId block(Block added) {
    (*this)[main].blocks.push_back(std::move(added));
    return static_cast<BlockId>((*this)[main].blocks.size() - 1);
  }
  Atom let(Operation operation, TypeId type, Atoms arguments) {
    const VarId result = variable("x", type);
    entry().declarations.push_back({std::move(operation), {result}, std::move(arguments)});
    return Atom::of(result);
  }
  void run(Operation operation, Atoms arguments) {
    entry().declarations.push_back({std::move(operation), {}, std::move(arguments)});
  }
  FunctionId function(TypeId type) {
    const FunctionId added = lower::add_function(*this, "f", type);
    body(added).terminator = halt;
    return added;
  }
  FunctionId global(TypeId type) { return globals.emplace_back(function(type)); }
  FunctionId nested(TypeId type) {
    const FunctionId added = function(type);
    run(Fix{{added}}, {});
    return added;
  }
  Atom box(bool writable = false) { return let(MakeRecord{}, types.tuple({int_type}, {writable}), {one}); }
  Atom blank(TypeId record) { return let(Malloc{}, partial(record, 0), {}); }
  TypeId partial(TypeId record, std::uint32_t count) { return types.make({Kind::Partial, 0, count, {record}}); }
  TypeId anything() { return types.make({Kind::Exists, 0, 0, {types.make({Kind::Bound, 0})}}); }
  TypeId identity() {
    return types.make({Kind::Code, 1, 1, {types.make({Kind::Bound, 0}), types.make({Kind::Bound, 0})}});
  }
  // An int, or else not.
  [[nodiscard]] Atom number() const { return good ? one : Atom::unit(); }
  void allowed_at(Stage accepting) { stage = good ? accepting : stage; }

  bool good;
  Atom one = Atom::integer(1);
  Atom exception = Atom::constant(TypeId::Exn, division_by_zero);
  Terminator halt{Halt{int_type}, {one}};
};

void check_pair(const std::string& premise, Stage stage, const std::function<void(Sketch&)>& build) {
  for (const bool good : {true, false}) {
    Sketch sketch(stage, good);
    build(sketch);
    std::string verdict = "accepted";
    try {
      check(sketch);
    } catch (const std::logic_error& error) {
      verdict = error.what();
    }
    INFO(premise, ": ", verdict);
    CHECK(verdict.find(good ? "accepted" : "[" + premise + "]") != std::string::npos);
  }
}

constexpr Stage K = Stage::K, C = Stage::C, H = Stage::H, A = Stage::A;

TEST_CASE("each stage has its own forms") {
  check_pair("Stage", H, [](Sketch& s) { s.allowed_at(C), s.nested(s.code({}, {})); });
  check_pair("Stage", A, [](Sketch& s) { s.allowed_at(H), s.box(); });
  check_pair("Stage", H, [](Sketch& s) { s.allowed_at(A), s.blank(s.types.tuple({int_type})); });
  check_pair("Stage", K, [](Sketch& s) {
    s.allowed_at(C);
    s.let(Instantiate{{int_type}}, s.code({int_type}, {int_type}), {s.name(s.global(s.identity()))});
  });
  check_pair("Stage", K, [](Sketch& s) {
    s.allowed_at(C);
    s.global(s.code({s.types.make({Kind::Closure, 0, 0, {s.code({}, {})}})}, {}));
  });
  check_pair("Stage", K,
             [](Sketch& s) { s.global(s.code({s.good ? int_type : s.types.arrow(int_type, int_type)}, {})); });
  check_pair("Stage", K, [](Sketch& s) {
    s.allowed_at(C);
    const TypeId box = s.types.tuple({int_type});
    lower::add_static(s, "package", s.anything(), {Atom::of(lower::add_static(s, "box", box, {s.one}))});
    s.statics.back().witness = box;
  });
  check_pair("Closed", C, [](Sketch& s) {
    s.allowed_at(K);
    const Atom outer = s.let(Copy{}, int_type, {s.one});
    s.body(s.nested(s.code({}, {}))).terminator.arguments = {outer};
  });
  check_pair("Closed", C, [](Sketch& s) {
    s.allowed_at(K);
    const TypeVarId hidden = s.types.fresh("t");
    s.let(Unpack{hidden}, s.types.var(hidden), {s.let(Pack{int_type}, s.anything(), {s.one})});
    s.nested(s.code({s.types.var(hidden)}, {}));
  });
  check_pair("Writable", K, [](Sketch& s) {
    s.allowed_at(C);
    s.run(Assign{0}, {Atom::of(lower::add_static(s, "box", s.types.tuple({int_type}), {s.one})), s.one});
  });
}

TEST_CASE("a name is bound once, and used where its binder dominates") {
  check_pair("Exists", K, [](Sketch& s) { s.let(Copy{}, int_type, {s.good ? s.one : Atom::of(VarId{99})}); });
  check_pair("Exists", K, [](Sketch& s) {
    s.entry().terminator = {Jump{}, {}, {{s.good ? BlockId{1} : BlockId{2}}}}, s.block({{}, {}, s.halt});
  });
  check_pair("BoundOnce", K, [](Sketch& s) {
    const Atom first = s.let(Copy{}, int_type, {s.one});
    s.let(Copy{}, int_type, {s.one});
    if (!s.good) s.entry().declarations[1].results = {first.var()};
  });
  check_pair("BoundOnce", K, [](Sketch& s) {
    const Atom package = s.let(Pack{int_type}, s.anything(), {s.one});
    const TypeVarId first = s.types.fresh("t");
    for (const TypeVarId hidden : {first, s.good ? s.types.fresh("u") : first}) {
      s.let(Unpack{hidden}, s.types.var(hidden), {package});
    }
  });
  check_pair("Scope", K, [](Sketch& s) {
    const VarId inner = s.variable("inner", int_type);
    const BlockId join = s.block({{}, {}, {Halt{int_type}, {Atom::of(inner)}}});
    const BlockId arm = s.block({{inner}, {}, {Jump{}, {}, {{join}}}});
    s.entry().terminator = {Switch{{0}}, {s.one}, {{arm, {s.one}}, s.good ? Edge{arm, {s.one}} : Edge{join}}};
  });
  check_pair("Scope", K, [](Sketch& s) {
    const Atom outer = s.let(Copy{}, int_type, {s.one});
    const VarId inner = s.variable("inner", int_type);
    const BlockId handler =
        s.block({{s.variable("e", TypeId::Exn)}, {}, {Halt{int_type}, {s.good ? outer : Atom::of(inner)}}});
    const BlockId body = s.block({{inner}, {}, {Raise{}, {s.exception}}, handler});
    s.entry().terminator = {Jump{}, {}, {{body, {s.one}}}};
  });
  check_pair("Scope", K,
             [](Sketch& s) { s.global(s.code({s.good ? int_type : s.types.var(s.types.fresh("t"))}, {})); });
  check_pair("Scope", K, [](Sketch& s) {
    s.types.data_types.push_back({"box", 1, {{"Box", {{s.types.make({Kind::Bound, s.good ? 0U : 1U})}}}}});
  });
  check_pair("TypeShape", K, [](Sketch& s) { s.global(s.code({s.types.variant(TypeId::Exn, s.good ? 1 : 0)}, {})); });
  check_pair("TypeShape", A, [](Sketch& s) {
    const TypeId box = s.types.tuple({int_type});
    s.global(s.code({s.good ? box : s.partial(box, 0)}, {}));
  });
}

TEST_CASE("programs and functions have their declared types") {
  check_pair("Main", K, [](Sketch& s) { s.main = s.global(s.code({}, {s.good ? TypeId::None : int_type})); });
  check_pair("Main", K, [](Sketch& s) { s.run(Call{}, {s.name(s.good ? s.global(s.code({}, {})) : s.main)}); });
  check_pair("Export", K, [](Sketch& s) {
    s.exports.push_back({"f", s.global(s.good ? s.code({int_type}, {int_type}) : s.identity())});
  });
  check_pair("Static", K, [](Sketch& s) { lower::add_static(s, "box", s.types.tuple({int_type}), {s.number()}); });
  check_pair("Static", K, [](Sketch& s) { lower::add_static(s, "row", s.types.array(int_type), {s.one, s.number()}); });
  check_pair("FunctionType", K,
             [](Sketch& s) { s[s.global(s.code({}, {int_type}))].results = {s.type_of(s.number())}; });
  check_pair("Entry", K, [](Sketch& s) {
    const BlockId loop = s.block({{}, {}, {Jump{}, {}, {{s.good ? BlockId{1} : BlockId::Entry}}}});
    s.entry().terminator = {Jump{}, {}, {{loop}}};
  });
  check_pair("Handler", K, [](Sketch& s) {
    const BlockId handler = s.block({{s.variable("e", s.good ? TypeId::Exn : int_type)}, {}, s.halt});
    const BlockId body = s.block({{}, {}, s.halt, handler});
    s.entry().terminator = {Jump{}, {}, {{body}}};
  });
}

TEST_CASE("declarations") {
  check_pair("Constant", K,
             [](Sketch& s) { s.let(Copy{}, TypeId::Exn, {Atom::constant(TypeId::Exn, s.good ? 0 : 1)}); });
  check_pair("Constant", K, [](Sketch& s) {
    s.let(Copy{}, TypeId::String, {s.good ? lower::add_string(s, "") : Atom::constant(TypeId::String, 0)});
  });
  check_pair("Result", K, [](Sketch& s) { s.let(Copy{}, int_type, {s.number()}); });
  check_pair("Result", K, [](Sketch& s) {
    const Atom text = s.let(Primitive{Prim::NewBytes}, s.good ? TypeId::Bytes : TypeId::String, {s.one});
    s.let(Copy{}, TypeId::Bytes, {text});
  });
  check_pair("Count", K, [](Sketch& s) {
    s.let(Primitive{s.good ? Prim::Add : Prim::FloatNeg}, int_type, {s.one, s.one});
  });
  check_pair("Argument", K, [](Sketch& s) { s.let(Primitive{Prim::Add}, int_type, {s.one, s.number()}); });
  check_pair("Argument", K, [](Sketch& s) { s.run(Call{}, {s.name(s.global(s.code({int_type}, {}))), s.number()}); });
  check_pair("Argument", K, [](Sketch& s) {
    s.imports.push_back({"tick", {int_type}, int_type});
    s.let(CallImport{ImportId{0}}, int_type, {s.number()});
  });
  check_pair("Subject", K, [](Sketch& s) {
    const TypeId data = s.good ? TypeId::Bool : TypeId::Exn;
    s.let(Primitive{Prim::Ordinal, data}, int_type, {Atom::constant(data, 0)});
  });
  check_pair("Record", K, [](Sketch& s) { s.let(MakeRecord{}, s.types.tuple({int_type}), {s.number()}); });
  check_pair("Record", K, [](Sketch& s) {
    s.let(MakeRecord{}, s.good ? s.types.variant(TypeId::Exn, 1) : TypeId::Exn, {lower::add_string(s, "")});
  });
  check_pair("Project", K, [](Sketch& s) { s.let(Project{s.good ? 0U : 1U}, int_type, {s.box()}); });
  check_pair("Project", C, [](Sketch& s) {
    const TypeId env = s.types.make({Kind::Env, 0, 0, {s.code({}, {}), int_type}});
    const Atom closure = s.let(MakeRecord{}, env, {s.name(s.global(s.code({env}, {}))), s.one});
    s.run(Call{}, {closure});
    s.let(Project{s.good ? 1U : 0U}, s.types.fields(env)[s.good ? 1 : 0].type, {closure});
  });
  check_pair("Project", A, [](Sketch& s) {
    const TypeId box = s.types.tuple({int_type});
    const Atom blank = s.blank(box);
    const Atom filled = s.let(Initialise{0}, box, {blank, s.one});
    s.let(Project{0}, int_type, {s.good ? filled : blank});
  });
  check_pair("Writable", C, [](Sketch& s) { s.run(Assign{0}, {s.box(s.good), s.one}); });
  check_pair("Assign", K, [](Sketch& s) { s.run(Assign{0}, {s.box(true), s.number()}); });
  check_pair("Malloc", A, [](Sketch& s) { s.let(Malloc{}, s.partial(s.types.tuple({int_type}), s.good ? 0 : 1), {}); });
  check_pair("Initialise", A, [](Sketch& s) {
    const TypeId pair = s.types.tuple({int_type, int_type});
    s.let(Initialise{s.good ? 0U : 1U}, s.partial(pair, 1), {s.blank(pair), s.one});
  });
  check_pair("Initialise", A, [](Sketch& s) {
    const TypeId box = s.types.tuple({int_type});
    s.let(Initialise{0}, box, {s.blank(box), s.number()});
  });
  check_pair("Pack", K, [](Sketch& s) { s.let(Pack{int_type}, s.anything(), {s.number()}); });
  check_pair("Unpack", K, [](Sketch& s) {
    const TypeVarId hidden = s.types.fresh("t");
    s.let(Unpack{hidden}, s.types.var(hidden), {s.good ? s.let(Pack{int_type}, s.anything(), {s.one}) : s.one});
  });
  check_pair("Callee", K, [](Sketch& s) { s.run(Call{}, {s.good ? s.name(s.global(s.code({}, {}))) : s.one}); });
  for (const std::size_t wrong : {0, 2}) {
    check_pair("Instantiate", K, [wrong](Sketch& s) {
      s.let(Call{std::vector(s.good ? 1 : wrong, int_type)}, int_type, {s.name(s.global(s.identity())), s.one});
    });
  }
}

TEST_CASE("terminators") {
  const auto switching = [](Sketch& s, Atom subject, std::vector<std::int64_t> cases, std::size_t edges) {
    const BlockId end = s.block({{}, {}, s.halt});
    s.entry().terminator = {Switch{std::move(cases)}, {subject}, std::vector(edges, Edge{end})};
  };
  check_pair("Switch", K, [&](Sketch& s) { switching(s, s.number(), {0}, 2); });
  check_pair("Cases", K, [&](Sketch& s) { switching(s, s.one, {0, s.good ? 1 : 0}, 3); });
  check_pair("Cases", K, [&](Sketch& s) { switching(s, s.exception, {s.good ? 1 : 2}, 2); });
  check_pair("Covers", K, [&](Sketch& s) { switching(s, s.good ? s.exception : s.one, {0, 1}, 2); });
  check_pair("Narrowed", K, [](Sketch& s) {
    const BlockId end = s.block({{s.variable("it", TypeId::Exn)}, {}, s.halt});
    s.entry().terminator = {
        Switch{{s.good ? 1 : 0}}, {s.exception}, {{end, {{Atom::Form::Narrowed}}}, {end, {s.exception}}}};
  });
  check_pair("Edge", K, [](Sketch& s) {
    const BlockId end = s.block({{s.variable("n", int_type)}, {}, s.halt});
    s.entry().terminator = {Jump{}, {}, {{end, {s.number()}}}};
  });
  check_pair("Return", K, [](Sketch& s) {
    s.body(s.global(s.code({}, {int_type}))).terminator = {Return{}, {s.number()}};
  });
  check_pair("Return", K,
             [](Sketch& s) { s.body(s.good ? s.global(s.code({}, {})) : s.main).terminator = {Return{}}; });
  check_pair("TailCall", K, [](Sketch& s) {
    const Atom callee = s.name(s.global(s.code({}, {s.good ? TypeId::None : int_type})));
    s.entry().terminator = {TailCall{}, {callee}};
  });
  check_pair("TailCall", K, [](Sketch& s) {
    const Atom callee = s.name(s.global(s.code({}, {TypeId::None})));
    const BlockId handler = s.block({{s.variable("e", TypeId::Exn)}, {}, s.halt});
    const BlockId body = s.block({{}, {}, {TailCall{}, {callee}}, s.good ? BlockId::None : handler});
    s.entry().terminator = {Jump{}, {}, {{body}}};
  });
  check_pair("Raise", K, [](Sketch& s) { s.entry().terminator = {Raise{}, {s.good ? s.exception : s.one}}; });
  check_pair("Halt", K, [](Sketch& s) { s.entry().terminator = {Halt{int_type}, {s.number()}}; });
  check_pair("Abort", K, [](Sketch& s) { s.entry().terminator = {Abort{s.good ? Stop::Exit : Stop::Fail}, {s.one}}; });
}

TEST_CASE("a refusal shows the place") {
  Sketch sketch(K, false);
  sketch.let(Primitive{Prim::Add}, int_type, {sketch.one, sketch.number()});
  CHECK_THROWS_WITH(
      check(sketch),
      "ill-typed λK [Argument]: expected int, found ⟨⟩\n  in main%0, block b0\n  at let x%1: int = 1 + ⟨⟩");
}

}  // namespace
}  // namespace talc::stage_tests
