"""What is lost without each method of the diff."""

from pathlib import Path

from clones import Clone, replay
from generated import costs_by_size, json_array, json_keys
from merges import score
from page import table
from programs import as_driver, build

METHODS = {
    "nothing": "nothing",
    "yang": "Yang's descent below the top level",
    "heckel": "Heckel's anchors",
    "myers": "Myers' diff of long lists",
    "memo": "the memo of similarities",
    "astar": "A*'s estimate of the cost left",
    "touzet": "Touzet's distance",
}


def measure(pleach: Path, clones: list[Clone]) -> str:
    builds = {method: build(method) for method in METHODS}
    cases = replay(pleach, clones, {method: as_driver(binary) for method, binary in builds.items()})
    whole = score(cases, "nothing")
    rows = []
    for method, binary in builds.items():
        own = score(cases, method)
        costs = (costs_by_size(binary, "merge", "a.json", write, [10_000])[0] for write in (json_keys, json_array))
        large = (f"{one.ms:,.0f} ms{', conflicts' if one.status else ''}" for one in costs)
        time = f"{own.total_ms / whole.total_ms:.2f}"
        rows.append((METHODS[method], own.right, own.wrong, f"{own.conflict_lines:,}", time, *large))
    heads = ["without", "right", "wrong", "conflict lines left", "total time", "10,000 keys", "10,000 elements"]
    return table(heads, rows)
