// Each mistake is reported at its place, with its cause.
#include <doctest/doctest.h>

#include <initializer_list>

#include "tests/ml/translation.hpp"
#include "tests/support/process.hpp"

namespace {

struct Mistake {
  std::string text;
  std::string place;
  std::string cause;
};

void check_rejected(std::initializer_list<Mistake> mistakes) {
  for (const Mistake& mistake : mistakes) {
    const std::string error = tests::Translation(mistake.text).error;
    INFO(mistake.text, " gave ", error);
    CHECK(error.starts_with(mistake.place + ": "));
    CHECK(tests::contains(error, mistake.cause));
  }
}

std::string warnings_of(const std::string& text) {
  const tests::Translation translation(text);
  std::string all = translation.error;
  for (const tal::Diagnostic& warning : translation.warnings) all += translation.located(warning);
  return all;
}

}  // namespace

TEST_CASE("lexical and syntactic errors") {
  check_rejected({
      {"let a = 1 (* (* *)", "1:11", "comment is never closed"},
      {"let a = \"text", "1:9", "string is never closed"},
      {"let a = {x|text|}", "1:9", "string is never closed"},
      {"let a = 9223372036854775809", "1:9", "out of range"},
      {"let a = 12ab", "1:9", "not a valid number"},
      {"let a = '\\q'", "1:9", "character literal"},
      {"let a = \"\\300\"", "1:10", "0 to 255"},
      {"let a = \"\\u{d800}\"", "1:10", "Unicode"},
      {"let a = 1 \\ 2", "1:11", "unexpected character"},
      {"let a = (1 + 2", "1:9", "this `(` has no `)`"},
      {"let a = [1; 2)", "1:14", "expected `]`"},
      {"let a =", "1:8", "expected an expression, but found the end of the file"},
      {"let a = 1\nlet b = 2 in b", "2:11", "put `;;`"},
      {"let a = Some 1 2", "1:16", "one tuple"},
      {"let f r = r <- 1", "1:11", "`:=`"},
      {"let f = function 1 .. 5 -> 0", "1:18", "only characters"},
      {"let f = function Some (exception Exit) -> 0", "1:23", "`exception` can only start"},
      {"let rec (a, b) = (1, 2)", "1:9", "only names"},
  });
}

TEST_CASE("features outside the subset are named") {
  check_rejected({
      {"module rec A : sig end = struct end", "1:8", "recursive modules are not supported"},
      {"let a = [%name 1]", "1:9", "extension nodes are not supported"},
      {"let a = 1;; #show a", "1:13", "directives are not supported"},
      {"module type S = sig type 'a t end let f (module M : S) = ()", "1:53", "abstract types have parameters"},
      {"type t = {f : 'a. ([> `A] as 'a) -> int}", "1:11", "polymorphic in a variant's"},
      {"type _ t = I : int t let f : type a. a t -> a ref -> int ref = fun I r -> r\nlet _ = f I (ref 1)", "1:75",
       "under a mutable"},
      {"type t = E : 'a -> t let a = print_int (compare (E 1) (E 2))", "1:40", "existential types are not supported"},
      {"let () = Scanf.scanf \"%t\" ignore", "1:22", "scanning is not supported for %a, %t"},
      {"let () = Scanf.scanf \"%[a\" ignore", "1:22", "ends in the middle"},
      {"let rec a = `A a", "1:16", "cyclic values that don't pass through a field"},
      {"type t = { a : t } let rec x = { a = Fun.id x }", "1:45", "cyclic values"},
      {"type t = { a : t } let rec x = let rec y = { a = x } in y", "1:50", "cyclic values"},
      {"let () = Printf.printf \"%y\" 1", "1:24", "`%y` is not supported"},
  });
}

TEST_CASE("unknown names") {
  check_rejected({
      {"let total = 1 let b = totl", "1:23", "unbound value `totl`; did you mean `total`?"},
      {"let a = List.lenght []", "1:9", "did you mean `List.length`?"},
      {"let a = Lisst.length []", "1:9", "unbound module `Lisst`; did you mean `List`?"},
      {"let a = Derived.low 1", "1:9", "unbound module"},
      {"let f n = f n", "1:11", "needs `let rec`"},
      {"let a = Nome", "1:9", "unbound constructor `Nome`"},
      {"let a = Forced 1", "1:9", "unbound constructor"},
      {"let f r = r.missing", "1:13", "unbound record field"},
      {"type t = intt", "1:10", "unbound type `intt`"},
      {"type t = A of 'a", "1:15", "not a parameter"},
      {"module M = struct open List end let a = M.length", "1:41", "unbound value `M.length`"},
      {"let f (x, x) = x", "1:11", "bound twice"},
      {"let a = 1 and a = 2", "1:15", "bound twice"},
      {"let f = function Some x | None -> 1", "1:27", "both sides"},
      {"type t = A | A", "1:14", "declared twice"},
  });
}

