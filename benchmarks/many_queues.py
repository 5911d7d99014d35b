"""How far the proofs reach: JSQ with 2 to 100 queues, on seeded random problems.

  proofs   2 to 8 queues, mixing starts, targets and kinds of time: the share proved optimal in time
  empty    10 and 100 unequal queues from empty, against Theorem 1, each in a process of its own
  limit    up to 100 queues from any start: what comes back at the time limit

Every path is checked without the solver, and every lower bound is set against paths that CVXPY finds.
"""

import statistics
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import ldpath as ld
from benchmarks.harness import Timing, parser, peak_megabytes, print_goal, print_heading, print_table, timed
from ldpath.theory import ridder_shwartz as paper
from tests.reference.jsq_random import random_problem

PARTS = ("proofs", "empty", "limit")
GOALS = (("2", [2], 1), ("3", [3], 0.95), ("4 to 8", range(4, 9), 0.8), ("7 and 8", [7, 8], 0.97))
FIRST_SEED = 1008
"""The search's heuristics were chosen on seeds under this or from 5004 to 10800, which would flatter it."""


def solve_all(problems: list[ld.Problem], limit: float, verbose: bool) -> list[Timing]:
    runs = []
    for problem in problems:
        runs.append(run := timed(ld.solve, problem, time_limit=limit))
        if verbose:
            result, queues = run.value, len(problem.model.service_rates)
            print(f"{queues} queues, {problem.title}: {run.seconds:.2f} s, gap {result.gap:.1e}", flush=True)
    return runs


def check(runs: list[Timing], tries: int) -> None:
    # Imported here, to keep CVXPY out of the processes whose memory is measured.
    from benchmarks.comparing import exceeds, is_real, print_all
    from tests.reference.jsq_rivals import nearby_cost, obvious_cost

    results = [run.value for run in runs]
    rivals = [min(obvious_cost(r.problem), nearby_cost(r, tries) if tries else np.inf) for r in results]
    print_all("the path passes the independent check", [is_real(result) for result in results])
    print_all(
        "no lower bound above a path that CVXPY finds",
        [not exceeds(result.lower_bound, cost) for result, cost in zip(results, rivals, strict=True)],
    )
    print()


def proved(run: Timing, limit: float) -> bool:
    return run.value.status == "optimal" and run.seconds <= limit


def summary(runs: list[Timing], limit: float) -> list[object]:
    gaps = [run.value.gap for run in runs if not proved(run, limit)]
    seconds = [run.seconds for run in runs]
    return [
        len(runs),
        f"{1 - len(gaps) / len(runs):.0%}",
        f"{statistics.median(seconds):.3f}",
        f"{max(seconds):.2f}",
        *([f"{statistics.median(gaps):.2%}", f"{max(gaps):.2%}"] if gaps else ["", ""]),
    ]


SUMMARY = ["queues", "problems", "optimal", "median s", "longest s", "median gap of the rest", "largest gap"]


def proofs(sizes: list[int], seeds: range, limit: float, verbose: bool) -> None:
    runs = {k: solve_all([random_problem(seed, k) for seed in seeds], limit, verbose) for k in sizes}
    print_table(SUMMARY, [[queues, *summary(own, limit)] for queues, own in runs.items()])
    for name, group, wanted in GOALS:
        if pooled := [run for queues in group for run in runs.get(queues, [])]:
            share = statistics.mean(proved(run, limit) for run in pooled)
            print_goal(f"{name} queues, {wanted:.0%} optimal in {limit:g} s", f"{share:.1%}", share >= wanted)
    if pooled := [run for queues in range(4, 9) for run in runs.get(queues, [])]:
        gaps = [run.value.gap for run in pooled if not proved(run, limit)]
        gap = statistics.median(gaps or [0.0])
        measured = f"{gap:.2%} over {len(gaps)}" if gaps else "none is left"
        print_goal("4 to 8 queues, a median gap under 1% for the rest", measured, gap < 0.01)
    check([run for own in runs.values() for run in own], tries=4)


