#!/usr/bin/env bash
# Draws the pictures of the docs again: all of them, which takes several minutes, or those that are named.
set -euo pipefail
cd "$(dirname "$0")"
examples=../../examples

draw() {
    case $1 in
    theorem-4) ldpath solve jsq-theorem-4 --plot "$1.png" ;;
    sweep) ldpath sweep jsq-theorem-4 --vary event.time=0.2:3:29 --plot "$1.png" ;;
    phases)
        ldpath sweep jsq-theorem-4 --vary event.time=0.2:3:60 --vary model.service_rates.2=2:20:60:log \
            --plot "$1.png" ;;
    decay-rate) python $examples/buffer_size.py --plot "$1.png" ;;
    sample-paths) python $examples/sample_paths.py --plot "$1.png" ;;
    slow-down) python $examples/network_slow_down.py ;;
    *)
        # Any other has the name of the example that draws it, or of a bundled problem.
        script=$examples/${1//-/_}.py
        if [ -f "$script" ]; then python "$script"; else ldpath solve "$1" --plot "$1.png"; fi ;;
    esac
}

[ $# -gt 0 ] || set -- *.png
for name; do
    echo "${name%.png}"
    draw "${name%.png}" > /dev/null
done
