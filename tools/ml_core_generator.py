"""The core language's part of ml_generator.py: types, patterns, expressions and functions.

Arithmetic is reduced by a modulus, strings and lists are clipped, and calls draw on a budget. Operands print marks and
raise exceptions, so the order of evaluation shows. Two forms whose order differs from ocamlopt's are left out: an
annotated tuple as the subject of a match, and a primitive such as fst that is given an extra argument.
"""
import random
from dataclasses import dataclass, field
from typing import Callable, Optional

PRELUDE = """\
exception Stop
exception Code of int
exception Both of string * bool
let fuel = ref 0
let spent () = decr fuel; !fuel < 0
let mark n x = print_int n; print_char ' '; x
let clip s = if String.length s > 12 then String.sub s 3 6 else s
let rec take n = function x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let box x = ref x
let twice f x = f (f x)
let largest first rest = List.fold_left (fun a b -> if b > a then b else a) first rest
let rec count_of x = function [] -> 0 | y :: rest -> (if x = y then 1 else 0) + count_of x rest
let show_float x = if x <> x then "nan" else Printf.sprintf "%h" x
let show_list show items = "[" ^ String.concat ";" (List.map show items) ^ "]"
let show_option show = function None -> "None" | Some x -> "Some " ^ show x
let report show compute =
  fuel := 40;
  print_endline
    (match compute () with
    | value -> show value
    | exception Stop -> "Stop"
    | exception Code n -> "Code " ^ string_of_int n
    | exception Both (s, b) -> Printf.sprintf "Both %S %b" s b
    | exception Match_failure _ -> "no match"
    | exception other -> Printexc.to_string other)
"""


@dataclass(frozen=True)
class Type:
    kind: str  # a scalar's name, list, option, array, ref, tuple, function, or a declared type's name
    parts: tuple["Type", ...] = ()

    def __str__(self) -> str:
        if self.kind in ("tuple", "function"):
            return "(" + (" * " if self.kind == "tuple" else " -> ").join(map(str, self.parts)) + ")"
        return " ".join([*map(str, self.parts), self.kind])

    def comparable(self) -> bool:
        """Not a function, nor of an extensible type, whose order is unspecified."""
        return not self.kind.startswith(("function", "open")) and all(part.comparable() for part in self.parts)


INT, BOOL, FLOAT, STRING, CHAR, UNIT = map(Type, ["int", "bool", "float", "string", "char", "unit"])
Scope = list[tuple[str, Type]]
Maker = Callable[[Type, Scope, int], str]  # of an expression, given its type, its scope and a depth

