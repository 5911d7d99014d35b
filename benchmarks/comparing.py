"""What the solver's benchmarks share: when two values agree, and how two methods' times compare."""

import statistics
from collections.abc import Iterable, Sequence

import ldpath as ld
from benchmarks.harness import Timing, print_goal, print_table, timed
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import best_path
from tests.reference.jsq_random import random_problem


def exceeds(value: float, other: float) -> bool:
    """By more than a relative 1e-6. The absolute part covers CVXPY's noise around 0."""
    return not value <= other * (1 + 1e-6) + 1e-9


def agrees(value: float, other: float) -> bool:
    return not exceeds(value, other) and not exceeds(other, value)


def is_real(result: ld.Result) -> bool:
    """Whether the system can follow the path, on time and at the stated exponent."""
    try:
        assert_real_path(result)
    except AssertionError:
        return False
    return agrees(result.cost, result.exponent)


def warm_up() -> None:
    """Pay for the imports, on a problem that no benchmark times."""
    problem = random_problem(0, 1)
    ld.solve(problem)
    best_path(problem)


def milliseconds(runs: Iterable[Timing]) -> float:
    """The median time."""
    return 1000 * statistics.median(run.seconds for run in runs)


def print_all(goal: str, holds: Sequence[bool]) -> bool:
    """A goal that every problem must meet. The problems are numbered from 0, as their seeds are."""
    failures = [str(number) for number, held in enumerate(holds) if not held]
    where = f"; not so for problem {', '.join(failures[:10])}" if failures else ""
    return print_goal(goal, f"{len(holds) - len(failures)} of {len(holds)}{where}", not failures)


def race_to_points(queues: int, count: int, longest: int | None = None) -> None:
    """Time the solver and both enumerations on fixed-time point targets."""
    problems = [random_problem(seed, queues, target="point", timing="fixed") for seed in range(count)]
    solved = [timed(ld.solve, problem, time_limit=10) for problem in problems]
    plain = [timed(best_path, problem, longest, tuned=False) for problem in problems]
    tuned = [timed(best_path, problem, longest) for problem in problems]
    print(f"Fixed-time point targets, seeds 0 to {count - 1}")
    methods = {"ldpath": solved, "enumeration": plain, "tuned enumeration": tuned}
    print_table(
        ["method", "median ms", "times ldpath's", "cost of problem 0"],
        [
            [name, milliseconds(runs), milliseconds(runs) / milliseconds(solved), runs[0].value.cost]
            for name, runs in methods.items()
        ],
    )
    pairs = zip(solved, plain, strict=True)
    print_all(
        "optimal, and no dearer than the enumeration",
        [a.value.status == "optimal" and not exceeds(a.value.exponent, b.value.cost) for a, b in pairs],
    )
    ratio = milliseconds(plain) / milliseconds(solved)
    print_goal(
        "the median solve is 100 times faster than the enumeration", f"{ratio:.0f} times", ratio >= 100
    )
