"""Memory over many solves of different problems, and the answers of two threads that solve at once."""

from concurrent.futures import ThreadPoolExecutor
from math import isclose

import ldpath as ld
from benchmarks.harness import parser, peak_megabytes, print_goal, print_heading, print_table
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs

STAGES = 5
FLAT = 0.05
"""Memory counts as flat if, after the first stage has filled the caches, it grows by less than this share."""


def memory(count: int) -> None:
    peaks, optimal = {}, 0
    for stage in range(STAGES):
        seeds = range(count * stage // STAGES, count * (stage + 1) // STAGES)
        optimal += sum(ld.solve(random_problem(seed, 2)).status == "optimal" for seed in seeds)
        peaks[seeds.stop] = peak_megabytes()
    print_table(["solves", "peak MB"], peaks.items())
    (early, first), *_, (_, last) = peaks.items()
    measured = f"{last - first:+.1f} MB from solve {early} to solve {count}"
    print_goal(f"memory stays flat, to {FLAT:.0%}", measured, last <= first * (1 + FLAT))
    print_goal("every solve is optimal", f"{optimal} of {count}", optimal == count)


def threads(count: int) -> None:
    costs = list(enumerated_costs(2).values())[:count]
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(ld.solve, [random_problem(seed, 2) for seed in range(len(costs))])
    right = sum(
        result.status == "optimal" and isclose(result.exponent, cost, rel_tol=1e-6, abs_tol=1e-9)
        for result, cost in zip(results, costs, strict=True)
    )
    print_goal("two threads agree with the enumeration", f"{right} of {len(costs)}", right == len(costs))


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--problems", type=int, help="how many solves (default 10,000)")
    chosen = options.parse_args()
    count = max(chosen.problems or (50 if chosen.quick else 10_000), STAGES)
    print_heading("Memory and threads")
    memory(count)
    threads(count)
