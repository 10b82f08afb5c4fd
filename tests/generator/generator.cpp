// Makes a term to order: given a type and a size, it builds a value of the type, uses a variable that leads to one,
// or wraps such a term in a binding, a branch, a loop or a handler.
#include "tests/generator/generator.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "tests/generator/world.hpp"

namespace tests {
namespace {

using std::string;
using Size = std::size_t;

// Where encodings, wrapping and division change.
constexpr std::array<std::int64_t, 19> edge_integers{-1,        127,           128,           -128,        -129,
                                                     255,       256,           65536,         INT32_MAX,   INT32_MIN,
                                                     1LL << 31, 1LL << 32,     -2147483649,   0xFFFFFFFFL, 1LL << 62,
                                                     INT64_MAX, INT64_MAX - 1, INT64_MIN + 1, INT64_MIN};
constexpr std::array float_literals{"0.0", "(-0.0)",  "1.0",     "(-1.0)",   "0.5",   "2.0",
                                    "0.1", "(-3.75)", "1.0e300", "1.0e-300", "9.3e18"};
constexpr std::array string_literals{R"("")", R"("a")", R"("ab")", R"("eight by")", R"("nine byte")", R"("\xFF\x00z")"};

constexpr const char* standard_imports = R"(let import write as "io.write": (int, string, int, int) -> () in
let import floor as "math.floor": (float) -> float in
let import fmod as "math.fmod": (float, float) -> float in
let import ldexp as "math.ldexp": (float, int) -> float in
)";

class Generator : public World {
 public:
  using World::World;

  string program(Size scale) {
    string text = declare_types();
    if (extended) text += standard_imports;
    const Size size = 4 + below(8 * scale);
    string results;
    for (Size count = 1 + below(scale); count > 0; --count) {
      const TypeId type = any_type(3);
      const string value = guarded(type, size);
      const string name = bind(type);
      text += cat({"let ", name, " = ", value, " in\n"});
    }
    for (const Local& local : visible())
      results += cat({local.name, ", ", guarded([&] { return observe(local, size); }), ",\n "});
    return cat({text, "(", results, guarded(TypeId::Int, 2 * size), ")\n"});
  }

 private:
  // Most programs should get to their end.
  string guarded(const std::function<string()>& body, TypeId type = TypeId::Int) {
    if (!extended || chance(3)) return body();
    ++handlers_;
    const string tried = body();
    --handlers_;
    return cat({"try ", tried, " { exception _ => ", term(type, 0), " }"});
  }
  string guarded(TypeId type, Size size) {
    return guarded([&] { return term(type, size); }, type);
  }

  // Always an atom.
  string term(TypeId type, Size size) { return cat({"(", open_term(type, size), ")"}); }
  string integer(Size size) { return term(TypeId::Int, size); }

  string open_term(TypeId type, Size size) {
    spend();
    if (const std::vector<Local> same = visible(type);
        !same.empty() && (chance(size < 2 ? 75 : 8) || (size < 2 && types.kind(type) == Kind::Var))) {
      return pick(same).name;
    }
    if (size < 2) return build(type, 0);
    const Size form = below(extended ? 100 : 76);
    if (form < 22) return build(type, size);
    if (form < 42) return use_variable(type, size);
    if (form < 54) return let(type, size);
    if (form < 60) return cat({"if0(", integer(size / 3), ", ", term(type, size / 3), ", ", term(type, size / 3), ")"});
    if (form < 64) return redex(type, size);
    if (form < 68) return polymorphic_redex(type, size);
    if (form < 74) return loop(type, size);
    if (form < 75) return size > 10 ? pressure(type, size) : build(type, size);
    if (form < 76) return polymorphic_recursion(type, size);
    if (form < 80)
      return cat({"if ", term(TypeId::Bool, size / 3), " then ", term(type, size / 3), " else ", term(type, size / 3)});
    if (form < 82) return switch_on_integer(type, size);
    if (form < 90) return cat({effect(size / 2), "; ", term(type, size / 2)});
    if (form < 94) return attempt(type, size);
    if (form < 96 && handlers_ > 0)
      return cat({"if0(", integer(1), ", raise[", show(type), "] ", term(TypeId::Exn, size / 3), ", ",
                  term(type, size / 2), ")"});
    if (form < 97)
      return cat(
          {"select(", term(TypeId::Bool, size / 3), ", ", term(type, size / 3), ", ", term(type, size / 3), ")"});
    return array_loop(type, size);
  }

