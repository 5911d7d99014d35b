"""The inner loop for a Markov chain on the lattice.

Under a mixture of tilts θ_k with shares s_k, a jump a has its rate multiplied by Σ s_k exp(θ_k·a). With R the
total rate and R′ the tilted one, the likelihood ratio gains exp((R′ − R)t) over a holding time t. Where the
event has no time only the order of the jumps counts, and that factor is replaced by its mean, R′/R.
"""

import math

import numba
import numpy as np

from ..._engine.geometry import Vector
from ..compiled import enabled_rates, in_target
from ..jumps import JumpTable
from .system import Indices, Rules, Steering, Swarm


@numba.njit(cache=True, nogil=True, error_model="numpy")
def advance(
    table: JumpTable,
    factors: Vector,
    rules: Rules,
    swarm: Swarm,
    steering: Steering,
    steps: int,
    until: float,
    generator: np.random.Generator,
    log_gains: Vector,
    state: Indices,
    rates: Vector,
    boosts: Vector,
) -> int:
    """`System.advance`. `factors` has exp(θ_k·a) for each tilt and jump; the last three arrays are scratch."""
    states, clocks, log_weights = swarm
    rows, pieces, shares = steering
    levels, total, point, stops, counts, floor = rules
    jumps, timed, events = table.jumps, until < math.inf, 0
    for i in range(len(clocks)):
        whole, content = 0.0, 0
        for t in range(len(rates)):
            boosts[t] = 0.0
        for g in range(shares.shape[1]):
            whole += shares[rows[i], g]
        for g in range(shares.shape[1]):
            share, piece = shares[rows[i], g] / whole, pieces[rows[i], g]
            for t in range(len(rates)):
                boosts[t] += share * factors[piece, t]
        for j in range(len(state)):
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
            usual, tilted = enabled_rates(table, state, rates), 0.0
            for t in range(len(rates)):
                rates[t] *= boosts[t]
                tilted += rates[t]
            if usual == 0:
                now, finished = until, not timed
                break
            if timed:
                wait = generator.standard_exponential() / tilted
                log_weight += (tilted - usual) * min(wait, until - now)
                now = min(now + wait, until)
                if now == until:
                    break
            else:
                now += generator.standard_exponential() / usual
                if inside and counts:
                    gain += ratio / usual
                ratio *= tilted / usual
            mark, chosen = generator.random() * tilted, 0
            for t in range(len(rates)):
                if rates[t] > 0 and mark >= 0:
                    chosen = t
                mark -= rates[t]
            ratio /= boosts[chosen]
            if timed and not 1e-100 < ratio < 1e100:
                log_weight, ratio = log_weight + math.log(ratio), 1.0
            for j in range(len(state)):
                state[j] += jumps[chosen, j]
                content += jumps[chosen, j]
            step += 1
        for j in range(len(state)):
            states[i, j] = state[j]
        clocks[i] = now
        log_gains[i] = log_weight + math.log(gain) if gain > 0 else -math.inf
        log_weights[i] = -math.inf if finished else log_weight + math.log(ratio)
        events += step
    return events
