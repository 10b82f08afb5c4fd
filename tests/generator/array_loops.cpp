#include "tests/generator/array_loops.hpp"

#include <fmt/format.h>

#include <initializer_list>
#include <random>

namespace tests {
namespace {

// `z` is 0, which the optimiser can't know.
constexpr std::string_view array_prelude = R"(
let import clock as "io.clock": () -> float in let z = float_to_int(clock() *. 0.0) in
let rec each: int -> (int -> ()) -> () = fun (n: int) (f: int -> ()). if n > 0 then (f (n - 1); each (n - 1) f) else () in
let noise = fun (n: int). bit_xor(n * 0x5851F42D4C957F2D, shr(n * 0x2545F4914F6CDD1D, 29)) in
)";

class LoopWriter {
 public:
  explicit LoopWriter(std::uint64_t seed)
      : random_(seed), kind_(one_of({'i', 'i', 'b', 'b', 'b', 'f', 'm'})), tame_(chance(2)) {}

  std::string program() {
    std::string text(array_prelude);
    text += sequences("a", "s", "p", 1) + sequences("b", "t", "q", 2);
    text += fmt::format(
        "let kernel = fun (a: array[int]) (b: array[int]) (s: bytes) (t: bytes) (p: array[float]) "
        "(q: array[float]) (lo: int) (hi: int) (k: int).\n  {} in\n",
        nest());
    text += "let digest = fun (u: ()). let h = (mut 0,) in let mix = fun (x: int). #1 h := #1 h * 31 + x in\n";
    for (const char* names : {"asp", "btq"}) {
      text += fmt::format(
          "  each (array_length({0})) (fun (n: int). mix (array_get({0}, n)); mix (string_get({1}, n)); "
          "mix (float_to_int(array_get({2}, n) *. 16.0)));\n",
          names[0], names[1], names[2]);
    }
    text += "  #1 h in\n(";
    for (int runs = one_of({1, 4, 6}); runs > 0; --runs) text += run() + (runs > 1 ? ",\n " : ",)\n");
    return text;
  }

 private:
  bool chance(unsigned one_in) { return random_() % one_in == 0; }
  template <class Choice>
  Choice one_of(std::initializer_list<Choice> choices) {
    return choices.begin()[random_() % choices.size()];
  }
  std::string number(std::int64_t low, std::int64_t high) {
    return fmt::format("({})", low + static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>(high - low + 1)));
  }
  // Braces make the parts in order, which a call's arguments would not be.
  static std::string fill(std::string_view pattern, std::initializer_list<std::string> parts) {
    std::string text;
    const std::string* next = parts.begin();
    for (const char letter : pattern) text += letter == '@' ? *next++ : std::string(1, letter);
    return text;
  }

  std::string sequences(const char* ints, const char* bytes, const char* floats, int salt) {
    const std::string size = (chance(12)  ? number(0, 2)
                              : chance(8) ? number(3, 40)
                                          : number(60, 90)) +
                             (chance(3) ? "" : " + z");
    return fmt::format(
        "let {0} = new_array({3}, 0) in let {1} = new_bytes({3}) in let {2} = new_array({3}, 0.0) in\n"
        "each ({3}) (fun (n: int). let x = noise (n * 3 + {4}) in array_set({0}, n, shr(x, {5})); "
        "bytes_set({1}, n, shr(x, 20)); array_set({2}, n, int_to_float(sar(x, 58))));\n",
        ints, bytes, floats, size, salt, one_of({0, 31, 32, 58}));
  }

  std::string extreme() {
    return fill(
        "(@ + @)",
        {one_of({"shl(1, 63)", "shl(1, 62)", "shl(1, 61)", "shl(1, 32)", "shl(1, 31)", "shl(-1, 31)"}), number(-3, 3)});
  }

  std::string run() {
    const auto hidden = [&](const std::string& value) { return chance(4) ? value : "(z + " + value + ")"; };
    const std::string low = chance(12) ? extreme() : chance(6) ? number(-3, 30) : number(2, 4);
    const std::string high = chance(12) ? extreme() : chance(4) ? number(-2, 100) : number(15, 56);
    const std::string shift = chance(12) ? extreme() : chance(4) ? number(-20, 300) : number(0, 3);
    return fill("(try kernel @ @ @ @ { exception e => match e { Invalid_argument(m) => -77 | _ => -78 } }, digest ())",
                {one_of({"a b s t p q", "b a t s q p", "a a s s p p"}), hidden(low), hidden(high), hidden(shift)});
  }

