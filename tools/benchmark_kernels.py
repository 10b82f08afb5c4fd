"""Byte and array loops, against their twins in C: built by gcc, and by clang as WebAssembly for Node."""
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmark_support import ROOT, Command, Figure, Table, execute, input_of, require_output, seconds_for

SUITES = ["bench/kernels", "bench/loops", "bench/untuned"]
MAIN = """#include <stdio.h>
long run(long);
int main(void) { long n; return scanf("%ld", &n) != 1 || printf("%ld\\n", run(n)) < 0; }
"""
# Prints the processor time of the call alone, and then its result.
NODE = """
const fs = require('fs'), code = new WebAssembly.Module(fs.readFileSync(process.argv[1]));
const {run} = new WebAssembly.Instance(code).exports, n = BigInt(fs.readFileSync(0, 'utf8'));
const start = process.cpuUsage(), result = run(n);
console.log(`${process.cpuUsage(start).user / 1e6}\\n${result}`);
"""


@dataclass
class Kernel:
    suite: str
    name: str
    over_gcc: float
    over_wasm: float


def seconds_in_node(program: Path) -> float:
    command: Command = ["node", "--no-liftoff", "-e", NODE, "twin.wasm"]
    seconds, output = execute(command, input_of(program)).split(b"\n", 1)
    require_output(program, command, output)
    return float(seconds)


def compare(suite: str, program: Path, tools: Path, runs: int) -> Kernel:
    print(f"{suite}/{program.stem}", file=sys.stderr)
    twin = program.with_suffix(".c")
    Path("main.c").write_text(MAIN)
    execute(["gcc", "-O2", twin, "main.c", "-o", "twin"])
    execute(["clang", "-O2", "--target=wasm32", "-mbulk-memory", "-nostdlib", "-Wl,--no-entry,--export=run", twin,
             "-o", "twin.wasm"])
    execute([tools / "talc", "build", program, "-o", "ours.o"])
    rounds = [(seconds_for(program, [tools / "talrun", "ours.o"]), seconds_for(program, ["./twin"]),
               seconds_in_node(program)) for _ in range(runs)]
    return Kernel(suite, program.stem, statistics.median(ours / gcc for ours, gcc, _ in rounds),
                  statistics.median(ours / wasm for ours, _, wasm in rounds))


def measure(tools: Path, runs: int) -> tuple[list[Figure], Table]:
    kernels = [compare(suite, file, tools, runs) for suite in SUITES for file in sorted((ROOT / suite).glob("*.ml"))]
    figures = []
    for suite in SUITES:
        own = [kernel for kernel in kernels if kernel.suite == suite]
        for peer, ratios in (("`gcc -O2`", {kernel.name: kernel.over_gcc for kernel in own}),
                             ("WebAssembly", {kernel.name: kernel.over_wasm for kernel in own})):
            worst = max(ratios, key=ratios.__getitem__)
            figures.append(Figure(f"run time over {peer}'s, `{suite}`",
                                  f"geometric mean of {len(own)}; {worst} is worst, at {ratios[worst]:.2f}",
                                  statistics.geometric_mean(ratios.values())))
    rows = [[f"{each.suite}/{each.name}", f"{each.over_gcc:.2f}", f"{each.over_wasm:.2f}"] for each in kernels]
    return figures, Table(["kernel", "time over `gcc -O2`'s", "over WebAssembly's"], rows)
