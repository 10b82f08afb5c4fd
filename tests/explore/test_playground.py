"""`talc serve`: its server as a client sees it, and its page in headless Chromium, with real clicks and keys.

usage: test_playground.py TALC          runs the tests
       test_playground.py TALC PNG      writes the screenshot that the documentation shows

With TAL_SCREENSHOTS set to a folder, the tests leave pictures there, in a desktop's width and a phone's.
"""

import http.client
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from browser import Browser, find_chromium

TALC = Path(sys.argv[1]).resolve()
JSON = {"Content-Type": "application/json"}


class Server:
    def __init__(self, *options, folder=None):
        self.process = subprocess.Popen([TALC, "serve", "--port=0", *options], stdout=subprocess.PIPE,
                                        stderr=subprocess.DEVNULL, text=True, cwd=folder)
        self.address = self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port

    def close(self):
        self.process.terminate()
        self.process.communicate()

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def ask(self, action, **fields):
        status, text = self.request("POST", "/ask", json.dumps({"action": action, **fields}), JSON)
        return json.loads(text) if status == 200 else {"http": status, "text": text}


class Requests(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.close)

    def tearDown(self):
        self.assertEqual(self.server.ask("run", language="sf", text="6 * 7")["out"], "42\n", "it still serves")

    def test_it_listens_on_the_loopback_address_alone(self):
        self.assertRegex(self.server.address, r"^http://127\.0\.0\.1:\d+/$")
        sockets = Path(f"/proc/{self.server.process.pid}/net/tcp").read_text()
        self.assertIn(f"0100007F:{self.server.port:04X} 00000000:0000 0A", sockets)

    def test_a_port_in_use_is_an_error(self):
        second = subprocess.run([TALC, "serve", f"--port={self.server.port}"], capture_output=True, text=True,
                                timeout=30)
        self.assertEqual((second.returncode, second.stdout), (2, ""))
        self.assertIn("--port=0", second.stderr)

    def test_it_answers_only_its_own_page(self):
        port = self.server.port
        for headers in [{"Host": f"other.example:{port}"}, {"Host": "127.0.0.1:1"}, {"Origin": "null"},
                        {"Origin": "http://other.example"}, {"Origin": f"http://127.0.0.1:{port}.example"}]:
            self.assertEqual(self.server.request("GET", "/", headers=headers)[0], 403, headers)
            self.assertEqual(self.server.request("POST", "/ask", "", {**JSON, **headers})[0], 403, headers)
        ours = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
        self.assertEqual(self.server.request("GET", "/", headers=ours)[0], 200)

    def test_bad_requests_are_refused(self):
        post = self.server.request
        self.assertEqual(post("POST", "/ask", "", {"Content-Type": "text/plain"})[0], 415)
        self.assertEqual(post("POST", "/ask", "", {**JSON, "Content-Encoding": "gzip"})[0], 411)
        self.assertEqual(post("POST", "/ask", " " * (1 << 20) + "{}", JSON)[0], 413)
        for body in ["", "[1", "[]", '{"action": 1}', '{"action": "run", "language": "c"}',
                     '{"action": "run", "language": "sf", "text": "1", "patches": [[99999, 0]]}']:
            self.assertEqual(post("POST", "/ask", body, JSON)[0], 400, body)

    def test_it_reads_no_file_that_a_request_names(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "notes.ml").write_text("(* expect: 1 *)\nlet x = 1\n")
            Path(folder, "tasks").mkdir()
            server = Server("--exercises=tasks", folder=folder)
            try:
                self.assertEqual(server.request("GET", "/notes.ml")[0], 404)
                self.assertEqual(server.ask("answer", name="../notes.ml")["http"], 400)
                self.assertIn("Notes", server.ask("run", language="ml", text="let () = print_int Notes.x")["refusal"])
                reader = f'let _ = print_string (input_line (open_in "{folder}/notes.ml"))'
                opened = server.ask("run", language="ml", text=reader)
                self.assertNotEqual(opened["status"], 0)
                self.assertFalse(opened.get("out"))
            finally:
                server.close()

    def test_a_program_runs_under_limits(self):
        for text, why in [("let rec f x = f x let () = f ()", "out of time"),
                          ("let rec f x = string_of_int x ^ f (x + 1) let _ = f 0", "stack"),
                          ("let rec f l = f (Array.make 9999 0 :: l) let () = if f [] then exit 1", "heap|memory|time"),
                          ('let () = while true do print_string "more and more" done', "KB of output")]:
            ran = self.server.ask("run", language="ml", text=text, mode="-O0")
            self.assertEqual(ran["status"], 3, text)
            self.assertRegex(ran["err"], why)

    def test_a_teacher_adds_an_exercise_by_adding_a_file(self):
        with tempfile.TemporaryDirectory() as folder:
            server = Server(f"--exercises={folder}")
            try:
                self.assertEqual(server.ask("exercises")["exercises"], [])
                Path(folder, "next.rkt").write_bytes(b"; The next one.\r\n; input: 4\r\n; expect: 5\r\n(+ (read) #t)")
                [exercise] = server.ask("exercises")["exercises"]
                self.assertEqual((exercise["title"], exercise["answered"]), ("The next one.", False))
                self.assertEqual(server.ask("predict", name="next.rkt", rule="Scope"),
                                 {"right": False, "rule": "Type"})
                marks = [server.ask("mark", name="next.rkt", text=f"(+ (read) {n})") for n in (1, 2, "#t")]
                self.assertEqual([mark.get("passed") for mark in marks], [True, False, None])
            finally:
                server.close()


