"""The polling and single-queue reference cases, timed beside Ridder and Shwartz's Theorem 4.

Each run builds the model from its keys and solves it, after one untimed run. The last two rows show what a
thousand copies of a source cost beside one.
"""

from functools import partial

import ldpath as ld
from benchmarks.harness import median_time, parser, print_goal, print_heading, print_table
from tests.polling.systems import CASES, reference


def theorem_4() -> ld.Problem:
    model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
    return ld.Problem(model, ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4))


def calls(copies: int) -> ld.Problem:
    voice = ld.Markov(values=[0, 1], transitions=[[0.9, 0.1], [0.3, 0.7]], copies=copies)
    return ld.Problem(ld.Queue(arrivals=[voice], service=ld.Constant(value=0.4 * copies)), ld.Event(buffer=1))


def main() -> None:
    repeats = 3 if parser(__doc__).parse_args().quick else 21
    print_heading("Polling and the single queue")
    builders = {
        "JSQ, Theorem 4": theorem_4,
        **{f"{case['group']}: {name}": partial(reference, name) for name, case in CASES.items()},
        "queue: 1 call": partial(calls, 1),
        "queue: 1000 calls": partial(calls, 1000),
    }
    runs = {name: median_time(lambda b=build: ld.solve(b()), repeats) for name, build in builders.items()}
    ratios = [run.cpu_seconds / runs["JSQ, Theorem 4"].cpu_seconds for run in runs.values()]
    print_table(
        ["case", "exponent", "status", "CPU ms", "over Theorem 4"],
        [
            [name, f"{run.value.exponent:.7g}", run.value.status, 1000 * run.cpu_seconds, ratio]
            for (name, run), ratio in zip(runs.items(), ratios, strict=True)
        ],
    )
    slowest = max(ratios[1:-2])
    print_goal("each case within 10 times Theorem 4", f"at most {slowest:.2f} times", slowest <= 10)


if __name__ == "__main__":
    main()
