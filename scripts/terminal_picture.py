"""Turns coloured output into an SVG of a dark terminal: terminal_picture.py COLUMNS TITLE <text >picture.svg"""

import re
import sys
from dataclasses import dataclass, replace
from html import escape

CELL_WIDTH, CELL_HEIGHT, MARGIN = 8.4, 20, 16
BASIC_COLORS = {31: "#ff8078", 32: "#6fdd8b", 33: "#e3c565", 35: "#d9a5ff", 36: "#67d4e0"}
FAINT = "#7d8590"


@dataclass(frozen=True)
class Style:
    color: str = "#dde1e6"
    ground: str = ""
    bold: bool = False


def extended_color(codes: list[int]) -> str:
    """A colour by its red, green and blue, or by its number among the 256."""
    match codes:
        case [2, *channels]:
            pass
        case [5, grey] if grey >= 232:
            channels = [8 + 10 * (grey - 232)] * 3
        case [5, number]:
            channels = [(0, 95, 135, 175, 215, 255)[(number - 16) // step % 6] for step in (36, 6, 1)]
        case _:
            raise ValueError(f"no such colour: {codes}")
    return "#" + bytes(channels).hex()


def restyled(style: Style, codes: list[int]) -> Style:
    match codes:
        case [0]:
            return Style()
        case [1]:
            return replace(style, bold=True)
        case [2]:
            return replace(style, color=FAINT)
        case [38, *color]:
            return replace(style, color=extended_color(color))
        case [48, *color]:
            return replace(style, ground=extended_color(color))
    return replace(style, color=BASIC_COLORS.get(codes[0], style.color))


def draw_line(row: int, line: str) -> str:
    """Each run of text is placed and stretched to its columns, so that it meets its ground in any font."""
    grounds, texts = "", ""
    style, column, top = Style(), 0, MARGIN + row * CELL_HEIGHT
    for codes, text in re.findall(r"\x1b\[([0-9;]+)m|([^\x1b]+)", line):
        if codes:
            style = restyled(style, [int(code) for code in codes.split(";")])
            continue
        if style.ground:
            place = f'x="{MARGIN + column * CELL_WIDTH:.1f}" y="{top}" width="{len(text) * CELL_WIDTH:.1f}"'
            grounds += f'<rect {place} height="{CELL_HEIGHT}" fill="{style.ground}"/>'
        if visible := text.strip():
            left = MARGIN + (column + text.index(visible)) * CELL_WIDTH
            place = f'x="{left:.1f}" y="{top + 15}" textLength="{len(visible) * CELL_WIDTH:.1f}"'
            weight = ' font-weight="bold"' if style.bold else ""
            texts += f'<text {place} fill="{style.color}"{weight}>{escape(visible)}</text>'
        column += len(text)
    return grounds + texts


def main() -> None:
    columns, title = int(sys.argv[1]), sys.argv[2]
    lines = sys.stdin.read().rstrip("\n").split("\n")
    size = f"{columns * CELL_WIDTH + 2 * MARGIN:.0f} {len(lines) * CELL_HEIGHT + 2 * MARGIN}"
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" font-size="14" shape-rendering="crispEdges">')
    print(f"<title>{escape(title)}</title>")
    print('<style>text { font-family: Menlo, Consolas, "DejaVu Sans Mono", monospace; white-space: pre }</style>')
    print('<rect width="100%" height="100%" rx="8" fill="#171b21" shape-rendering="auto"/>')
    for row, line in enumerate(lines):
        print(draw_line(row, line))
    print("</svg>")


if __name__ == "__main__":
    main()
