"""The generated parts of docs/benchmarks.md."""

from collections.abc import Iterable, Sequence

from programs import ROOT

PAGE = ROOT / "docs/benchmarks.md"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [heads, *rows]]
    lines.insert(1, "|---|" + "--:|" * (len(heads) - 1))
    return "\n".join(lines) + "\n"


def replace_section(name: str, text: str) -> None:
    opening, closing = f"<!-- {name} -->\n", f"<!-- /{name} -->\n"
    before, rest = PAGE.read_text(encoding="utf-8").split(opening)
    PAGE.write_text(before + opening + text + closing + rest.split(closing)[1], encoding="utf-8")
