"""What is lost without each method of the diff."""

from pathlib import Path

from clones import Clone, replay
from generated import costs_by_size, json_array, json_keys
from merges import score
from page import table
from programs import Command, as_driver, build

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
    binary = build(for_ablation=True)
    drivers = {method: f"env PLEACH_WITHOUT={method} {as_driver(binary)}" for method in METHODS}
    cases = replay(pleach, clones, drivers)
    whole = score(cases, "nothing")
    rows = []
    for method, name in METHODS.items():
        own = score(cases, method)
        program: Command = ["env", f"PLEACH_WITHOUT={method}", binary]
        costs = (costs_by_size(program, "merge", "a.json", write, [10_000])[0] for write in (json_keys, json_array))
        large = (f"{one.ms:,.0f} ms{', conflicts' if one.status else ''}" for one in costs)
        time = f"{own.total_ms / whole.total_ms:.2f}"
        rows.append((name, own.right, own.wrong, f"{own.conflict_lines:,}", time, *large))
    heads = ["without", "right", "wrong", "conflict lines left", "total time", "10,000 keys", "10,000 elements"]
    return table(heads, rows)
