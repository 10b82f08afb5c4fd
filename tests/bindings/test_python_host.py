"""The Python package, as a host uses it."""
import array
import dataclasses
import os
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
import venv
from pathlib import Path

import tal

BUILD = Path(os.environ["TAL_BUILD"])
FOLDER = tempfile.TemporaryDirectory()
ANN = {"name": "Ann", "age": 30, "email": None}
OBJECTS = {}


def built(*options):
    if options not in OBJECTS:
        OBJECTS[options] = Path(FOLDER.name, f"plugin{len(OBJECTS)}.o")
        source = Path(__file__).with_name("plugin.ml")
        subprocess.run([BUILD / "bin/talc", "build", *options, source, "-o", OBJECTS[options]], check=True)
    return OBJECTS[options]


def instance(*options, lookup={"Ann": ANN}.get, **limits):
    return tal.load(built(*options)).instantiate(grants={"db.lookup": lookup}, **limits)


class Values(unittest.TestCase):
    def test_the_interface_has_names(self):
        person = "{name: string, age: int, email: option[string]}"
        module = tal.load(built().read_bytes())
        self.assertEqual(str(module.exports["adults"]), f"(list[{person}]) -> list[{person}]")
        self.assertEqual(str(module.exports["next"]), "(colour) -> colour where colour = Red | Green | Blue")
        listed = subprocess.run([BUILD / "bin/talcheck", "--interface", built()], capture_output=True, text=True).stdout
        self.assertIn(f"import db.lookup : (string) -> option[{person}]\n", listed)
        for name, type in module.exports.items():
            self.assertIn(f"export {name} : {type}\n", listed)

    def test_each_form_crosses(self):
        Person = dataclasses.make_dataclass("Person", ["age", "name", "email"])
        for options in ((), ("-O0",)):
            guest = instance(*options, collect_always=True).exports
            self.assertEqual(guest.adults([ANN, {**ANN, "age": 3}, Person(18, "Ö\udcff", "a@b")]),
                             [ANN, {"name": "Ö\udcff", "age": 18, "email": "a@b"}])
            self.assertEqual([guest.age_of("Ann"), guest.age_of("Di")], [("Ok", 30), ("Error", "Di")])
            self.assertEqual(guest.mirror(tal.Variant("Pair", "Point", ("Box", {"width": 1, "height": 2}))),
                             ("Pair", ("Box", {"width": 1, "height": 2}), "Point"))
            self.assertEqual([guest.nested(x) for x in (None, tal.Some(None), 4)], [None, tal.Some(None), tal.Some(4)])
            self.assertEqual(guest["swap"]((-2 ** 63, "")), ("", -2 ** 63))
            counted, root = guest.scalers()
            self.assertEqual([counted(5), guest.twice(counted, 1), root(16)], [5, 6, 4])
            self.assertRaisesRegex(tal.GuestException, "negative", root, -1)

    def test_a_wrong_shape_says_where(self):
        guest = instance().exports
        with self.assertRaisesRegex(TypeError, "in field age of element 1 of argument 1, the guest takes int, not '3'"):
            guest.adults([ANN, {**ANN, "age": "3"}])
        cyclic = {"label": 0, "children": []}
        cyclic["children"].append(cyclic)
        for function, wrong in [
                (guest.adults, "text"), (guest.adults, [{"name": "A"}]), (guest.adults, [{**ANN, "more": 1}]),
                (guest.adults, [{**ANN, "age": 2 ** 63}]), (guest.adults, [{**ANN, "age": 1.0}]), (guest.adults, None),
                (guest.next, "Mauve"), (guest.next, ("Red", 1)), (guest.swap, (1,)), (guest.best, ["x"]),
                (guest.height, cyclic), (guest.shout, "text"), (guest.find, "\ud800")]:
            self.assertRaises(tal.Mismatch, function, wrong)
        self.assertRaises(tal.Mismatch, guest.twice, instance().exports.scalers()[0], 1)
        self.assertRaises(tal.Mismatch, guest.twice, abs, 1)
        self.assertRaises(tal.Mismatch, guest.next)
        self.assertFalse(hasattr(guest, "absent"))

    def test_buffers(self):
        made = instance()
        guest = made.exports
        text, numbers = bytearray(b"abc"), array.array("q", [1, -2])
        guest.shout(text)
        guest.double(numbers)
        self.assertEqual((text, numbers.tolist()), (b"ABC", [2, -4]))
        self.assertEqual([guest.best(array.array(code, [1, 3, 2])) for code in "dfi"], [1, 1, 1])
        own = made.buffer("int", 1_000_000)
        own[-1] = 21
        before = made.usage.heap_bytes
        guest.double(own)
        self.assertEqual((own[-1], made.usage.heap_bytes), (42, before))
        del made, guest
        self.assertEqual(own[-1], 42)

    def test_numpy(self):
        # Debian's NumPy is for Debian's Python, which need not be this one.
        script = f"""if True:
            import numpy, tal
            made = tal.load({str(built())!r}).instantiate({{"db.lookup": print}})
            whole, own = numpy.arange(6), numpy.frombuffer(made.buffer("int", 2), dtype=numpy.int64)
            own += 4
            for each in whole, own: made.exports.double(each)
            strided = numpy.array([1., 9., 5., 0., 7.])[::2]
            print(whole, own, made.exports.best(strided), made.exports.work(numpy.int32(1)))"""
        ran = subprocess.run(["/usr/bin/python3", "-Bc", script], capture_output=True, text=True)
        self.assertEqual(ran.stdout, "[ 0  2  4  6  8 10] [8 8] 2 1\n", ran.stderr)

    def test_hostile_results(self):
        guest = instance(heap_bytes=8 << 20).exports
        self.assertRaisesRegex(tal.Mismatch, "cyclic", guest.cycle)
        shared = guest.doubled(200)
        self.assertIs(shared["children"][0], shared["children"][1])
        self.assertEqual(guest.height(shared), 201)
        self.assertEqual(guest.height(guest.chain(20_000)), 20_001)
        self.assertEqual(guest.tails(3), [[1, 0], [0], []])
        self.assertRaises(tal.OutOfHeap, guest.tails, 100_000)


