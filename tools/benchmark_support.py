"""What the parts of tools/benchmark share: running commands, and the figures that they report."""
import resource
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence, Union

ROOT = Path(__file__).resolve().parent.parent

Command = Sequence[Union[str, Path]]


@dataclass
class Figure:
    measure: str
    detail: str  # the measurements behind the value
    value: float


@dataclass
class Table:
    heading: list[str]
    rows: list[list[str]]


def execute(command: Command, stdin: bytes = b"", folder: Optional[Path] = None) -> bytes:
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=folder)
    if done.returncode:
        said = done.stderr.decode(errors="replace")[-2000:]
        sys.exit(f"benchmark: exit {done.returncode} from {' '.join(map(str, command))}\n{said}")
    return done.stdout


def timed(command: Command, stdin: bytes = b"", folder: Optional[Path] = None) -> tuple[float, bytes]:
    """The processor time that the command takes, and its output."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = execute(command, stdin, folder)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, output


def alternate(commands: list[Command], runs: int) -> list[float]:
    """The median time of each."""
    rounds = [[timed(command)[0] for command in commands] for _ in range(runs)]
    return [statistics.median(times) for times in zip(*rounds)]


def input_of(program: Path) -> bytes:
    given = program.with_suffix(".in")
    return given.read_bytes() if given.exists() else b""


def require_output(program: Path, command: Command, output: bytes) -> None:
    if output != program.with_suffix(".out").read_bytes():
        sys.exit(f"benchmark: wrong output for {program.name} from {command[0]}")


def seconds_for(program: Path, command: Command) -> float:
    """Runs a build of the program on its input, and checks its output."""
    seconds, output = timed(command, input_of(program))
    require_output(program, command, output)
    return seconds


def section_sizes(binary: Path) -> dict[str, int]:
    rows = [line.split() for line in execute(["size", "-A", binary]).decode().splitlines()]
    return {row[0]: int(row[1]) for row in rows if len(row) == 3 and row[0].startswith(".")}
