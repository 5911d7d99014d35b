"""Non-negative numbers of any size, as mantissa × 2^power, and the compiled loops that add and multiply them.

Nothing here subtracts, so every result keeps its relative accuracy, however small it is. A mantissa is 0 or
at least 1/4, and is brought back to between 1/2 and 1 before it is used as a factor.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from ..tables import Integers

Indices = NDArray[np.int32]

NOUGHT = -(2**50)
"""The power of 0, below that of every other number."""
_RANGE, _NEGLIGIBLE = 300, 700
"""In plain floats a mantissa stays within 2^±300, so a factor under 2^−700 changes it by 2^−100 at most."""
_LOG_2 = math.log(2)
_FRACTION_BITS = 2**52 - 1


class Wide(NamedTuple):
    """An array of such numbers."""

    mantissas: Vector
    powers: Integers

    @classmethod
    def zeros(cls, shape: int | tuple[int, int]) -> "Wide":
        return cls(np.zeros(shape), np.full(shape, NOUGHT))

    @classmethod
    def from_logs(cls, logs: Vector) -> "Wide":
        """The numbers with these finite logarithms."""
        powers = np.floor(logs / _LOG_2) + 1
        return cls(np.exp(logs - powers * _LOG_2), powers.astype(np.int64))

    @classmethod
    def of(cls, values: Vector) -> "Wide":
        """These numbers, which are above 0."""
        mantissas, powers = np.frexp(values)
        return cls(mantissas, powers.astype(np.int64))

    def copy(self) -> "Wide":
        return Wide(self.mantissas.copy(), self.powers.copy())

    def greatest_ratio(self, other: "Wide", part: slice) -> float:
        """The greatest of these numbers over the other's, within the part, where none is 0."""
        shifts = np.clip(self.powers[part] - other.powers[part], -_RANGE, _RANGE).astype(np.int32)
        return float(np.ldexp(self.mantissas[part] / other.mantissas[part], shifts).max())

    def rows(self, first: int, last: int) -> "Wide":
        """A view of some of the rows."""
        return Wide(self.mantissas[first:last], self.powers[first:last])

    def logs(self) -> Vector:
        with np.errstate(divide="ignore"):
            return np.log(self.mantissas) + self.powers * _LOG_2


@compiled(inner=True)
def _power_of_two(power: int) -> float:
    """2^power, up to 2^1023. Downwards it stops at 2^−900, which is negligible beside any mantissa."""
    return np.int64((1023 + max(power, -900)) << 52).view(np.float64)


@compiled(inner=True)
def tidied(mantissa: float, power: int) -> tuple[float, int]:
    """The same number, with a mantissa between 1/2 and 1."""
    if mantissa == 0.0 or power < NOUGHT // 2:
        return 0.0, NOUGHT
    bits = np.float64(mantissa).view(np.int64)
    fraction = np.int64(bits & _FRACTION_BITS | 1022 << 52).view(np.float64)
    return fraction, power + (bits >> 52) - 1022  # type: ignore[return-value]


@compiled(inner=True)
def added(first: float, first_power: int, second: float, second_power: int) -> tuple[float, int]:
    power = max(first_power, second_power)
    return first * _power_of_two(first_power - power) + second * _power_of_two(second_power - power), power


@compiled
def sweep(
    ends: Integers,
    sources: NDArray[np.uint32],
    codes: NDArray[np.uint32],
    weights: Wide,
    kept: Vector,
    gains: Vector,
    old: Wide,
    new: Wide,
    record: Wide,
) -> None:
    """For each row of `record`, set new_j = kept_j × old_j + gain_j × Σ weight × old_source for j = 0, 1, ...

    Node j's moves end at `ends[j]`. After each sweep the first nodes go into the record, and `old` and `new`
    change places. They may be the same array.
    """
    (before, before_powers), (after, after_powers) = old, new
    for step in range(record.mantissas.shape[0]):
        move = 0
        for j in range(len(ends)):
            total, power = 0.0, NOUGHT
            while move < ends[j]:
                i, code = sources[np.uint64(move)], codes[np.uint64(move)]
                term, term_power = (
                    before[i] * weights.mantissas[code],
                    before_powers[i] + weights.powers[code],
                )
                total, power = added(total, power, term, term_power)
                move += 1
            total *= gains[j]
            if kept[j]:
                total, power = added(total, power, kept[j] * before[j], before_powers[j])
            after[j], after_powers[j] = tidied(total, power)
        for j in range(record.mantissas.shape[1]):
            record.mantissas[step, j], record.powers[step, j] = after[j], after_powers[j]
        before, before_powers, after, after_powers = after, after_powers, before, before_powers


