#!/usr/bin/env bash
# Draws docs/diff.svg from what `pleach diff` prints for tests/diff/cases/readme.
set -euo pipefail
cd "$(dirname "$0")/.."

columns=112
example=tests/diff/cases/readme
COLORTERM=truecolor cargo run --quiet -- diff --color always --theme dark --display side-by-side \
    --width "$columns" --context 1 --path src/bed.rs "$example/old.rs" "$example/new.rs" |
    python3 scripts/terminal_picture.py "$columns" "pleach diff, side by side" >docs/diff.svg
