"""The bundled networks, and random Jackson networks against their product form."""

import statistics

import numpy as np

import ldpath as ld
from benchmarks.harness import parser, print_goal, print_heading, print_table, timed
from tests.networks.builders import PROBLEM_FILES, chain_slope, jackson_as_network, random_jackson

TIME_LIMIT = 10.0


def problem_files(scale: int) -> None:
    rows, met = [], True
    for name in PROBLEM_FILES:
        run = timed(lambda name=name: ld.solve(ld.load(name), time_limit=TIME_LIMIT))
        result, slope = run.value, chain_slope(run.value.problem, scale)
        met &= result.status == "optimal" and run.seconds < TIME_LIMIT
        rows.append([name, result.status, result.rate_function, result.exponent, slope, run.seconds])
    print(f"The chain's slope is fitted to the scales {scale}, {2 * scale} and {4 * scale}.\n")
    print_table(["problem", "status", "rate function", "exponent", "chain's slope", "seconds"], rows)
    slowest = max(row[-1] for row in rows)
    print_goal(
        f"each file is proved optimal within {TIME_LIMIT:g} s", f"the slowest takes {slowest:.2f} s", met
    )
    print()


def product_form(sizes: range, problems: int) -> None:
    rows = []
    for count in sizes:
        runs: dict[str, list[tuple[bool, float, float]]] = {"jackson": [], "network": []}
        for seed in range(problems):
            rng = np.random.default_rng([count, seed])
            model, loads = random_jackson(rng, count)
            point = rng.uniform(0.2, 2, count)
            for written in (model, jackson_as_network(model)):
                run = timed(ld.solve, ld.Problem(written, ld.Event(point=point)), time_limit=TIME_LIMIT)
                error = abs(run.value.exponent / (-point @ np.log(loads)) - 1)
                runs[written.kind].append((run.value.status == "optimal", error, run.seconds))
        for kind, found in runs.items():
            proved, errors, seconds = zip(*found, strict=True)
            rows.append(
                [count, kind, f"{sum(proved)} of {problems}", max(errors), statistics.median(seconds)]
            )
    print(f"Random stable Jackson networks, from empty to a point in free time, {TIME_LIMIT:g} s each.\n")
    print_table(["queues", "written as", "optimal", "worst relative error", "median seconds"], rows)


if __name__ == "__main__":
    quick = parser(__doc__).parse_args().quick
    print_heading("Networks")
    ld.solve(ld.load("strict-priority"))  # pays for the imports
    problem_files(10 if quick else 40)
    product_form(range(2, 4 if quick else 6), 1 if quick else 10)
