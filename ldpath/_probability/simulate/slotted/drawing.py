"""Compiled draws from the sources under one tilt.

Each function adds what the sources bring to `amounts`, by channel, and to the `tallies` from which likelihood
ratios are found. A state is two backlogs, and then the number of copies in each phase of each source.
"""

import numpy as np

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from .tilting import CONSTANT, DISCRETE, FLUID, GAMMA, GAUSSIAN, POISSON, SourceTable

BACKLOGS = 2


@compiled(inner=True, allocates=False)
def flow_until_jump(
    table: SourceTable,
    tilt: int,
    state: Vector,
    amounts: Vector,
    tallies: Vector,
    longest: float,
    generator: np.random.Generator,
) -> float:
    """Run the fluid sources until one of them jumps, or for the time `longest`. Returns the time."""
    layout, values, numbers = table.layout, table.values, table.numbers
    leaving = 0.0
    for s in range(len(layout)):
        size, number, phase = layout[s, 3], layout[s, 5], BACKLOGS + layout[s, 7]
        for j in range(size if layout[s, 0] == FLUID else 0):
            leaving += state[phase + j] * numbers[tilt, number + j * size]
    time = min(generator.standard_exponential() / leaving, longest)
    mark, jumper, origin = generator.random() * leaving, 0, 0
    for s in range(len(layout)):
        size, value, number, tally = layout[s, 3], layout[s, 4], layout[s, 5], layout[s, 6]
        for j in range(size if layout[s, 0] == FLUID else 0):
            count = state[BACKLOGS + layout[s, 7] + j]
            tallies[tally + j] += time * count
            amounts[layout[s, 1]] += time * count * values[value + j]
            rate = count * numbers[tilt, number + j * size]
            if mark >= 0 and rate > 0:
                jumper, origin = s, j
            mark -= rate
    if time < longest:
        size, number, phase = layout[jumper, 3], layout[jumper, 5], BACKLOGS + layout[jumper, 7]
        state[phase + origin] -= 1
        state[phase + _choose(numbers, tilt, number + origin * size, size, generator.random())] += 1
    return time


@compiled(inner=True, allocates=False)
def draw_slot(
    table: SourceTable,
    tilt: int,
    state: Vector,
    amounts: Vector,
    tallies: Vector,
    time: float,
    moved: Vector,
    emits_first: bool,
    generator: np.random.Generator,
) -> None:
    """One slot of all the other sources. Only constant ones can have a `time` other than 1.

    A chain's phase is that of the last slot, so it steps and then emits, unless it `emits_first`.
    """
    layout, values, numbers = table.layout, table.values, table.numbers
    for s in range(len(layout)):
        kind, copies, size = layout[s, 0], layout[s, 2], layout[s, 3]
        value, number, tally, phase = layout[s, 4], layout[s, 5], layout[s, 6], BACKLOGS + layout[s, 7]
        amount = 0.0
        if kind == CONSTANT:
            amount = time * numbers[tilt, number]
        elif kind == POISSON:
            amount = _poisson(numbers[tilt, number], generator) * numbers[tilt, number + 1]
        elif kind == GAUSSIAN:
            amount = numbers[tilt, number] + numbers[tilt, number + 1] * generator.standard_normal()
        elif kind == GAMMA:
            amount = generator.standard_gamma(numbers[tilt, number]) * numbers[tilt, number + 1]
        elif kind == DISCRETE and copies == 1:
            amount = values[value + _choose(numbers, tilt, number, size, generator.random())]
        elif kind != FLUID:
            for j in range(size):
                moved[j] = 0.0
            for origin in range(1 if kind == DISCRETE else size):
                count = copies if kind == DISCRETE else int(state[phase + origin])
                _scatter(numbers, tilt, number + origin * size, size, count, moved, generator)
            for j in range(size):
                amount += values[value + j] * (
                    state[phase + j] if emits_first and kind != DISCRETE else moved[j]
                )
                if kind != DISCRETE:
                    tallies[tally + j] += state[phase + j]
                    state[phase + j] = moved[j]
        if kind <= DISCRETE:
            tallies[tally] += amount
        amounts[layout[s, 1]] += amount


@compiled(inner=True, allocates=False)
def _scatter(
    numbers: Vector,
    tilt: int,
    first: int,
    size: int,
    count: int,
    moved: Vector,
    generator: np.random.Generator,
) -> None:
    """Add a multinomial draw to `moved`: one by one if they are few, or else by a binomial for each value."""
    if count <= 4 * size:
        for _ in range(count):
            moved[_choose(numbers, tilt, first, size, generator.random())] += 1
    else:
        for j in range(size):
            further = 0
            if count and j + 1 < size:
                further = generator.binomial(count, numbers[tilt, first + j + 1] / numbers[tilt, first + j])
            moved[j] += count - further
            count = further


@compiled(inner=True, allocates=False)
def _choose(numbers: Vector, tilt: int, first: int, size: int, uniform: float) -> int:
    """The last of the tail sums from `first` on that exceeds `uniform` times the whole."""
    mark, low, high = uniform * numbers[tilt, first], 0, size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if numbers[tilt, first + middle] > mark else (low, middle)
    return low


@compiled(inner=True)
def _poisson(mean: float, generator: np.random.Generator) -> int:
    """Apart from its caller, because Numba's method makes a list."""
    return generator.poisson(mean)
