"""Draws the yardstick's speed table as an SVG chart: each line's speed-up beside its floor and its goal.

For example: python3 benches/chart.py build/benches/speed.txt docs/speed.svg
"""

import argparse
import math
import re
from html import escape
from pathlib import Path
from typing import NamedTuple

WIDTH, LEFT, RIGHT, TOP, ROW, GROUP_GAP = 860, 135, 670, 112, 21, 9
INK, FAINT, GRID, BAND = "#1f2328", "#59636e", "#e3e6ea", "#c9d3de"
# By the yardstick's verdict: a colour, and the legend's words.
VERDICTS = {
    "goal": ("#0b62c4", "goal reached"),
    "floor": ("#1f2328", "above its floor"),
    "slow": ("#d9480f", "below its floor"),
}


class Line(NamedTuple):
    name: str
    peer: str
    speed_up: float
    floor: float
    goal: float
    verdict: str

    @property
    def group(self) -> str:
        return self.name.split("-")[0] if "-" in self.name else ""


def read_lines(table: str) -> list[Line]:
    rows = [row.split() for row in table.splitlines()]
    if wrong := [row[0] for row in rows if "WRONG" in row or "failed:" in row]:
        raise ValueError(f"{wrong[0]} failed or gave a wrong answer")
    rows = [row for row in rows if len(row) == 11 and row[10] in VERDICTS]
    if not rows:
        raise ValueError("it holds no line of the speed table")
    return [Line(row[0], row[5], float(row[7]), float(row[8]), float(row[9]), row[10]) for row in rows]


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = INK, more: str = "") -> str:
    place = f'x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}"{more}>{escape(words)}</text>'


def band(start: float, end: float, y: float) -> str:
    return f'<rect x="{start:.1f}" y="{y - 5}" width="{end - start:.1f}" height="10" fill="{BAND}"/>'


def dot(x: float, y: float, verdict: str) -> str:
    colour = VERDICTS[verdict][0]
    fill = colour if verdict != "floor" else "white"
    return f'<circle cx="{x:.1f}" cy="{y}" r="4.5" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def times(ratio: float) -> str:
    return (f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}") + "\N{MULTIPLICATION SIGN}"


def heading(lines: list[Line], shapes: int | None) -> list[str]:
    scenes = f"Generated scenes have {shapes:,} shapes. " if shapes else ""
    parts = [
        text(16, 22, "Speed-up over the fastest peer", more=' font-size="17" font-weight="600"'),
        text(
            16, 44, f"{scenes}The scale is logarithmic, and left of {times(1)} the peer wins.", colour=FAINT
        ),
        band(16, 46, 70),
        text(53, 70, "from floor to goal"),
        text(RIGHT + 62, TOP - 18, "speed-up", "end", FAINT),
        text(RIGHT + 80, TOP - 18, "fastest peer", colour=FAINT),
    ]
    for place, (verdict, (_, words)) in enumerate(VERDICTS.items()):
        count, x = sum(line.verdict == verdict for line in lines), 200 + 135 * place
        parts += [dot(x, 70, verdict), text(x + 11, 70, f"{words} ({count})")]
    return parts


def draw(lines: list[Line], shapes: int | None) -> str:
    values = [max(value, 0.01) for line in lines for value in (line.speed_up, line.floor, line.goal, 1)]
    low, high = math.log10(min(values)) - 0.15, math.log10(max(values)) + 0.15

    def across(ratio: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log10(max(ratio, 0.01)) - low) / (high - low)

    rows, y = [], TOP - ROW
    for before, line in zip([None, *lines], lines, strict=False):
        y += ROW + (0 if before and before.group == line.group else GROUP_GAP)
        rows += [
            f'<path d="M{LEFT} {y}H{RIGHT}" stroke="{GRID}" stroke-dasharray="1 3"/>',
            text(16, y, line.name),
            band(across(line.floor), across(line.goal), y),
            dot(across(line.speed_up), y, line.verdict),
            text(RIGHT + 62, y, times(line.speed_up), "end", VERDICTS[line.verdict][0], ' font-weight="600"'),
            text(RIGHT + 80, y, line.peer, colour=FAINT),
        ]
    axis = []
    for power in range(math.ceil(low), math.floor(high) + 1):
        x = across(10**power)
        axis.append(f'<path d="M{x:.1f} {TOP - 6}V{y + 12}" stroke="{GRID if power else FAINT}"/>')
        axis += [text(x, at, times(10**power), "middle", FAINT) for at in (TOP - 18, y + 24)]
    size = f'width="{WIDTH}" height="{y + 44}"'
    opening = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH} {y + 44}" role="img"'
        ' font-family="Helvetica, Arial, sans-serif" font-size="13">',
        "<title>diskconn's speed-up over the fastest peer, on each line of the yardstick</title>",
        f'<rect {size} fill="white"/>',
    ]
    return "\n".join([*opening, *heading(lines, shapes), *axis, *rows, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="the saved output of `benches/run speed`")
    parser.add_argument("chart", type=Path, help="the SVG file to write")
    arguments = parser.parse_args()
    try:
        table = arguments.table.read_text()
        lines = read_lines(table)
    except (OSError, ValueError) as error:
        parser.error(f"{arguments.table}: {error}")
    size = re.search(r"^n = (\d+);", table, re.MULTILINE)
    arguments.chart.write_text(draw(lines, int(size[1]) if size else None), encoding="utf-8")


if __name__ == "__main__":
    main()
