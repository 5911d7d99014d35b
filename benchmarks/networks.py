"""Users' networks: the reference cases, and random ones against their exact chains."""

import statistics
import sys

import numpy as np

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
from tests.networks import drawn
from tests.solving.cases import CASES

TIME_LIMIT = 20.0
FIRST_SEED = 2000
"""Smaller seeds serve the tests, and were used while the method was tuned."""
SETS = {
    "thresholds": (drawn.with_thresholds, 200, 24, 0.95),
    "coupled": (drawn.three_coupled, 50, 12, 0.80),
    "modes": (drawn.with_modes, 200, 16, 0.90),
}
"""How each set is drawn, its size, the step between the chain's scales, and the share that should close."""


def width(result: ld.Result) -> float:
    """That of the bracket, as a share of its lower end."""
    if result.upper_bound == result.lower_bound:
        return 0.0
    return result.upper_bound / result.lower_bound - 1 if result.lower_bound else np.inf


def reference_cases() -> None:
    rows = []
    for name, (problem, truth) in CASES.items():
        run = timed(ld.solve, problem, time_limit=TIME_LIMIT)
        rows.append(
            [name, run.value.status, abs(run.value.exponent / truth - 1), width(run.value), run.seconds]
        )
    print_table(["network", "status", "relative error", "width of the bracket", "seconds"], rows)
    error, widest, slowest = (max(row[k] for row in rows) for k in (2, 3, 4))
    print_goal(
        f"each matches to 2e-3, in a bracket of 1%, within {TIME_LIMIT:g} s",
        f"{error:.1e}, {widest:.1e}, {slowest:.1f} s",
        error <= 2e-3 and widest <= 0.01 and slowest <= TIME_LIMIT,
    )
    print()


def compared(problem: ld.Problem, result: ld.Result, step: int) -> drawn.Slope | None:
    """The chain's exponent. Small scales can mislead, so they double while the fit misses the bracket."""
    slope = None
    for factor in (1, 2, 4):
        try:
            parts = [drawn.chain_exponent(part, factor * step) for part in ways(problem, apart=factor > 1)]
        except (ld.ProblemError, ld.ComputationError):
            break
        if (slope := min(parts)).is_within(result):
            break
    return slope


def ways(problem: ld.Problem, *, apart: bool) -> list[ld.Problem]:
    """An event for each queue that may overflow, since a large factor in front can hide a lower exponent."""
    queues, event = problem.model.queues, problem.event
    if not apart or not isinstance(event.buffer, float) or len(queues) == 1:
        return [problem]
    found = []
    for queue in queues:
        keys = {"event.buffer": None, "event.reach": f"{queue} >= {event.buffer}"}
        if not (event.time or event.stationary):
            keys["event.avoid"] = " or ".join(f"{one} >= {event.buffer}" for one in queues if one != queue)
        found.append(problem.replace(keys))
    return found


def random_set(name: str, count: int) -> None:
    draw, _, step, share = SETS[name]
    runs, open_seeds, excluded, errors, unstable = [], [], [], [], []
    seed = FIRST_SEED - 1
    while len(runs) < count:
        problem = draw(np.random.default_rng(seed := seed + 1))
        try:
            run = timed(ld.solve, problem, time_limit=TIME_LIMIT)
        except ld.ProblemError:
            unstable.append(seed)
            continue
        except ld.ComputationError:
            runs.append((False, TIME_LIMIT))
            open_seeds.append(seed)
            continue
        runs.append((run.value.status != "best_found", run.seconds))
        open_seeds += [seed] * (width(run.value) > 0.01)
        print(seed, end=" ", file=sys.stderr, flush=True)
        if slope := compared(problem, run.value, step):
            excluded += [seed] * (not slope.is_within(run.value))
            errors.append(slope.error / slope.exponent if 0.05 < slope.exponent < np.inf else np.nan)
    proved, seconds = zip(*runs, strict=True)
    print(f"{name}: {sum(proved)} of {count} proved, in a median of {statistics.median(seconds):.2f} s.")
    print(
        f"{len(errors)} were compared with their chains, with a median error of {np.nanmedian(errors):.1%}."
    )
    print(f"Refused as having no steady state, and not counted: the seeds {unstable}.")
    print_goal("no bracket excludes the chain's value", f"{len(excluded)} do {excluded}", not excluded)
    closed = count - len(open_seeds)
    print_goal(
        f"{share:.0%} close to 1%", f"{closed} of {count}; open: {open_seeds}", closed >= share * count
    )
    print()


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=["cases", *SETS], default=["cases", *SETS])
    arguments = options.parse_args()
    print_heading("Networks")
    ld.solve(ld.load("strict-priority"))  # pays for the imports
    if "cases" in arguments.only:
        reference_cases()
    for name in filter(SETS.__contains__, arguments.only):
        random_set(name, 3 if arguments.quick else SETS[name][1])