class Playground(Browser):
    def settle_analysis(self):
        self.wait_for("document.body.ariaBusy === 'false'")

    def visit(self, address, **work):
        self.open("about:blank")
        self.open(address + (f"#{urlencode(work)}" if work else ""))
        self.settle_analysis()

    def program(self):
        return self.evaluate("document.querySelector('.CodeMirror').CodeMirror.getValue()")

    def replace(self, old, new):
        """Selects some of the program's text, and types over it."""
        start = self.program().index(old)
        self.evaluate(f"""(() => {{ const view = document.querySelector('.CodeMirror').CodeMirror; view.focus();
            view.setSelection(view.posFromIndex({start}), view.posFromIndex({start + len(old)})); }})()""")
        expected = self.program().replace(old, new, 1)
        self.press(*new)
        self.wait_for(f"document.querySelector('.CodeMirror').CodeMirror.getValue() === {json.dumps(expected)}")
        self.settle_analysis()

    def choose(self, menu, value):
        self.evaluate(f"""(() => {{ const menu = document.querySelector({json.dumps(menu)});
            menu.value = {json.dumps(value)}; menu.dispatchEvent(new Event('change')); }})()""")
        self.settle()
        self.settle_analysis()

    def wait_for_text(self, selector, part):
        self.wait_for(f"document.querySelector({json.dumps(selector)})?.textContent.includes({json.dumps(part)})")

    def pictures(self, name):
        if folder := os.environ.get("TAL_SCREENSHOTS"):
            for width, height in [(390, 1300), (1440, 900)]:
                self.resize(width, height)
                self.settle()
                self.screenshot(f"{folder}/{name}-{width}.png")