class Control(unittest.TestCase):
    def test_failures_have_their_classes(self):
        self.assertRaises(tal.Refused, tal.load, b"not an object")
        self.assertRaises(tal.Refused, tal.load, built(), metered_only=True)
        self.assertRaises(OSError, tal.load, "/no/such/file")
        self.assertRaisesRegex(tal.NotGranted, "db.lookup", tal.load(built()).instantiate)
        self.assertRaises(tal.OutOfTime, instance().exports.spin, 0, seconds=0.01)
        self.assertRaises(tal.OutOfStack, instance(stack_bytes=1 << 20).exports.work, -1)
        self.assertRaises(tal.OutOfFuel, instance("--metered", fuel=100_000).exports.spin, 0)

    def test_a_grants_exception_comes_out(self):
        guest = instance(lookup={"Ann": ANN, "Odd": 5}.__getitem__).exports
        self.assertRaises(KeyError, guest.age_of, "Di")
        self.assertRaisesRegex(tal.Mismatch, "the grant's result", guest.age_of, "Odd")
        self.assertEqual(guest.age_of("Ann"), ("Ok", 30))

    def test_a_grant_calls_back_or_is_an_export(self):
        guest = instance(lookup=lambda name: guest.find(name + "!"), collect_always=True).exports
        self.assertEqual(guest.age_of("abc"), ("Ok", 4))
        self.assertEqual(instance(lookup=instance().exports.find).exports.age_of("abc"), ("Ok", 3))

    def test_other_threads_run_during_a_call(self):
        made = instance()

        def stop():
            while not made.interrupt():
                pass
        stopper = threading.Thread(target=stop)
        stopper.start()
        self.assertRaises(tal.Interrupted, made.exports.spin, 0)
        stopper.join()

    def test_ctrl_c_stops_a_guest(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for options in ((), ("--metered",)):
            guest = instance(*options).exports
            timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
            with self.assertRaises(KeyboardInterrupt):
                timer.start()
                guest.spin(0, seconds=60)
            self.assertEqual(guest.next("Red"), "Green")

    def test_faulthandler_comes_and_goes(self):
        script = f"""if True:
            import faulthandler, tal
            guest = tal.load({str(built())!r}).instantiate({{"db.lookup": print}}, stack_bytes=1 << 20).exports
            for change in faulthandler.enable, faulthandler.disable:
                change()
                for call in lambda: guest.spin(0, seconds=0.02), lambda: guest.work(-1):
                    try: call()
                    except tal.Error as error: print(type(error).__name__)"""
        ran = subprocess.run([sys.executable, "-Bc", script], capture_output=True, text=True)
        self.assertEqual((ran.stdout, ran.stderr), ("OutOfTime\nOutOfStack\n" * 2, ""))

    def test_the_wheel_installs(self):
        home = Path(FOLDER.name, "environment")
        venv.create(home, with_pip=True)
        bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run([home / "bin/pip", "install", "--quiet", "--no-index", "--disable-pip-version-check",
                        *(BUILD / "packages").glob("tal-*.whl")], check=True, env=bare)
        script = f"import tal; print(tal.__file__.startswith({str(home)!r}), len(tal.load({str(built())!r}).imports))"
        ran = subprocess.run([home / "bin/python", "-c", script], capture_output=True, text=True, env=bare, cwd=home)
        self.assertEqual(ran.stdout, "True 1\n", ran.stderr)


if __name__ == "__main__":
    unittest.main()