  // Introductions.

  string terms(std::span<const talc::Field> fields, Size size, bool marked) {
    string text;
    for (const talc::Field& field : fields) {
      text += cat(
          {text.empty() ? "" : ", ", marked && field.writable ? "mut " : "", term(field.type, size / fields.size())});
    }
    return text;
  }

  string build(TypeId type, Size size) {
    const talc::Type& node = types[type];
    const Size rest = size - std::min<Size>(size, 1);
    if (type == TypeId::Int) return size == 0 ? integer_literal() : arithmetic(rest);
    if (type == TypeId::Float) return size == 0 ? pick(float_literals) : float_arithmetic(rest);
    if (type == TypeId::Bool && size > 0) return condition(rest);
    if (type == TypeId::String)
      return size > 0 && chance(40) ? cat({"freeze(", build(TypeId::Bytes, rest), ")"}) : pick(string_literals);
    if (type == TypeId::Bytes) return cat({"new_bytes(", small(rest, 15), ")"});
    if (node.kind == Kind::Var) return pick(visible(type)).name;
    if (node.kind == Kind::Tuple)
      return cat({"(", terms(types.fields(type), rest, true), node.parts.size() == 1 ? ",)" : ")"});
    if (node.kind == Kind::Array) return build_array(node.parts[0], rest);
    if (node.kind == Kind::Data) return construct(type, rest);
    const Scope scope(*this);
    if (node.kind == Kind::Arrow)
      return cat({"fun (", bind(node.parts[0]), ": ", show(node.parts[0]), "). ", term(node.parts[1], rest)});
    if (node.kind == Kind::Exists) {
      const TypeId witness = any_type(size == 0 ? 0 : 1);
      return cat({"pack[", show(witness), ", ", term(types.instantiate(type, witness), rest), "] as ", show(type)});
    }
    const TypeId variable = new_variable(types.closed(type) && chance(50));
    const TypeId body = types.instantiate(type, variable);
    const string suspended = size > 2 && chance(20) ? cat({"let _ = ", integer(size / 2), " in "}) : "";
    // Nothing may need a value of the variable's type before the witness is bound.
    return cat({"Fun ", show(variable), ". ", suspended,
                types.kind(body) == Kind::Arrow ? build(body, rest) : term(body, rest)});
  }

  string integer_literal() {
    const std::int64_t value = chance(65)   ? static_cast<std::int64_t>(below(10))
                               : chance(85) ? pick(edge_integers)
                                            : any_word() >> below(40);
    if (value >= 0 || extended) return std::to_string(value);
    return cat({"0 - ", std::to_string(~value), " - 1"});
  }

  // From 0 to `mask`.
  string small(Size size, int mask) {
    return size < 2 || chance(50) ? std::to_string(below(static_cast<Size>(mask) + 1))
                                  : cat({"bit_and(", integer(size), ", ", std::to_string(mask), ")"});
  }
  string some_index(Size size) { return chance(10) ? integer(size) : small(size, chance(70) ? 1 : 3); }

