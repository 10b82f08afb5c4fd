"""Random types and values go into a guest, out to a grant, back in, and out again: from C, C++ and Python.

TAL_SEEDS says how many programs of twenty types to try.
"""
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

import tal
from random_types import Generator

BUILD = Path(os.environ["TAL_BUILD"])
RUNTIME = Path(__file__).resolve().parents[2] / "runtime"

CPP_PRELUDE = """#include <iostream>
#include <tal.hpp>
template <class T, class... Each>
std::vector<T> vector_of(Each... each) {
  std::vector<T> all;
  (all.push_back(each), ...);
  return all;
}
template <class T>
void trip(const tal::Instance& guest, const char* name, const T& value) {
  const auto [printed, back] = guest.find<std::pair<std::string, T>(T)>(name)(value);
  std::cout << (back == value ? printed : "it has changed") << '\\n';
}
"""


class RoundTrip(unittest.TestCase):
    def test_random_types(self):
        for seed in range(int(os.environ.get("TAL_SEEDS", 2))):
            with self.subTest(seed=seed), tempfile.TemporaryDirectory() as folder:
                generator = Generator(random.Random(seed))
                types = [generator.type(3) for _ in range(20)]
                plugin = self.build_guest(Path(folder), generator, types, ["-O0"] if seed % 2 else [])
                self.from_python(plugin, types)
                self.assertEqual(self.output_of(BUILD / "tests/random_values", plugin, str(seed)), "400 values\n")
                self.from_cpp(plugin, generator, types[:4])

    def output_of(self, *command):
        ran = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(ran.returncode, 0, ran.stderr[:3000])
        return ran.stdout

    def build_guest(self, folder, generator, types, options):
        (folder / "guest.ml").write_text("".join(generator.ml) + "".join(
            f'external relay{i} : {type.ml} -> {type.ml} = "relay{i}"\n'
            f"let trip{i} (x : {type.ml}) = let y = relay{i} x in ({type.printer} y, y) [@@export]\n"
            for i, type in enumerate(types)))
        self.output_of(BUILD / "bin/talc", "build", *options, folder / "guest.ml", "-o", folder / "guest.o")
        return folder / "guest.o"

    def from_python(self, plugin, types):
        module = tal.load(plugin)
        guest = module.instantiate(dict.fromkeys(module.imports, lambda x: x), collect_always=True).exports
        for i, type in enumerate(types):
            for sample in (type.sample() for _ in range(10)):
                self.assertEqual(guest[f"trip{i}"](sample.python), (sample.printed, sample.python), type.ml)

    def from_cpp(self, plugin, generator, types):
        samples = [(i, type, type.sample()) for i, type in enumerate(types) for _ in range(3)]
        source = plugin.with_name("host.cpp")
        source.write_text(
            CPP_PRELUDE + "".join(generator.cpp) + "int main(int, char** argv) {\n"
            "const auto module = tal::Module::load_file(argv[1]);\ntal::Grants grants;\n"
            "for (const auto& import : module.imports()) grants.add(import.name, [](tal::Value x) { return x; });\n"
            + "".join(f'grants.add("relay{i}", []({type.cpp} x) {{ return x; }});\n' for i, type in enumerate(types))
            + "const tal::Instance guest(module, grants, {.collect_always = true});\n"
            + "".join(f'trip<{type.cpp}>(guest, "trip{i}", {sample.cpp});\n' for i, type, sample in samples) + "}\n")
        host = plugin.with_name("host")
        self.output_of(os.environ["CXX"], "-std=c++20", f"-I{RUNTIME}/libtal", f"-I{RUNTIME}/bindings/cpp", source,
                       BUILD / "lib/libtal.a", "-o", host)
        self.assertEqual(self.output_of(host, plugin).splitlines(), [sample.printed for _, _, sample in samples])


if __name__ == "__main__":
    unittest.main()
