"""How long a diff of real Rust changes takes."""

import subprocess
import tempfile
from pathlib import Path
from statistics import median

from clones import Case, Clone, replay
from page import table
from programs import Command, Cost, costs

# difftastic takes long enough for a sample to do.
EVERY = 4


def write_versions(case: Case, folder: Path) -> bool:
    """The merge base and their side, unless the file had another name in one of them."""
    ours, theirs = f"{case.merge}^1", f"{case.merge}^2"
    base = subprocess.check_output(["git", "merge-base", ours, theirs], cwd=case.clone.folder, text=True).strip()
    for name, commit in (("old.rs", base), ("new.rs", theirs)):
        command = ["git", "cat-file", "blob", f"{commit}:{case.path}"]
        blob = subprocess.run(command, cwd=case.clone.folder, capture_output=True, check=False)
        if blob.returncode:
            return False
        (folder / name).write_bytes(blob.stdout)
    return True


def measure(pleach: Path, clones: list[Clone]) -> str:
    commands: dict[str, Command] = {
        "git diff": ["git", "diff", "--no-index"],
        "pleach diff": [pleach, "diff", "--width", "160"],
        "difftastic": ["difft", "--width", "160"],
    }
    rounds: list[list[Cost]] = []
    cases = [case for case in replay(pleach, clones, {}) if case.language == "rust"][::EVERY]
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases:
            if write_versions(case, Path(scratch)):
                rounds.append(costs([[*command, "old.rs", "new.rs"] for command in commands.values()], Path(scratch)))
    rows = [
        (
            tool,
            len(own),
            f"{median(one.ms for one in own):.1f} ms",
            f"{max(one.ms for one in own):,.0f} ms",
            f"{max(one.megabytes for one in own):,.0f} MB",
        )
        for tool, own in zip(commands, zip(*rounds, strict=True), strict=True)
    ]
    return table(["program", "files", "median", "slowest", "most memory"], rows)
