// What reaches F: several files, the interface, the library, and programs of extreme shapes.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/parser.hpp"
#include "compiler/1-front/ml/typing/library.hpp"
#include "tests/ml/translation.hpp"
#include "tests/support/process.hpp"

using tests::Translation;

namespace {

// `pattern` for each i below `count`, with {0} as i and {1} as i + 1.
std::string repeated(std::string_view pattern, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

bool binds(const Translation& translation, std::string_view name) {
  return std::ranges::any_of(translation.program.variables,
                             [&](const auto& variable) { return variable.name == name; });
}

void mention_all(const std::vector<talc::ml::Item*>& items, const std::string& path, std::string& out) {
  using namespace talc::ml;
  const auto mention = [&](Name name) { out += fmt::format("let () = ignore {}.( {} )\n", path, name); };
  for (const Item* item : items) {
    if (const auto* external = as<ExternalItem>(*item); external != nullptr && external->target != "%refused")
      mention(external->name);
    if (const auto* inner = as<ModuleItem>(*item))
      mention_all(inner->module->items, fmt::format("{}.{}", path, inner->name), out);
    if (const auto* let = as<LetItem>(*item)) {
      for (const Binding& binding : let->bindings) mention(as_variable(*binding.clause().pattern)->name);
    }
  }
}

}  // namespace

TEST_CASE("each file is a module") {
  const Translation::File shapes{"lib/shapes.ml",
                                 "type t = Square of int let area (Square n) = n * n let () = print_int 1"};
  const Translation::File list{"list.ml", "let length l = List.length l + 100"};
  const Translation::File main{"main.ml", "open Shapes let () = print_int (area (Square 3) + List.length [])"};
  CHECK(Translation({shapes, list, main}).outcome() == "1109");
  CHECK(Translation({main, list, shapes}).outcome().starts_with("1:6: unbound module `Shapes`"));
  CHECK(Translation({shapes, list, shapes}).outcome() == "1:1: an earlier file is also the module Shapes");
  CHECK(Translation("(* *)").outcome().empty());
}

TEST_CASE("an interface hides what it does not say") {
  const Translation::File interface { "a.mli", "type t val make : int -> t val show : t -> string" };
  const Translation::File body{"a.ml", "type t = int let hidden = 1 let make n = n let show = string_of_int"};
  const auto with = [&](const std::string& main) {
    return Translation({interface, body, {"main.ml", main}}).outcome();
  };
  CHECK(with("print_string A.(show (max (make 1) (make 2)))") == "2");
  CHECK(with("A.hidden").starts_with("1:1: unbound value `A.hidden`"));
  CHECK(with("A.show 1").starts_with("1:8: this expression has type int, but A.t is expected"));
  CHECK(tests::contains(Translation({interface, {"a.ml", "type t = int"}}).outcome(), "lacks the value `make`"));
  CHECK(tests::contains(Translation({interface, {"main.ml", "A.make 1"}}).outcome(), "no earlier file implements"));
  CHECK(Translation({{"a.mli", "type t = A of int"}, {"main.ml", "let A.A n = A.A 3;; print_int n"}}).outcome() == "3");
  CHECK(Translation("").outcome().empty());
}

TEST_CASE("functors cost what is reached, or meet their limit") {
  const std::string start =
      "module type S = sig val n : int end module F0 (X : S) = struct let n = X.n + 1 "
      "let unused x = x end module M0 = struct let n = 0 end ";
  const std::string nested = start + repeated("module F{1} (X : S) = F{0} (F0 (X)) ", 30);
  CHECK(Translation(nested + "module M = F30 (M0);; print_int M.n").outcome() == "31");
  const Translation many(start + repeated("module M{1} = F0 (M{0}) ", 1'000) + ";; print_int M1000.n");
  CHECK(many.outcome() == "1000");
  CHECK_FALSE(binds(many, "unused"));
  const std::string doubling = start + repeated("module F{1} (X : S) = F{0} (F{0} (X)) ", 30);
  CHECK(tests::contains(Translation(doubling + "module M = F30 (M0)").error, "passes the limit"));
}

TEST_CASE("a program has only the definitions and imports that it reaches") {
  const Translation translation(R"(
    external unused : int -> int = "host.unused"
    external log : string -> unit = "host.log"
    let dead x = print_int (unused x)
    let[@export] twice (n : int) = log "twice"; n + n
    let plus a b = a +. b [@@export "add"])");
  REQUIRE(translation.program.imports.size() == 1);
  CHECK(translation.program.imports[0].name == "host.log");
  CHECK_FALSE(binds(translation, "dead"));
  std::vector<std::pair<std::string, std::uint32_t>> exports;
  for (const talc::f::Term& term : translation.program.terms) {
    if (const auto* offered = boost::variant2::get_if<talc::f::Export>(&term.form))
      exports.emplace_back(offered->name, offered->arity);
  }
  CHECK(exports == decltype(exports){{"add", 2}, {"twice", 1}});
}

TEST_CASE("an export may follow a pattern that needs a test") {
  CHECK(Translation("let [a] = [1] let[@export] f x = x + a let () = print_int (f 1)").outcome() == "2");
}

TEST_CASE("hidden arguments are passed only where they are needed") {
  const Translation translation("let same a b _ = a = b let _ = same 1 2 3, compare 'a' 'b', 1. < 2.");
  CHECK(binds(translation, "equal"));
  CHECK_FALSE(binds(translation, "compare"));
  CHECK_FALSE(binds(translation, "less"));
}

TEST_CASE("every definition in the library becomes well-typed F, without a warning") {
  std::string text;
  for (const talc::ml::LibraryFile& file : talc::ml::library_files()) {
    if (talc::ml::is_internal_module(file.module)) continue;
    tal::SourceMap sources;
    talc::ml::Forest forest;
    mention_all(talc::ml::Parser(sources.add("file.ml", file.text), forest).file(), std::string(file.module), text);
  }
  const Translation translation(text);
  CHECK(translation.error == "");
  for (const tal::Diagnostic& warning : translation.warnings) FAIL_CHECK(tal::render(translation.sources, warning));
  CHECK(binds(translation, "fold_left"));
}

TEST_CASE("long chains") {
  constexpr int length = 100'000;
  CHECK(Translation("let x0 = 0 in " + repeated("let x{1} = x{0} + 1 in ", length) + "print_int x100000").outcome() ==
        "100000");
  CHECK(Translation(repeated("(); ", length) + "print_int 1").outcome() == "1");
  CHECK(Translation("print_int (" + repeated("if false then {0} else ", length) + "7)").outcome() == "7");
  CHECK(Translation("print_int (List.length [" + repeated("{0}; ", 20'000) + "])").outcome() == "20000");
  CHECK(Translation("print_int (match 4321 with " + repeated("{0} -> {1} | ", 5'000) + "_ -> 0)").outcome() == "4322");
}

TEST_CASE("types are shared, not copied") {
  const std::string doubling = "let f p0 = " + repeated("let p{1} = (p{0}, p{0}) in ", 60);
  CHECK(Translation(doubling + "if false then p60 = p60 else true let () = if f 1 then print_int 1").outcome() == "1");
  CHECK(Translation(doubling + "p60 + 1").error.size() < 2'000);
}

TEST_CASE("a match whose tree would be exponential is split") {
  constexpr int pairs = 24;
  std::string text = "let f = function";
  for (int i = 0; i < pairs; ++i) {
    text += " | " + repeated("_, _, ", i) + "true, true, " + repeated("_, _, ", pairs - i - 1) + "() -> " +
            std::to_string(i);
  }
  text += " | _ -> -1 let () = print_int (f (" + repeated("true, false, ", pairs - 1) + "true, true, ()))";
  CHECK(Translation(text).outcome() == "23");
}

TEST_CASE("past the limits, the refusal is clear") {
  CHECK(Translation("print_int " + std::string(9'000, '(') + "1" + std::string(9'000, ')')).outcome() == "1");
  for (const std::string opening : {"let a = ", "let f ", "type t = "}) {
    CHECK(tests::contains(Translation(opening + std::string(1'000'000, '(')).error, "nested too deeply"));
  }
  const std::string squaring = "let f0 x = (x, x) " + repeated("let f{1} x = f{0} (f{0} x) ", 30);
  CHECK(tests::contains(Translation(squaring).error, "too large"));
}