@unittest.skipUnless(find_chromium(), "Chromium is not installed")
class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.close)
        cls.page = Playground()
        cls.addClassCleanup(cls.page.close)

    def tearDown(self):
        problems, self.page.problems = self.page.problems, []
        self.assertEqual(problems, [])
        self.assertEqual([url for url in self.page.requests if not url.startswith((self.server.address, "data:"))], [])

    def visit(self, **work):
        self.page.visit(self.server.address, **work)
        return self.page

    def test_an_error_is_shown_as_it_is_typed_and_the_repair_runs(self):
        page = self.visit(language="sf", text="// λ → α\nlet double = fun (n: int). n + n in\ndouble 21")
        self.assertEqual(page.text("#right option:checked"), "TAL (-O0)")
        page.pictures("accepted")
        page.replace("21", "(1, 2)")
        self.assertEqual(page.text(".underlined.failed"), "(1, 2)")
        self.assertIn("Δ; Γ ⊢ (1, 2) : int", page.text("#problems mark"))
        self.assertEqual(page.texts("#term .rule"), ["T-App"])
        page.pictures("error")
        page.replace("(1, 2)", "50")
        self.assertEqual(page.texts(".underlined"), [])
        page.click("#start")
        page.wait_for_text("#output", "100\n")

    def test_a_term_shows_its_type_and_that_types_translations(self):
        page = self.visit(language="sf", mode="--paper", text="let double = fun (n: int). n + n in\ndouble 21")
        page.click(".CodeMirror .cm-keyword", "fun")
        self.assertEqual(page.texts("#term .rule"), ["T-Fun"])
        self.assertEqual(page.texts("#translated dd")[:3], [
            "int -> int", "(int, (int) → void) → void",
            "∃α. ⟨(α, int, ∃β. ⟨(β, int) → void, β⟩) → void, α⟩"])
        page.click("#term .premise .link")
        self.assertEqual(page.text(".chosen"), "n + n")
        page.hover(".CodeMirror .cm-number", "21")
        self.assertEqual(page.text("#tip"), "int")
        page.hover("#right .row.lit", "add")
        self.assertRegex(page.text("#tip"), r"(?m)^r\d+: int$")

    def test_a_run_gets_its_input_and_support_code_is_folded(self):
        page = self.visit(language="rkt", text="(+ (read) (- 3))")
        self.assertLess(len(page.texts("#right .row")), 25)
        page.click("#right input")
        page.press(*"io_write")
        self.assertTrue(page.texts("#right .row.found"))
        page.click("#tab-run")
        page.click("#input")
        page.press(*"45")
        page.click("#start")
        page.wait_for_text("#output", "42\n")
        page.pictures("run")
        page.click("#tab-machine")
        page.settle_analysis()
        page.click("#last")
        self.assertEqual(page.text("#printed"), "42\n")

    def test_the_checker_refuses_edited_tal_and_a_changed_byte(self):
        page = self.visit(language="sf", text="#1 (1, 2)")
        page.click("#tab-object")
        page.wait_for_text("#object-verdict", "accepts")
        page.click("#bytes button")
        page.press("f", "4", "Enter")
        page.wait_for_text("#object-verdict", "[O-Decode]")
        page.pictures("object")
        page.click("#start")
        page.wait_for_text("#result", "Exit status 1")
        page.click("#edit-tal")
        page.wait_for_text(".CodeMirror", "malloc")
        page.replace("halt[int]", "halt[string]")
        self.assertIn("[T-Halt]", page.text("#problems"))
        page.evaluate("history.back()")
        page.wait_for_text(".CodeMirror", "#1 (1, 2)")

    def test_an_exercise_is_predicted_repaired_and_marked(self):
        page = self.visit()
        page.click("#choose")
        page.wait_for_text("#exercises", "Exchange")
        page.pictures("exercises")
        page.click("#exercises li button", "Exchange the fields")
        page.wait_for_text("#exercise", "Which rule fails?")
        self.assertEqual(page.texts(".underlined, #answer"), [])
        page.pictures("predict")
        page.choose("#guess", "T-Proj")
        page.click("#predict")
        page.wait_for_text("#marking", "Right: T-Proj fails")
        page.wait_for_text(".underlined", "p")
        attempts = [("#3", "#4", "still refuses"), ("#4", "#1", 'prints "(1, 1)"'), ("#1", "#2", "Solved")]
        for old, new, verdict in attempts:
            page.replace(old, new)
            page.click("#mark")
            page.wait_for_text("#marking", verdict)
        page.click("#reveal")
        page.wait_for_text("#answer", "T-Proj fails on line 3")
        page.pictures("solved")

    def test_a_program_is_kept_in_the_link_and_across_a_reload(self):
        markup = "</script><img src=x onerror=alert(1)> & é#+"
        page = self.visit(language="ml", text=f'let () = print_string "{markup}"\nlet n = 1')
        page.replace("n = 1", "n = 777")
        page.wait_for("location.hash.includes('777')")
        link, text = page.evaluate("location.href"), page.program()
        self.assertEqual(self.visit().program(), text)
        self.visit(language="lam", text="1")
        page.visit(link)
        self.assertEqual(page.program(), text)
        page.click("#start")
        page.wait_for_text("#output", "</script>")
        self.assertEqual(page.texts("img"), [])
        self.assertEqual(self.visit(language="constructor", mode="x", exercise="gone", text="7").program(), "7")

    def test_the_page_is_saved_as_an_offline_file(self):
        page = self.visit(language="sf", text="6 * 7")
        with tempfile.TemporaryDirectory() as folder:
            page.call("Page.setDownloadBehavior", behavior="allow", downloadPath=folder)
            page.click("#save")
            saved = Path(folder, "program.html")
            page.wait_until(saved.exists)
            page.open(saved.as_uri())
            self.assertEqual(page.text("#left .row"), "6 * 7")
            page.requests.clear()

    def test_nothing_is_cut_off_on_a_phone(self):
        page = self.visit(language="sf", text="(fix f(n: int): int. if0(n, 1, n * f (n - 1))) 6")
        self.assertEqual(page.cut_off_at(390), [])


def screenshot(path):
    server, page = Server(), Playground()
    try:
        page.resize(1280, 720)
        text = "let twice = Fun a.\n  fun (f: a -> a). fun (x: a). f (f x) in\nlet square = fun (n: int). n * n in\n"
        page.visit(server.address, language="sf", mode="--paper", text=text + "twice [int] square 3\n")
        page.evaluate("document.querySelector('.CodeMirror').CodeMirror.setCursor(2, 14)")
        page.settle()
        page.screenshot(path)
    finally:
        page.close()
        server.close()


if __name__ == "__main__":
    if len(sys.argv) > 2 and sys.argv[2].endswith(".png"):
        screenshot(sys.argv[2])
    else:
        unittest.main(argv=sys.argv[:1] + sys.argv[2:])
