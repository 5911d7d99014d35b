"""Simulation of queue and polling models beside the exact method, with every kind of event.

A problem whose chain is too large is drawn again. It counts the intervals that hold the exact value, and the
slots or jumps that ±10% takes.
"""

import math
import time
from contextlib import suppress

import numpy as np

import ldpath as ld

from . import harness

MOST_EVENTS = 10**7
EVENTS = ("level", "busy period", "fixed time", "deadline", "point", "loss", "wait")
KINDS = [("queue", event) for event in EVENTS] + [("polling", event) for event in EVENTS[:5]]
KINDS += [("fluid", event) for event in ("level", "loss", "wait")]


def slotted_source(generator, mean):
    """A Poisson, discrete or Markov source with about this mean, below 1."""
    kind, copies = generator.integers(3), int(generator.choice([1, 1, 3]))
    peak, mean = int(generator.integers(1, 4)), mean / copies
    if kind == 0:
        return ld.Poisson(rate=mean, copies=copies)
    if kind == 1:
        return ld.Discrete(
            values=[0, peak + 1], probabilities=[1 - mean / (peak + 1), mean / (peak + 1)], copies=copies
        )
    fall = generator.uniform(0.1, 0.9)
    rise = fall * mean / (peak + 1 - mean)
    return ld.Markov(values=[0, peak + 1], transitions=[[1 - rise, rise], [fall, 1 - fall]], copies=copies)


def draw_model(generator, kind):
    load = generator.uniform(0.3, 0.9)
    if kind == "polling":
        share = generator.uniform(0.2, 0.8)
        arrivals = [slotted_source(generator, load * part) for part in (share, 1 - share)]
        return ld.Polling(servers=1, capacity=1, stay=generator.uniform(0.1, 0.95, 2), arrivals=arrivals)
    varies = generator.random() < 0.5
    if kind == "queue":
        outages = ld.Markov(values=[0, 2], transitions=[[0.6, 0.4], [0.4, 0.6]])
        return ld.Queue(
            arrivals=slotted_source(generator, load), service=outages if varies else ld.Constant(value=1)
        )
    copies, fall = int(generator.choice([2, 5, 20, 50])), generator.uniform(1, 5)
    calls = ld.MarkovFluid(values=[0, 1], generator=[[-1, 1], [fall, -fall]], copies=copies)
    mean = min(calls.mean / load, 0.9 * copies)
    link = ld.MarkovFluid(values=[0.8 * mean, 1.1 * mean], generator=[[-2, 2], [1, -1]])
    return ld.Queue(arrivals=calls, service=link if varies else ld.Constant(value=mean))


def draw_problem(generator, kind, event):
    """A problem, and a scale at which its exponent comes to between 3 and 25."""
    model, count = draw_model(generator, kind), 1 + (kind == "polling")
    levels = [[1, math.inf], [1, 1], [math.inf, 1]][generator.integers(3)] if kind == "polling" else 1
    start, time = generator.uniform(0, 0.6, count) * generator.integers(2), generator.uniform(0.5, 6)
    keys = {
        "level": {"buffer": levels},
        "busy period": {"buffer": levels, "start": start},
        "fixed time": {"buffer": levels, "start": start, "time": time},
        "deadline": {"buffer": levels, "start": start, "deadline": 2 * time},
        "point": {"point": generator.uniform(0.3, 1, count), "start": start, "time": time},
        "loss": {"loss": 1},
        "wait": {"wait": 1},
    }[event]
    problem = ld.Problem(model, ld.Event(**keys))
    scale = generator.uniform(3, 25) / max(ld.solve(problem).exponent, 1e-9)
    return problem, min(scale, 40) if kind == "fluid" else min(math.ceil(scale), 40)


def compare(seed, kind, event):
    """Whether the interval holds the exact value, whether ±10% was reached, the events, and the CPU time."""
    generator, truth = np.random.default_rng([seed, KINDS.index((kind, event))]), -math.inf
    while truth == -math.inf:
        problem, scale = draw_problem(generator, kind, event)
        with suppress(ld.ProblemError):
            truth = ld.probability(problem, scale, method="exact", tolerance=1e-3).log_probability
    began = time.process_time()
    found = ld.probability(problem, scale, method="simulate", seed=seed, workers=1, max_events=MOST_EVENTS)
    low, high = found.log_interval
    return low <= truth <= high, found.stopped == "precision", found.events, time.process_time() - began


def main():
    count = 1 if harness.parser(__doc__).parse_args().quick else 4
    harness.print_heading("Simulation of slotted and fluid queues")
    rows, everything = [], []
    for kind, event in KINDS:
        found = [compare(seed, kind, event) for seed in range(count)]
        covered, precise, events, seconds = np.array(found).T
        everything += found
        shares = (f"{int(part.sum())} of {count}" for part in (covered, precise))
        rows.append([kind, event, *shares, np.median(events), events.max(), np.median(seconds)])
    header = ["model", "event", "interval holds", "±10% reached", "median events", "most", "median CPU s"]
    harness.print_table(header, rows)
    covered = np.array(everything)[:, 0]
    harness.print_goal(
        "at least 90% of the intervals hold the truth", f"{covered.mean():.1%}", covered.mean() >= 0.9
    )


if __name__ == "__main__":
    main()
