#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <random>
#include <sstream>

#include "compiler/2-passes/optimise/analyses/origins.hpp"
#include "compiler/calculi/ir/evaluate.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "tests/optimise/shape.hpp"
#include "tests/support/console.hpp"
#include "tests/support/routes.hpp"

namespace tests {
namespace {

using Origins = talc::optimise::Origins;

// `zero` is 0, which the optimiser can't know.
const std::string with_zero =
    "let import clock as \"io.clock\": () -> float in let zero = float_to_int(clock() *. 0.0) in\n";

std::string printed_by(const talc::ir::Program& program) {
  Capture console;
  CHECK(talc::ir::evaluate(program, console) == 0);
  return console.out;
}

TEST_CASE("each case has its value, and the shape that it states") {
  const std::vector<std::string> paths = files_under("tests/cases/optimise", ".ml");
  CHECK(paths.size() >= 20);
  for (const std::string& path : paths) {
    const std::string text = read_case(path).subject.text;
    const talc::ir::Program program = optimised(path, text);
    INFO(path, "\n", talc::ir::print(program));
    Capture console;
    CHECK(talc::ir::evaluate(program, console) == read_case(path).expected.status);
    const std::map<std::string, int> shape = shape_of(program);
    std::istringstream claims(stated(text, "shape: ").value());
    for (std::string claim; claims >> claim;) {
      const std::string name = claim.substr(0, claim.find('='));
      CHECK(name + "=" + std::to_string(shape.at(name)) == claim);
    }
  }
}

// Each divisor is tried on dividends of unknown sign, known not to be negative, and known to be small.
TEST_CASE("dividing by a constant agrees with dividing by a variable") {
  constexpr std::int64_t most = std::numeric_limits<std::int64_t>::max();
  std::vector<std::int64_t> divisors{2,
                                     3,
                                     5,
                                     6,
                                     7,
                                     10,
                                     15,
                                     64,
                                     641,
                                     1'000'003,
                                     536'870'911,
                                     1'073'741'823,
                                     2'147'483'647,
                                     most / 2 + 1,
                                     most / 2 + 2,
                                     most};
  std::mt19937_64 random(5);
  for (unsigned shift = 1; shift < 60; shift += 7) divisors.push_back(static_cast<std::int64_t>(random() >> shift));
  for (const std::int64_t size : divisors) {
    for (const std::string& divisor : {std::to_string(size), "(0 - " + std::to_string(size) + ")"}) {
      std::string text = with_zero + "let d = " + divisor + " in let v = d + zero in\n";
      text += R"(
        let differs = fun (x: int). bit_or(bit_xor(x / d, x / v), bit_xor(x % d, x % v)) in
        let near = fun (x: int). bit_or(differs x, bit_or(differs (shr(x, 1)), differs (bit_and(x, 0x3FFFFFFF)))) in
        (fix go(i: int): int. if0(i, 0,
          let x = if0(bit_and(i, 16), shl(1, 63), if0(bit_and(i, 32), shl(1, 63) / v * v, v * shr(i, 2))) + bit_and(i, 7) - 4 in
          if0(near (if0(bit_and(i, 8), x, 0 - x)), go (i - 1), 1))) 64)";
      const talc::ir::Program program = optimised("divide.sf", text);
      INFO(divisor);
      CHECK(printed_by(program) == "0\n");
    }
  }
}

using Flows = std::vector<std::pair<Origins::Node, Origins::Node>>;
constexpr Origins::Node graph_sources = 3;

bool reaches_avoiding(const Flows& flows, Origins::Node nodes, Origins::Node target, Origins::Node avoided) {
  std::vector<bool> reached(nodes);
  for (Origins::Node source = 0; source < graph_sources; ++source) reached[source] = source != avoided;
  for (Origins::Node step = 0; step < nodes; ++step) {
    for (const auto& [from, to] : flows) reached[to] = reached[to] || (reached[from] && to != avoided);
  }
  return reached[target];
}

TEST_CASE("a node's origin is its furthest dominator") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const auto nodes = static_cast<Origins::Node>(graph_sources + 1 + random() % 9);
    Flows flows;
    for (Origins::Node node = graph_sources; node < nodes; ++node) {
      flows.emplace_back(random() % node, node);
      if (random() % 2 == 0) flows.emplace_back(random() % nodes, node);
    }
    Origins graph(nodes);
    for (Origins::Node source = 0; source < graph_sources; ++source) graph.make_source(source);
    for (const auto& [from, to] : flows) graph.add_flow(from, to);
    const std::vector<Origins::Node> origins = graph.solve();
    for (Origins::Node node = 0; node < nodes; ++node) {
      // The first flow into each node comes from a lower one, so dominators have lower numbers.
      Origins::Node furthest = 0;
      while (reaches_avoiding(flows, nodes, node, furthest)) ++furthest;
      CHECK(origins[node] == furthest);
    }
  }
}

