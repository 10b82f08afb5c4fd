"""Seeded random .ml programs that are well typed, end, and print the same with 63-bit and 64-bit integers.

usage: ml_generator.py SEED [SIZE]

This file adds labels, open variants, modules, GADTs and objects to the core language of ml_core_generator.py. It also
makes mutants, most of which are ill typed.
"""
import random
import re
import sys
from dataclasses import dataclass, field

from ml_core_generator import BOOL, INT, LITERALS, UNIT, Generator, Maker, Scope, Type, arrow

PRELUDE = """\
module type VALUE = sig type t val value : t end
module type MACHINE = sig type state type result val start : state val finish : state -> result end
module Cell (V : VALUE) : sig
  type t
  exception Held of V.t
  val made : int ref
  val make : unit -> t
  val swap : t -> V.t -> V.t
end = struct
  type t = { mutable held : V.t }
  exception Held of V.t
  let made = ref 0
  let make () = incr made; { held = V.value }
  let swap cell next = let before = cell.held in cell.held <- next; before
end
module Pair (A : VALUE) (B : VALUE) = struct type t = A.t * B.t let value = (A.value, B.value) end
module Twice (F : functor (V : VALUE) -> VALUE with type t = V.t) (V : VALUE) = F (F (V))
let run (type r) (module M : MACHINE with type result = r) = M.finish M.start
type 'r packed = Pack : 'a * ('a -> 'r) -> 'r packed
type _ term =
  | Const : 'a -> 'a term
  | Sum : int term * int term -> int term
  | Less : int term * int term -> bool term
  | Choice : bool term * 'a term * 'a term -> 'a term
  | Apply : ('a -> 'b) term * 'a term -> 'b term
let rec eval : type a. a term -> a = function
  | Const x -> x
  | Sum (a, b) -> (eval a + eval b) mod 1009
  | Less (a, b) -> eval a < eval b
  | Choice (test, yes, no) -> eval (if eval test then yes else no)
  | Apply (f, x) -> let f = eval f in f (eval x)
"""


