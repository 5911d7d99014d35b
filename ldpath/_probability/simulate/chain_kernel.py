"""The inner loop for a Markov chain on the lattice.

A tilt θ picks the jump a in proportion to its rate times exp(θ·a). A particle's tilts are mixed after each
has been normalised, and their shares follow the jumps by Bayes's rule. So no tilt, however large, can make
the jumps that another favours rare.

With R the total rate, a perfect tilt of energy h would hold for a time of rate R + h. A tilt's own total
rate is used only so far as it lies between R and R + h: beyond that, as at a boundary, waiting would build
huge weights.
"""

import math

import numpy as np

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from ..compiled import enabled_rates, in_target
from ..jumps import JumpTable
from .system import Indices, Rules, Steering, Swarm


@compiled
def advance(
    table: JumpTable,
    factors: Vector,
    energies: Vector,
    rules: Rules,
    swarm: Swarm,
    steering: Steering,
    steps: int,
    until: float,
    generator: np.random.Generator,
    log_gains: Vector,
    whole: Indices,
    scratch: Vector,
) -> int:
    """`System.advance`. `factors` has exp(θ·a) for each tilt and jump; the last two arrays are scratch."""
    states, clocks, log_weights = swarm
    rows, mixtures = steering
    levels, total, point, stops, counts, floor = rules
    jumps, timed, events = table.jumps, until < math.inf, 0
    kinds, queues = jumps.shape
    state, tilts, rates, shares = whole[0], whole[1], scratch[0, :kinds], scratch[1]
    for i in range(len(clocks)):
        used = content = 0
        for k in range(mixtures.shape[1]):
            if mixtures[rows[i], k] > 0:
                tilts[used], shares[used] = k, mixtures[rows[i], k]
                used += 1
        for j in range(queues):
            state[j] = states[i, j]
            content += state[j]
        now, log_weight, ratio, gain, step, finished = clocks[i], log_weights[i], 1.0, 0.0, 0, False
        while True:
            inside = in_target(state, levels, total, point)
            if inside and stops and (timed or step > 0 or content > 0):
                gain, finished = ratio, True
                break
            finished = step > 0 and content <= floor
            if finished or (step == steps and not timed):
                break
            usual = enabled_rates(table, state, rates)
            if usual == 0:
                now, finished = until, not timed
                break
            leaving, left, mark, drawn = 0.0, generator.random(), 0.0, 0
            for u in range(used):
                k, own = tilts[u], 0.0
                for t in range(kinds):
                    own += rates[t] * factors[k, t]
                leaving += shares[u] * min(max(own, usual + min(energies[k], 0)), usual + max(energies[k], 0))
                if left >= 0 and shares[u] > 0:
                    drawn, mark = k, left * own / shares[u]
                left -= shares[u]
                shares[u] /= own
            wait = generator.standard_exponential() / leaving
            if timed:
                log_weight += (leaving - usual) * min(wait, until - now)
                if now + wait >= until:
                    now = until
                    break
            elif inside and counts:
                gain += ratio / usual
            now += wait
            chosen = 0
            for t in range(kinds):
                chosen = t if (rates[t] > 0) & (mark >= 0) else chosen
                mark -= rates[t] * factors[drawn, t]
            chance = 0.0
            for u in range(used):
                shares[u] *= factors[tilts[u], chosen]
                chance += shares[u]
            odds = 1 / chance
            for u in range(used):
                shares[u] *= odds
            ratio *= odds / leaving
            if timed and not 1e-100 < ratio < 1e100:
                log_weight, ratio = log_weight + math.log(ratio), 1.0
            for j in range(queues):
                state[j] += jumps[chosen, j]
                content += jumps[chosen, j]
            step += 1
        for j in range(queues):
            states[i, j] = state[j]
        clocks[i] = now
        log_gains[i] = log_weight + math.log(gain) if gain > 0 else -math.inf
        log_weights[i] = -math.inf if finished else log_weight + math.log(ratio)
        events += step
    return events
