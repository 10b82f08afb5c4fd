"""What a program can and can't reach of files, arguments and the environment. usage: test_grants.py BIN"""
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BIN = Path(sys.argv.pop(1)).resolve()
HERE = Path(__file__).resolve().parent
PROBE = HERE / "grants/probe.ml"
TALLY = HERE.parent.parent / "examples/tally"
DENIED = "Permission denied"


class Grants(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        built = tempfile.TemporaryDirectory()
        cls.addClassCleanup(built.cleanup)
        cls.probe = Path(built.name, "probe.o")
        subprocess.run([BIN / "talc", "build", PROBE, "-o", cls.probe], check=True)

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.top = Path(scratch.name).resolve()
        for name in ["in/a", "in/sub/b", "inner/c", "out/d", "secret"]:
            (self.top / name).parent.mkdir(exist_ok=True)
            (self.top / name).write_text(f"text of {name}\n")

    def run_tool(self, *command, cwd=".", status=0, **variables):
        done = subprocess.run(command, cwd=self.top / cwd, env={**os.environ, **variables}, capture_output=True,
                              text=True, timeout=60)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout.splitlines() + done.stderr.splitlines()

    def expect(self, flags, steps, **options):
        """`steps` has the probe's commands, each with how its answer ends."""
        answers = self.run_tool(BIN / "talrun", *flags.split(), self.probe, "--", *steps, **options)
        self.assertEqual(len(answers), len(steps), answers)
        for (step, ending), answer in zip(steps.items(), answers):
            self.assertTrue(answer.endswith(ending), f"{step}: {answer}")

    def test_nothing_is_granted_by_default(self):
        self.expect("", {"read in/a": DENIED, "write new": DENIED, "list .": DENIED, "exists in": "false",
                         "env COLOUR": "unset", "cwd": "/"}, COLOUR="red")

    def test_a_folder_can_be_named_in_any_way(self):
        (self.top / "alias").symlink_to("in")
        wanted = {f"read {path}": "text of in/a" for path in ["in/a", "./in//a", "in/sub/../a", f"{self.top}/in/a"]}
        for flag in ["in", "./in/", f"{self.top}/in", ".", "alias", "/"]:
            self.expect(f"--dir={flag}", wanted)
        self.expect("--dir=alias", {"read alias/a": "text of in/a"})
        self.expect("--dir=..", {"read ../a": "text of in/a", "read b": "text of in/sub/b"}, cwd="in/sub")

    def test_no_path_leads_outside(self):
        for name, target in [("up", ".."), ("far", self.top / "secret"), ("near", "sub/b"), ("new", "../made")]:
            (self.top / "in" / name).symlink_to(target)
        outside = ["secret", "in/../secret", "in/sub/../../secret", "in/up/secret", "in/far", "in/new", "inner/c",
                   f"{self.top}/secret"]
        steps = {f"{verb} {path}": DENIED for verb in ["read", "write"] for path in outside}
        steps |= {"read in/near": "text of in/sub/b", "list in/up": DENIED, "remove in/up/secret": DENIED,
                  "mkdir in/../made": DENIED, "rename in/a made": DENIED, "rename secret in/b": DENIED}
        self.expect("--dir-write=in", steps)
        self.assertEqual((self.top / "secret").read_text(), "text of secret\n")
        self.assertFalse((self.top / "made").exists())

    def test_reading_does_not_grant_writing(self):
        changes = ["write in/a", "write in/new", "remove in/a", "mkdir in/new",
                   "rename in/a out/a", "rename out/d in/d"]
        self.expect("--dir=in --dir-write=out", {**dict.fromkeys(changes, DENIED), "write out/new": "done"})
        self.expect("--dir=. --dir-write=out", {"write out/other": "done", "write in/a": DENIED})
        self.assertEqual((self.top / "in/a").read_text(), "text of in/a\n")
        self.assertEqual((self.top / "out/new").read_text(), "written")

    def test_the_imports_check_for_themselves(self):
        """The library never asks for these."""
        self.expect("--dir=in --dir-write=out", {
            "raw-open 0 a 0": "2", "raw-open 0 ../secret 0": "-18", f"raw-open 0 {self.top}/secret 0": "-18",
            "raw-open 0 a 0o1000": "-13", "raw-open 1 d 0o10000000": "-13", "raw-open -100 secret 0": "-13",
            "raw-open 9 secret 0": "-13", "raw-remove 1 ../secret": "-13", "raw-remove 0 a": "-13",
            "raw-remove -100 secret": "-13", "raw-open 1 program 0o101": "3"})
        self.assertEqual((self.top / "out/program").stat().st_mode & 0o7000, 0)

    def test_nothing_that_could_block_is_opened(self):
        os.mkfifo(self.top / "in/pipe")
        refused = dict.fromkeys(["read in/pipe", "write in/pipe", "read /dev/null", "read /proc/self/status"],
                                "Not a regular file")
        self.expect("--dir-write=in --dir=/dev --dir=/proc", {**refused, "exists in/pipe": "true"})

    def test_open_files_are_limited(self):
        self.expect("--dir=in", {"hoard in/a": "64, then in/a: Too many open files"})

    def test_an_uncaught_exception_flushes(self):
        self.run_tool(BIN / "talrun", "--dir-write=out", self.probe, "--", "write out/new", "fail", status=3)
        self.assertEqual((self.top / "out/new").read_text(), "written")

    def test_only_named_variables_are_seen(self):
        self.expect("--env=COLOUR --env=MISSING", {"env COLOUR": "a=b", "env SIZE": "unset", "env MISSING": "unset"},
                    COLOUR="a=b", SIZE="9")

    def test_a_missing_folder_is_a_bad_command_line(self):
        for folder in ["none", "secret"]:
            self.assertIn(folder, self.run_tool(BIN / "talrun", f"--dir={folder}", self.probe, status=2)[0])

    def test_talc_takes_the_same_flags(self):
        for command in [["run"], ["eval", "--stage=f"], ["eval", "--stage=tal"]]:
            answers = self.run_tool(BIN / "talc", *command, "--dir=in", "--env=COLOUR", PROBE, "--", "read in/a",
                                    "env COLOUR", "read secret", "--dir=.", "", COLOUR="red")
            self.assertEqual(answers, ["text of in/a", "red", f"secret: {DENIED}", "?--dir=.", "?"])

    def test_an_executable_keeps_the_grants_of_its_build(self):
        self.run_tool(BIN / "talc", "build", "--exe", "--dir=in", "--env=COLOUR", PROBE, "-o", "tool", COLOUR="old")
        answers = self.run_tool("../tool", "--dir=.", "read ../in/a", "read d", "env COLOUR", cwd="out", COLOUR="new")
        self.assertEqual(answers, ["?--dir=.", "text of in/a", f"d: {DENIED}", "new"])

    def test_the_example(self):
        files = [TALLY / f"{name}.{kind}" for name in ["words", "counter", "report"] for kind in ["mli", "ml"]]
        self.run_tool(BIN / "talc", "build", "--exe", f"--dir={TALLY}/sample", *files, TALLY / "tally.ml",
                      "-o", "tally")
        self.assertEqual(self.run_tool("./tally", "--top", "2", TALLY / "sample", "secret", status=1),
                         ["     7  18.9%  the", "     2   5.4%  a", f"tally: secret: {DENIED}"])


if __name__ == "__main__":
    unittest.main()
