"""Rare-event simulation: jumps beside a hand-made sampler, speed beside Ciw, time to ±10%, and coverage.

The truth is the Markov chain's, or for ten queues the product form. For priority it is the formula for strict
priority, which a wide gap imitates. Resequencing has no exact value at this scale. Every run uses one core.
"""

import math

import ciw
import numpy as np
from scipy.special import nbdtrc

import ldpath as ld
from ldpath._base.compiling import compiled
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.markov.kernel import WeightedRuns
from ldpath._probability.simulate.markov.rules import Home
from ldpath._probability.simulate.registry import sampler_for
from ldpath._probability.simulate.steering import likely_paths
from tests.phases.references import priority, resequencing, strict_priority

from . import harness


def tandem(arrival_rate, service_rates, **event):
    count = len(service_rates)
    model = ld.Jackson(
        arrival_rates=[arrival_rate] + [0] * (count - 1),
        service_rates=service_rates,
        routing=np.eye(count, k=1),
    )
    return ld.Problem(model, ld.Event(total=1, **event))


def jsq(service_rates, **event):
    return ld.Problem(ld.JSQ(arrival_rate=1, service_rates=service_rates), ld.Event(**event))


TANDEMS = {"equal": (0.1, 0.45, 0.45), "nearly equal": (0.18, 0.42, 0.4), "unequal": (0.1, 0.6, 0.3)}
POOLED = jsq([1, 1], total=1)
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
FAILING = ld.Problem(
    ld.Network(
        queues=["a", "b"],
        modes={"server": ["up", "down"]},
        transitions=[
            {"rate": 1, "jump": {"a": 1}},
            {"rate": 2, "jump": {"a": -1, "b": 1}},
            {"rate": 3, "jump": {"b": -1}, "when": "server == up"},
            {"rate": 0.5, "set": {"server": "down"}, "when": "server == up"},
            {"rate": 1, "set": {"server": "up"}, "when": "server == down"},
        ],
    ),
    ld.Event(buffer=[math.inf, 1]),
)
TIMED = [
    ("JSQ busy period", POOLED, 160),
    ("tandem busy period", tandem(0.1, [0.45, 0.45]), 30),
    ("Theorem 4, fixed time", jsq([1.2, 6], start=[1, 1], point=[1.2, 1.2], time=1.4), 40),
    ("JSQ busy period, servers 0.01 and 10", jsq([0.01, 10], total=1), 20),
    ("ten-queue tandem, busy period", tandem(0.1, [0.45] * 10), 63),
    ("ten-queue tandem, stationary", tandem(0.1, [0.45] * 10, stationary=True), 61),
    ("polling, stationary", POLLING, 25),
    ("resequencing, stationary", resequencing([10, 1], [20, 12]), 50),
    ("priority, a wide gap", priority(0.5, [0.8, 0.2], [600, 0], ld.Exponential(mean=1), 1, 50), 1),
]
COVERED = [
    ("tandem with equal servers: tied paths", tandem(0.1, [0.45, 0.45]), 30),
    ("tandem whose second server fails: modes", FAILING, 30),
    ("JSQ busy period, servers 0.5 and 10", jsq([0.5, 10], total=1), 8),
    ("JSQ, a point at a fixed time", jsq([1.2, 6], start=[1, 1], point=[1.2, 1.2], time=0.05), 30),
    ("JSQ, loss", jsq([0.5, 1], loss=1), 20),
    ("polling, stationary", POLLING, 5),
]


@compiled
def hand_made(rates, level, width, budget, generator):
    """Dupuis, Sezer and Wang's sampler (2007) for the total of a tandem. Gives the weights and the jumps."""
    slope = math.log(min(rates[1], rates[2]) / rates[0])
    tilts = slope * np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 0.0]])
    moves = np.array([[1, 0], [-1, 1], [0, -1]])
    tilted = np.empty((3, 3))
    for k in range(3):
        for move in range(3):
            tilted[k, move] = rates[move] * math.exp(
                tilts[k, 0] * moves[move, 0] + tilts[k, 1] * moves[move, 1]
            )
    weights, runs, jumps, logs, chances = np.zeros(budget), 0, 0, np.empty(3), np.empty(3)
    while jumps < budget:
        first, second, log_weight = 1, 0, level * slope
        while 0 < first + second < level:
            can = np.array([1.0, 1.0 * (first > 0), 1.0 * (second > 0)])
            for k in range(3):
                logs[k] = 2 * (tilts[k, 0] * first + tilts[k, 1] * second) / level / width - k * math.log(
                    width
                )
            shares = np.exp(logs - logs.max())
            chances[:] = 0.0
            for k in range(3):
                chances += shares[k] / shares.sum() * tilted[k] * can / (tilted[k] * can).sum()
            move = min(np.searchsorted(np.cumsum(chances), generator.random(), "right"), 2)
            log_weight += math.log(rates[move] / (rates * can).sum() / chances[move])
            first, second, jumps = first + moves[move, 0], second + moves[move, 1], jumps + 1
        weights[runs], runs = math.exp(log_weight) if first + second else 0.0, runs + 1
    return weights[:runs], jumps