TEST_CASE("type errors") {
  check_rejected({
      {"let a = 1 + 2.", "1:13", "has type float, but int is expected"},
      {"let a = [1; 2; \"c\"]", "1:16", "has type string, but int is expected"},
      {"let f b =\n  if b then 1\n  else ()", "3:8", "has type unit, but int is expected"},
      {"let f b = if b then 1", "1:21", "without `else` has type int, but unit is expected"},
      {"let f = function 1 -> 0 | 'a' -> 1", "1:27", "this pattern has type char"},
      {"let a = List.map (fun x -> x ^ \"\") [1]", "1:37", "has type int, but string"},
      {"let a = succ 1 2", "1:9", "is given 2 arguments"},
      {"let a = 1 2", "1:9", "cannot be applied"},
      {"let f x = x x", "1:13", "cannot contain itself"},
      {"let () = Printf.printf \"%d %s\" 1\n  2", "2:3", "has type int, but string"},
      {"let () = Printf.printf \"%d %d\" 1", "1:10", "is an argument missing?"},
      {"type t = A of int * int let a = A 1", "1:33", "takes 2 arguments, but here has 1"},
      {"type t = {a : int; b : int} let r = {a = 1}", "1:37", "lacks the field `b`"},
      {"type t = {a : int} let r = {a = 1; a = 2}", "1:36", "given twice"},
      {"type t = {a : int} let f r = r.a <- 1", "1:30", "not mutable"},
      {"type t = t list", "1:10", "cyclic"},
      {"let a : list = []", "1:9", "takes 1 argument"},
      {"type t = A let a = A type t = A let b : t = a", "1:45", "different types with the same name"},
      {"let f : 'a. 'a -> 'a = fun x -> x + 1", "1:24", "less general"},
      {"let g y = let f : 'a. 'a -> 'a = fun _ -> y in f", "1:34", "less general"},
      {"type t = {f : 'a 'b. 'a -> 'b} let r = {f = fun x -> x}", "1:45", "less general"},
      {"type t = {f : 'a. 'a list ref} let r = {f = ref []}", "1:45", "is computed"},
      {"let f = List.map Fun.id let a = f [1] let b = f ['a']", "1:50", "has type char, but int"},
      {"let a = Array.make 1 [] let () = a.(0) <- [1]; a.(0) <- [()]", "1:58", "has type unit, but int"},
      {"let f (x : 'a) = let g (y : 'a) = y in (g 1, g ())", "1:48", "has type unit, but int"},
  });
}

TEST_CASE("a module's error names the item that fails") {
  check_rejected({
      {"module M : sig val f : int end = struct end", "1:34", "lacks the value `f`"},
      {"module M : sig val f : 'a -> 'a end = struct\nlet f x = x + 1 end", "2:5",
       "`f` has type int -> int, but its signature requires 'a -> 'a; the signature asks for it at test.ml:1:16"},
      {"module M : sig val r : 'a list ref end = struct let r = ref [] end", "1:53", "`r` has type '_weak1 list ref"},
      {"module M : sig type t = A | B end = struct type t = B | A end", "1:49", "`B` stands in the place of `A`"},
      {"module M : sig type t = int end = struct type t = bool end", "1:47", "it is not int"},
      {"module M : sig type +'a t end = struct type 'a t = 'a ref end", "1:48", "variances differ"},
      {"module M : sig module N : sig type t end end = struct module N = struct end end", "1:48", "type `N.t`"},
      {"module M : sig exception E of int end = struct exception E end", "1:58", "constructor `E`"},
      {"module F (X : sig val x : int end) = X module M = F (struct let x = () end)", "1:65", "`x` has type unit"},
      {"module F (X : sig type t val x : t end) = struct let y = X.x + 1 end", "1:58", "has type X.t, but int"},
      {"module M : sig type t val x : t end = struct type t = int let x = 1 end let y = M.x + 1", "1:81", "M.t"},
      {"module M : sig type t = private A end = struct type t = A end let a = M.A", "1:71", "is private"},
      {"module F () = struct type t = A end module A = F () module B = F () let a : A.t = B.A", "1:83", "B.t"},
      {"module type S = sig type t end with type u = int", "1:42", "no type `u`"},
      {"module M = struct end module N = M (M)", "1:34", "not a functor"},
      {"let a = let module M = struct type t = A end in M.A", "1:49", "would leave"},
  });
}

