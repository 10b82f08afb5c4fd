"""The chart of run times: a bar for each program, against a line at ocamlopt's time."""
import math
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import Optional

WIDTH, LEFT, RIGHT, TOP, ROW = 760, 150, 50, 76, 18
WIN, LOSS, INK, GRID = "#2b6cb0", "#c05621", "#1a202c", "#e2e8f0"


@dataclass
class Bar:
    group: str
    name: str
    ratio: float
    limit: Optional[float]  # the same program in C


def label(x: float, y: float, text: str, extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {extra}>{escape(text)}</text>'


def vertical(x: float, top: float, bottom: float, colour: str, width: float = 1) -> str:
    return f'<path d="M{x:.1f} {top}V{bottom}" stroke="{colour}" stroke-width="{width}"/>'


def draw(bars: list[Bar]) -> str:
    longest = max(1.25, *(max(bar.ratio, bar.limit or 0) for bar in bars))
    step = 0.25 * math.ceil(longest / 2)
    steps = math.ceil(longest / step)

    def x_of(ratio: float) -> float:
        return LEFT + ratio / (steps * step) * (WIDTH - LEFT - RIGHT)

    rows = []
    y = TOP
    for group, members in groupby(bars, lambda bar: bar.group):
        rows.append(label(12, y + ROW, group, 'font-weight="bold"'))
        y += ROW + 6
        for bar in members:
            rows.append(label(LEFT - 8, y + 12, bar.name, 'text-anchor="end"'))
            rows.append(f'<rect x="{LEFT}" y="{y + 2}" width="{x_of(bar.ratio) - LEFT:.1f}" height="{ROW - 5}" '
                        f'fill="{WIN if bar.ratio <= 1 else LOSS}"/>')
            rows.append(label(WIDTH - 12, y + 12, f"{bar.ratio:.2f}", 'text-anchor="end"'))
            if bar.limit:
                rows.append(vertical(x_of(bar.limit), y, y + ROW - 1, INK, 3))
            y += ROW

    title = "Run time of checked code over ocamlopt's"
    axis = [vertical(x_of(i * step), TOP, y, GRID)
            + label(x_of(i * step), TOP - 6, f"{i * step:g}", 'text-anchor="middle"') for i in range(steps + 1)]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 12}" width="{WIDTH}" role="img" '
        f'font-family="sans-serif" font-size="12" fill="{INK}">',
        f"<title>{escape(title)}</title>",
        '<rect width="100%" height="100%" fill="white"/>',
        label(12, 24, title, 'font-size="16" font-weight="bold"'),
        label(12, 44, "Shorter is faster. The line is ocamlopt -inline 100; a black mark is C under gcc -O2."),
        *axis, *rows, vertical(x_of(1), TOP, y, INK), "</svg>\n"])
