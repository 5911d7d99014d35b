"""Queues and polling systems in any units and under any load, beside roots of their textbook cumulants.

Capacities run from 1e-9 to 1e12, loads from 0.001 to 0.99, and times from a thousandth to a thousand times
what the server needs for the level. Sources are of every kind. The problems and the roots are in tests/dual/.
"""

import math
import statistics
from collections import Counter

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
from tests.dual.drawn import random_problem
from tests.dual.roots import exponent

AGREEMENT = 1e-6
OUTCOMES = ("optimal", "unreachable", "best_found", "no answer", "wrong", "falsely unreachable")


def outcome(problem: ld.Problem, truth: float) -> str:
    try:
        result = ld.solve(problem, time_limit=10)
    except ld.ComputationError:
        return "no answer"
    if result.status == "unreachable" and truth < math.inf:
        return "falsely unreachable"
    holds = result.lower_bound <= truth * (1 + AGREEMENT) and truth <= result.exponent * (1 + AGREEMENT)
    return str(result.status) if holds else "wrong"


def compare(seeds: range) -> None:
    counts: dict[str, Counter[str]] = {"queue": Counter(), "polling": Counter()}
    seconds: dict[str, list[float]] = {"queue": [], "polling": []}
    for seed in seeds:
        problem = random_problem(seed)
        run = timed(outcome, problem, exponent(problem))
        counts[problem.model.kind][run.value] += 1
        seconds[problem.model.kind].append(run.cpu_seconds)
        if run.value not in OUTCOMES[:2]:
            print(f"seed {seed}: {run.value}", flush=True)
    print_table(
        ["kind", *OUTCOMES, "median ms", "slowest ms"],
        [
            [
                kind,
                *(own[name] for name in OUTCOMES),
                1e3 * statistics.median(seconds[kind]),
                1e3 * max(seconds[kind]),
            ]
            for kind, own in counts.items()
        ],
    )
    total = counts["queue"] + counts["polling"]
    for name in OUTCOMES[-2:]:
        print_goal(f"none is {name}", f"{total[name]} of {len(seeds)}", not total[name])
    reachable = len(seeds) - total["unreachable"]
    share = total["optimal"] / reachable
    print_goal("99% of the reachable are optimal", f"{total['optimal']} of {reachable}", share >= 0.99)


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--problems", type=int, help="how many problems (default 2000)")
    options.add_argument("--first", type=int, default=0, help="the first seed")
    chosen = options.parse_args()
    print_heading("Units and loads")
    compare(range(chosen.first, chosen.first + (chosen.problems or (6 if chosen.quick else 2000))))