TEST_CASE("labels, variants, abstract types and objects are checked") {
  check_rejected({
      {"let f ~x = x + 1 let a = f ~y:1", "1:31", "label ~y"},
      {"let f : int -> int = fun ~x -> x", "1:22", "should have no label"},
      {"let f = function `A -> 1 let a = f `B", "1:36", "does not allow the tag `B"},
      {"let a = [`A 1; `A ()]", "1:19", "has type unit, but int"},
      {"let f (x : [`A | `B]) = (x :> [`A])", "1:25", "not a subtype"},
      {"let f (type a) (x : a) = x + 1", "1:26", "has type a, but int"},
      {"type t = E : 'a -> t let f (E x) = x", "1:36", "would leave"},
      {"type _ t = I : int t let f : type a. a t -> a = function I -> true", "1:63", "has type bool, but a"},
      {"let a = (object method m = 1 end)#n", "1:9", "no method `n`"},
      {"class c = object method virtual m : int end", "1:7", "must be declared virtual"},
      {"class c x = object method m = x end", "1:7", "not among its parameters"},
      {"let o = object val x = 1 method m = x <- 2 end", "1:37", "not mutable"},
      {"let o = object method private m = 1 end let a = o#m", "1:49", "no method `m`"},
  });
}

TEST_CASE("beginners' mistakes get their likely cause") {
  check_rejected({
      {"let n = 7\nprint_int n", "1:9", "line 2 was read as its arguments"},
      {"let f x =\n  let y = x + 1\n  y * 2\nlet g = 1", "2:3", "this `let` has no `in`"},
      {"let f l = 1 @ l", "1:11", "use `::`"},
      {"type t = A | B let f t o = match t with\n| A -> match o with None -> 0 | Some k -> k\n| B -> 1", "3:3",
       "put brackets around the inner match"},
  });
}

TEST_CASE("imports and exports are checked") {
  check_rejected({
      {"external f : 'a -> int = \"host.f\" let _ = f succ", "1:43", "its type has variables"},
      {"external f : int = \"host.f\"", "1:14", "function type"},
      {"external cast : 'a -> 'b = \"%identity\" let _ = cast 1", "1:48", "is not supported"},
      {"let[@export] id x = x", "1:14", "without type variables"},
      {"let[@export] one = 1", "1:14", "must be a function"},
      {"let[@export] f = succ let g = pred [@@export \"f\"]", "1:27", "exported twice"},
      {"let a = let[@export] f = succ in 1", "1:22", "can be exported"},
  });
}

TEST_CASE("a missing case is shown by an example") {
  const std::initializer_list<std::pair<std::string, std::string>> examples{
      {"Some _ -> 0", "None"},
      {"[] -> 0 | [_] -> 1", "_ :: _ :: _"},
      {"None -> 0 | Some None -> 1", "Some (Some _)"},
      {"true, _ -> 0 | _, true -> 1", "(false, false)"},
      {"0 | 1 | 3 -> 0", "2"},
      {"'a' .. 'y' -> 0", "'z'"},
      {"\"\" -> 0", "\"*\""},
      {"[||] | [|_|] -> 0", "[|_; _|]"},
      {"{contents = true} -> 0", "{contents = false}"},
      {"lazy None -> 0", "lazy (Some _)"},
      {"Not_found -> 0", "_"},
      {"`A, true -> 0 | `B, _ -> 1", "(`A, false)"},
      {"n when n > 0 -> 0", "_; a case with a guard does not count, since the guard may fail"},
  };
  for (const auto& [cases, example] : examples) {
    CHECK(warnings_of("let f = function " + cases) ==
          "1:9: this match is not exhaustive: it has no case for " + example);
  }
}

TEST_CASE("other warnings, and their absence") {
  CHECK(warnings_of("let f = function _ -> 0 | None -> 1") == "1:27: this case can never match");
  CHECK(warnings_of("let () = succ 1; ()") ==
        "1:10: this value of type int is discarded; if that is meant, use `ignore`");
  CHECK(warnings_of("let f = function (true, _ | _, true) -> 0 | false, false -> 1").empty());
  CHECK(warnings_of("let f = function '\\000' .. 'm' -> 0 | 'n' .. '\\255' -> 1").empty());
  CHECK(warnings_of("let f g = try g () with Not_found -> 0").empty());
}