# An operation is a template and the types of its holes; "a" is its own type, and "b" any that can be compared.
OPERATIONS: dict[str, list[tuple[str, str]]] = {
    "int": [
        ("({} + {}) mod 100003", "int int"), ("({} - {}) mod 100003", "int int"), ("{} * {} mod 10007", "int int"),
        ("{} / {}", "int int"), ("{} mod {}", "int int"), ("{} / 7", "int"), ("{} / 8", "int"), ("{} mod 16", "int"),
        ("{} / (-3)", "int"), ("{} land {}", "int int"), ("{} lor {}", "int int"), ("{} lxor {}", "int int"),
        ("({} lsl ({} land 15)) mod 65521", "int int"), ("{} asr ({} land 7)", "int int"), ("abs {} lsr 2", "int"),
        ("- {}", "int"), ("compare {} {}", "b b"), ("Hashtbl.hash {} mod 1000", "b"), ("String.length {}", "string"),
        ("List.length {}", "b-list"), ("count_of {} {}", "b b-list"), ("Char.code {}", "char"),
        ("let x = {} in if abs_float x < 1e6 then truncate x else 0", "float"),
    ],
    "bool": [
        *[(f"{{}} {symbol} {{}}", holes)
          for symbol in ["=", "<>", "<", "<=", ">", ">="] for holes in ["b b", "int int"]],
        ("{} && {}", "bool bool"), ("{} || {}", "bool bool"), ("not {}", "bool"), ("List.mem {} {}", "b b-list"),
    ],
    "float": [
        *[(f"{{}} {symbol}. {{}}", "float float") for symbol in "+-*/"],
        ("-. {}", "float"), ("float {}", "int"), ("sqrt {}", "float"), ("abs_float {}", "float"), ("floor {}", "float"),
    ],
    "string": [
        ("clip ({} ^ {})", "string string"), ("string_of_int {}", "int"), ("String.uppercase_ascii {}", "string"),
        ('clip (Printf.sprintf "%3d%s%c" {} {} {})', "int string char"), ("String.make ({} land 3) {}", "int char"),
    ],
    "char": [("{}.[{} land 1]", "string int"), ("Char.chr (97 + ({} land 7))", "int")],
    "unit": [("print_int {}", "int"), ("print_string {}", "string"), ("ignore {}", "b"),
             ("if {} then {}", "bool unit")],
    "list": [("take 6 ({} @ {})", "a a"), ("List.rev {}", "a"), ("List.tl {}", "a")],
    "any": [
        ("if {} then {} else {}", "bool a a"), ("{}; {}", "unit a"), ("fst ({}, {})", "a b"),
        ("twice {} {}", "a-to-a a"), ("{} |> mark 0 {}", "a a-to-a"), ("List.fold_left {} {} {}", "a-b-to-a a b-list"),
        ("List.hd {}", "a-list"),
        ("try {} with Stop | Division_by_zero -> {} | Code n when n > 2 -> {}", "a a a"),
        ("try {} with Both (_, true) | Failure _ | Invalid_argument _ -> {}", "a a"),
    ],
    "comparable": [("min {} {}", "a a"), ("max {} {}", "a a"), ("largest {} {}", "a a-list")],
    "raising": [("raise Stop", ""), ("raise (Code {})", "int"), ("raise (Both ({}, {}))", "string bool")],
}
LITERALS = {
    "int": ["0", "1", "2", "3", "7", "(-1)", "(-12)", "255", "1000", "0x7ff"],
    "bool": ["true", "false"],
    "float": ["0.", "1.", "(-2.5)", "0.1", "1e10", "3."],
    "string": ['""', '"a"', '"ab"', '"ba\\n"', '"hello"'],
    "char": ["'a'", "'b'", "'z'", "'0'"],
    "unit": ["()"],
}
SHOWS = {"int": "string_of_int", "bool": "string_of_bool", "float": "show_float", "string": "String.escaped",
         "char": "Char.escaped", "unit": '(fun () -> "()")', "function": '(fun _ -> "<fun>")'}