  string arithmetic(Size size) {
    if (const std::vector<Local> known = visible(); !known.empty() && chance(35)) return observe(pick(known), size);
    const Size half = (size + 1) / 2;
    const Size form = below(extended ? 12 : 1);
    if (form < 6) return cat({integer(half), pick(std::array{" + ", " + ", " - ", " * "}), integer(half)});
    if (form < 8)
      return cat({integer(half), pick(std::array{" / ", " % "}),
                  chance(60) ? cat({"(", integer_literal(), ")"}) : integer(half)});
    if (form < 11) {
      return cat({pick(std::array{"bit_and(", "bit_or(", "bit_xor(", "shl(", "shr(", "sar(", "mul_high("}),
                  integer(half), ", ", integer(half), ")"});
    }
    const TypeId type = pick(std::array{TypeId::Float, TypeId::Bool, TypeId::String});
    return observe({term(type, half), type}, half);
  }

  string float_arithmetic(Size size) {
    if (chance(25)) return cat({"int_to_float(", integer(size), ")"});
    if (chance(4)) return cat({"fmod(", term(TypeId::Float, size / 2), ", ", term(TypeId::Float, size / 2), ")"});
    if (chance(4)) return cat({"ldexp(", term(TypeId::Float, size / 2), ", ", small(size / 2, 15), ")"});
    if (chance(20))
      return cat(
          {pick(std::array{"float_neg(", "float_abs(", "float_sqrt(", "floor("}), term(TypeId::Float, size), ")"});
    return cat({term(TypeId::Float, size / 2), pick(std::array{" +. ", " -. ", " *. ", " /. "}),
                term(TypeId::Float, size / 2)});
  }

  string condition(Size size) {
    const string comparison = pick(std::array{" ==", " !=", " <", " <=", " >", " >="});
    const Size form = below(10);
    if (form < 4) return cat({integer(size / 2), comparison, " ", integer(size / 2)});
    if (form < 6) return cat({term(TypeId::Float, size / 2), comparison, ". ", term(TypeId::Float, size / 2)});
    if (form < 7) return cat({"below(", integer(size / 2), ", ", integer(size / 2), ")"});
    if (form < 8) return "!" + term(TypeId::Bool, size);
    return cat({term(TypeId::Bool, size / 2), pick(std::array{" && ", " || "}), term(TypeId::Bool, size / 2)});
  }

  string build_array(TypeId element, Size size) {
    if (chance(5)) return cat({"make_array[", show(element), "]()"});
    if (chance(50))
      return cat({"new_array(2 + ", small(size / 2, chance(90) ? 3 : 31), ", ", term(element, size / 2), ")"});
    return cat(
        {"make_array(", terms(std::vector(1 + below(size == 0 ? 2 : 5), talc::Field{element}), size, false), ")"});
  }

  string construct(TypeId data, Size size) {
    const talc::DataType& declaration = types.declaration(data);
    const bool recursion_ends = size > 0 || data == TypeId::Bool;
    const auto number = static_cast<std::uint32_t>(recursion_ends ? below(declaration.constructors.size()) : 0);
    const string fields = terms(types.constructor_fields(data, number), size, false);
    return cat({declaration.constructors[number].name, show(data).substr(declaration.name.size()),
                fields.empty() ? "" : "(" + fields + ")"});
  }

  // Eliminations. Here a Local's name may be any atom.

  // One step into a function, a record or an array; `wanted` is a good guess for a type argument.
  std::optional<Local> step(const Local& from, TypeId wanted, Size size) {
    const talc::Type& node = types[from.type];
    if (node.kind == Kind::Arrow)
      return Local{cat({"(", from.name, " ", term(node.parts[0], size), ")"}), node.parts[1]};
    if (node.kind == Kind::Array)
      return Local{cat({"(array_get(", from.name, ", ", some_index(size), "))"}), node.parts[0]};
    if (node.kind == Kind::Forall) {
      const TypeId argument = chance(50) ? wanted : chance(20) ? from.type : any_type(2);
      return Local{cat({"(", from.name, " [", show(argument), "])"}), types.instantiate(from.type, argument)};
    }
    if (!types.is_record(from.type) || from.type == TypeId::Unit) return std::nullopt;
    const Size field = below(types.fields(from.type).size());
    return Local{cat({"(#", std::to_string(field + 1), " ", from.name, ")"}), types.fields(from.type)[field].type};
  }

