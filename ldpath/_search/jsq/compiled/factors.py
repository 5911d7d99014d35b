"""UᵀDU factors of small positive definite matrices that have many zeros, kept in their upper triangles."""

import numpy as np

from ...._geometry.polyhedra import Vector
from .jit import Indices, inner

_LOST = 1e-15
"""A pivot with less than this share of its first value is rounding. Its variable is held still."""


@inner
def factorise(matrix: Vector, first: int, size: int, pattern: Indices, scratch: Vector) -> None:
    """The matrix is `size` rows from row `first`. U takes its place, with 1/D on the diagonal.

    A row of `pattern` gets the columns of U's entries, and their number in its last place.
    """
    for j in range(size):
        scratch[0, j] = matrix[first + j, j]
    for j in range(size):
        row, count = np.uint32(first + j), 0
        for i in range(j + 1, size):
            pattern[row, count], scratch[1, count] = i, matrix[row, np.uint32(i)]
            count += matrix[row, np.uint32(i)] != 0
        pattern[row, -1] = count
        inverse = 1 / matrix[row, j] if matrix[row, j] > _LOST * scratch[0, j] else 0.0
        matrix[row, j] = inverse
        for a in range(count):
            i, factor = pattern[row, a], scratch[1, a] * inverse
            matrix[row, i], target = factor, np.uint32(first + i)
            for b in range(np.uint32(a), np.uint32(count)):
                matrix[target, pattern[row, b]] -= factor * scratch[1, b]


@inner
def solve(factors: Vector, first: int, size: int, pattern: Indices, x: Vector) -> None:
    """In place, on the part of `x` that begins at `first`."""
    for j in range(size):
        row = np.uint32(first + j)
        value = x[row]
        for a in range(pattern[row, -1]):
            x[np.uint32(first + pattern[row, a])] -= factors[row, pattern[row, a]] * value
        x[row] = value * factors[row, j]
    for j in range(size - 1, -1, -1):
        row = np.uint32(first + j)
        value = x[row]
        for a in range(pattern[row, -1]):
            value -= factors[row, pattern[row, a]] * x[np.uint32(first + pattern[row, a])]
        x[row] = value


@inner
def invert(factors: Vector, first: int, size: int, since: int, inverse: Vector) -> None:
    """The rows and columns of the matrix's inverse from number `since` on, by Takahashi's recursion."""
    for back in range(size - since):
        i, row = np.uint32(size - 1 - back), np.uint32(first + size - 1 - back)
        diagonal = factors[row, i]
        for j in range(np.uint32(i + 1), np.uint32(size)):
            value = 0.0
            for k in range(np.uint32(i + 1), np.uint32(size)):
                value -= factors[row, k] * inverse[j, k]
            inverse[i, j] = inverse[j, i] = value
            diagonal -= factors[row, j] * value
        inverse[i, i] = diagonal