def beside_the_hand_made(levels, budget):
    """Its jumps for ±10% come from its variance within the budget, at the best of three widths."""
    rows, generator = [], np.random.default_rng(1)
    for name, rates in TANDEMS.items():
        for level in levels:
            problem = tandem(rates[0], rates[1:])
            truth = ld.probability(problem, level, method="exact", tolerance=1e-4).log_probability
            mean = math.exp(truth + level * math.log(min(rates[1:]) / rates[0]))
            theirs = math.inf
            for width in {0.02, 2 / level, 4 / level}:
                weights, jumps = hand_made(np.array(rates), level, width, budget, generator)
                # A width with which too few runs hit would only seem cheap.
                if abs(weights.mean() / mean - 1) < 0.5:
                    theirs = min(theirs, weights.var() / mean**2 * (1.96 / 0.1) ** 2 * jumps / len(weights))
            ours = ld.probability(problem, level, method="simulate", seed=1, workers=1, time_limit=600)
            off = f"{math.expm1(ours.log_probability - truth):+.1%}"
            rows.append((name, level, f"{theirs:.1e}", f"{ours.events:.1e}", ours.events / theirs, off))
    harness.print_table(["servers", "n", "hand-made jumps", "ours, with pilots", "ratio", "our error"], rows)
    worst = max(row[4] or math.inf for row in rows)
    harness.print_goal("at most 10 times the hand-made sampler's jumps", f"{worst:.2g} times", worst <= 10)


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
    sampler, generator = sampler_for(POOLED, 160, likely_paths(POOLED, 160).paths), np.random.default_rng(1)
    chain, endless = (
        sampler.pilot.chain.chain,
        sampler.pilot.chain.rules._replace(home=Home.nowhere(), stops=False),
    )
    runs = {
        "Ciw": lambda: ciw_events(POOLED.model, time),
        "ldpath, plain": lambda: chain.run(endless, WeightedRuns.at([[0, 0]]), generator, until=200.0 * time)[
            1
        ],
        "ldpath, tilted": lambda: sum(sampler.draw(generator).events for _ in range(time // 500)),
    }
    timings = {name: harness.median_time(run, 3) for name, run in runs.items()}
    rates = {name: timing.value / timing.cpu_seconds for name, timing in timings.items()}
    rows = [(name, f"{rate:,.0f}", f"{rate / rates['Ciw']:.0f}") for name, rate in rates.items()]
    print()
    harness.print_table(["two-queue JSQ at load 0.5", "events per second", "over Ciw"], rows)


def exact(problem, scale):
    match problem.model:
        case ld.Resequencing():
            return None
        case ld.Priority(arrival_rate=load, shares=shares):
            return strict_priority(load, shares[0], problem.event.wait * scale)
        case ld.Jackson(arrival_rates=arrivals, service_rates=services) if len(services) > 3:
            busy = arrivals[0] / services[0]
            return float(nbdtrc(scale - 1, len(services), 1 - busy)) if problem.event.stationary else None
    return ld.probability(problem, scale, method="exact", tolerance=1e-4).probability


def time_to_precision(cases):
    """The default options, but for the time limit, which is held to the CPU time instead."""
    rows, met = [], True
    for name, problem, scale in cases:
        run = harness.timed(
            ld.probability, problem, scale, method="simulate", seed=1, workers=1, time_limit=600
        )
        found, truth = run.value, exact(problem, scale)
        estimate = f"{found.probability:.3g} ± {found.relative_error:.0%}"
        rows.append((name, scale, truth or "", estimate, f"{found.events:.1e}", f"{run.cpu_seconds:.1f}"))
        met &= found.stopped == "precision" and run.cpu_seconds < 60
        met &= truth is None or abs(found.probability / truth - 1) < 2 * found.relative_error
    harness.print_table(["case", "n", "exact", "simulated", "events", "CPU seconds"], rows)
    harness.print_goal("±10% in a minute", "see above", met)


def coverage(cases, seeds):
    rows = []
    for name, problem, scale in cases:
        truth = ld.probability(problem, scale, method="exact", tolerance=1e-6).log_probability
        sampler = sampler_for(problem, scale, likely_paths(problem, scale).paths)
        runs = [average(sampler, seed=seed, workers=1, time_limit=600) for seed in range(seeds)]
        held = np.mean([run.log_interval[0] <= truth <= run.log_interval[1] for run in runs])
        ratios = np.exp([run.log_probability - truth for run in runs])
        mean = f"{ratios.mean():.4f} ± {2 * ratios.std() / math.sqrt(seeds):.4f}"
        rows.append((name, scale, math.exp(truth), float(held), mean))
    print()
    harness.print_table(["case", "n", "exact", f"covered, of {seeds} seeds", "mean estimate / exact"], rows)
    least, most = min(row[3] for row in rows), max(row[3] for row in rows)
    harness.print_goal(
        "92% to 98% hold the truth", f"{least:.1%} to {most:.1%}", 0.92 <= least <= most <= 0.98
    )


if __name__ == "__main__":
    quick = harness.parser(__doc__).parse_args().quick
    harness.print_heading("Rare-event simulation")
    beside_the_hand_made([50] if quick else [50, 100, 200], 10**5 if quick else 2 * 10**6)
    speed(2000 if quick else 20000)
    time_to_precision(TIMED[:2] if quick else TIMED)
    coverage(COVERED[:1] if quick else COVERED, 20 if quick else 200)
