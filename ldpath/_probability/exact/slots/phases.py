"""The joint phase of a model's Markov sources, with every probability as its logarithm.

Copies of a source are lumped: their phase is the number of them in each of the source's states.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._sources import Markov, Source
from ...._sources.perron import stationary_law
from ...tables import Integers
from ..limits import OutOfReach
from .amounts import in_units

MAX_PHASES = 500


class SlotPhases(NamedTuple):
    """A Markov chain of phases."""

    amounts: Integers
    """One row for each phase, with what each group of sources brings in it."""
    log_steps: Vector
    log_law: Vector
    """The stationary law."""


def joint_phases(groups: Sequence[Sequence[Source]], unit: Fraction) -> SlotPhases:
    """The phases of all the Markov sources in these groups; a single one if there are none."""
    chains = [(i, one) for i, group in enumerate(groups) for one in group if isinstance(one, Markov)]
    if math.prod(math.comb(one.copies + len(one.values) - 1, one.copies) for _, one in chains) > MAX_PHASES:
        raise OutOfReach(f"the Markov sources and servers have more than {MAX_PHASES} joint phases")
    columns = np.eye(len(groups), dtype=np.int64)
    steady = SlotPhases(0 * columns[:1], np.zeros((1, 1)), np.zeros(1))
    return reduce(_product, (_lumped(source, unit, columns[i]) for i, source in chains), steady)


def _product(first: SlotPhases, second: SlotPhases) -> SlotPhases:
    count = len(first.log_law) * len(second.log_law)
    return SlotPhases(
        (first.amounts[:, None] + second.amounts).reshape(count, -1),
        (first.log_steps[:, None, :, None] + second.log_steps[:, None]).reshape(count, count),
        np.add.outer(first.log_law, second.log_law).ravel(),
    )


def _lumped(source: Markov, unit: Fraction, column: Integers) -> SlotPhases:
    """Add the copies one by one. A phase steps as one with a copy fewer does, and that copy by itself."""
    values = np.array([in_units(value, unit, source.copies) for value in source.values])
    if len(values) == 1:
        return SlotPhases(np.outer(values * source.copies, column), np.zeros((1, 1)), np.zeros(1))
    matrix = np.array(source.transitions)
    matrix /= matrix.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore"):
        own_steps, own_law = np.log(matrix), np.log(stationary_law(matrix))
    one = np.eye(len(values), dtype=np.int64)
    counts, log_steps, log_law = 0 * one[:1], np.zeros((1, 1)), np.zeros(1)
    for _ in range(source.copies):
        joined = (counts[:, None] + one).reshape(-1, len(values))
        counts, firsts, numbers = np.unique(joined, axis=0, return_index=True, return_inverse=True)
        fewer, added = np.divmod(firsts, len(values))
        others_steps, others_law = log_steps[fewer], log_law
        log_steps, log_law = np.full((len(counts),) * 2, -np.inf), np.full(len(counts), -np.inf)
        for state, to in enumerate(numbers.reshape(-1, len(values)).T):
            log_steps[:, to] = np.logaddexp(log_steps[:, to], others_steps + own_steps[added, state, None])
            log_law[to] = np.logaddexp(log_law[to], others_law + own_law[state])
    return SlotPhases(np.outer(counts @ values, column), log_steps, log_law)
