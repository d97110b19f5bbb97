"""Draws resolved against wrong, as SVG."""

from html import escape

LEFT, RIGHT, TOP, BOTTOM = 70, 610, 50, 330
STEP = 10


def draw(points: dict[str, tuple[float, float]], count: int, things: str) -> str:
    """Each point is a tool's right% and wrong%. The first is set off from the others."""
    x_end, y_end = (STEP * (int(max(axis)) // STEP + 1) for axis in zip(*points.values(), strict=True))

    def x(percent: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * percent / x_end, 1)

    def y(percent: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * percent / y_end, 1)

    def text(at_x: float, at_y: float, words: str, more: str = "") -> str:
        return f'<text x="{at_x}" y="{at_y}" {more}>{escape(words)}</text>'

    title = f"{count:,} {things} that conflict for git: further right and lower is better"
    parts = [f"<title>{title}</title>", '<rect width="100%" height="100%" fill="white"/>', text(340, 28, title)]
    for tick in range(0, x_end + 1, STEP):
        parts += [f'<path d="M{x(tick)} {TOP}V{BOTTOM}" stroke="#ddd"/>', text(x(tick), BOTTOM + 20, f"{tick}%")]
    for tick in range(0, y_end + 1, STEP):
        parts += [f'<path d="M{LEFT} {y(tick)}H{RIGHT}" stroke="#ddd"/>', text(LEFT - 20, y(tick) + 5, f"{tick}%")]
    parts.append(text(340, BOTTOM + 45, f"resolved as committed, of all {things}"))
    parts.append(text(-190, 20, "wrong, of judged resolutions", 'transform="rotate(-90)"'))
    for index, (tool, (right, wrong)) in enumerate(points.items()):
        fill = f'fill="{"#555" if index else "#1a7f37"}"'
        parts += [f'<circle cx="{x(right)}" cy="{y(wrong)}" r="6" {fill}/>', text(x(right), y(wrong) - 12, tool, fill)]
    style = 'font-family="sans-serif" font-size="14" text-anchor="middle"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 390" {style}>', *parts, "</svg>\n"])
