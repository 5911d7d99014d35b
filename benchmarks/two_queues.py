"""Two-queue JSQ on seeded random problems: ldpath beside CVXPY enumeration and a smoothed time grid.

The enumeration builds and solves an entropy program for each walk through the regions. The tuned one
compiles a program once for each length of walk, and skips the walks that a longer one covers. The time grid
has 60 steps and rates smoothed over 2% of the highest level. All three are in tests/reference/.
ldpath solves each problem once, and keeps the programs that it built for earlier ones.
"""

import math
import random
import statistics

import ldpath as ld
from benchmarks.comparing import agrees, exceeds, is_real, milliseconds, print_all, race_to_points, warm_up
from benchmarks.harness import Timing, parser, print_goal, print_heading, print_table, timed
from tests.reference.jsq_grid import grid_cost
from tests.reference.jsq_primal import best_path
from tests.reference.jsq_random import random_problem

METHODS = {
    "enumeration": lambda problem: best_path(problem, tuned=False).cost,
    "tuned enumeration": lambda problem: best_path(problem).cost,
    "time grid": grid_cost,
}


def compare(count: int, slow_count: int) -> None:
    problems = [random_problem(seed, 2) for seed in range(count)]
    solved = [timed(ld.solve, problem) for problem in problems]
    results = [run.value for run in solved]
    # The slow enumeration gets a sample from the whole run, not the first problems, for which ldpath has
    # no programs built yet.
    sample = sorted(random.Random(0).sample(range(count), min(slow_count, count)))
    runs = {
        name: {i: timed(method, problems[i]) for i in (sample if name == "enumeration" else range(count))}
        for name, method in METHODS.items()
    }
    medians = {name: milliseconds(own.values()) for name, own in runs.items()}
    ratios = {name: medians[name] / milliseconds(solved[i] for i in own) for name, own in runs.items()}

    print("The value that each method finds")
    print_table(
        ["problem", "ldpath", *METHODS],
        [
            [
                problems[i].title,
                f"{results[i].exponent:.7f}",
                *(f"{own[i].value:.7f}" for own in runs.values()),
            ]
            for i in sample[:9]
        ],
    )
    print("All starts, targets and kinds of time. A difference is relative to ldpath's exponent, if not 0.")
    print_table(
        ["method", "problems", "median ms", "times ldpath's", "failed", "median difference", "largest"],
        [["ldpath", count, milliseconds(solved), 1.0, sum(r.status != "optimal" for r in results), "", ""]]
        + [
            [name, len(own), medians[name], ratios[name], *_errors(own, results)]
            for name, own in runs.items()
        ],
    )
    pairs = [(results[i], run.value) for i, run in runs["tuned enumeration"].items()]
    print_all("optimal", [result.status == "optimal" for result in results])
    print_all("equal to the enumeration, to 1e-6", [agrees(result.exponent, cost) for result, cost in pairs])
    print_all("no lower bound above its path", [not exceeds(r.lower_bound, cost) for r, cost in pairs])
    print_all("the path passes the independent check", [is_real(result) for result in results])
    ratio = ratios["enumeration"]
    print_goal("the median solve is 30 times faster than the enumeration", f"{ratio:.0f} times", ratio >= 30)
    print(f"The slowest solve took {1000 * max(run.seconds for run in solved):.0f} ms.\n")


def _errors(runs: dict[int, Timing], results: list[ld.Result]) -> list[object]:
    """How often a method failed, and its median and largest relative difference."""
    found = [(run.value, results[i].exponent) for i, run in runs.items() if not math.isnan(run.value)]
    differences = [abs(value / exponent - 1) for value, exponent in found if exceeds(exponent, 0)] or [
        math.nan
    ]
    return [len(runs) - len(found), f"{statistics.median(differences):.1e}", f"{max(differences):.1e}"]


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--problems", type=int, help="how many mixed problems (default 300)")
    options.add_argument("--enumerated", type=int, help="how many also get the slow enumeration (default 18)")
    options.add_argument("--points", type=int, help="how many fixed-time point targets (default 100)")
    chosen = options.parse_args()
    print_heading("Two queues")
    warm_up()
    compare(chosen.problems or (4 if chosen.quick else 300), chosen.enumerated or (1 if chosen.quick else 18))
    race_to_points(2, chosen.points or (1 if chosen.quick else 100))
