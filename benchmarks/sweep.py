"""A 50 by 50 phase diagram of the Theorem 4 problem: separate solves, a sweep on one core, and on two.

Each time is the median of five runs, taken in turn. That on two cores includes starting the worker processes.
"""

import numpy as np

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed


def problem(time: float, rate: float) -> ld.Problem:
    model = ld.JSQ(arrival_rate=1, service_rates=[1.2, rate])
    return ld.Problem(model, ld.Event(start=[1, 1], point=[1.2, 1.2], time=time))


def compare(side: int, repeats: int) -> None:
    times, rates = np.linspace(0.2, 3, side), np.linspace(2, 10, side)
    base, vary = problem(1.4, 6), {"event.time": times, "model.service_rates.2": rates}
    # A small sweep pays for the imports.
    ld.sweep(base, {key: values[:: side // 3] for key, values in vary.items()}, workers=1)

    methods = (
        lambda: [[ld.solve(problem(time, rate)).exponent for rate in rates] for time in times],
        lambda: ld.sweep(base, vary, workers=1),
        lambda: ld.sweep(base, vary, workers=2),
    )
    turns = [[timed(method) for method in methods] for _ in range(repeats)]
    separate, one, two = (
        sorted(own, key=lambda run: run.seconds)[repeats // 2] for own in zip(*turns, strict=True)
    )

    runs = {"separate solves": separate, "sweep, one core": one, "sweep, two cores": two}
    print_table(
        ["method", "seconds", "ms a point", "speed"],
        [
            (name, r.seconds, 1000 * r.seconds / side**2, separate.seconds / r.seconds)
            for name, r in runs.items()
        ],
    )
    share, speed = one.cpu_seconds / separate.cpu_seconds, one.seconds / two.seconds
    print_goal(
        "one core costs at most half of the separate solves", f"{share:.2f} of their CPU time", share <= 0.5
    )
    print_goal("two cores are at least 1.6 times as fast as one", f"{speed:.2f} times", speed >= 1.6)
    proved = sum(row.status == "optimal" for run in (one, two) for row in run.value.rows)
    print_goal("every row is optimal", f"{proved} of {2 * side**2}", proved == 2 * side**2)
    worst = np.max([np.abs(run.value.exponents / separate.value - 1) for run in (one, two)])
    print_goal("the sweeps agree with the separate solves to 1e-6", f"{worst:.1e}", bool(worst <= 1e-6))


if __name__ == "__main__":
    side, repeats = (10, 1) if parser(__doc__).parse_args().quick else (50, 5)
    print_heading(f"A {side} by {side} sweep")
    compare(side, repeats)
