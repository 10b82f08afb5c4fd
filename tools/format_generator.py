"""Seeded random .ml programs that print and scan by random formats, and lay out random documents with Format.

usage: format_generator.py SEED [SIZE]
"""
import random
import sys

PRELUDE = """\
let attempt label work =
  print_string label;
  print_endline (try work () with failure -> Printexc.to_string failure)
let scan text work =
  let from = Scanf.Scanning.from_string text in
  let found = try work from with failure -> Printexc.to_string failure in
  found ^ Scanf.bscanf from "%n %N %l %[^~]" (Printf.sprintf " at %d, %d, %d, before %S")
"""

FLOATS = ["0.", "(-0.)", "1.", "(-6.5)", "0.000012345", "123456789.125", "1e21", "5e-324", "infinity", "neg_infinity",
          "nan", "0.1", "255.96875"]
NATURALS = ["0", "7", "255", "1234567"]
OPERANDS = {  # an unsigned conversion of a negative int would show its width
    "d i": [*NATURALS, "(-42)", "(-1000)"], "u x X o N L": NATURALS, "f F e E g G h H": FLOATS,
    "ld lu lx lo": ["0l", "12345l", "(-5l)"], "Ld Li Lu LX": ["0L", "12345L", "(-5L)"], "nd nx": ["0n", "(-12345n)"],
    "s S": ['""', '"a\\"\\n"', '"-12"', '"longer text"'], "c C": ["'a'", "'\\''", "'\\n'"], "b B": ["true", "false"],
}
SCANNED = {
    "d i u x X o n l N": "%d", "ld Lx ni": "", "f e g F h": "%h", "s S [a-c] [^,] []0-9-] [%%%@a]": "%S",
    "c C 0c": "%C", "B": "%B",
}
INPUTS = ["12", "-7", "+3", "0x1F", "0o17", "0b11", "1_000", "abc", "a", " ", " ", "\n", "\r\n", ",", "%", "@", ".",
          "1.5", "e3", "E-2", "0x1.8p1", "nan", "true", "false",
          '"a\\n\\065 b"', '"', "'x'", "'\\n'", "\\", "]", "-", "0"]
INDICATIONS = ["@ ", "@ ", "@ ", "@,", "@,", "@;", "@;<2 1>", "@;<0 -2>", "@;<3>", "@\n", "@]", "@]", "@]", "@[",
               "@[<2>", "@[<h>", "@[<v 1>", "@[<hv 2>", "@[<hov 3>", "@[<b 1>", "@[< hv  -1 >", "@{<t>", "@}", "@<1>",
               "@<9>", "@@", "@%%", "%@", "@x", "@<", "@;<x>"]
TAKING = {"%s": '"text"', "%a": "pp_print_int 42", "@[<hv %d>": "1", "@{<%s>": '"u"'}  # with their arguments
COMMANDS = ["pp_open_tbox ppf ()", "pp_close_tbox ppf ()", "pp_set_tab ppf ()", "pp_print_tab ppf ()",
            "pp_print_tbreak ppf 1 2", "pp_print_if_newline ppf ()", 'pp_print_text ppf "some  words\\nand more"',
            'pp_print_custom_break ppf ~fits:(";", 1, "") ~breaks:(",", 2, "| ")', "pp_print_flush ppf ()"]


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\r", "\\r") + '"'


def conversion(dice: random.Random) -> tuple[str, list[str]]:
    """With its arguments."""
    letters = dice.choice(list(OPERANDS))
    letter = dice.choice(letters.split())
    stars = ["*"] * (letter not in "cCNL")
    flags = "".join(flag for flag in "-0+ #" if dice.random() < 0.2)
    width = dice.choice(["", "", "1", "6", "14", *stars])
    precision = dice.choice(["", "", "", ".", ".0", ".3", ".9", *(f".{star}" for star in stars)])
    amounts = [dice.choice(["0", "2", "9", "(-7)"]) for _ in range((width + precision).count("*"))]
    if letter in "sSbB" and (width or flags.startswith("0")) and precision == ".*":
        amounts.pop()
    return f"%{flags}{width}{precision}{letter}" + "%," * (letter == "L"), [*amounts, dice.choice(OPERANDS[letters])]


def printing(dice: random.Random) -> str:
    text, arguments = conversion(dice)
    around = dice.choice(["{}", "<{}>", "@[<{}>@ ", "%%{}@", "@{}"]).format(text)
    form = dice.choice([quoted(around), f'({quoted(around)} ^^ "|")'])
    if dice.random() < 0.1 and not text.endswith("c"):  # OCaml fails on %{%0c%}
        form = f"{quoted(f'%{{{text}%}} %({text}%)!')} {form} {form}"
    return f"Printf.sprintf {form} {' '.join(arguments)}"


def scanning(dice: random.Random) -> str:
    text, shown = "", []
    for _ in range(dice.randint(1, 2)):
        letters = dice.choice(list(SCANNED))
        letter = dice.choice(letters.split())
        ignored = dice.random() < 0.15
        width = "" if letters.startswith("c") else dice.choice(["", "", "", "1", "2", "4"])
        precision = dice.choice(["", "", ".1"]) if letters.startswith("f") else ""
        text += dice.choice(["", "", " "]) + f"%{'_' * ignored}{width}{precision}{letter}"
        text += dice.choice(["", "", "", "", "", ",", "\n", "@,", "@ ", "@%%", "%%", "%!", "@@", "@\n"])
        shown += [SCANNED[letters] or f"%{letter}"] * (not ignored)
    given = "".join(dice.choices(INPUTS, k=dice.randint(0, 4)))
    receiver = f"(Printf.sprintf {quoted(' '.join(shown))})"
    return f"scan {quoted(given)} (fun from -> Scanf.bscanf from {quoted(text)} {receiver})"


def document_part(dice: random.Random) -> str:
    if dice.random() < 0.25:
        return dice.choice(COMMANDS)
    pieces = [dice.choices([dice.choice(INDICATIONS), "word"[:dice.randint(1, 4)] * dice.randint(1, 2), "@.", *TAKING],
                           [60, 40, 1, 4, 4, 2, 1])[0] for _ in range(dice.randint(3, 14))]
    return f"fprintf ppf {quoted(''.join(pieces))} {' '.join(TAKING[piece] for piece in pieces if piece in TAKING)}"


def document(dice: random.Random) -> str:
    margin = dice.randint(6, 40)
    settings = [f"pp_set_margin ppf {margin}", f"pp_set_max_indent ppf {dice.randint(1, margin)}",
                f"pp_set_max_boxes ppf {dice.randint(2, 6)}", "pp_set_tags ppf true"]
    steps = [step for step, odds in zip(settings, [0.9, 0.5, 0.15, 0.4]) if dice.random() < odds]
    steps += [document_part(dice) for _ in range(dice.randint(1, 8))]
    return f'Format.(asprintf "%t" (fun ppf -> {"; ".join(steps)})) |> String.escaped'


def generate(seed: int, size: int) -> str:
    dice = random.Random(seed)
    cases = [dice.choice([printing, scanning, document])(dice) for _ in range(size * 5)]
    return PRELUDE + "".join(f'let () = attempt "{i} " (fun () -> {case})\n' for i, case in enumerate(cases))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(word.isdigit() for word in sys.argv[1:]):
        sys.exit(__doc__)
    print(generate(int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) == 3 else 40), end="")