  std::string stepping_index() {
    if (tame_ || chance(2)) return one_of({"i", "i", "i", "i + 1", "i - 1", "i - 2", "i + k", "k + i + 1"});
    return fill(one_of({"i + @", "2 * i + @", "4 * i + @", "hi - i + @", "i * 3 + k + @", "j + @", "k * hi + i + @",
                        "40 - i - @"}),
                {number(-2, 17)});
  }

  std::string index() {
    if (tame_ || !chance(3)) return stepping_index();
    return one_of<std::string>({number(-1, 64), "k", "lo",
                                fill("bit_and(@, @)", {leaf(), one_of({"7", "63", "127", "k", "hi - 1"})}), "shr(i, 1)",
                                "i / 3", "string_get(s, i)"});
  }

  char kind() { return kind_ == 'm' ? one_of({'i', 'b', 'f'}) : kind_; }

  std::string read(const std::string& at) {
    const char which = kind();
    if (which == 'i') return fill("array_get(@, @)", {one_of({"a", "b"}), at});
    if (which == 'f') return fill("float_to_int(array_get(@, @))", {one_of({"p", "q"}), at});
    return fill("string_get@(@, @)", {tame_ ? "" : one_of({"", "", "", "16", "32", "64"}), one_of({"s", "t"}), at});
  }

  std::string leaf() {
    if (!chance(3)) return read(stepping_index());
    if (!tame_ && chance(2)) return one_of({"i", "j", "total"});
    return one_of<std::string>({"k", number(0, 9), number(-130, 300)});
  }

  std::string condition() {
    if (!tame_ && chance(3))
      return fill("i @ @", {one_of({"<", ">", "!="}), one_of<std::string>({"lo", "hi - 1", number(0, 40)})});
    if (chance(6)) return fill("below(@ - @, @)", {read("i"), number(0, 200), number(0, 256)});
    return fill("@ @ @", {integer(1), one_of({"<", "<=", ">", ">=", "==", "!="}), leaf()});
  }

  // What the optimiser looks for, and near misses.
  std::string idiom(int depth) {
    const int turn = one_of({1, 7, 16, 31});
    const std::string rest = std::to_string(32 - turn + (chance(8) ? 1 : 0));
    const std::string rotation =
        fill("@(shl(x, @), shr(x, @))", {one_of({"bit_or", "bit_xor"}), std::to_string(turn), rest});
    const std::string other = "bit_or(shr(x, 5), shl(x, 27))";
    return fill(
        one_of<std::string>({"(let x = @ in bit_and(" + rotation + ", 0xFFFFFFFF))",
                             "(let x = bit_and(@, 0xFFFFFFFF) in sar(shl(" + rotation + ", 32), 32))",
                             "(let x = @ in bit_and(" + rotation + " + " + other + ", 0xFFFFFFFF))",
                             "(let x = @ in bit_or(shl(x, 13), shr(x, 51)))", "shr(byte_swap(@), 32)",
                             "rotate_left32(@, k)", "(@ + bit_or(string_get(s, i), shl(string_get(s, i + 1), 8)))",
                             std::string("(@ + (((string_get(t, i - 1) * 256 + string_get(t, i)) * 256 + ") +
                                 "string_get(t, i + 1)) * 256 + string_get(t, i + 2)))"}),
        {integer(depth - 1)});
  }

  std::string integer(int depth) {
    if (depth == 0 || chance(5)) return tame_ || chance(2) ? leaf() : read(index());
    if (!tame_ && chance(4)) return idiom(depth);
    const std::string left = integer(depth - 1);
    switch (random_() % 8) {
      case 0:
        return fill("@(@, @)", {one_of({"shl", "shr", "sar"}), left, one_of({"1", "2", "3", "8", "9", "32"})});
      case 1:
        return fill("bit_and(@, @)", {left, one_of({"15", "255", "0xFFFF", "0xFFFFFFFF"})});
      case 2:
        return fill("(@ @ @)", {left, one_of({"/", "%", "*"}), one_of({"2", "3", "4", "9", "255", "k"})});
      case 3:
        return fill("(if @ then @ else @)", {condition(), left, integer(depth - 1)});
      case 4:
        return fill("(let x = @ in let y = @ in if x @ y then x else y)", {left, leaf(), one_of({"<", ">="})});
      case 5:
        return fill("@(@, @)", {one_of({"bit_and", "bit_or", "bit_xor"}), left, integer(depth - 1)});
      default:
        return fill("(@ @ @)", {left, one_of({"+", "+", "-", "*"}), integer(depth - 1)});
    }
  }

