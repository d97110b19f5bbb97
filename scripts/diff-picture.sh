#!/usr/bin/env bash
# Draws docs/diff.svg from what `pleach diff` prints for tests/diff/cases/readme.
set -euo pipefail
cd "$(dirname "$0")/.."

columns=112
example=tests/diff/cases/readme
shown=$(cargo run --quiet -- diff --color always --display side-by-side --width "$columns" --context 1 \
    --path src/bed.rs "$example/old.rs" "$example/new.rs")

printf '%s\n' "$shown" | awk -v columns="$columns" '
    # Each run of colour codes becomes a span, with a class for each code.
    function spans(line,    out, codes) {
        gsub(/&/, "\\&amp;", line); gsub(/</, "\\&lt;", line); gsub(/>/, "\\&gt;", line)
        gsub(/\033\[0m/, "</tspan>", line)
        while (match(line, /(\033\[[0-9]+m)+/)) {
            codes = substr(line, RSTART, RLENGTH)
            out = out substr(line, 1, RSTART - 1)
            line = substr(line, RSTART + RLENGTH)
            gsub(/\033\[/, "c", codes); gsub(/m/, " ", codes); sub(/ $/, "", codes)
            out = out "<tspan class=\"" codes "\">"
        }
        return out line
    }
    { lines[NR] = spans($0) }
    END {
        printf "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\">\n", columns * 8.5 + 32, NR * 20 + 26
        print "<title>pleach diff, side by side</title>"
        print "<style>"
        print "text { font: 14px Menlo, Consolas, \"DejaVu Sans Mono\", monospace; fill: #dde1e6; white-space: pre }"
        print ".c1 { font-weight: bold } .c2 { fill: #7d8590 } .c4 { text-decoration: underline }"
        print ".c31 { fill: #ff8078 } .c32 { fill: #6fdd8b } .c35 { fill: #d9a5ff } .c36 { fill: #67d4e0 }"
        print "</style>"
        print "<rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#171b21\"/>"
        for (row = 1; row <= NR; row++)
            printf "<text x=\"16\" y=\"%d\" xml:space=\"preserve\">%s</text>\n", row * 20 + 8, lines[row]
        print "</svg>"
    }' >docs/diff.svg