@dataclass
class FullGenerator(Generator):
    subrows: dict[str, str] = field(default_factory=dict)  # a polymorphic variant, and one that it includes
    classes: list[tuple[str, Type, Type]] = field(default_factory=list)  # with the types of its argument and of `get`

    def makers(self, of: Type) -> list[Maker]:
        makers: list[Maker] = [self.labelled, self.commuted, self.local_exception, self.functor, self.higher_functor,
                               self.mapped, self.packed, self.existential, self.evaluated, self.immediate,
                               self.instance, self.narrowed, self.suspended]
        return super().makers(of) + makers + [self.widened] * (4 * (of.kind in self.subrows))

    def within(self, of: Type, scope: Scope, depth: int, *bound: tuple[str, Type]) -> str:
        return self.expression(of, [*scope, *bound], depth)

    # Declarations

    def cases(self, stem: str) -> list[tuple[str, list[Type]]]:
        count = self.dice.randint(1, 4)
        return [(self.fresh(stem), [self.type(1, False) for _ in range(self.dice.randint(0, 2))]) for _ in range(count)]

    def declare_row(self) -> str:
        name, cases = self.fresh("row"), self.cases(self.dice.choice(["`Tag", "`A", "`zz"]))
        included = [other for other in self.variants if other.startswith("row")][-1:]
        self.variants[name] = cases + [case for other in included for case in self.variants[other]]
        self.subrows.update({name: other for other in included})
        return f"type {name} = [ {' | '.join([*map(written_case, cases), *included])} ]\n{self.show_variant(name)}"

    def declare_extensible(self) -> str:
        name, cases = self.fresh("open"), self.cases("X")
        self.variants[name] = cases
        extensions = "".join(f"type {name} += {written_case(case)}\n" for case in cases)
        return f'type {name} = ..\n{extensions}{self.show_variant(name)} | _ -> "other"'

    def declare_classes(self) -> str:
        base, derived, argument, result = self.fresh("base"), self.fresh("derived"), self.type(1), self.type(1, False)
        seen: Scope = [("given", argument), ("count", INT)]
        text = (f"class {base} (given : {argument}) = object (self)\n"
                f"  val mutable count = 0\n"
                f"  method get : {result} = {self.expression(result, seen, 2)}\n"
                f"  method next = count <- count + 1; self#get\n"
                f"  initializer print_char 'i'\nend\n"
                f"class {derived} (given : {argument}) = object\n"
                f"  inherit {base} given as super\n"
                f"  method! get = let old = super#get in {self.within(result, seen, 2, ('old', result))}\n"
                f"  method count = count\nend")
        self.classes += [(base, argument, result), (derived, argument, result)]
        return text

    def declarations(self) -> list[str]:
        lines = [*super().declarations(), PRELUDE, self.declare_row(), self.declare_row(), self.declare_extensible()]
        return [*lines, self.declare_classes()]

    # Labels

    def labelled(self, of: Type, scope: Scope, depth: int) -> str:
        """A full application, in any order. A default has no effect, as OCaml does not say when it is evaluated."""
        parameters, arguments, bound = [], [], []
        for _ in range(self.dice.randint(1, 4)):
            name, kind, form = self.fresh("l"), self.type(1), self.dice.choice(["plain", "default", "optional"])
            maybe = Type("option", (kind,))
            bound.append((name, maybe if form == "optional" else kind))
            default = f" = {self.expression(kind, scope, 0)}" if form == "default" else ""
            parameters.append(f"{'~' if form == 'plain' else '?'}({name} : {bound[-1][1]}{default})")
            if form == "plain" or self.chance(0.4):
                arguments.append(f"~{name}:{self.expression(kind, scope, depth - 1)}")
            elif self.chance(0.4):
                arguments.append(f"?{name}:{self.expression(maybe, scope, depth - 1)}")
        arguments.append(self.expression(UNIT, scope, depth - 1))
        self.dice.shuffle(arguments)
        body = self.within(of, scope, depth, *bound)
        return f"let f {' '.join(parameters)} () : {of} = {body} in f {' '.join(arguments)}"

    def commuted(self, of: Type, scope: Scope, depth: int) -> str:
        """A partial application that skips a parameter."""
        first, second = (self.fresh("l"), self.type(1)), (self.fresh("l"), self.type(1))
        heading = " ".join(f"~({name} : {kind})" for name, kind in [first, second])
        return (f"let f {heading} : {of} = {self.within(of, scope, depth, first, second)} in "
                f"let rest = f ~{second[0]}:{self.expression(second[1], scope, 0)} in "
                f"rest ~{first[0]}:{self.expression(first[1], scope, depth - 1)}")

    # Open variants

    def widened(self, of: Type, scope: Scope, depth: int) -> str:
        narrow = self.subrows[of.kind]
        return f"({self.expression(Type(narrow), scope, depth)} : {narrow} :> {of})"

    def narrowed(self, of: Type, scope: Scope, depth: int) -> str:
        if not self.subrows:
            return self.operation(of, scope, depth)
        (wide, narrow), name = self.dice.choice(list(self.subrows.items())), self.fresh("n")
        return (f"match ({self.expression(Type(wide), scope, depth)} : {wide}) with "
                f"#{narrow} as {name} -> let {name} : {narrow} = {name} in "
                f"{self.within(of, scope, depth - 1, (name, Type(narrow)))} "
                f"| _ -> {self.expression(of, scope, depth - 1)}")

    def local_exception(self, of: Type, scope: Scope, depth: int) -> str:
        """Each call declares its own, so the inner handler must let the outer one's exception pass."""
        name, kind = self.fresh("e"), self.type(1)
        return (f"let guard (type a) (work : (a -> {of}) -> {of}) (handle : a -> {of}) = let exception Local of a in "
                f"try work (fun x -> raise (Local x)) with Local x -> handle x in "
                f"guard (fun outer -> guard (fun inner -> "
                f"(if {self.expression(BOOL, scope, depth - 1)} then outer else inner) "
                f"{self.expression(kind, scope, depth - 1)}) (fun _ -> {self.expression(of, scope, depth - 1)})) "
                f"(fun ({name} : {kind}) -> {self.within(of, scope, depth - 1, (name, kind))})")

    # Modules

    def structure(self, of: Type, scope: Scope, depth: int) -> str:
        return f"struct type t = {of} let value : t = {self.expression(of, scope, depth)} end"

    def functor(self, of: Type, scope: Scope, depth: int) -> str:
        value, one, other = self.fresh("V"), self.fresh("M"), self.fresh("M")
        return (f"let module {value} = {self.structure(of, scope, depth)} in "
                f"let module {one} = Cell ({value}) in let module {other} = Cell ({value}) in "
                f"try raise ({self.dice.choice([one, other])}.Held ({one}.swap ({other}.make ()) "
                f"{self.expression(of, scope, depth - 1)})) "
                f"with {one}.Held x -> mark !{one}.made x | {other}.Held x -> mark !{other}.made x")

    def higher_functor(self, of: Type, scope: Scope, depth: int) -> str:
        return (f"let module Step (V : VALUE) = struct include V let value = mark {self.fresh('')} value end in "
                f"let module A = {self.structure(of, scope, depth)} in "
                f"let module B = {self.structure(self.type(1), scope, depth - 1)} in "
                f"let module P = Pair (Twice (Step) (A)) (B) in let first, _ = P.value in first")

    def mapped(self, of: Type, scope: Scope, depth: int) -> str:
        """The key's type has no floats, whose NaN would be unordered, and nothing that could change in the map."""
        key = self.dice.choice([INT, Type("string"), Type("tuple", (Type("char"), BOOL))])
        module, pairs = self.fresh("M"), Type("list", (Type("tuple", (key, of)),))
        return (f"let module {module} = Map.Make (struct type t = {key} let compare = compare end) in "
                f"let map = {module}.of_seq (List.to_seq {self.expression(pairs, scope, depth)}) in "
                f"Option.value ({module}.find_opt {self.expression(key, scope, depth - 1)} map) "
                f"~default:({module}.fold (fun _ v _ -> v) map {self.expression(of, scope, depth - 1)})")

    def packed(self, of: Type, scope: Scope, depth: int) -> str:
        def machine() -> str:
            state = self.type(1)
            return (f"(module struct type state = {state} type result = {of} "
                    f"let start : state = {self.expression(state, scope, depth - 1)} "
                    f"let finish : state -> result = {self.expression(arrow([state], of), scope, depth - 1)} end "
                    f": MACHINE with type result = {of})")
        chosen = f"(if {self.expression(BOOL, scope, depth - 1)} then {machine()} else {machine()})"
        return self.dice.choice([f"run {chosen}", f"let module M = (val {chosen}) in M.finish M.start"])

    # GADTs

    def existential(self, of: Type, scope: Scope, depth: int) -> str:
        hidden = self.type()
        parts = [self.expression(kind, scope, depth) for kind in [hidden, arrow([hidden], of)]]
        return f"match mark 0 (Pack ({', '.join(parts)})) with Pack (x, f) -> f x"

    def term(self, of: Type, scope: Scope, depth: int) -> str:
        other = self.type(1)
        forms = [("Choice", [BOOL, of, of]), ("Apply", [arrow([other], of), other])]
        forms += [("Sum", [INT, INT])] * 2 * (of == INT) + [("Less", [INT, INT])] * 2 * (of == BOOL)
        if depth <= 0:
            return f"Const {self.expression(of, scope, 1 if self.chance(0.2) else 0)}"
        name, parts = self.dice.choice(forms)
        return f"{name} ({', '.join(self.term(part, scope, depth - 1) for part in parts)})"

    def evaluated(self, of: Type, scope: Scope, depth: int) -> str:
        return f"eval ({self.term(of, scope, min(depth, 2))})"

    # Objects and suspensions

    def immediate(self, of: Type, scope: Scope, depth: int) -> str:
        state, kind = self.fresh("s"), self.type(1, False)
        return (f"let o = object (self) val mutable {state} : {kind} = {self.expression(kind, scope, depth - 1)} "
                f"method set x = {state} <- x; self "
                f"method get : {of} = let {state}_ = {state} in "
                f"{self.within(of, scope, depth, (state + '_', kind))} end in "
                f"let next = {self.expression(kind, scope, depth - 1)} in "
                + self.dice.choice(["o#get", "(o#set next)#get", f"(o#set next :> < get : {of} >)#get"]))

    def instance(self, of: Type, scope: Scope, depth: int) -> str:
        if not self.classes:
            return self.operation(of, scope, depth)
        (name, argument, result), got = self.dice.choice(self.classes), self.fresh("v")
        return (f"let o = (new {name} {self.expression(argument, scope, depth - 1)} :> {self.classes[0][0]}) in "
                f"ignore o#next; let {got} = o#next in {self.within(of, scope, depth, (got, result))}")

    def suspended(self, of: Type, scope: Scope, depth: int) -> str:
        return f"let once = lazy {self.expression(of, scope, depth)} in ignore (Lazy.force once); Lazy.force once"