  string use_variable(TypeId type, Size size) {
    const std::vector<Local> known = visible();
    if (known.empty()) return let(type, size);
    Local reached = pick(known);
    for (int tries = 0; tries < 12; ++tries) {
      std::optional<Local> next = pick(known);
      for (int steps = 0; steps < 6 && (next = step(*next, type, size / 4)); ++steps) {
        if (next->type == type) return next->name;
        if (tries == 0) reached = *next;
      }
      size = std::min<Size>(size, tries < 2 ? size : 7);
    }
    return take_apart(reached, type, [&] { return term(type, size / 2); });
  }

  // Binds the parts of a value around `rest`.
  string take_apart(const Local& whole, TypeId result, const std::function<string()>& rest) {
    const Scope scope(*this);
    if (types.kind(whole.type) == Kind::Data) return match(whole, result, rest);
    if (types.kind(whole.type) != Kind::Exists)
      return cat({"let ", bind(whole.type), " = ", whole.name, " in ", rest()});
    const TypeId hidden = new_variable(false);
    const string contents = bind(types.instantiate(whole.type, hidden));
    return cat({"let [", show(hidden), ", ", contents, "] = unpack ", whole.name, " in let ", bind(hidden), " = #1 ",
                contents, " in ", rest()});
  }

  // Only a few arms are large.
  string match(const Local& subject, TypeId result, const std::function<string()>& rest) {
    const std::vector<talc::Constructor>& constructors = types.declaration(subject.type).constructors;
    const bool partial = chance(30);
    const Size first = below(constructors.size());
    string text = cat({"match ", subject.name, " {"});
    for (Size i = 0; i < constructors.size(); ++i) {
      if (partial && i > 0 && chance(50)) continue;
      const auto number = static_cast<std::uint32_t>((first + i) % constructors.size());
      const Scope scope(*this);
      string fields;
      for (const talc::Field& field : types.constructor_fields(subject.type, number))
        fields += cat({fields.empty() ? "(" : ", ", bind(field.type)});
      text += cat({" | ", constructors[number].name, fields, fields.empty() ? " => " : ") => ",
                   i < 2 ? rest() : term(result, 2)});
    }
    return cat({text, partial ? " | _ => " + term(result, 2) : "", " }"});
  }

  // An int that depends on the value.
  string observe(const Local& value, Size size) {
    const Kind kind = types.kind(value.type);
    if (kind == Kind::Int) return value.name;
    if (kind == Kind::Float) return observe_float(value.name);
    if (kind == Kind::String || kind == Kind::Bytes) {
      if (chance(30)) return cat({"compare_strings(", value.name, ", ", term(TypeId::String, size / 2), ")"});
      return chance(50) ? cat({"string_length(", value.name, ")"})
                        : cat({"string_get(", value.name, ", ", some_index(size / 2), ")"});
    }
    if (value.type == TypeId::Bool && chance(50)) return cat({"ordinal(", value.name, ")"});
    if (kind == Kind::Array && chance(25)) return cat({"array_length(", value.name, ")"});
    if (!types[value.type].writable.empty() && chance(15))
      return cat({"ordinal(same(", value.name, ", ", term(value.type, 1), "))"});
    if (kind == Kind::Data || kind == Kind::Exists)
      return cat({"(", take_apart(value, TypeId::Int, [&] { return observe_recent(size / 2); }), ")"});
    if (const std::optional<Local> part = step(value, TypeId::Int, size / 3)) return observe(*part, size * 2 / 3);
    // Of an abstract value, only a function for its type can tell anything.
    const std::vector<Local> readers = visible(types.arrow(value.type, TypeId::Int));
    return cat({"(",
                readers.empty() ? cat({"let _ = ", value.name, " in 1"}) : cat({pick(readers).name, " ", value.name}),
                ")"});
  }