  std::string real(int depth) {
    if (depth == 0)
      return chance(4) ? one_of({"0.5", "int_to_float(k)"}) : fill("array_get(@, @)", {one_of({"p", "q"}), index()});
    if (chance(6)) return fill("@(@)", {one_of({"float_neg", "float_abs"}), real(depth - 1)});
    return fill("(@ @ @)", {real(depth - 1), one_of({"+.", "-.", "*."}), real(depth - 1)});
  }

  std::string statement() {
    if (chance(5)) return fill("(if @ then @ else @)", {condition(), statement(), chance(2) ? "()" : statement()});
    const char which = kind();
    if (which == 'f') return fill("array_set(@, @, @)", {one_of({"p", "q"}), index(), real(one_of({0, 1, 2}))});
    if (which == 'i' && chance(4))
      return fill("(let n = @ in array_set(a, n, array_get(a, n) + @))", {index(), integer(1)});
    if (which == 'i') return fill("array_set(@, @, @)", {one_of({"a", "b"}), index(), integer(2)});
    return fill("bytes_set@(@, @, @)",
                {tame_ ? "" : one_of({"", "", "16", "32", "64"}), one_of({"s", "t"}), index(), integer(2)});
  }

  // Every turn reads at an index that moves, so that even a loop with wild bounds soon ends.
  std::string turn() {
    const std::string sure = kind_ == 'f' ? "array_get(p, i)" : read(stepping_index());
    std::string text = "let sure = " + sure + " in ";
    for (int count = one_of({0, 1, 1, 1, 2, 3}); count > 0; --count) text += statement() + "; ";
    if (kind_ == 'f' || chance(2)) return text + "let total = total in ";
    const std::string sum = one_of({"total + @", "bit_and(total + @, 0xFFFF)", "total - @",
                                    "if sure > 99 then total + @ else total", "total * 3 + @"});
    return text + "let total = " + fill(sum, {integer(2)}) + " in ";
  }

  std::string loop(const std::string& low, const std::string& high) {
    const bool rises = tame_ || !chance(3);
    const std::string step = tame_ ? "1" : one_of({"1", "1", "1", "2", "4"});
    const std::string next = fill("go (i @ @) (j + @) total", {rises ? "+" : "-", step, one_of({"1", "4", "-1"})});
    const std::string first = rises ? low : high;
    const std::string last = rises ? high : low;
    const std::string before = rises ? "<" : ">";
    const std::string body = turn();
    const std::string end = chance(3) ? one_of({"total + i", "total + j"}) : "total";
    const std::string header = "let rec go: int -> int -> int -> int = fun (i: int) (j: int) (total: int). ";
    if (chance(2))
      return fill("(@@if i @ @ then @ else @ in if @ @= @ then go (@) k 5 else 0)",
                  {header, body, before, last, next, end, first, before, last, first});
    const std::string test = one_of({"i " + before, "i " + before + "=", "i + 2 " + before + "=", std::string("i !=")});
    return fill("(@if @ @ then @@ else @ in go (@) k 5)", {header, test, last, body, next, end, first});
  }

  std::string nest() {
    const std::string low = one_of<std::string>({"lo", "lo", number(0, 3)});
    const std::string high = one_of<std::string>(
        {"hi", "hi", "hi - k", "array_length(a) - 3", "string_length(s)", number(2, 9), number(10, 60)});
    if (!chance(4)) return loop(low, high);
    return fill(
        "let rec outer: int -> int -> int = fun (row: int) (all: int). if row < 3 then (let k = @ in outer (row + 1) "
        "(all + @)) else all in outer 0 0",
        {one_of({"row", "k + row", "row * k"}), loop(low, high)});
  }

  std::mt19937_64 random_;
  char kind_;  // what it works on: ints, bytes, floats, or a mixture
  bool tame_;  // whether it keeps to what may be vectorised
};

}  // namespace

std::string generate_array_loop(std::uint64_t seed) { return LoopWriter(seed).program(); }

}  // namespace tests
