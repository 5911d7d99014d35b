"""Two-queue JSQ on seeded random problems: ldpath beside CVXPY enumeration and a smoothed time grid.

The enumeration builds and solves an entropy program for each walk through the regions. The tuned one
compiles a program once for each length of walk, and skips the walks that a longer one covers. The time grid
has 60 steps and rates smoothed over 2% of the highest level. All three are in tests/reference/.
ldpath solves each problem once, and keeps the programs that it built for earlier ones.
"""

import math
import statistics

import ldpath as ld
from benchmarks.comparing import agrees, exceeds, is_real, milliseconds, print_all, race_to_points, warm_up
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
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
    runs = {
        name: [
            timed(method, problem) for problem in problems[: slow_count if name == "enumeration" else None]
        ]
        for name, method in METHODS.items()
    }
    ratios = {name: milliseconds(own) / milliseconds(solved[: len(own)]) for name, own in runs.items()}

    print("The value that each method finds")
    print_table(
        ["problem", "ldpath", *METHODS],
        [
            [problem.title, f"{results[i].exponent:.7f}", *(f"{own[i].value:.7f}" for own in runs.values())]
            for i, problem in enumerate(problems[: min(slow_count, 9)])
        ],
    )
    print("All starts, targets and kinds of time. A difference is relative to ldpath's exponent, if not 0.")
    print_table(
        ["method", "problems", "median ms", "times ldpath's", "failed", "median difference", "largest"],
        [["ldpath", count, milliseconds(solved), 1.0, sum(r.status != "optimal" for r in results), "", ""]]
        + [
            [name, len(own), milliseconds(own), ratios[name], *_errors([run.value for run in own], results)]
            for name, own in runs.items()
        ],
    )
    pairs = list(zip(results, (run.value for run in runs["tuned enumeration"]), strict=True))
    print_all("optimal", [result.status == "optimal" for result in results])
    print_all("equal to the enumeration, to 1e-6", [agrees(result.exponent, cost) for result, cost in pairs])
    print_all("no lower bound above its path", [not exceeds(r.lower_bound, cost) for r, cost in pairs])
    print_all("the path passes the independent check", [is_real(result) for result in results])
    ratio = ratios["enumeration"]
    print_goal("the median solve is 30 times faster than the enumeration", f"{ratio:.0f} times", ratio >= 30)
    print(f"The slowest solve took {1000 * max(run.seconds for run in solved):.0f} ms.\n")


def _errors(values: list[float], results: list[ld.Result]) -> list[object]:
    """How often a method failed, and its median and largest relative difference."""
    differences = [
        abs(value / result.exponent - 1)
        for value, result in zip(values, results, strict=False)
        if exceeds(result.exponent, 0) and not math.isnan(value)
    ] or [math.nan]
    return [sum(map(math.isnan, values)), f"{statistics.median(differences):.1e}", f"{max(differences):.1e}"]


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--problems", type=int, help="how many mixed problems (default 300)")
    options.add_argument("--enumerated", type=int, help="how many also get the slow enumeration (default 18)")
    options.add_argument("--points", type=int, help="how many fixed-time point targets (default 24)")
    chosen = options.parse_args()
    print_heading("Two queues")
    warm_up()
    compare(chosen.problems or (4 if chosen.quick else 300), chosen.enumerated or (1 if chosen.quick else 18))
    race_to_points(2, chosen.points or (1 if chosen.quick else 24))