@dataclass
class Generator:
    dice: random.Random
    variants: dict[str, list[tuple[str, list[Type]]]] = field(default_factory=dict)
    records: dict[str, Scope] = field(default_factory=dict)
    names: int = 0

    def fresh(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def chance(self, probability: float) -> bool:
        return self.dice.random() < probability

    # Types

    def type(self, depth: int = 2, functions: bool = True) -> Type:
        if depth == 0 or self.chance(0.55):
            declared = [Type(name) for name in [*self.variants, *self.records] if functions or Type(name).comparable()]
            return self.dice.choice([INT, INT, INT, INT, BOOL, FLOAT, STRING, CHAR, *declared])
        kind = self.dice.choice(["list", "option", "array", "ref", "tuple", "tuple"] + ["function"] * functions)
        count = {"tuple": self.dice.randint(2, 3), "function": 2}.get(kind, 1)
        return Type(kind, tuple(self.type(depth - 1, functions) for _ in range(count)))

    def declare_variant(self) -> str:
        """The first constructor is not recursive, and none is so twice: a value can't grow exponentially."""
        name = self.fresh("t")
        cases = []
        for number in range(self.dice.randint(1, 6)):
            fields = [self.type(1, False) for _ in range(self.dice.choice([0, 0, 1, 1, 2, 3]))]
            cases.append((self.fresh("C"), fields + [Type(name)] * (number > 0 and self.chance(0.3))))
        self.variants[name] = cases
        written = [case + (" of " + " * ".join(map(str, fields)) if fields else "") for case, fields in cases]
        return f"type {name} = {' | '.join(written)}\n{self.show_variant(name)}"

    def show_variant(self, name: str) -> str:
        arms = []
        for case, fields in self.variants[name]:
            names = [f"x{i}" for i in range(len(fields))]
            shown = "".join(f' ^ " " ^ {self.show(part)} {x}' for part, x in zip(fields, names))
            arms.append(f'{applied(case, names)} -> "{case}"{shown}')
        return f"let rec show_{name} : {name} -> string = function {' | '.join(arms)}"

    def declare_record(self) -> str:
        name = self.fresh("r")
        fields = [(self.fresh(self.dice.choice("fm")), self.type(1, False)) for _ in range(self.dice.randint(1, 4))]
        self.records[name] = fields
        written = "; ".join(f"{'mutable ' * label.startswith('m')}{label} : {part}" for label, part in fields)
        shown = "; ".join(f"{self.show(part)} r.{label}" for label, part in fields)
        return f'type {name} = {{ {written} }}\nlet show_{name} r = String.concat "," [ {shown} ]'

    def show(self, of: Type) -> str:
        inner = [self.show(part) for part in of.parts]
        if of.kind in ("list", "option"):
            return f"(show_{of.kind} {inner[0]})"
        if of.kind == "array":
            return f"(fun a -> show_list {inner[0]} (Array.to_list a))"
        if of.kind == "ref":
            return f"(fun r -> {inner[0]} !r)"
        if of.kind == "tuple":
            names = [f"x{i}" for i in range(len(inner))]
            shown = "; ".join(f"{show} {x}" for show, x in zip(inner, names))
            return f'(fun ({", ".join(names)}) -> String.concat "," [ {shown} ])'
        return SHOWS.get(of.kind, f"show_{of.kind}")

    # Patterns

    def pattern(self, of: Type, depth: int, bound: Optional[Scope]) -> str:
        """Adds its variables to `bound`, or has none if that is None."""
        if depth == 0 or self.chance(0.2) or of.kind in ("function", "unit"):
            if bound is None or self.chance(0.3):
                return "_"
            bound.append((self.fresh("p"), of))
            return bound[-1][0]
        if self.chance(0.15):
            return f"({self.pattern(of, depth, None)} | {self.pattern(of, depth, None)})"
        if bound is not None and self.chance(0.1):
            bound.append((name := self.fresh("p"), of))
            return f"({self.pattern(of, depth, bound)} as {name})"
        if of == CHAR and self.chance(0.5):
            return self.dice.choice(["('a' .. 'c')", "('b' .. 'z')"])
        return self.build(of, lambda part: self.pattern(part, depth - 1, bound), False, "{{ contents = {} }}")

    def build(self, of: Type, part: Callable[[Type], str], smallest: bool, ref: str) -> str:
        """A literal or constructor of the type around the given parts, as a pattern or an expression."""
        count = 0 if smallest else self.dice.randint(0, 3)
        if of.kind in LITERALS:
            return self.dice.choice(LITERALS[of.kind])
        if of.kind == "list" and count == 3:
            return f"({part(of.parts[0])} :: {part(of)})"
        if of.kind in ("list", "array"):
            items = "; ".join(part(of.parts[0]) for _ in range(count))
            return f"[ {items} ]" if of.kind == "list" else f"[| {items} |]"
        if of.kind == "option":
            return f"(Some {part(of.parts[0])})" if count else "None"
        if of.kind == "ref":
            return ref.format(part(of.parts[0]))
        if of.kind == "tuple":
            return "(" + ", ".join(map(part, of.parts)) + ")"
        if of.kind in self.records:
            fields = self.dice.sample(self.records[of.kind], len(self.records[of.kind]))
            return "{ " + "; ".join(f"{label} = {part(inner)}" for label, inner in fields) + " }"
        case, types = self.variants[of.kind][0] if smallest else self.dice.choice(self.variants[of.kind])
        return applied(case, [part(inner) for inner in types])

    # Expressions. Each is an atom or in brackets.

    def expression(self, of: Type, scope: Scope, depth: int) -> str:
        if depth <= 0 or self.chance(0.08):
            known = [name for name, found in scope if found == of]
            return self.dice.choice(known[-6:]) if known and self.chance(0.8) else self.value(of, scope, depth)
        return f"({self.dice.choice(self.makers(of))(of, scope, depth - 1)})"

    def makers(self, of: Type) -> list[Maker]:
        makers: list[Maker] = [*[self.operation] * 6, *[self.call] * 3]
        makers += [self.value, self.marked, self.let, self.match] * 2
        makers += [self.stored, self.recursion, *[self.assignment, self.loop] * (4 if of == UNIT else 0)]
        return makers + [self.traversal] * (3 if of.kind in ("list", "array") else 0)

    def value(self, of: Type, scope: Scope, depth: int) -> str:
        if of.kind == "function":
            name = self.fresh("x")
            body = self.expression(of.parts[1], [*scope, (name, of.parts[0])], depth)
            return f"(fun ({name} : {of.parts[0]}) -> {body})"
        if of.kind in self.records and depth > 0 and self.chance(0.3):
            label, inner = self.dice.choice(self.records[of.kind])
            original = self.expression(of, scope, depth)
            return f"{{ {original} with {label} = {self.expression(inner, scope, depth - 1)} }}"
        return self.build(of, lambda inner: self.expression(inner, scope, depth - 1), depth < -1, "(box {})")

    def operation(self, of: Type, scope: Scope, depth: int) -> str:
        general = OPERATIONS["any"] + OPERATIONS["comparable"] * of.comparable()
        own = OPERATIONS.get(of.kind, general) if self.chance(0.7) else general
        template, holes = self.dice.choice(OPERATIONS["raising"] if self.chance(0.02) else own)
        other = self.type(2, False)
        meanings = {"a": of, "b": other, "a-list": Type("list", (of,)), "b-list": Type("list", (other,)),
                    "a-to-a": arrow([of], of), "a-b-to-a": arrow([of, other], of)}
        types = [meanings.get(hole, Type(hole)) for hole in holes.split()]
        return template.format(*(self.expression(hole, scope, depth) for hole in types))

    def marked(self, of: Type, scope: Scope, depth: int) -> str:
        return f"mark {self.fresh('')} {self.expression(of, scope, depth)}"

    def let(self, of: Type, scope: Scope, depth: int) -> str:
        bound = [(self.fresh("v"), self.type()) for _ in range(self.dice.choice([1, 1, 2]))]
        bindings = " and ".join(f"{name} : {kind} = {self.expression(kind, scope, depth)}" for name, kind in bound)
        return f"let {bindings} in {self.expression(of, scope + bound, depth)}"

    def match(self, of: Type, scope: Scope, depth: int) -> str:
        subject = self.dice.choice(scope[-8:])[1] if scope and self.chance(0.5) else self.type()
        arms = []
        for _ in range(self.dice.randint(1, 4)):
            bound: Scope = []
            pattern = self.pattern(subject, 3, bound)
            guard = f" when {self.test(scope + bound)}" if self.chance(0.25) else ""
            arms.append(f"{pattern}{guard} -> {self.expression(of, scope + bound, depth - 1)}")
        closes_row = any("`" in arm for arm in arms)  # without a wildcard, tags would be all that the type has
        for last, probability in [("_", 1 if closes_row else 0.97), ("exception (Stop | Code _)", 0.15)]:
            if self.chance(probability):
                arms.append(f"{last} -> {self.expression(of, scope, depth - 1)}")
        return f"match {self.expression(subject, scope, depth)} with {' | '.join(arms)}"

    def test(self, scope: Scope) -> str:
        """A guard assigns nothing: a match may read a field before or after it."""
        return f"mark {self.fresh('')} ({self.expression(INT, scope, 0)} < {self.expression(INT, scope, 0)})"

    def call(self, of: Type, scope: Scope, depth: int) -> str:
        """A full or partial application of a function in scope."""
        choices = []
        for name, callee in scope:
            parameters: list[Type] = []
            while callee.kind == "function":
                parameters, callee = [*parameters, callee.parts[0]], callee.parts[1]
                choices += [(name, parameters)] * (callee == of)
        if not choices:
            return self.operation(of, scope, depth)
        name, parameters = self.dice.choice(choices)
        return " ".join([name, *(self.expression(parameter, scope, depth - 1) for parameter in parameters)])

    def places(self, scope: Scope, depth: int) -> list[tuple[Callable[[], str], Type, bool]]:
        """Each field or element in reach: how to write it, its type, and whether it can be assigned."""
        found: list[tuple[Callable[[], str], Type, bool]] = []
        for name, kind in scope:
            if kind.kind == "ref":
                found.append((f"{name}.contents".__str__, kind.parts[0], True))
            if kind.kind == "array":
                def index(array: str = name) -> str:
                    return f"{array}.({self.expression(INT, scope, depth - 1)} land 1)"
                found.append((index, kind.parts[0], True))
            for label, inner in self.records.get(kind.kind, []):
                found.append((f"{name}.{label}".__str__, inner, label.startswith("m")))
        return found

    def stored(self, of: Type, scope: Scope, depth: int) -> str:
        """Reads a place, or makes a local reference and works on it."""
        places = [write for write, kind, _ in self.places(scope, depth) if kind == of]
        if places and self.chance(0.7):
            return f"mark {self.fresh('')} {self.dice.choice(places)()}"
        name = self.fresh("cell")
        work = self.expression(UNIT, [*scope, (name, Type("ref", (of,)))], depth + 1)
        # ocamlopt 4.13 can crash on a local reference that makes no call: hence this mark, and `box` elsewhere.
        return f"let {name} = ref {self.expression(of, scope, depth)} in {work}; mark 0 !{name}"

    def assignment(self, of: Type, scope: Scope, depth: int) -> str:
        """A function is never stored, as it could then call itself without fuel."""
        places = [(write, kind)
                  for write, kind, writable in self.places(scope, depth) if writable and kind.comparable()]
        if not places:
            return self.operation(of, scope, depth)
        write, kind = self.dice.choice(places[-4:])
        old = self.fresh("old")
        return f"let {old} = {write()} in {write()} <- {self.expression(kind, [*scope, (old, kind)], depth)}"

    def loop(self, of: Type, scope: Scope, depth: int) -> str:
        name = self.fresh("i")
        body = self.expression(of, [*scope, (name, INT)], depth)
        limit = f"{self.expression(INT, scope, depth - 1)} land 3"
        return self.dice.choice([f"for {name} = 1 to {limit} do {body} done",
                                 f"for {name} = {limit} downto 0 do {body} done",
                                 f"let {name} = 2 in while not (spent ()) && {limit} > 0 do {body} done"])

    def traversal(self, of: Type, scope: Scope, depth: int) -> str:
        module, element, source = of.kind.capitalize(), of.parts[0], self.type(1)
        choices = [(f"{module}.map", arrow([source], element), Type(of.kind, (source,))),
                   (f"{module}.mapi", arrow([INT, source], element), Type(of.kind, (source,)))]
        choices += [("List.filter", arrow([element], BOOL), of)] * (of.kind == "list")
        name, function, items = self.dice.choice(choices)
        return f"{name} {self.expression(function, scope, depth)} {self.expression(items, scope, depth)}"

    def functions(self, results: list[Type], scope: Scope, depth: int) -> tuple[str, Scope]:
        """A group of mutually recursive functions, and what it binds."""
        counts = [self.dice.choice([1, 1, 2, 2, 3, 9]) for _ in results]
        parameters = [[(self.fresh("a"), self.type(1)) for _ in range(count)] for count in counts]
        group = [(self.fresh("go"), arrow([kind for _, kind in own], result))
                 for own, result in zip(parameters, results)]
        written = []
        for (name, _), own, result in zip(group, parameters, results):
            heading = " ".join([name, *(f"({parameter} : {kind})" for parameter, kind in own)])
            stop, go_on = self.expression(result, scope + own, 0), self.expression(result, scope + group + own, depth)
            written.append(f"{heading} : {result} = if spent () then {stop} else {go_on}")
        return "let rec " + "\nand ".join(written), group

    def recursion(self, of: Type, scope: Scope, depth: int) -> str:
        text, group = self.functions([of] * self.dice.choice([1, 1, 2]), scope, depth)
        return f"{text} in {self.call(of, [entry for entry in scope if entry[1].kind != 'function'] + group, depth)}"

    def declarations(self) -> list[str]:
        return [PRELUDE, *(self.dice.choice([self.declare_variant, self.declare_record])() for _ in range(4))]

    def program(self, size: int) -> str:
        lines = self.declarations()
        scope: Scope = []
        for _ in range(size):
            kind = self.type()
            if self.chance(0.3):
                text, group = self.functions([kind] * self.dice.choice([1, 1, 2]), scope, 4)
                lines.append(text)
                scope += group
            elif self.chance(0.2):
                name = self.fresh("g")
                lines.append(f"let {name} : {kind} = {self.value(kind, scope, 0)}")
                scope.append((name, kind))
            lines.append(f"let () = report {self.show(kind)} (fun () : {kind} -> {self.expression(kind, scope, 4)})")
        return "\n".join(lines) + "\n"


def arrow(parameters: list[Type], result: Type) -> Type:
    for parameter in reversed(parameters):
        result = Type("function", (parameter, result))
    return result


def applied(constructor: str, fields: list[str]) -> str:
    return f"({constructor} ({', '.join(fields)}))" if fields else constructor
