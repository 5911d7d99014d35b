"""The whole `ldpath solve` command on Theorem 4, beside importing CasADi and networkx alone."""

import os
import statistics
import subprocess
import sys

from .harness import parser, print_goal, print_heading, print_table, timed

BASELINE, SOLVE = 'python -c "import casadi, networkx"', "ldpath solve jsq-theorem-4"
COMMANDS = {
    BASELINE: ["-c", "import casadi, networkx"],
    "ldpath --help": ["-m", "ldpath", "--help"],
    SOLVE: ["-m", "ldpath", "solve", "jsq-theorem-4"],
}


def seconds(arguments: list[str]) -> float:
    return timed(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True).seconds


def main() -> None:
    repeats = 3 if parser(__doc__).parse_args().quick else 21
    print_heading(f"Start-up: the median of {repeats} runs, taken in turn")
    # The first round fills the caches of byte code and of the disk.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    _, *rounds = ([seconds(arguments) for arguments in COMMANDS.values()] for _ in range(repeats + 1))
    medians = dict(zip(COMMANDS, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    rows = [(f"`{name}`", median, median / medians[BASELINE]) for name, median in medians.items()]
    print_table(["command", "seconds", "ratio"], rows)
    ratio = medians[SOLVE] / medians[BASELINE]
    print_goal("the command takes at most 3 times as long as the imports", f"{ratio:.2f} times", ratio <= 3)


if __name__ == "__main__":
    main()