std::string chain(int count, const std::string& first, const std::string& link, const std::string& last) {
  std::string text = with_zero + "let f = " + first + " in\n";
  for (int i = 0; i < count; ++i) text += "let f = " + link + " in\n";
  return text + last;
}

// The variables that the optimiser makes are a measure of its work that no clock disturbs.
TEST_CASE("a long chain of calls costs linear work") {
  for (const char* link : {"fun (x: int). if0(x, 1, f (x - 1) + 2)", "fun (x: int). if0(x, 1, f (x - 1))"}) {
    const talc::ir::Program shorter = optimised("chain.sf", chain(200, "fun (x: int). x", link, "f (zero + 9)"));
    const talc::ir::Program longer = optimised("chain.sf", chain(400, "fun (x: int). x", link, "f (zero + 9)"));
    CHECK(printed_by(shorter) == printed_by(longer));
    CHECK(10 * longer.variables.size() < 22 * shorter.variables.size());
  }
}

TEST_CASE("inlining that would double the program at each step stops") {
  const std::string text = chain(60, "fun (x: int). x * x + 1", "fun (x: int). f (f x)", "if0(zero, 7, f zero)");
  const talc::ir::Program program = optimised("double.sf", text);
  CHECK(printed_by(program) == "7\n");
  CHECK(shape_of(program).at("size") < 10'000);
}

TEST_CASE("cold code leaves a hot loop's budgets alone") {
  std::string crowd = "let rec f0 x y = if x < y then f0 y x + 1 else x\n";
  for (int i = 1; i < 1200; ++i) {
    crowd += fmt::format(
        "let g{0} x y = if x land {0} = 0 then x * y + {0} else (x lxor y) / (y + {0}) - (x lsl 3)\n"
        "let rec f{0} x y = if x = 0 then y else f{1} (g{0} x y) (f{2} (g{0} y x) (f{0} (x - 1) y))\n",
        i, i - 1, i / 2);
  }
  crowd += "let () = if Sys.time () < 0. then exit (f1199 (truncate (Sys.time ())) 1)\n";
  const std::string hot = R"(
    let rec repeat f n x = if n = 0 then x else repeat f (n - 1) (f x)
    let step k (a, b) = if a > b then (b + k, a * 3 - k) else (a * 5 + (b lsr k), b - a + (k land a))
    let () = for i = 1 to truncate (Sys.time ()) do
      let a, b = repeat (step 1) i (i, 2) in
      let c, d = repeat (step 2) i (a, b) in
      if c = d then exit 1
    done)";
  const std::map<std::string, int> alone = shape_of(optimised("hot.ml", hot, false));
  const std::map<std::string, int> crowded = shape_of(optimised("hot.ml", crowd + hot, false));
  for (const char* cost : {"records", "unknown_calls", "closures"}) CHECK(crowded.at(cost) == alone.at(cost));
}

TEST_CASE("a program that only hoards memory, or only recurses, still does") {
  CHECK(shape_of(
            optimised("hoard.ml", "let rec grow items = grow (0 :: items)\nlet () = if Sys.time () >= 0. then grow []"))
            .at("records") == 1);
  CHECK(shape_of(optimised("recurse.sf", "(fix f(n: int): int. 1 + f (n + 1)) 0")).at("functions") == 1);
}

}  // namespace
}  // namespace tests
