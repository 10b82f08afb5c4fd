"""Other people's OCaml libraries, unedited, under talc and ocamlopt.

Each NAME.ml in bench/libraries drives the library in Debian's libNAME-ocaml-dev, which ships its sources. The package
is unpacked in the scratch folder, and is not installed.
"""
import shutil
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmark_support import ROOT, Figure, Table, execute, timed


@dataclass
class Library:
    name: str
    binary: Path
    running: float  # each over ocamlopt's time
    compiling: float


def fetch(driver: Path, folder: Path) -> list[str]:
    """Puts the library's sources and the driver in the folder, and gives their names in order."""
    folder.mkdir()
    execute(["apt-get", "download", "-qq", f"lib{driver.stem}-ocaml-dev"], folder=folder)
    execute(["dpkg-deb", "-x", next(folder.glob("*.deb")), folder / "package"])
    # NAME__.ml only renames modules for dune.
    files = [Path(shutil.copy(file, folder)).name for file in (folder / "package/usr/lib/ocaml" / driver.stem).iterdir()
             if file.suffix in (".ml", ".mli") and not file.stem.endswith("__")]
    shutil.copy(driver, folder / "driver.ml")
    return execute(["ocamldep", "-sort", *sorted(files)], folder=folder).decode().split() + ["driver.ml"]


def compare(driver: Path, tools: Path, runs: int) -> Library:
    print(f"bench/libraries/{driver.stem}", file=sys.stderr)
    folder = Path(driver.stem).resolve()
    files = fetch(driver, folder)
    peer_building, _ = timed(["ocamlopt", "-w", "-a", "-inline", "100", *files, "-o", "peer"], folder=folder)
    our_building, _ = timed([tools / "talc", "build", *files, "-o", "ours.o"], folder=folder)
    ratios = []
    for _ in range(runs):
        ours, output = timed([tools / "talrun", folder / "ours.o"])
        peer, expected = timed([folder / "peer"])
        if output != expected:
            sys.exit(f"benchmark: the two builds of {driver.name} print different things")
        ratios.append(ours / peer)
    return Library(driver.stem, folder / "ours.o", statistics.median(ratios), our_building / peer_building)


def measure(tools: Path, runs: int) -> tuple[list[Figure], Table, list[Path]]:
    """Also gives the objects, whose checking is timed with that of others."""
    libraries = [compare(driver, tools, runs) for driver in sorted((ROOT / "bench/libraries").glob("*.ml"))]
    worst = max(libraries, key=lambda library: library.running)
    figure = Figure("run time over ocamlopt's, `bench/libraries`",
                    f"geometric mean of {len(libraries)}; {worst.name} is worst, at {worst.running:.2f}",
                    statistics.geometric_mean(library.running for library in libraries))
    rows = [[each.name, f"{each.running:.2f}", f"{each.compiling:.2f}"] for each in libraries]
    return ([figure], Table(["library", "run time over ocamlopt's", "compile time over ocamlopt's"], rows),
            [library.binary for library in libraries])
