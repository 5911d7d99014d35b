"""The inner loop for a slotted model.

A particle draws one tilt from its mixture for the whole stage. Its likelihood ratio is taken against the
whole mixture, so a slot that is likely under any of the tilts has a moderate weight.
"""

import math

import numba
import numpy as np

from ..._geometry.polyhedra import Vector
from ..compiled import after_polling, in_target
from .slot_tables import CONSTANT, DISCRETE, FLUID, GAMMA, GAUSSIAN, POISSON, SERVICE, Sources
from .system import Indices, Rules, Steering, Swarm


@numba.njit(cache=True, nogil=True, error_model="numpy")
def advance(
    sources: Sources,
    capacity: float,
    dust: float,
    backward: bool,
    rules: Rules,
    swarm: Swarm,
    steering: Steering,
    steps: int,
    until: float,
    generator: np.random.Generator,
    log_gains: Vector,
    scratch: Vector,
) -> int:
    """`System.advance`. A backlog below `dust` is rounding error.

    A chain's phase is that of the last slot, so it moves and then emits; going `backward` it emits first.
    """
    layout, values, numbers, costs, slopes = sources
    states, clocks, log_weights = swarm
    rows, mixtures = steering
    levels, total, point, stops, counts, floor = rules
    state, before, tallies, moved, amounts = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    queues, phases, slots, timed, events = (
        len(levels),
        slopes.shape[1],
        costs.shape[1] - 1,
        until < math.inf,
        0,
    )
    for i in range(len(clocks)):
        row, mark, piece, content = rows[i], generator.random(), 0, 0.0
        for k in range(mixtures.shape[1]):
            if mark >= 0 and mixtures[row, k]:
                piece = k
            mark -= mixtures[row, k]
        for j in range(queues + phases):
            state[j] = before[j] = states[i, j]
        for j in range(slots + 1):
            tallies[j] = 0.0
        for j in range(queues):
            content += state[j]
        left, log_gain, log_weight, begun = min(steps, until - clocks[i]), -math.inf, 0.0, content > 0
        while True:
            step = tallies[slots]
            inside = in_target(state, levels, total, point) and (timed or begun)
            gains = inside and (stops or (counts and step > 0))
            finished = (inside and stops) or (begun and step > 0 and content <= floor)
            if gains or (step >= left and not finished):
                top, mixture = -math.inf, 0.0
                for k in range(mixtures.shape[1]):
                    if not mixtures[row, k]:
                        continue
                    exponent = 0.0
                    for j in range(slots + 1):
                        exponent += costs[k, j] * tallies[j]
                    for j in range(phases):
                        exponent += slopes[k, j] * (state[queues + j] - before[queues + j])
                    if exponent > top:
                        top, mixture = exponent, mixture * math.exp(top - exponent) + mixtures[row, k]
                    else:
                        mixture += mixtures[row, k] * math.exp(exponent - top)
                log_weight = log_weights[i] - top - math.log(mixture)
                if gains:
                    log_gain = max(log_gain, log_weight) + math.log1p(math.exp(-abs(log_gain - log_weight)))
            if finished or step >= left:
                break
            amounts[0] = amounts[1] = amounts[SERVICE] = 0.0
            for s in range(len(layout)):
                amounts[layout[s, 1]] += _emit(
                    layout, s, values, numbers, piece, state, queues, tallies, moved, backward, generator
                )
            if queues == 1:
                state[0] += amounts[0] - amounts[SERVICE]
            else:
                state[0], state[1] = after_polling(
                    state[0] + amounts[0], state[1] + amounts[1], amounts[SERVICE], capacity
                )
            content = 0.0
            for j in range(queues):
                state[j] = state[j] if state[j] > dust else 0.0
                content += state[j]
            begun |= counts or content > 0
            tallies[slots] += 1
        for j in range(queues + phases):
            states[i, j] = state[j]
        clocks[i] += step
        log_gains[i], log_weights[i] = log_gain, -math.inf if finished else log_weight
        events += int(step)
    return events


@numba.njit(inline="always")
def _emit(
    layout: Indices,
    s: int,
    values: Vector,
    numbers: Vector,
    piece: int,
    state: Vector,
    queues: int,
    tallies: Vector,
    moved: Vector,
    backward: bool,
    generator: np.random.Generator,
) -> float:
    """One slot of source `s`: return its amount, move its phases, and add to its tallies."""
    kind, copies, size = layout[s, 0], layout[s, 2], layout[s, 3]
    value, number, tally, phase = layout[s, 4], layout[s, 5], layout[s, 6], queues + layout[s, 7]
    amount = 0.0
    if kind == CONSTANT:
        amount = numbers[piece, number]
    elif kind == POISSON:
        amount = generator.poisson(numbers[piece, number]) * numbers[piece, number + 1]
    elif kind == GAUSSIAN:
        amount = numbers[piece, number] + numbers[piece, number + 1] * generator.standard_normal()
    elif kind == GAMMA:
        amount = generator.standard_gamma(numbers[piece, number]) * numbers[piece, number + 1]
    elif kind == FLUID:
        left = 1.0
        while True:
            leaving = 0.0
            for j in range(size):
                leaving += state[phase + j] * numbers[piece, number + j * size]
            wait = min(generator.standard_exponential() / leaving, left)
            mark, origin = generator.random() * leaving, 0
            for j in range(size):
                tallies[tally + j] += wait * state[phase + j]
                amount += wait * state[phase + j] * values[value + j]
                if mark >= 0 and state[phase + j] > 0:
                    origin = j
                mark -= state[phase + j] * numbers[piece, number + j * size]
            left -= wait
            if left <= 0:
                break
            state[phase + origin] -= 1
            state[phase + _draw(numbers, piece, number + origin * size, size, generator.random())] += 1
    elif kind == DISCRETE and copies == 1:
        amount = values[value + _draw(numbers, piece, number, size, generator.random())]
    else:
        for j in range(size):
            moved[j] = 0.0
        for origin in range(1 if kind == DISCRETE else size):
            count, first = copies if kind == DISCRETE else int(state[phase + origin]), number + origin * size
            if count <= 4 * size:
                for _ in range(count):
                    moved[_draw(numbers, piece, first, size, generator.random())] += 1
                continue
            for j in range(size):
                further = 0
                if count and j + 1 < size:
                    further = generator.binomial(
                        count, numbers[piece, first + j + 1] / numbers[piece, first + j]
                    )
                moved[j] += count - further
                count = further
        for j in range(size):
            amount += values[value + j] * (moved[j] if kind == DISCRETE or not backward else state[phase + j])
            if kind != DISCRETE:
                tallies[tally + j] += state[phase + j]
                state[phase + j] = moved[j]
    if kind <= DISCRETE:
        tallies[tally] += amount
    return amount


@numba.njit(inline="always")
def _draw(numbers: Vector, piece: int, first: int, size: int, uniform: float) -> int:
    """The last of the tail sums from `first` on that exceeds `uniform` times the whole."""
    mark, low, high = uniform * numbers[piece, first], 0, size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if numbers[piece, first + middle] > mark else (low, middle)
    return low
