"""Rare-event simulation: speed beside Ciw, time to ±10%, and how often the interval holds the truth.

The truth is the Markov chain's. For priority it is the formula for strict priority, which a wide gap
imitates. Resequencing has no exact value at this scale. Every run uses one core.
"""

import math

import ciw
import numpy as np

import ldpath as ld
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.registry import sampler_for
from ldpath._probability.simulate.routes import routes
from ldpath._probability.simulate.system import Swarm
from tests.phases.references import priority, resequencing, strict_priority

from . import harness

POOLED = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1, 1]), ld.Event(total=1))
TANDEM = ld.Problem(
    ld.Jackson(arrival_rates=[0.1, 0], service_rates=[0.45, 0.45], routing=[[0, 1], [0, 0]]),
    ld.Event(total=1),
)
DETOUR = ld.Problem(
    ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4)
)
DIRECT = ld.Problem(DETOUR.model, ld.Event(start=[1, 1], point=[1.2, 1.2], time=0.05))
UNEQUAL = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[0.5, 10]), ld.Event(total=1))
POLLING = ld.Problem(
    ld.Polling(
        servers=2,
        capacity=1,
        stay=[0.9, 0.9],
        arrivals=[
            ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5]),
            ld.Discrete(values=[0, 1, 3], probabilities=[0.6, 0.3, 0.1]),
        ],
    ),
    ld.Event(buffer=[1, math.inf]),
)
TIMED = [
    ("JSQ busy period", POOLED, 160),
    ("tandem busy period", TANDEM, 30),
    ("Theorem 4, fixed time", DETOUR, 40),
    ("polling, stationary", POLLING, 25),
    ("resequencing, stationary", resequencing([10, 1], [20, 12]), 50),
    ("priority, a wide gap", priority(0.5, [0.8, 0.2], [600, 0], ld.Exponential(mean=1), 1, 50), 1),
]
COVERED = [
    ("JSQ busy period, servers 0.5 and 10", UNEQUAL, 8),
    ("JSQ, fixed time", DIRECT, 30),
    ("polling, stationary", POLLING, 5),
]


class ShortestQueue(ciw.ArrivalNode):
    """Sends each arrival straight to the shortest queue, so that Ciw spends no event on routing."""

    def release_individual(self, next_node, next_individual):
        shortest = min(self.simulation.transitive_nodes, key=lambda node: node.number_of_individuals)
        super().release_individual(shortest, next_individual)


def ciw_events(model, time):
    """The arrivals and services in a run of Ciw."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(model.arrival_rate), None],
        service_distributions=[ciw.dists.Exponential(rate) for rate in model.service_rates],
        number_of_servers=[1, 1],
        routing=[[0.0, 0.0], [0.0, 0.0]],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network, arrival_node_class=ShortestQueue)
    simulation.simulate_until_max_time(time)
    return simulation.nodes[0].number_of_individuals + simulation.nodes[-1].number_of_individuals


def speed(time):
    sampler, generator = sampler_for(POOLED, 160, routes(POOLED, 160, 60).paths), np.random.default_rng(1)
    runs = {
        "Ciw": lambda: ciw_events(POOLED.model, time),
        "ldpath, plain": lambda: sampler.system.run(Swarm.at(np.zeros((1, 2))), 0, 200.0 * time, generator),
        "ldpath, tilted and resampled": lambda: sum(
            sampler.draw(generator).events for _ in range(time // 500)
        ),
    }
    timings = {name: harness.median_time(run, 3) for name, run in runs.items()}
    rates = {name: timing.value / timing.cpu_seconds for name, timing in timings.items()}
    rows = [(name, f"{rate:,.0f}", f"{rate / rates['Ciw']:.0f}") for name, rate in rates.items()]
    harness.print_table(["two-queue JSQ at load 0.5", "events per second", "over Ciw"], rows)
    ratio = rates["ldpath, tilted and resampled"] / rates["Ciw"]
    harness.print_goal("100 times Ciw's events per second", f"{ratio:.0f} times", ratio >= 100)


def exact(problem, scale):
    match problem.model:
        case ld.Resequencing():
            return None
        case ld.Priority(arrival_rate=load, shares=shares):
            return strict_priority(load, shares[0], problem.event.wait * scale)
    return ld.probability(problem, scale, method="exact").probability


def time_to_precision(cases):
    rows, met = [], True
    for name, problem, scale in cases:
        run = harness.timed(ld.probability, problem, scale, method="simulate", seed=1, workers=1)
        found, truth = run.value, exact(problem, scale)
        estimate = f"{found.probability:.3g} ± {found.relative_error:.0%}"
        rows.append((name, scale, truth or "", estimate, f"{found.events:.1e}", f"{run.cpu_seconds:.1f}"))
        met &= found.stopped == "precision" and run.seconds < 60
        met &= truth is None or abs(found.probability / truth - 1) < 0.1
    print()
    harness.print_table(["case", "n", "exact", "simulated", "events", "CPU seconds"], rows)
    harness.print_goal("within 10% in a minute", "see above", met)


def coverage(cases, seeds):
    rows = []
    for name, problem, scale in cases:
        truth = ld.probability(problem, scale, method="exact").log_probability
        sampler = sampler_for(problem, scale, routes(problem, scale, 60).paths)
        runs = [average(sampler, seed=seed, workers=1, time_limit=600) for seed in range(seeds)]
        held = np.mean([run.log_interval[0] <= truth <= run.log_interval[1] for run in runs])
        ratios = np.exp([run.log_probability - truth for run in runs])
        mean = f"{ratios.mean():.4f} ± {2 * ratios.std() / math.sqrt(seeds):.4f}"
        rows.append((name, scale, math.exp(truth), float(held), mean))
    print()
    harness.print_table(["case", "n", "exact", f"covered, of {seeds} seeds", "mean estimate / exact"], rows)
    least = min(row[3] for row in rows)
    harness.print_goal("the interval covers the truth 90% of the time", f"at least {least:.1%}", least >= 0.9)


if __name__ == "__main__":
    quick = harness.parser(__doc__).parse_args().quick
    harness.print_heading("Rare-event simulation")
    speed(2000 if quick else 20000)
    time_to_precision(TIMED[:2] if quick else TIMED)
    coverage(COVERED[:1] if quick else COVERED, 20 if quick else 200)
