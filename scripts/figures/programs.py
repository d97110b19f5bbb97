"""Builds pleach, and runs a program under measurement."""

import os
import shlex
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))


@dataclass(frozen=True)
class Cost:
    ms: float
    megabytes: float
    status: int


def missing_programs() -> list[str]:
    return [name for name in ("git", "cargo", "time", "mergiraf", "weave-driver", "difft") if not shutil.which(name)]


def build(without: str = "nothing") -> Path:
    """A release build that lacks one method of the diff (src/diff/methods.rs)."""
    environment = {**os.environ, "PLEACH_WITHOUT": without}
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, env=environment, check=True)
    return Path(shutil.copy(TARGET / "release/pleach", TARGET / f"pleach-without-{without}"))


def as_driver(pleach: Path) -> str:
    return f"{shlex.quote(str(pleach))} merge-driver %O %A %B %L %P %S %X %Y"


def cost(command: list[str | Path], folder: Path, runs: int = 1) -> Cost:
    """The best time of some runs, and the memory of one more."""

    def run(words: list[str | Path]) -> tuple[float, int]:
        started = time.perf_counter()
        done = subprocess.run(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        return (time.perf_counter() - started) * 1000, done.returncode

    ms, status = min(run(command) for _ in range(runs))
    # A child of this process would count this process's memory as its own.
    with tempfile.NamedTemporaryFile("r") as report:
        run(["time", "--quiet", "--format=%M", "--output", report.name, *command])
        return Cost(ms, int(report.read()) / 1024, status)
