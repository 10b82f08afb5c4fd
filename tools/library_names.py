"""Compares the library's names and types with the .mli files of OCaml 4.13, and with its documentation."""
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parent.parent
LIBRARY = ROOT / "compiler/1-front/ml/library"
PAGE = ROOT / "docs/standard-library.md"
ITEM = r"^(?=val\b|external\b|type\b|exception\b|module\b|include\b)"
ATTRIBUTE = r'\[@+(?:[^\]"]|"(?:\\.|[^"\\])*")*\]'


def module_of(file: Path) -> str:
    return file.stem[0].upper() + file.stem[1:]


def public_modules() -> dict[str, Path]:
    internal = re.findall(r'"([A-Z]\w+)"', (LIBRARY.parent / "typing/library.cpp").read_text())
    return {module_of(file): file for file in sorted(LIBRARY.glob("*.ml")) if module_of(file) not in internal}


def defined_names(file: Path) -> set[str]:
    return set(re.findall(r"^(?:let rec|let|external) (?!rec )([a-z][\w']*)", file.read_text(), re.MULTILINE))


def refused_names(file: Path) -> set[str]:
    return set(re.findall(r'^external (\w+) :[^"]*"%refused"', file.read_text(), re.MULTILINE))


def documented(heading: str) -> set[str]:
    """The modules and qualified names in a row of the page's table of what is missing."""
    row = next(line for line in PAGE.read_text().splitlines() if line.startswith(f"| {heading} |"))
    return set(re.findall(r"`([A-Z][\w.]*)`", row))


def without_comments(text: str) -> str:
    kept, depth = [], 0
    for token in re.findall(r'\(\*|\*\)|\'\\?"\'|"(?:\\.|[^"\\])*"|.', text, re.DOTALL):
        depth += token == "(*"
        kept += [token] * (depth == 0)
        depth -= token == "*)"
    return "".join(kept)


def items_of(interface: Path) -> list[tuple[str, str]]:
    """Each item of the outermost signature, with its name if it is a value or a module."""
    text = re.sub(ATTRIBUTE, "", without_comments(interface.read_text()), flags=re.DOTALL)
    text = re.sub(r'=\s*("[^"]*"\s*)+?(?=\n\s*[^"\s]|\s*\Z)', "", re.sub(r"\bexternal\b", "val", text))
    text = text.replace("CamlinternalLazy.t", "lazy_t").replace("unit = ()", "unit")
    items: list[str] = []
    for part in re.split(ITEM, text, flags=re.MULTILINE):
        unfinished = items and len(re.findall(r"\b(sig|struct)\b", items[-1])) > len(re.findall(r"\bend\b", items[-1]))
        items.append(items.pop() + part if unfinished else part)
    names = [re.match(r"(?:val|module(?! type))\s*([\w']+|\(.*?\))", item) for item in items]
    return [(name[1] if name else "", item) for name, item in zip(names, items)]


def verdict(talc: Path, program: str) -> Optional[str]:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "names.ml")
        file.write_text(program)
        done = subprocess.run([talc, "check", file], capture_output=True, text=True)
        return done.stderr[:1500] if done.returncode else None


def compare_module(talc: Path, module: str, interface: Path, absent: set[str]) -> Optional[str]:
    """Ours must match OCaml's signature, and OCaml's type of each value must be as general as ours."""
    items = [(name, text) for name, text in items_of(interface) if f"{module}.{name}" not in absent]
    if module == "Stdlib":  # its modules are checked on their own, and its __LOC__ and the like are syntax
        items = [item for item in items if not re.match(r"module \w+ +=|val __|type .* format6 +=", item[1])]
    program = f"module Checked : sig\n{''.join(text for _, text in items)}\nend = {module}\n"
    for name, text in items:
        if text.startswith("val"):
            ours = f"module type of struct let {name} = {module}.{name} end"
            program += f"module _ = struct open {module} module F (X : sig {text} end) : {ours} = X end\n"
    file = public_modules().get(module)
    extra = defined_names(file) - {name for name, _ in items} if file else set()
    return f"OCaml has no {' '.join(sorted(extra))}" if extra else verdict(talc, program)


def is_absent(talc: Path, name: str) -> bool:
    program = f"module M = {name}" if name.rpartition(".")[2][0].isupper() else f"let f () = {name}"
    return "unbound" in (verdict(talc, program) or "")


def check_refusal(talc: Path, name: str) -> Optional[str]:
    mention = f"let mention () = ignore {name}\n"
    refusal = verdict(talc, mention + "let () = mention ()") or "it is accepted"
    named = f"`{name.removeprefix('Stdlib.')}` is not supported" in refusal
    return verdict(talc, mention) or (None if named else refusal)


def compare(talc: Path) -> dict[str, Optional[str]]:
    folder = Path(subprocess.check_output(["ocamlc", "-where"], text=True).strip())
    absent, refused = documented("absent"), documented("refused if reached")
    modules = {name for name, text in items_of(folder / "stdlib.mli") if re.match(r"module \w+ +=", text)}
    results: dict[str, Optional[str]] = {}
    without_interface = {"Bigarray", "Pervasives"}
    for module in sorted({"Stdlib", "Unix", *modules} - absent - without_interface):
        results[module] = compare_module(talc, module, folder / f"{module[0].lower()}{module[1:]}.mli", absent)
    for name in sorted(absent):
        results[name] = None if is_absent(talc, name) else "the page calls it absent"
    found = set()
    for module, file in public_modules().items():
        names = refused_names(file)
        if names:
            results[f"{module}.{min(names)}"] = check_refusal(talc, f"{module}.{min(names)}")
        whole = names and (names >= defined_names(file) or module == "Bigarray")  # whose kinds and layouts are values
        found |= {module} if whole else {f"{module}.{name}" for name in names}
    results["refused"] = f"the page is wrong about {' '.join(sorted(found ^ refused))}" if found != refused else None
    return results
