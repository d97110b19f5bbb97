"""What pleach and its peers make of real conflicts, and how fast."""

from dataclasses import dataclass
from pathlib import Path
from statistics import median

from clones import Case, Clone, replay
from page import table
from plot import draw
from programs import ROOT, as_driver

PEERS = {"Mergiraf": "mergiraf merge --git %O %A %B -p %P", "weave": "weave-driver %O %A %B %L %P"}
GIT = "git merge-file --diff-algorithm=histogram %A %O %B"
TOOLS = ("pleach", *PEERS)
# A language with fewer cases counts only towards the total.
FEWEST_CASES = 20


@dataclass(frozen=True)
class Score:
    right: int
    wrong: int
    broken: int
    conflict_lines: int
    median_ms: float
    total_ms: float
    cases: int

    @property
    def right_percent(self) -> float:
        return 100 * self.right / self.cases

    @property
    def wrong_percent(self) -> float:
        return 100 * self.wrong / max(1, self.right + self.wrong)


def score(cases: list[Case], tool: str) -> Score:
    results = [case.results[tool] for case in cases]
    return Score(
        right=sum(result.is_right for result in results),
        wrong=sum(result.is_wrong for result in results),
        broken=sum(result.verdict == "broken" for result in results),
        conflict_lines=sum(result.conflict_lines for result in results),
        median_ms=median(result.ms for result in results),
        total_ms=sum(result.ms for result in results),
        cases=len(results),
    )


def measure(pleach: Path, clones: list[Clone]) -> str:
    cases = replay(pleach, clones, {"git": GIT, "pleach": as_driver(pleach), **PEERS})
    languages = sorted({case.language for case in cases})
    groups = {language: [case for case in cases if case.language == language] for language in languages}
    groups = {name: own for name, own in groups.items() if len(own) >= FEWEST_CASES} | {"all": cases}
    scores = {name: {tool: score(own, tool) for tool in ("git", *TOOLS)} for name, own in groups.items()}
    total = scores["all"]
    points = {tool: (total[tool].right_percent, total[tool].wrong_percent) for tool in TOOLS}
    (ROOT / "docs/benchmarks.svg").write_text(draw(points, len(cases), "files"), encoding="utf-8")

    totals = [
        (tool, own.right, own.wrong, own.broken, f"{own.conflict_lines:,}", f"{own.median_ms:.1f} ms")
        for tool, own in total.items()
    ]
    shares = [
        (name, own["git"].cases, *(f"{own[tool].right_percent:.1f} / {own[tool].wrong_percent:.1f}" for tool in TOOLS))
        + tuple(f"{own[tool].median_ms / own['git'].median_ms:.1f}" for tool in TOOLS)
        for name, own in scores.items()
    ]
    share_heads = [f"{tool} right% / wrong%" for tool in TOOLS] + [f"{tool} time" for tool in TOOLS]
    return "\n".join(
        [
            table(["driver", "right", "wrong", "of which broken", "conflict lines left", "median time"], totals),
            table(["language", "files", *share_heads], shares),
        ]
    )
