"""The exact method on a million states: its memory, its time per state, and its accuracy.

Each chain is solved in a fresh process, so that the peak memory is its own. The tandems have a product form,
which gives the true value.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import ldpath as ld
from benchmarks import harness

GIGABYTE = 1000


def cases(shrink):
    """A name, a problem, the scale, and the logarithm of the true probability where a formula gives it."""
    pair, triple = (ld.JSQ(arrival_rate=1, service_rates=[1, 1.1, 1.2][:count]) for count in (2, 3))
    single = ld.JSQ(arrival_rate=1, service_rates=[2])
    tandem = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 4], routing=[[0, 1], [0, 0]])
    n = 10**6 // shrink**2
    yield "one queue, busy period", ld.Problem(single, ld.Event(buffer=1)), n, -n * math.log(2)
    yield "two queues, busy period", ld.Problem(pair, ld.Event(buffer=1)), 1000 // shrink, None
    yield "three queues, busy period", ld.Problem(triple, ld.Event(buffer=1)), 100 // shrink, None
    n = 1260 // shrink
    truth = math.log(1.5 - 0.5 ** (n + 1)) - n * math.log(2)
    yield "tandem, stationary", ld.Problem(tandem, ld.Event(total=1, stationary=True)), n, truth
    soon = ld.Event(start=[0.9, 0.9], buffer=1, deadline=0.1)
    yield "two queues, deadline", ld.Problem(pair, soon), 1000 // shrink, None


def measure(problem, scale):
    ld.probability(problem, 10, method="exact")
    run = harness.timed(ld.probability, problem, scale, method="exact")
    return run.value.states, run.value.log_probability, run.cpu_seconds, harness.peak_megabytes()


def main():
    quick = harness.parser(__doc__).parse_args().quick
    harness.print_heading("The exact method")
    rows, peaks, errors = [], [], []
    for name, problem, scale, truth in cases(10 if quick else 1):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            states, log, seconds, peak = process.submit(measure, problem, scale).result()
        if truth is not None:
            errors.append(abs(log - truth))
        if quick or states >= 10**6:
            peaks.append(peak)
        error = "" if truth is None else f"{errors[-1]:.0e}"
        rows.append((name, scale, f"{states:,}", f"{log:.5f}", error, seconds, round(peak)))
    harness.print_table(("chain", "n", "states", "log P", "relative error", "CPU seconds", "peak MB"), rows)
    size = "small chains" if quick else "a million states"
    met = [
        harness.print_goal(f"{size} within 2 GB", f"{max(peaks):.0f} MB", max(peaks) <= 2 * GIGABYTE),
        harness.print_goal("within 1e-8 of the formulas", f"{max(errors):.0e}", max(errors) <= 1e-8),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
