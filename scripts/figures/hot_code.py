"""Rewrites build/hot-code.txt, the functions that the linker is to put side by side.

Traces the merge driver on real conflicts of each language. Needs git, cargo, nm and valgrind, on x86-64 Linux.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from clones import Case, find_clones, replay
from programs import ROOT, Command, build

CASES_PER_LANGUAGE = 12
# A name must earn its room: so much of the code that it stands for runs in a usual merge.
LEAST_USE = 0.02
TRACER = ["valgrind", "--tool=callgrind", "--demangle=no", "--compress-strings=no", "--callgrind-out-file=trace"]
SIDES = [".merge_file_base", ".merge_file_ours", ".merge_file_theirs"]


def pattern(symbol: str) -> str:
    """A glob for all instances of a function, without the hashes that each build has anew."""
    if symbol.startswith("_ZN"):
        return re.sub(r"17h[0-9a-f]{16}E.*", "17h*", symbol)
    if symbol.startswith("_R"):
        return re.sub(r"(Cs[0-9A-Za-z]+_|B[0-9A-Za-z]{1,2}_|\.llvm\..*)+", "*", symbol)
    return symbol


def function_sizes(pleach: Path) -> Counter[str]:
    sizes: Counter[str] = Counter()
    for line in subprocess.check_output(["nm", "--print-size", pleach], text=True).splitlines():
        match line.split():
            case [_, size, "t" | "T", symbol]:
                sizes[symbol] += int(size, 16)
    return sizes


def sample(cases: list[Case]) -> list[Case]:
    by_language = defaultdict(list)
    for case in cases:
        by_language[case.language].append(case)
    spread = (own[:: max(1, len(own) // CASES_PER_LANGUAGE)] for own in by_language.values())
    return [case for own in spread for case in own[:CASES_PER_LANGUAGE]]


def functions_run(pleach: Path, path: str, versions: list[bytes]) -> set[str]:
    """By the driver, in a repository that `install` has set up."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = {"PATH": os.environ["PATH"], "HOME": scratch}
        for name, text in zip(SIDES, versions, strict=True):
            Path(scratch, name).write_bytes(text)
        set_up: list[Command] = [["git", "init"], [pleach, "install"]]
        for command in set_up:
            subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=True)
        command = [*TRACER, pleach, "merge-driver", *SIDES, "7", path, "base", "ours", "theirs"]
        subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=False)
        return set(re.findall(r"^fn=([^'\n]+)", Path(scratch, "trace").read_text(), re.MULTILINE))


def hot_patterns(sizes: Counter[str], runs: list[tuple[str, set[str]]]) -> list[str]:
    """The most used come first. Among equals, those of one language stand together."""
    room: Counter[str] = Counter()
    for symbol, size in sizes.items():
        room[pattern(symbol)] += size
    bytes_run: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for language, symbols in runs:
        for symbol in sorted(symbols & sizes.keys()):
            bytes_run[pattern(symbol)][language] += sizes[symbol]

    def use(glob: str) -> float:
        return bytes_run[glob].total() / len(runs) / room[glob]

    def place(glob: str) -> tuple[int, str, str]:
        tenths = int(use(glob) * 10)
        return -tenths, bytes_run[glob].most_common(1)[0][0] if tenths < 3 else "", glob

    return sorted((glob for glob in bytes_run if use(glob) >= LEAST_USE), key=place)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, help="a folder of OWNER+NAME clones; those that it lacks are cloned")
    clones = find_clones(parser.parse_args().clones)
    os.environ["CARGO_PROFILE_RELEASE_STRIP"] = "false"
    pleach = build()
    runs = [
        (case.language, functions_run(pleach, case.path, versions))
        for case in sample(replay(pleach, clones, {}))
        if (versions := case.versions())
    ]
    lines = ["# Written by scripts/figures/hot_code.py.", *hot_patterns(function_sizes(pleach), runs)]
    (ROOT / "build/hot-code.txt").write_text("".join(f"{line}\n" for line in lines))


main()
