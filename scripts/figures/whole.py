"""How many of the merges that stop git are finished, with all their files."""

import os
import re
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from clones import Clone
from merges import PEERS
from page import table
from plot import draw
from programs import ROOT, as_driver

SECONDS_FOR_A_MERGE = 60
CONFLICT = re.compile(rb"^<{7} .*?^>{7} [^\n]*", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Attempt:
    tree: str
    conflicted: list[str]
    is_clean: bool
    seconds: float


class Borrower:
    """An empty repository that reads a clone's objects, so that no merge writes into the clone."""

    def __init__(self, folder: Path, clone: Clone) -> None:
        self.folder = folder
        objects = ["git", "rev-parse", "--path-format=absolute", "--git-path", "objects"]
        self.run(["git", "init", "--bare"])
        (folder / "objects/info/alternates").write_bytes(subprocess.check_output(objects, cwd=clone.folder))
        (folder / "measured").write_text("* merge=measured\n")

    def run(self, command: list[str]) -> subprocess.CompletedProcess[bytes]:
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "GIT_CONFIG_NOSYSTEM": "1"}
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, timeout=SECONDS_FOR_A_MERGE, check=False
        )

    def merge(self, program: list[str], parents: list[str]) -> Attempt | None:
        """None if the program gave no tree in time."""
        started = time.perf_counter()
        try:
            done = self.run([*program, "merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", *parents])
        except subprocess.TimeoutExpired:
            return None
        tree, *paths = os.fsdecode(done.stdout).rstrip("\0").split("\0")
        return Attempt(tree, paths, done.returncode == 0, time.perf_counter() - started) if tree else None

    def text(self, revision: str, path: str) -> bytes:
        return self.run(["git", "cat-file", "blob", f"{revision}:{path}"]).stdout

    def verdict(self, attempt: Attempt | None, by_git: Attempt, commit: str) -> str:
        if not attempt or not attempt.is_clean:
            return "left"
        changed = self.run(["git", "diff-tree", "-r", "-z", "--name-only", by_git.tree, attempt.tree]).stdout
        verdict = "right"
        for path in {*by_git.conflicted, *filter(None, os.fsdecode(changed).split("\0"))}:
            committed = tokens(self.text(commit, path))
            if Counter(tokens(self.text(attempt.tree, path))) == Counter(committed):
                continue
            settled = (b" ".join(tokens(part)) for part in CONFLICT.split(self.text(by_git.tree, path)))
            in_one_line = b" ".join(committed)
            if all(part in in_one_line for part in settled):
                return "wrong"
            verdict = "unjudged"
        return verdict


def tokens(text: bytes) -> list[bytes]:
    return re.findall(rb"\w+|[^\s,]", text)


def measure(pleach: Path, clones: list[Clone]) -> str:
    drivers = {"pleach, as driver": as_driver(pleach), **PEERS}
    programs = {"pleach": [str(pleach)]}
    for name, driver in drivers.items():
        programs[name] = ["git", "-c", "core.attributesFile=measured", "-c", f"merge.measured.driver={driver}"]
    verdicts: dict[str, Counter[str]] = {name: Counter() for name in programs}
    ratios: dict[str, list[float]] = {name: [] for name in programs}
    for clone in clones:
        with tempfile.TemporaryDirectory() as scratch:
            repository = Borrower(Path(scratch), clone)
            merges = repository.run(
                ["git", "rev-list", "--parents", "--min-parents=2", "--max-parents=2", clone.commit]
            )
            for commit, *parents in map(str.split, merges.stdout.decode().splitlines()):
                by_git = repository.merge(["git"], parents)
                if not by_git or by_git.is_clean:
                    continue
                for name, program in programs.items():
                    attempt = repository.merge(program, parents)
                    verdicts[name][repository.verdict(attempt, by_git, commit)] += 1
                    ratios[name] += [attempt.seconds / by_git.seconds] if attempt else []

    stopped = verdicts["pleach"].total()
    shares = {
        name: (100 * own["right"] / stopped, 100 * own["wrong"] / max(1, own["right"] + own["wrong"]))
        for name, own in verdicts.items()
    }
    points = {name: shares[name] for name in ("pleach", *PEERS)}
    (ROOT / "docs/whole-merges.svg").write_text(draw(points, stopped, "merges"), encoding="utf-8")
    rows = [
        (name, stopped, own["right"], own["wrong"], own["unjudged"])
        + tuple(f"{figure:.1f}" for figure in (*shares[name], median(ratios[name])))
        for name, own in verdicts.items()
    ]
    return table(["tool", "merges", "right", "wrong", "unjudged", "right%", "wrong%", "time"], rows)