  string observe_recent(Size size) {
    const std::vector<Local> known = visible();
    if (size == 0 || known.empty()) return integer(1);
    const Local& recent = known[known.size() - 1 - below(std::min<Size>(known.size(), 3))];
    return cat({observe(recent, size - 1), " + ", integer(1)});
  }

  // The bits of a NaN depend on the order of operands, which is the compiler's to choose.
  string observe_float(const string& value) {
    if (chance(50)) return cat({"float_to_int(", value, ")"});
    return cat({"(let f = ", value, " in if f ==. f then float_to_bits(f) else 7)"});
  }

  // Wrappers.

  string let(TypeId type, Size size) {
    const TypeId bound = any_type(3);
    const string value = term(bound, size / 2);
    return take_apart({value, bound}, type, [&] { return term(type, size / 2); });
  }

  string redex(TypeId type, Size size) {
    const TypeId parameter = any_type(2);
    return cat({term(types.arrow(parameter, type), size / 2), " ", term(parameter, size / 2)});
  }

  // The result comes out of code that knows nothing of its type.
  string polymorphic_redex(TypeId type, Size size) {
    const talc::TypeVarId id = types.fresh("");
    const TypeId variable = types.var(id);
    const TypeId extra = pick(std::array{types.arrow(variable, variable), types.tuple({variable, TypeId::Int}),
                                         types.arrow(TypeId::Int, variable)});
    const TypeId function = types.forall(id, types.arrow(variable, types.arrow(extra, variable)));
    return cat({term(function, size / 2), " [", show(type), "] ", term(type, size / 4), " ",
                term(types.substitute(extra, {{id, type}}), size / 4)});
  }

  string switch_on_integer(TypeId type, Size size) {
    string text = cat({"match ", chance(50) ? small(size / 3, 7) : integer(size / 3), " {"});
    const Size count = 1 + below(8);
    std::int64_t value = chance(80) ? static_cast<std::int64_t>(below(4)) - 2 : pick(edge_integers);
    const Size stride = chance(70) ? 2 : chance(50) ? 1000 : Size{1} << 40U;
    for (Size i = 0; i < count; ++i) {
      text += cat({" | ", std::to_string(value), " => ", term(type, size / 2 / count)});
      value = static_cast<std::int64_t>(static_cast<std::uint64_t>(value) + 1 + below(stride));
    }
    return cat({text, " | _ => ", term(type, size / 4), " }"});
  }

  string attempt(TypeId type, Size size) {
    const TypeId tried = chance(50) ? type : any_type(1);
    ++handlers_;
    string text = cat({"try ", term(tried, size / 2), " { "});
    --handlers_;
    if (tried != type || chance(30)) {
      const Scope scope(*this);
      text += cat({bind(tried), " => ", term(type, size / 4), " | "});
    }
    const Scope scope(*this);
    const Local caught{bind(TypeId::Exn), TypeId::Exn};
    return cat({text, "exception ", caught.name, " => ",
                chance(50) ? term(type, size / 4) : match(caught, type, [&] { return term(type, size / 6); }), " }"});
  }

  string effect(Size size) {
    const std::vector<Local> known = visible();
    for (Size tries = 0; tries < known.size(); ++tries) {
      const auto [name, type, hidden] = pick(known);
      if (type == TypeId::Bytes) return change_bytes(name, size);
      if (types.kind(type) == Kind::Array) return change_array({name, type}, size);
      if (!types.is_record(type) || type == TypeId::Unit) continue;
      const Size field = below(types.fields(type).size());
      if (types.fields(type)[field].writable)
        return cat({"#", std::to_string(field + 1), " ", name, " := ", term(types.fields(type)[field].type, size)});
    }
    return cat({"write(1, \"abcdefghijklmnop\", ", small(size, 15), ", 1)"});
  }