def climbs(queues: int, count: int) -> tuple[list[tuple[float, bool, float]], float]:
    """Each solve's time, whether it is optimal, and its difference from Theorem 1; and the peak memory."""
    ld.solve(random_problem(0, 2))
    rows = []
    for seed in range(count):
        rng = np.random.default_rng([seed, queues])
        service, weights = rng.uniform(0.5, 6, queues), rng.uniform(0.5, 3, queues)
        arrival = rng.uniform(0.1, 0.95) * service.sum()
        model = ld.JSQ(arrival_rate=arrival, service_rates=service, weights=weights)
        time = paper.most_likely_duration(model, weights) * rng.uniform(0.2, 3)
        when = [{"time": time}, {"deadline": time}, {}][seed // 3 % 3]
        where = [{"point": weights}, {"buffer": weights.max()}, {"total": weights.sum()}][seed % 3]
        run = timed(ld.solve, ld.Problem(model, ld.Event(**where, **when)), time_limit=10)
        theorem = paper.overflow_exponent(model, weights, time=time if when else None)
        rows.append((run.seconds, run.value.status == "optimal", abs(run.value.exponent / theorem - 1)))
    return rows, peak_megabytes()


def empty(count: int) -> None:
    table = {}
    for queues in (10, 100):
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            rows, memory = pool.submit(climbs, queues, count).result()
        seconds, optimal, errors = zip(*rows, strict=True)
        table[queues] = sum(optimal), max(errors), statistics.median(seconds), max(seconds), memory
    print_table(
        ["queues", "problems", "optimal", "difference from Theorem 1", "median s", "longest s", "peak MB"],
        [[queues, count, *row] for queues, row in table.items()],
    )
    optimal, error, median, longest, memory = table[100]
    growth = median / table[10][2]
    print_goal("100 queues from empty are optimal", f"{optimal} of {count}", optimal == count)
    print_goal("and equal to Theorem 1", f"to {error:.1e}", error <= 1e-6)
    print_goal("within 10 s and 500 MB", f"{longest:.2f} s, {memory:.0f} MB", longest <= 10 and memory <= 500)
    print_goal("ten queues to a hundred multiplies the time by at most 100", f"{growth:.1f}", growth <= 100)
    print()


def time_limit(sizes: list[int], count: int, limit: float, verbose: bool) -> None:
    starts = ("interior", "diagonal", "boundary")
    runs = {
        queues: solve_all(
            [random_problem(4 * seed, queues, start=starts[seed // 2 % 3]) for seed in range(count)],
            limit,
            verbose,
        )
        for queues in sizes
    }
    print_table(SUMMARY, [[queues, *summary(own, limit)] for queues, own in runs.items()])
    pooled = [run for own in runs.values() for run in own]
    longest = max(run.seconds for run in pooled)
    print_goal(f"a limit of {limit:g} s is kept to within a second", f"{longest:.2f} s", longest <= limit + 1)
    check(pooled, tries=0)


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--only", choices=PARTS, help="run one part")
    options.add_argument("--problems", type=int, help="how many of each size (108, 9 and 6, by part)")
    options.add_argument("--queues", type=int, nargs="+", help="the sizes for proofs and limit")
    options.add_argument("--first-seed", type=int, default=FIRST_SEED, help="of the problems for proofs")
    options.add_argument("--time-limit", type=float, help="in seconds (default 10 for proofs, 2 for limit)")
    options.add_argument("--verbose", action="store_true", help="print a line for each solve")
    chosen = options.parse_args()
    quick, parts = chosen.quick, [chosen.only] if chosen.only else PARTS
    print_heading("Many queues")
    ld.solve(random_problem(0, 1))
    if "proofs" in parts:
        sizes = chosen.queues or ([2, 3, 4] if quick else list(range(2, 9)))
        limit = chosen.time_limit or (1 if quick else 10)
        seeds = range(chosen.first_seed, chosen.first_seed + (chosen.problems or (2 if quick else 108)))
        proofs(sizes, seeds, limit, chosen.verbose)
    if "empty" in parts:
        empty(chosen.problems or (1 if quick else 9))
    if "limit" in parts:
        sizes = chosen.queues or ([20] if quick else [12, 30, 100])
        limit = chosen.time_limit or (0.5 if quick else 2)
        time_limit(sizes, chosen.problems or (1 if quick else 6), limit, chosen.verbose)
