"""Work that no history has enough of: very large files, and a long rebase."""

import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from merges import PEERS
from page import table
from programs import Command, Cost, as_driver, costs

# A file of so many elements, with our edits and their edits in the elements of these numbers.
Writer = Callable[[int, set[int], set[int]], str]

COMMITS = 200
RUNS = 21


def json_keys(count: int, ours: set[int], theirs: set[int]) -> str:
    members = (f'  "key{n}": [{n + (n in ours)}, "of", {n + 2 * (n in theirs)}]' for n in range(count))
    return "{\n" + ",\n".join(members) + "\n}\n"


def rust_functions(count: int, ours: set[int], theirs: set[int]) -> str:
    return "\n".join(
        f"fn f{n}(x: u32) -> u32 {{\n    let y = g(x, {n + (n in ours)});\n    h(y, {n + 2 * (n in theirs)})\n}}\n"
        for n in range(count)
    )


def json_array(count: int, ours: set[int], theirs: set[int]) -> str:
    """Every element is there many times, so none is an anchor."""
    elements = (f'[{-1 if n in ours else n * n % 97}, "of", {-2 if n in theirs else 0}]' for n in range(count))
    return "[" + ", ".join(elements) + "]\n"


def write_versions(folder: Path, write: Writer, count: int) -> list[Path]:
    """Base, ours and theirs. Each side edits 2% of the elements, and half of those are the same ones."""
    chosen = random.Random(1).sample(range(count), 3 * count // 100)
    ours, theirs = set(chosen[: count // 50]), set(chosen[-count // 50 :])
    paths = [folder / f"{side}-{count}" for side in ("base", "ours", "theirs")]
    texts = write(count, set(), set()), write(count, ours, set()), write(count, set(), theirs)
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def costs_by_size(pleach: Command, verb: str, name: str, write: Writer, counts: list[int]) -> list[Cost]:
    sides = 3 if verb == "merge" else 2
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        versions = (write_versions(folder, write, count)[:sides] for count in counts)
        return costs([[*pleach, verb, "--path", name, *paths] for paths in versions], folder, RUNS)


def measure_growth(pleach: Path) -> str:
    rows = []
    for work, verb, name, write, count in (
        ("merge of 100,000 JSON keys", "merge", "a.json", json_keys, 100_000),
        ("merge of 25,000 Rust functions", "merge", "a.rs", rust_functions, 25_000),
        ("diff of 100,000 JSON keys", "diff", "a.json", json_keys, 100_000),
    ):
        small, large = costs_by_size([pleach], verb, name, write, [count // 10, count])
        if small.status or large.status:
            raise RuntimeError(f"the {work} did not end cleanly")
        ratios = f"{large.ms / small.ms:.1f}", f"{large.megabytes / small.megabytes:.1f}"
        rows.append((work, f"{large.ms:.0f} ms", f"{large.megabytes:.0f} MB", *ratios))
    return table(["work", "time", "memory", "time, against a tenth", "memory, against a tenth"], rows)


def time_rebase(driver: str | None, lines_conflict: bool) -> str:
    """Each commit edits one function of a 15 KB file, in which the upstream has edited as many."""
    count = COMMITS + 40
    environment = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    with tempfile.TemporaryDirectory() as scratch:

        def git(*words: str, check: bool = True) -> int:
            command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.org", *words]
            return subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=check).returncode

        def commit(ours: set[int], theirs: set[int]) -> None:
            (Path(scratch) / "a.rs").write_text(rust_functions(count, ours, theirs))
            git("add", "a.rs")
            git("commit", "-m", "Edit")

        git("init", "-b", "main")
        commit(set(), set())
        git("branch", "topic")
        commit(set(range(COMMITS)) if lines_conflict else set(range(COMMITS, count)), set())
        git("switch", "topic")
        for last in range(COMMITS):
            commit(set(), set(range(last + 1)))
        if driver:
            git("config", "merge.measured.driver", driver)
            (Path(scratch) / ".gitattributes").write_text("*.rs merge=measured\n")
        started = time.perf_counter()
        return "stops" if git("rebase", "main", check=False) else f"{time.perf_counter() - started:.1f} s"


def measure_rebase(pleach: Path) -> str:
    drivers = {"git alone": None, "pleach": as_driver(pleach), "Mergiraf": PEERS["Mergiraf"]}
    rows = [(name, time_rebase(driver, False), time_rebase(driver, True)) for name, driver in drivers.items()]
    return table(["driver", "each commit merges by lines", "each commit conflicts by lines"], rows)
