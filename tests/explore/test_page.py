"""The explorer page in headless Chromium, with real clicks and keys.

usage: test_page.py TALC
"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from browser import Browser, find_chromium

ROOT = Path(__file__).resolve().parents[2]
TALC = Path(sys.argv[1]).resolve()


def explore(source, folder):
    page = Path(folder, "page.html")
    subprocess.run([TALC, "explore", source, "-o", page], check=True, capture_output=True, cwd=ROOT)
    return page.as_uri()


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def tearDown(self):
        problems, self.browser.problems = self.browser.problems, []
        self.assertEqual(problems, [])
        self.assertEqual(len(self.browser.requests), 1, "the page fetches nothing but itself")

    def open(self, name, text=None):
        if text is not None:
            (self.folder / name).write_text(text, encoding="utf-8")
        self.browser.open(explore(name if text is None else self.folder / name, self.folder))
        return self.browser

    def test_an_expression_lights_up_what_it_became_at_every_stage(self):
        page = self.open("examples/factorial.sf")
        self.assertEqual(page.text("#right option:checked"), "TAL (-O0)")
        page.click("#left .piece", " - ")
        self.assertEqual(page.text("#left .piece.lit").strip("()"), "n - 1")
        self.assertRegex(page.text("#right .row.lit"), "sub|lea|add")
        self.assertNotIn("halt", page.text("#right .row.lit"))
        page.press("w", "w", "w")
        self.assertIn("n * fact", page.text("#left .piece.lit"))

        page.press("Tab", "Tab", *["["] * 12)
        stages = []
        for _ in range(22):
            stages.append(page.text("#right option:checked"))
            self.assertTrue(stages[-1].startswith("System F") or page.texts("#right .row.lit"), stages[-1])
            page.press("]")
        self.assertEqual([stages[0], stages[5], stages[-1]],
                         ["λK: continuations (optimised)", "x86-64 (optimised)", "x86-64 (--paper)"])

    def test_an_expression_shows_the_derivation_of_its_own_instruction(self):
        page = self.open("minus.sf", "(fix f(n: int): int. if0(n, 1, n * f (n - 1))) 6")
        for _ in range(2):
            page.click("#left .piece", " - ")
            self.assertIn("T-Arith", page.texts("#typing .rule"))
            premises = page.texts("#typing .premise")
            self.assertEqual(len(premises), len(set(premises)))
            page.evaluate("translation.selectedIndex = 0; translation.onchange()")
        page.click("#tab-term")
        self.assertEqual(page.text("#term .conclusion"), "·; f: int -> int, n: int ⊢ n - 1 : int")
        self.assertEqual(page.cut_off_at(390), [])

    def test_an_instruction_shows_its_contexts_and_its_derivation(self):
        page = self.open("examples/factorial.tal")
        page.click("#left .piece", "unpack[e, r3], r2")
        self.assertEqual(page.texts("#before dd"), ["·", "int", "cont"])
        self.assertEqual(page.texts("#after dd.changed"), ["e", "<forall[].{r1: e, r2: int}, e>"])
        self.assertEqual(page.texts("#typing .rule"), ["T-Register", "T-Unpack", "T-Code"])
        self.assertIn("e ∉ Δ", page.texts("#typing .premise"))
        page.click("#right .row", "; ld r4, r3[0]")
        self.assertEqual(page.text("#left .piece.lit"), "ld r4, r3[0]")
        self.assertIn("T-Load", page.texts("#typing .rule"))

    def test_a_failure_is_opened_and_marked_and_the_machine_gets_stuck(self):
        page = self.open("examples/broken/11_mixed_closures.tal")
        self.assertIn("rejected", page.text("#verdict"))
        self.assertEqual(page.text("#left .piece.failed"), "jmp r4")
        self.assertEqual(page.text("#right .row.failed").strip(), "jmp r4")
        self.assertEqual(page.text("#typing .premise.failed"), "Ψ; Δ; Γ ⊢ r1 : a")
        self.assertIn("To repair it", page.text("#typing .report"))
        page.click("#tab-machine")
        page.click("#last")
        self.assertIn("r1 is the int 4096", page.text(".ending.failed"))

    def test_a_program_that_never_becomes_tal_is_explained(self):
        for name, text, part in [("type.sf", "1 + (2, 3)", "expected: int"),
                                 ("syntax.tal", "main: code[]{}. mvo", "did you mean 'mov'")]:
            page = self.open(name, text)
            self.assertIn(part, page.text("#typing .report"))
            self.assertTrue(page.text("#left .piece.failed"))
            page.press("2", "ArrowRight", "3", "ArrowRight", "Escape", "1")

    def test_the_graph_has_the_blocks_and_selects_them(self):
        page = self.open("examples/factorial.tal")
        page.click("#tab-graph")
        self.assertEqual(len(page.texts("#graph .node")), 6)
        self.assertEqual([len(page.texts(f"#graph path.to-{kind}")) for kind in ("next", "branch", "address")],
                         [3, 1, 2])
        page.click("#graph .node", "multiplyld")
        self.assertEqual(page.text("#left .piece.lit"), "ld r3, r1[0]")

    def test_the_machine_steps_both_ways(self):
        page = self.open("examples/factorial.tal")
        page.press("3", "ArrowRight", "ArrowRight", "ArrowRight")
        before = page.texts("#memory .record")
        self.assertEqual(len(before), 3)
        page.click("#forward")
        self.assertEqual(page.texts("#memory .changed"), ["finish"])
        page.click("#back")
        self.assertEqual(page.texts("#memory .record"), before)
        page.press("End")
        self.assertEqual(page.text("#printed"), "720\n")

    def test_it_works_from_the_keyboard(self):
        page = self.open("examples/factorial.tal")
        page.press("Tab", "Tab", "Tab", "Tab", "Home", *["ArrowDown"] * 7)
        self.assertEqual(page.text("#left .piece.lit"), "mov r3, finish")
        page.press("ArrowRight")
        self.assertIn("T-Store", page.texts("#typing .rule"))
        page.press("?")
        self.assertTrue(page.evaluate("document.querySelector('dialog').open"))
        page.press("Escape")
        self.assertFalse(page.evaluate("document.querySelector('dialog').open"))

    def test_it_follows_the_colour_scheme(self):
        page = self.open("one.sf", "1")
        background = "getComputedStyle(document.body).backgroundColor"
        light = page.evaluate(background)
        page.prefer("dark")
        self.assertNotEqual(page.evaluate(background), light)
        page.click("#theme")
        self.assertEqual(page.evaluate(background), light)
        page.prefer("light")

    def test_a_programs_text_stays_text(self):
        markup = "</script><!--<script><img src=x onerror=alert(1)>/* script */<!-- data -->"
        page = self.open("<img src=x>.tal", f'// {markup}\nmain: code[]{{}}.\n mov r1, "{markup}"\n halt[string]\n')
        self.assertIn(markup, page.text("#left .row"))
        page.press("2", "3", "End")
        self.assertIn(markup, page.text("#printed"))
        self.assertEqual(page.texts("img"), [])

    def test_a_long_program_draws_only_what_is_in_view(self):
        lines = [f"let x{i + 1} = x{i} * x{i} + {i} in" for i in range(500)]
        page = self.open("long.sf", "fun (x0: int).\n" + "\n".join(lines) + "\nx500\n")
        page.click("#left .row", "let x2 ")
        page.press("End", "ArrowUp")
        self.assertIn("499", page.text("#right .row.lit"))
        page.press("2", "3")
        self.assertLess(page.evaluate("document.querySelectorAll('*').length"), 3000)


if __name__ == "__main__":
    if not find_chromium():
        print("Chromium is not installed")
        sys.exit(77)
    unittest.main(argv=sys.argv[:1] + sys.argv[2:])
