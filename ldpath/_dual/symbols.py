"""CasADi matrices with quick operators.

A search builds a function for nearly every program. CasADi's own Python operators try each of its matrix
types in turn, which takes ten times as long as making the node, so these go straight to the methods of
`MX`. For the same reason the step uses as few products, stacks and transposes as it can.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

import casadi as ca

_constant = lru_cache(maxsize=64)(ca.MX)


def _unary(operation: int) -> Callable[["Matrix"], "Matrix"]:
    return lambda self: Matrix(ca.MX.unary(operation, self.mx))


def _binary(operation: int, reflected: bool = False) -> Callable[["Matrix", "Matrix | float"], "Matrix"]:
    def apply(self: "Matrix", other: "Matrix | float") -> "Matrix":
        mx = other.mx if isinstance(other, Matrix) else _constant(float(other))
        return Matrix(ca.MX.binary(operation, *((mx, self.mx) if reflected else (self.mx, mx))))

    return apply


class Matrix:
    """All operators but @ work entry by entry."""

    __slots__ = ("mx",)

    def __init__(self, mx: ca.MX) -> None:
        self.mx = mx

    __add__, __radd__ = _binary(ca.OP_ADD), _binary(ca.OP_ADD, True)
    __sub__, __rsub__ = _binary(ca.OP_SUB), _binary(ca.OP_SUB, True)
    __mul__, __rmul__ = _binary(ca.OP_MUL), _binary(ca.OP_MUL, True)
    __truediv__, __rtruediv__ = _binary(ca.OP_DIV), _binary(ca.OP_DIV, True)
    at_least, at_most = _binary(ca.OP_FMAX), _binary(ca.OP_FMIN)
    __neg__, __abs__ = _unary(ca.OP_NEG), _unary(ca.OP_FABS)
    exp, expm1 = _unary(ca.OP_EXP), _unary(ca.OP_EXPM1)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        return Matrix(ca.mtimes(self.mx, other.mx))

    def times(self, vector: "Matrix") -> "Matrix":
        """The product with a vector, with its zeros kept as entries."""
        return Matrix(ca.mac(self.mx, vector.mx, ca.MX.zeros(self.mx.size1())))

    def transposed(self) -> "Matrix":
        return Matrix(self.mx.T)

    def spread(self, pattern: ca.Sparsity) -> "Matrix":
        """The matrix with this pattern, and with a vector's entries."""
        return Matrix(ca.MX(pattern, self.mx))

    def diagonal(self) -> "Matrix":
        return self.spread(ca.Sparsity.diag(self.mx.size1()))

    def entries(self, places: Sequence[int]) -> "Matrix":
        return Matrix(self.mx.get_nz(False, ca.Slice(0, 0) if not places else list(places)))

    def dot(self, other: "Matrix") -> "Matrix":
        return Matrix(ca.dot(self.mx, other.mx))

    def largest(self) -> "Matrix":
        return Matrix(ca.mmax(self.mx))

    def size(self) -> "Matrix":
        """The largest absolute value, or 0 if there is none."""
        return Matrix(ca.norm_inf(self.mx))

    def split(self, sizes: list[int]) -> list["Matrix"]:
        return [Matrix(self.mx.get_nz(False, ca.Slice(*ends))) for ends in pairwise(offsets(sizes))]


def symbol(size: int | ca.Sparsity) -> Matrix:
    return Matrix(ca.MX.sym("x", size))


def identity(size: int, scale: float) -> Matrix:
    return Matrix(ca.MX(ca.Sparsity.diag(size), _constant(scale)))


def constants(values: Sequence[float]) -> Matrix:
    return Matrix(ca.MX(ca.DM(list(values))))


def stacked(*parts: Matrix) -> Matrix:
    return Matrix(ca.vcat([part.mx for part in parts]))


def function(name: str, inputs: list[Matrix], outputs: list[Matrix]) -> ca.Function:
    return ca.Function(
        name,
        [one.mx for one in inputs],
        [one.mx if one.mx.is_dense() else ca.densify(one.mx) for one in outputs],
    )


def offsets(sizes: list[int]) -> list[int]:
    return [0, *accumulate(sizes)]
