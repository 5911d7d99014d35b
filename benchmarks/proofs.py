"""Which networks of three to six queues are proved `optimal`, and how soon."""

import statistics
from collections.abc import Callable

import numpy as np

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
from tests.networks.builders import random_event, random_jackson
from tests.search.networks import KNOWN, LU_KUMAR, comparing_network, overflow

TIME_LIMIT = 20.0
FIRST_SEED = 1000
"""Smaller seeds serve the tests, and were used while the method was tuned."""

Drawn = tuple[ld.Problem, float | None]
"""A problem, and its exponent if a formula gives it."""


def jackson(rng: np.random.Generator) -> Drawn:
    """By the product form, each customer of a queue costs the logarithm of one over its load."""
    count = int(rng.integers(5, 7))
    (model, loads), event = random_jackson(rng, count), overflow(rng, count)
    prices = -np.log(loads)
    exponent = prices @ event.point if event.point else (prices * (event.buffer or event.total)).min()
    return ld.Problem(model, event), float(exponent)


def comparing(rng: np.random.Generator) -> Drawn:
    return ld.Problem(comparing_network(rng), overflow(rng, 3)), None


def comparing_from_anywhere(rng: np.random.Generator) -> Drawn:
    return ld.Problem(comparing_network(rng), random_event(rng, 3)), None


SETS: dict[str, tuple[Callable[[np.random.Generator], Drawn], int, float | None]] = {
    "Jackson, five and six queues": (jackson, 40, 0.9),
    "three queues that compare, from empty": (comparing, 60, 0.8),
    "three queues that compare, any start and time": (comparing_from_anywhere, 30, None),
}
"""How each set is drawn, its size, and the share that should be proved."""


def known_networks() -> None:
    rows = []
    for name, (problem, exponent) in {**KNOWN, "Lu and Kumar": (ld.load("lu-kumar"), LU_KUMAR)}.items():
        run = timed(ld.solve, problem, time_limit=TIME_LIMIT)
        result = run.value
        error = abs(result.exponent / exponent - 1)
        gap = result.upper_bound / result.lower_bound - 1
        rows.append(
            [name, result.status, f"{result.exponent:.7f}", error, gap, len(result.segments), run.seconds]
        )
    print_table(["network", "status", "exponent", "relative error", "gap", "segments", "seconds"], rows)
    slowest = max(row[-1] for row in rows)
    is_met = all(row[1] == "optimal" for row in rows) and slowest <= TIME_LIMIT
    print_goal(f"each is optimal within {TIME_LIMIT:g} s", f"the slowest takes {slowest:.1f} s", is_met)
    print()


def random_sets(quick: bool) -> None:
    rows, goals = [], []
    for name, (draw, count, share) in SETS.items():
        drawn = [draw(np.random.default_rng(FIRST_SEED + k)) for k in range(3 if quick else count)]
        runs = [timed(ld.solve, problem, time_limit=TIME_LIMIT) for problem, _ in drawn]
        unproved = {k: run.value for k, run in enumerate(runs, FIRST_SEED) if run.value.status != "optimal"}
        for seed, result in unproved.items():
            print(f"{name}, seed {seed}: between {result.lower_bound:.6g} and {result.upper_bound:.6g}")
        proved = len(runs) - len(unproved)
        errors = [abs(run.value.exponent / one - 1) for run, (_, one) in zip(runs, drawn, strict=True) if one]
        seconds = [run.seconds for run in runs]
        score = f"{proved} of {len(runs)}"
        rows.append([name, score, max(errors, default=""), statistics.median(seconds), max(seconds)])
        if share:
            goals.append((f"{name}: at least {share:.0%} are optimal", score, proved >= share * len(runs)))
    print_table(["networks", "optimal", "worst relative error", "median seconds", "most seconds"], rows)
    for goal in goals:
        print_goal(*goal)


if __name__ == "__main__":
    quick = parser(__doc__).parse_args().quick
    print_heading("Proofs of larger networks")
    ld.solve(ld.load("strict-priority"))  # pays for the imports
    known_networks()
    random_sets(quick)
