"""Checks merged lock files with the real package managers, which must be on the PATH, as must pleach.

Each trial locks a project, changes its dependencies in two ways, and merges the two lock files. If pleach
calls that merged, the tool has to leave the result unchanged. Nothing but a local server is asked.
"""

import argparse
import collections
import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from registry import PACKAGES, publish_for_ruby, serve, write
from tools import TOOLS, Pins, Tool

HASH_CONFLICT = re.compile(r"^<{7}.*\n(.*content-hash.*\n)={7}\n.*\n>{7}.*\n", re.MULTILINE)


def locked(tool: Tool, pins: Pins, lock: str | None, url: str, home: Path) -> str | None:
    """The lock file that the tool makes of `lock`, or None if it cannot meet the pins."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        files = tool.files(dict(sorted(pins.items())), url) | ({tool.lock: lock} if lock else {})
        for name, text in files.items():
            write(folder / name, text)
        environment = {"PATH": os.environ["PATH"], "HOME": str(home), "COMPOSER_ALLOW_SUPERUSER": "1"}
        done = subprocess.run(tool.command.split(), cwd=folder, env=environment, capture_output=True, check=False)
        return None if done.returncode else (folder / tool.lock).read_text()


def changed(pins: Pins, names: list[str], chance: random.Random) -> Pins:
    """Adds, removes or updates each of these dependencies."""
    result = dict(pins)
    for name in names:
        others = [version for version in PACKAGES[name] if version != pins.get(name)]
        if name in pins and (not others or chance.random() < 0.5):
            del result[name]
        else:
            result[name] = chance.choice(others)
    return result


def merged(name: str, versions: list[str]) -> tuple[str, bool]:
    """The text that pleach writes, and whether git's line merge was clean."""
    with tempfile.TemporaryDirectory() as temporary:
        base, ours, theirs = (Path(temporary, side, name) for side in ("base", "ours", "theirs"))
        for path, text in zip((base, ours, theirs), versions, strict=True):
            write(path, text)
        by_git = subprocess.run(["git", "merge-file", "-p", ours, base, theirs], capture_output=True, check=False)
        done = subprocess.run(["pleach", "merge", base, ours, theirs], capture_output=True, text=True, check=False)
        return done.stdout, by_git.returncode == 0


def without_hash(lock: str) -> list[str]:
    return [line for line in lock.splitlines() if "content-hash" not in line]


def trial(tool: Tool, seed: int, url: str, home: Path) -> str:
    chance = random.Random(seed)
    base = {name: chance.choice(list(PACKAGES[name])) for name in chance.sample(list(PACKAGES), 3)}
    names = chance.sample(list(PACKAGES), 4)
    ours, theirs = changed(base, names[:2], chance), changed(base, names[2:], chance)
    both = {name: pin for name, pin in ours.items() if name not in names[2:]}
    both |= {name: pin for name, pin in theirs.items() if name in names[2:]}
    old = locked(tool, base, None, url, home)
    versions = [
        lock for lock in [old, *(old and locked(tool, side, old, url, home) for side in (ours, theirs))] if lock
    ]
    if len(versions) < 3:
        return "no valid sides"
    text, is_gits = merged(tool.lock, versions)
    # Only the tool can renew the hash of a manifest.
    text, open_hashes = HASH_CONFLICT.subn(r"\1", text)
    if "\n<<<<<<<" in text:
        return "conflict"
    if without_hash(locked(tool, both, text, url, home) or "") == without_hash(text):
        return "accepted"
    if open_hashes:
        return "conflict, and more than the hash to renew"
    print(f"seed {seed}: not accepted: base {base}, ours {ours}, theirs {theirs}")
    return "NOT ACCEPTED, nor is git's" if is_gits else "NOT ACCEPTED"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", nargs="+", choices=TOOLS)
    parser.add_argument("--trials", type=int, default=20)
    arguments = parser.parse_args()
    has_failed = False
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        url = serve(root)
        if "bundle" in arguments.tools:
            publish_for_ruby(root / "ruby")
        for name in arguments.tools:
            counts = collections.Counter(trial(TOOLS[name], seed, url, root) for seed in range(arguments.trials))
            print(name, dict(counts), flush=True)
            has_failed |= counts["NOT ACCEPTED"] > 0 or counts["accepted"] == 0
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
