"""The trusted folders stand alone, and the checker that is built from one of them agrees with talcheck."""
import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["TAL_BUILD"])


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


class Boundary(unittest.TestCase):
    def test_trusted_code_can_include_nothing_else(self):
        units = json.loads((BUILD / "compile_commands.json").read_text())
        for target, inside, outside in [
                ("tal_verifier", "verifier/trusted/syntax/registers.hpp", "verifier/source/unicode.hpp"),
                ("tal_verifier", "verifier/trusted/syntax/registers.hpp", "runtime/trusted/limits.hpp"),
                ("tal_loader", "runtime/trusted/limits.hpp", "runtime/explain/show.hpp"),
                ("tal_loader", "verifier/trusted/syntax/registers.hpp", "verifier/source/unicode.hpp")]:
            unit = next(unit for unit in units if f"/{target}.dir/" in unit["command"] and "-std=" in unit["command"])
            compiler, *flags = shlex.split(unit["command"])
            command = [compiler, *(flag for flag in flags if flag.startswith(("-I", "-std="))), "-E", "-xc++", "-"]
            statuses = [run(*command, input=f'#include "{header}"', cwd=unit["directory"]).returncode
                        for header in (inside, outside)]
            self.assertEqual(statuses, [0, 1], (target, outside))
        climbing = run("grep", "-rE", r'#include "(/|.*\.\.)', "verifier/trusted", "runtime/trusted", cwd=ROOT)
        self.assertEqual(climbing.stdout, "")

    def test_the_documented_command_builds_it(self):
        command = re.search(r"^//   (c\+\+ .*)$", (ROOT / "verifier/talcheck-min.cpp").read_text(), re.MULTILINE)[1]
        self.assertIn(command, (ROOT / "docs/talcheck.md").read_text())
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "verifier").mkdir()
            for part in "verifier/trusted", "verifier/talcheck-min.cpp":
                Path(folder, part).symlink_to(ROOT / part)
            built = run("sh", "-c", command.replace("-O2", "-O0"), cwd=folder)
            self.assertEqual(built.returncode, 0, built.stderr)
            self.assertEqual(run(f"{folder}/talcheck-min", ROOT / "tests/objects/format1/trees.o").returncode, 0)

    def test_exit_statuses(self):
        good, bad = ROOT / "tests/objects/format1/trees.o", ROOT / "README.md"
        for files, status in [([good, good], 0), ([bad, good], 1), ([bad, "/no/such/file"], 2), ([ROOT], 2), ([], 2)]:
            self.assertEqual(run(BUILD / "bin/talcheck-min", *files).returncode, status, files)

    def test_verdicts_are_talchecks(self):
        with tempfile.TemporaryDirectory() as folder:
            # The verifier's own tests leave there each object that they judge, the mutants too.
            cases = "each unsafe edit*,a mutant is refused*"
            judged = run(BUILD / "tests/test_verifier", f"--test-case={cases}",
                         env={**os.environ, "TAL_KEEP_OBJECTS": folder})
            self.assertEqual(judged.returncode, 0, judged.stdout[-2000:])
            files = [*sorted(os.listdir(folder)), *map(str, (ROOT / "tests/objects").glob("*/*.o"))]
            self.assertGreater(len(files), 1000)
            for start in range(0, len(files), 2000):
                self.compare(files[start:start + 2000], folder)

    def compare(self, files, folder):
        minimal = run(BUILD / "bin/talcheck-min", *files, cwd=folder)
        said = {name: None for name in re.findall(r"^(.*): ok$", minimal.stdout, re.MULTILINE)}
        for name, offset, rule in re.findall(r"(?m)^(.*?)(?::block\d+\+(\d+))?: error: (\S+)", minimal.stderr):
            said[name] = rule, offset
        full = run(BUILD / "bin/talcheck", "--json", *files, cwd=folder)
        verdicts = [json.loads(line) for line in full.stdout.splitlines()]
        self.assertEqual(len(verdicts), len(files))
        for verdict in verdicts:
            own = said[verdict["file"]]
            self.assertEqual(own is None, verdict["ok"], verdict)
            first = verdict["errors"][0] if own is not None else {}
            # A file that has lost ELF's first bytes is text to talcheck. And talcheck decodes every block before it
            # checks any, so of several faults it may name one in the bytes that comes later.
            if "offset" in first and (own[0].startswith("O-") or not first["rule"].startswith("O-")):
                self.assertEqual((own[0], int(own[1] or 0)), (first["rule"], first["offset"]), verdict)


if __name__ == "__main__":
    unittest.main()