  string change_bytes(const string& name, Size size) {
    if (chance(60)) return cat({"bytes_set(", name, ", ", some_index(size / 2), ", ", integer(size / 2), ")"});
    const string half = cat({"string_length(", name, ") / 2"});
    if (chance(50)) return cat({"fill_bytes(", name, ", ", half, ", ", half, ", ", integer(size), ")"});
    return cat({"copy_bytes(\"0123456789\", 1, ", name, ", 0, ", half, ")"});
  }

  string change_array(const Local& array, Size size) {
    if (chance(85))
      return cat({"array_set(", array.name, ", ", some_index(size / 2), ", ",
                  term(types[array.type].parts[0], size / 2), ")"});
    const string length = cat({"array_length(", array.name, ")"});
    return cat({"copy_array(", array.name, ", 0, ", array.name, ", ", length, " / 3, ", length, " / 2)"});
  }

  // Recursion. A counter falls to zero, and nothing else can name it or the recursive functions.

  string new_name(const string& stem) { return stem + std::to_string(++loops_); }

  string loop_call(const string& function, const string& count, std::span<const TypeId> parameters, Size size) {
    string text = cat({function, " ", count});
    for (const TypeId parameter : parameters) text += " " + term(parameter, size / parameters.size());
    return text;
  }

  // What follows `fun (counter: int).`
  string loop_body(const string& counter, const string& next, std::span<const TypeId> parameters, TypeId type,
                   Size size) {
    const Scope scope(*this);
    string text;
    for (const TypeId parameter : parameters) text += cat({"fun (", bind(parameter), ": ", show(parameter), "). "});
    text += cat({"let ", bind(TypeId::Int), " = ", counter, " in if0(", counter, ", ", term(type, size / 3), ", "});
    const auto again = [&] { return loop_call(next, "(" + counter + " - 1)", parameters, size / 2); };
    const Size form = below(extended ? 10 : 8);
    if (form < 3) return cat({text, again(), ")"});
    if (form < 5)
      return cat({text, "if0(", integer(size / 4), ", ", again(), ", ", chance(50) ? again() : term(type, 2), "))"});
    if (form == 8) return cat({text, effect(size / 3), "; ", again(), ")"});
    if (form == 9) return cat({text, guarded(again, type), ")"});
    const string recursive = again();
    return cat({text, "let ", bind(type), " = ", recursive, " in ", term(type, size / 3), ")"});
  }

  string loop(TypeId type, Size size) {
    std::vector<TypeId> parameters(chance(8) ? 10 + below(12) : below(4));
    for (TypeId& parameter : parameters) parameter = any_type(parameters.size() > 4 ? 0 : 1);
    TypeId rest = type;
    for (Size i = parameters.size(); i-- > 0;) rest = types.arrow(parameters[i], rest);
    const string first = new_name("f");
    const string counter = new_name("n");
    string text;
    if (extended && chance(35)) {
      const string second = new_name("f");
      const string heading = cat({": int -> ", show(rest), " = fun (", counter, ": int). "});
      text = cat({"let rec ", first, heading, loop_body(counter, second, parameters, type, size / 2), " and ", second,
                  heading, loop_body(counter, first, parameters, type, size / 2), " in "});
    } else {
      text = cat({"let ", first, " = fix ", first, "(", counter, ": int): ", show(rest), ". ",
                  loop_body(counter, first, parameters, type, size), " in "});
    }
    const string count = std::to_string(below(chance(80) ? 5 : 20));
    if (parameters.empty() || chance(70)) return text + loop_call(first, count, parameters, size / 3);
    const Scope scope(*this);
    const string partial = bind(rest);
    return cat({text, "let ", partial, " = ", first, " ", count, " in ", use_variable(type, size / 2)});
  }