@compiled
def plain_sweeps(
    ends: Integers,
    sources: NDArray[np.uint32],
    codes: NDArray[np.uint32],
    weights: Wide,
    kept: Vector,
    gains: Vector,
    in_place: bool,
    values: Wide,
    record: Wide,
    scratch: Vector,
) -> tuple[int, float]:
    """As `sweep`, in plain floats, which are several times quicker.

    Returns how many sweeps were made and, if all were, the greatest relative change in the last.

    Each node keeps its power of two, which goes into the moves' weights, and only mantissas change. The
    sweeps stop when a mantissa nears the end of its range. If one passes it, or a node at 0 would gain, no
    sweep counts and `values` stays as it was. `scratch` has room for the moves and three times the nodes.
    """
    (mantissas, powers), count = values, len(ends)
    before, keeps, factors = scratch[:count], scratch[count : 2 * count], scratch[3 * count :]
    after = before if in_place else scratch[2 * count : 3 * count]
    move = 0
    for j in range(count):
        # A node that holds 0 is kept at 1, out of the way, and passes nothing on.
        before[j], keeps[j] = (mantissas[j], kept[j]) if mantissas[j] else (1.0, 1.0)
        while move < ends[j]:
            i, code = sources[np.uint64(move)], codes[np.uint64(move)]
            factor, power = tidied(gains[j] * weights.mantissas[code], weights.powers[code] + powers[i])
            shift = power - powers[j] if factor else -_NEGLIGIBLE
            if shift > _RANGE:
                return 0, math.inf
            factors[move] = factor * _power_of_two(shift) if shift > -_NEGLIGIBLE else 0.0
            move += 1
    made, least, most, change = 0, 1.0, 1.0, 0.0
    while made < len(record.mantissas) and max(most, 1 / least) < _power_of_two(_RANGE // 2):
        first, is_last = np.uint64(0), made + 1 == len(record.mantissas)
        for j in range(count):
            total, last = keeps[j] * before[j], np.uint64(ends[j])
            while first < last:
                total += factors[first] * before[sources[first]]
                first += np.uint64(1)
            if is_last:
                change = max(change, abs(total - before[j]) / total)
            after[j], least, most = total, min(least, total), max(most, total)
        for j in range(record.mantissas.shape[1]):
            record.mantissas[made, j], record.powers[made, j] = tidied(after[j], powers[j])
        before, after, made = after, before, made + 1
    if not max(most, 1 / least) < _power_of_two(_RANGE):
        return 0, math.inf
    for j in range(count):
        mantissas[j], powers[j] = tidied(before[j], powers[j])
    return made, change if made == len(record.mantissas) else math.inf


@compiled
def add_moves(
    matrix: Wide, place: Indices, rows: Indices, columns: Indices, codes: Indices, weights: Wide
) -> None:
    """Add each move's weight to the matrix, in which node i has the row and the column `place[i]`."""
    mantissas, powers = matrix
    for move in range(len(rows)):
        i, j, code = place[rows[move]], place[columns[move]], codes[move]
        mantissas[i, j], powers[i, j] = added(
            mantissas[i, j], powers[i, j], weights.mantissas[code], weights.powers[code]
        )


@compiled
def add_block(matrix: Wide, places: Indices, block: Wide) -> None:
    """Add a square block to the matrix, at these rows and columns."""
    mantissas, powers = matrix
    for row in range(len(places)):
        for column in range(len(places)):
            i, j = places[row], places[column]
            mantissas[i, j], powers[i, j] = added(
                mantissas[i, j], powers[i, j], block.mantissas[row, column], block.powers[row, column]
            )


@compiled
def bypass(matrix: Wide, first: int, last: int, rewards: int) -> None:
    """Remove the nodes from `first` up to `last`: whatever moved to one of them goes on where that one leads.

    The pivot is the sum of the weights to later nodes (Grassmann, Taksar and Heyman, 1985).
    The last `rewards` columns are passed on likewise, but are not part of that sum.
    """
    size = matrix.mantissas.shape[0]
    for i in range(first, size):
        row, row_powers = matrix.mantissas[i], matrix.powers[i]
        for k in range(first, min(i, last)):
            if row[k]:
                factor, factor_power = tidied(row[k], row_powers[k])
                # Loops over slices, counted from 0, are the ones that the compiler vectorises.
                onward, onward_powers = matrix.mantissas[k][k + 1 :], matrix.powers[k][k + 1 :]
                rest, rest_powers = row[k + 1 :], row_powers[k + 1 :]
                for j in range(len(rest)):
                    rest[j], rest_powers[j] = added(
                        rest[j], rest_powers[j], factor * onward[j], factor_power + onward_powers[j]
                    )
        if i < last:
            pivot, power = 0.0, NOUGHT
            for j in range(i + 1, size - rewards):
                pivot, power = added(pivot, power, row[j], row_powers[j])
            for j in range(i + 1, size):
                row[j], row_powers[j] = tidied(row[j] / pivot, row_powers[j] - power)
