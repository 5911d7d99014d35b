"""`fit` on seeded traces: the exponent beside the true one, the warnings, and time and memory by length."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import ldpath as ld
from ldpath._fit.fit import fit
from ldpath._fit.trace import read_trace
from tests.fit.traces import decay_rate, heavy_tailed, modulated_poisson, random_regimes

from . import harness

SLOTS = 200_000


def exponent(source, capacity):
    model = ld.Queue(arrivals=source, service=ld.Constant(value=capacity))
    return ld.solve(ld.Problem(model, ld.Event(buffer=1))).exponent


def known_sources(count):
    rows = []
    for seed in range(count):
        generator = np.random.default_rng(seed)
        rates, transitions = random_regimes(generator, 2 + seed % 2)
        trace = modulated_poisson(generator, rates, transitions, SLOTS)
        load = generator.uniform(0.4, 0.9)
        capacity, run = trace.mean() / load, harness.timed(fit, trace)
        values, counts = np.unique(trace, return_counts=True)
        histogram = ld.Discrete(values=values, probabilities=counts / SLOTS)
        truth, fitted = decay_rate(rates, transitions, capacity), run.value
        ratios = [exponent(source, capacity) / truth for source in (fitted, histogram)]
        rows.append(
            [len(rates), len(fitted.regimes), load, truth, *ratios, len(fitted.notes), run.cpu_seconds]
        )
    header = ["regimes", "found", "load", "exponent", "fit / true", "histogram / true", "warnings", "CPU s"]
    harness.print_table(header, rows)
    close = sum(abs(row[4] - 1) <= 0.2 for row in rows)
    harness.print_goal("the exponent is within 20% in 9 of 10", f"{close} of {count}", close >= 0.9 * count)


def heavy_tails(count):
    traces = (heavy_tailed(np.random.default_rng(s), (1.2, 1.5, 1.8)[s % 3], SLOTS) for s in range(count))
    warned = sum(any("correlated" in note for note in fit(trace).notes) for trace in traces)
    harness.print_goal("Pareto bursts get the warning", f"{warned} of {count}", warned == count)


def growth(lengths):
    generator, rows = np.random.default_rng(0), []
    trace = modulated_poisson(generator, *random_regimes(generator, 3), max(lengths))
    with tempfile.TemporaryDirectory() as folder:
        for length in lengths:
            path = Path(folder, "trace.csv")
            with path.open("w") as file:
                file.writelines(f"{slot},{count}\n" for slot, count in enumerate(trace[:length].tolist()))
            read = harness.timed(read_trace, path)
            tracemalloc.start()
            fitted = harness.timed(fit, read.value)
            rows.append(
                [
                    f"{length:,}",
                    read.cpu_seconds,
                    fitted.cpu_seconds,
                    tracemalloc.get_traced_memory()[1] / 1e6,
                ]
            )
            tracemalloc.stop()
    print()
    harness.print_table(["rows", "reading, CPU s", "fitting, CPU s", "fitting, MB"], rows)


def main():
    quick = harness.parser(__doc__).parse_args().quick
    harness.print_heading("Fitting a trace")
    known_sources(2 if quick else 20)
    heavy_tails(1 if quick else 6)
    growth([20_000, 200_000] if quick else [1_000_000, 10_000_000])


if __name__ == "__main__":
    main()