  // Each round is at a larger type.
  string polymorphic_recursion(TypeId type, Size size) {
    const string result = show(type);
    const string function = new_name("f");
    const string variable = new_name("b");
    const string pair = cat({"(", variable, ", int)"});
    const string use = cat({"(", variable, " -> ", result, ")"});
    const TypeId seed = any_type(1);
    return cat({"(fix ",
                function,
                "(n: int): forall ",
                variable,
                ". ",
                variable,
                " -> ",
                use,
                " -> ",
                result,
                ". Fun ",
                variable,
                ". fun (v: ",
                variable,
                "). fun (k: ",
                use,
                "). if0(n, k v, ",
                function,
                " (n - 1) [",
                pair,
                "] (v, n) (fun (p: ",
                pair,
                "). k #1 p))) ",
                std::to_string(below(4)),
                " [",
                show(seed),
                "] ",
                term(seed, size / 3),
                " ",
                term(types.arrow(seed, type), size / 2)});
  }

  // Counts through an array as real programs do, where a bounds check may be dropped.
  string array_loop(TypeId type, Size size) {
    const TypeId element = any_type(1);
    const string array = new_name("v");
    const string function = new_name("f");
    const string i = new_name("i");
    const string length = cat({"array_length(", array, ")"});
    const bool upwards = chance(70);
    const string within = upwards ? i + pick(std::array{" < ", " < ", " != ", " <= "}) + length : i + " >= 0";
    const string place = cat({array, ", ", i, chance(90) ? "" : pick(std::array{" + 1", " - 1"})});
    const string start = cat({"let ", array, " = ", term(types.array(element), size / 4), " in "});
    const string call = cat({function, upwards ? " 0 " : " (" + length + " - 1) ", term(type, size / 4)});
    const Scope scope(*this);
    const string sum = bind(type);
    const string result = new_name("r");
    return cat({start,
                "let rec ",
                function,
                ": int -> ",
                show(types.arrow(type, type)),
                " = fun (",
                i,
                ": int) (",
                sum,
                ": ",
                show(type),
                "). let ",
                result,
                " = ",
                sum,
                " in if ",
                within,
                " then let ",
                bind(element),
                " = array_get(",
                place,
                ") in ",
                chance(50) ? cat({"array_set(", place, ", ", term(element, size / 4), "); "}) : "",
                function,
                " (",
                i,
                upwards ? " + 1) " : " - 1) ",
                term(type, size / 3),
                " else ",
                result,
                " in ",
                call});
  }

  // More values than there are registers, all live across whatever happens in the middle.
  string pressure(TypeId type, Size size) {
    const Scope scope(*this);
    string text;
    string sum = "0";
    for (Size count = 30 + below(15); count > 0; --count) {
      const TypeId kept = extended && chance(40) ? TypeId::Float : any_type(chance(80) ? 0 : 1);
      const string name = new_name("live");
      const string value = term(kept, 3);
      text += cat({"let ", name, " = ", value, " in let ", bind(kept), " = ", name, " in\n"});
      sum = cat({"(", sum, ") * 3 + ", observe_later(name, kept)});
    }
    const string middle = loop(TypeId::Int, size / 2);
    const string total = bind(TypeId::Int);
    return cat(
        {text, "let ", total, " = (", middle, ") + ", sum, " in ",
         type == TypeId::Int ? total : cat({"if0(", total, ", ", term(type, 1), ", ", term(type, size / 3), ")"})});
  }

  // As observe, but with no other variable, as those may be shadowed by the time that it runs.
  string observe_later(const string& name, TypeId type) {
    if (type == TypeId::Int || type == TypeId::Float) return observe({name, type}, 0);
    return cat({"(fix keep(n: int): ", show(types.arrow(type, TypeId::Int)), ". fun (v: ", show(type),
                "). if0(n, 1, keep (n - 1) v)) 1 ", name});
  }

  Size handlers_ = 0;
  Size loops_ = 0;
};

}  // namespace

std::string generate_program(std::uint64_t seed, std::size_t scale) {
  for (std::uint64_t attempt = 0;; ++attempt) {
    try {
      return Generator(seed + (attempt << 48U), seed % 3 != 0, 100 + 100 * scale * scale).program(scale);
    } catch (const World::TooLarge&) {
      continue;
    }
  }
}

}  // namespace tests