def written_case(case: tuple[str, list[Type]]) -> str:
    name, fields = case
    return name + (" of " + " * ".join(map(str, fields)) if fields else "")


def generate(seed: int, size: int) -> str:
    return FullGenerator(random.Random(seed)).program(size)


# What a mutation can replace. Each is replaced by another of its kind from the same program.
MUTABLE_TOKENS = [
    r"(?<![\w.'])(?:" + "|".join(re.escape(one) for kind in LITERALS.values() for one in kind) + r")(?![\w.'])",
    r"\b(?:int|bool|float|string|char|unit|(?:t|r|row|open)\d+)\b", r"\b(?:list|option|array|ref)\b(?=[ )])",
    r"\b[agvxpln]\d+\b", r"\b(?:[CX]\d+|Const|Sum|Less|Choice|Apply|Some|None|Stop|Code)\b", r"`\w+", r"[~?]\w+:",
    r"#\w+", r"\b(?:[MV]\d+|A|B|V|Cell|Pair|Step|VALUE|MACHINE)\b", r"\b(?:t|state|result|a|r)\b|'[abr]\b",
    r"\b(?:value|start|finish|make|swap|made|get|set|next|count)\b", r"\b(?:mutable|rec|with type t = V\.t|let|val)\b",
]


def mutant(seed: int, size: int) -> str:
    """The program of that seed, with one token changed or dropped."""
    text, dice = generate(seed, size), random.Random(-seed)
    while True:
        places = list(re.finditer(dice.choice(MUTABLE_TOKENS), text))
        if len({place[0] for place in places}) < 2:
            continue
        place, other = dice.choice(places), dice.choice(places)[0]
        if other != place[0]:
            return text[:place.start()] + ("" if dice.random() < 0.1 else other) + text[place.end():]


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(word.isdigit() for word in sys.argv[1:]):
        sys.exit(__doc__)
    print(generate(int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) == 3 else 40), end="")
