"""Users' networks: the reference cases, and random ones against their exact chains."""

import statistics

import numpy as np

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
from tests.networks import drawn
from tests.solving.cases import CASES

TIME_LIMIT = 20.0
NEAR = 0.25
"""Wide, because a queue that is critical along the path strays from it by the square root of the scale."""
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
    """The chain's exponent. Small scales can mislead, so they double while the fit misses the bracket.

    A dearer path with a larger factor in front can also hide the best one at any scale that fits in memory.
    No part of an event has a smaller exponent than the whole, so the part near the path's end is fitted too.
    """
    slope = None
    for factor in (1, 2, 4):
        events = [problem, *([near_the_end(problem, result)] if factor > 1 else [])]
        try:
            slope = min(drawn.chain_exponent(one, factor * step) for one in events)
        except (ld.ProblemError, ld.ComputationError):
            break
        if slope.is_within(result):
            break
    return slope


def near_the_end(problem: ld.Problem, result: ld.Result) -> ld.Problem:
    """The part of the event in which the target is met within NEAR of where the result's path ends."""
    queues, event = problem.model.queues, problem.event
    if event.point:
        return problem
    if event.total:
        target = f"{' + '.join(queues)} >= {event.total}"
    else:
        levels = zip(queues, np.broadcast_to(event.buffer, len(queues)).tolist(), strict=True)
        target = " or ".join(f"{queue} >= {level}" for queue, level in levels if level < np.inf)
    ends = zip(queues, result.corners[-1].tolist(), strict=True)
    near = " and ".join(f"{end - NEAR:.2f} <= {queue} <= {end + NEAR:.2f}" for queue, end in ends)
    avoid = None if event.time or event.stationary else target
    keys = {"buffer": None, "total": None, "reach": f"({target}) and {near}", "avoid": avoid}
    return problem.replace({f"event.{key}": value for key, value in keys.items()})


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
