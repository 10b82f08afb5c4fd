"""Random types, each in four languages: how .ml declares and prints it, and its values in Python and in C++.

The guest prints what it was given, so a fault that is the same on the way in and on the way out still shows.
"""
import tal


class Sample:
    """A value for Python, the same as a C++ expression, and how the guest prints it."""

    def __init__(self, python, cpp, printed):
        self.python, self.cpp, self.printed = python, cpp, printed


class RandomType:
    """`printer` is a .ml function, and `sample` gives a Sample."""

    def __init__(self, ml, cpp, printer, sample):
        self.ml, self.cpp, self.printer, self.sample = ml, cpp, printer, sample


def group(number, samples):
    return f"{number}(" + "".join(each.printed + "," for each in samples) + ")"


def joined(samples):
    return ", ".join(each.cpp for each in samples)


ML_PRELUDE = """let group number parts =
  string_of_int number ^ "(" ^ String.concat "" (List.map (fun s -> s ^ ",") parts) ^ ")"
"""


class Generator:
    def __init__(self, random):
        self.random = random
        self.ml = [ML_PRELUDE]
        self.cpp = []

    def type(self, depth):
        makers = [self.tuple, self.record, self.variant, self.tree, self.sequence, self.option, self.result]
        return self.random.choice(makers)(depth - 1) if depth > 0 else self.plain()

    def part(self, depth):
        return self.type(self.random.randint(0, depth))

    def parts(self, depth, least):
        return [self.part(depth) for _ in range(self.random.randint(least, 3))]

    def plain(self):
        pick = self.random

        def integer():
            n = pick.choice([0, -1, 7, 32768, 2 ** 63 - 1, -2 ** 63 + 1, pick.getrandbits(47)])
            return Sample(n, f"std::int64_t{{{n}}}", str(n))

        def real():
            n = pick.randint(-999, 999)
            return Sample(n / 4, repr(n / 4), str(n))

        def boolean():
            b = pick.random() < 0.5
            return Sample(b, str(b).lower(), str(int(b)))

        def text(as_python):
            word = "".join(pick.choices("abc", k=pick.choice([0, 1, 7, 8, 9, 200])))
            return Sample(as_python(word), f'std::string("{word}")', word)

        return pick.choice([
            RandomType("int", "std::int64_t", "string_of_int", integer),
            RandomType("float", "double", "(fun x -> string_of_int (int_of_float (4. *. x)))", real),
            RandomType("bool", "bool", '(fun b -> if b then "1" else "0")', boolean),
            RandomType("unit", "std::monostate", '(fun () -> "0")', lambda: Sample(None, "std::monostate{}", "0")),
            RandomType("string", "std::string", "(fun s -> s)", lambda: text(str)),
            RandomType("bytes", "std::string", "Bytes.to_string", lambda: text(str.encode))])

    @staticmethod
    def printing(number, parts):
        """Of a constructor whose fields are bound to x0, x1 and so on."""
        return f"group {number} [" + "; ".join(f"{part.printer} x{i}" for i, part in enumerate(parts)) + "]"

    @staticmethod
    def pattern(parts):
        return "(" + ", ".join(f"x{i}" for i in range(len(parts))) + ")" if parts else ""

    def tuple(self, depth):
        parts = self.parts(depth, 2)
        cpp = f"std::tuple<{', '.join(part.cpp for part in parts)}>"

        def sample():
            each = [part.sample() for part in parts]
            return Sample(tuple(x.python for x in each), f"{cpp}{{{joined(each)}}}", group(0, each))
        return RandomType("(" + " * ".join(part.ml for part in parts) + ")", cpp,
                          f"(fun {self.pattern(parts)} -> {self.printing(0, parts)})", sample)

    def declare_struct(self, name, members):
        self.cpp.append(f"struct {name} {{ " + "".join(f"{cpp} {label}; " for label, cpp in members.items())
                        + f"bool operator==(const {name}&) const = default; }};\n"
                        + f"template <> inline constexpr auto tal::fields<{name}> = std::make_tuple("
                        + ", ".join(f'tal::Field{{"{label}", &{name}::{label}}}' for label in members) + ");\n")

    def record(self, depth):
        parts = self.parts(depth, 1)
        name = f"record{len(self.ml)}"
        labels = [f"{name}_{i}" for i in range(len(parts))]
        fields = [f"{self.random.choice(['', 'mutable '])}{label} : {part.ml}" for label, part in zip(labels, parts)]
        self.ml.append(f"type {name} = {{ {'; '.join(fields)} }}\nlet print_{name} {{ "
                       + "; ".join(f"{label} = x{i}" for i, label in enumerate(labels))
                       + f" }} = {self.printing(0, parts)}\n")
        self.declare_struct(name, {label: part.cpp for label, part in zip(labels, parts)})

        def sample():
            each = [part.sample() for part in parts]
            return Sample({label: x.python for label, x in zip(labels, each)}, f"{name}{{{joined(each)}}}",
                          group(0, each))
        return RandomType(name, name, f"print_{name}", sample)

    def tree(self, depth):
        item = self.part(depth)
        name = f"tree{len(self.ml)}"
        self.ml.append(f"type {name} = {{ {name}_item : {item.ml}; {name}_below : {name} array }}\n"
                       f"let rec print_{name} t = group 0 [{item.printer} t.{name}_item; "
                       f"group 0 (List.map print_{name} (Array.to_list t.{name}_below))]\n")
        self.declare_struct(name, {f"{name}_item": item.cpp, f"{name}_below": f"std::vector<{name}>"})

        def sample(height=2):
            own, below = item.sample(), [sample(height - 1) for _ in range(self.random.randint(0, height))]
            return Sample({f"{name}_item": own.python, f"{name}_below": [x.python for x in below]},
                          f"{name}{{{own.cpp}, {{{joined(below)}}}}}", f"0({own.printed},{group(0, below)},)")
        return RandomType(name, name, f"print_{name}", sample)

    def sum(self, ml, printer, cases):
        """`cases` has each constructor's name and fields, in the order of their numbers."""
        def alternative(parts):
            return parts[0].cpp if len(parts) == 1 else f"std::tuple<{', '.join(part.cpp for part in parts)}>"
        cpp = f"std::variant<{', '.join(alternative(parts) for _, parts in cases)}>"

        def sample():
            number = self.random.randrange(len(cases))
            name, parts = cases[number]
            each = [part.sample() for part in parts]
            return Sample(tal.Variant(name, *(x.python for x in each)) if each else name,
                          f"{cpp}(std::in_place_index<{number}>{', ' if each else ''}{joined(each)})",
                          group(number, each))
        return RandomType(ml, cpp, printer, sample)

    def variant(self, depth):
        written = [(f"C{i}", self.parts(depth, 0)) for i in range(self.random.randint(1, 4))]
        numbered = sorted(written, key=lambda case: bool(case[1]))
        name = f"variant{len(self.ml)}"
        self.ml.append(f"type {name} = "
                       + " | ".join(c + " of " * bool(ps) + " * ".join(p.ml for p in ps) for c, ps in written)
                       + f"\nlet print_{name} = function "
                       + " | ".join(f"{c} {self.pattern(ps)} -> {self.printing(n, ps)}"
                                    for n, (c, ps) in enumerate(numbered))
                       + "\n")
        return self.sum(name, f"print_{name}", numbered)

    def result(self, depth):
        good, bad = self.part(depth), self.part(depth)
        return self.sum(f"({good.ml}, {bad.ml}) result",
                        f"(function Ok x0 -> {self.printing(0, [good])} | Error x0 -> {self.printing(1, [bad])})",
                        [("Ok", [good]), ("Error", [bad])])

    def option(self, depth):
        part = self.part(depth)
        cpp = f"std::optional<{part.cpp}>"

        def sample():
            if self.random.random() < 0.3:
                return Sample(None, cpp + "()", "0()")
            x = part.sample()
            unclear = part.ml == "unit" or part.ml.endswith(" option")
            return Sample(tal.Some(x.python) if unclear else x.python, f"{cpp}(std::in_place, {x.cpp})", group(1, [x]))
        return RandomType(f"{part.ml} option", cpp,
                          f'(function None -> "0()" | Some x0 -> {self.printing(1, [part])})', sample)

    def sequence(self, depth):
        part = self.part(depth)
        kind = self.random.choice(["list", "array"])
        cpp = f"std::vector<{part.cpp}>"

        def sample():
            each = [part.sample() for _ in range(self.random.randint(0, 3))]
            return Sample([x.python for x in each], f"vector_of<{part.cpp}>({joined(each)})", group(0, each))
        elements = "xs" if kind == "list" else "(Array.to_list xs)"
        return RandomType(f"{part.ml} {kind}", cpp, f"(fun xs -> group 0 (List.map {part.printer} {elements}))", sample)
