"""A program's shape as CasADi expressions, with its numbers as parameters."""

import casadi as ca
import numpy as np

from .._geometry.law import POISSON, STEADY, STOPPED, Law
from .callbacks import function_of
from .sparse import Pattern
from .structure import Shape
from .symbols import Matrix, constants, symbol


class Expressions:
    """maximise gains·z subject to inequalities ≤ 0 and equalities = 0, and the derivatives of both."""

    def __init__(self, shape: Shape) -> None:
        flows, rows = len(shape.laws), shape.linear.rows
        patterns = [_transposed(p, shape.variables) for p in (shape.jumps, shape.linear, shape.balance)]
        self.numbers = [
            symbol("numbers", size) for size in (shape.variables, rows, *patterns, flows, shape.variables)
        ]
        """The parts of a program's numbers, in their order."""
        self.gains, limits, self._jumps_t, self._linear_t, self._balance_t = self.numbers[:5]
        self._weights, self.importance = self.numbers[5:]
        self.jumps = self._jumps_t.transposed()
        self._rows = ca.Sparsity(rows, flows, range(flows + 1), shape.flow_rows)
        self._gather = Matrix(ca.MX(self._rows, ca.MX(1.0)))

        self.z = symbol("z", shape.variables)
        self.tilts = (self.jumps @ self.z).dense()
        self.cumulants, self.slopes, self.curvatures = _cumulants(shape.laws, self.tilts)
        self.options = self.by_row(self.cumulants)
        self.inequalities = self._linear_t.transposed() @ self.z + self.options - limits
        self.equalities = (self._balance_t.transposed() @ self.z).dense()

    def by_row(self, per_flow: Matrix) -> Matrix:
        """W times a vector."""
        return self._gather @ (self._weights * per_flow)

    def jacobian_t(self) -> Matrix:
        """The transposed Jacobian of the inequalities, and then of the equalities."""
        slopes = (self._weights * self.slopes).dense().spread(self._rows).transposed()
        return Matrix(ca.hcat([(self._linear_t + self._jumps_t @ slopes).mx, self._balance_t.mx]))

    def hessian(self, multipliers: Matrix) -> Matrix:
        """The Hessian of multipliers · inequalities."""
        bend = (self._weights * self.curvatures * (self._gather.transposed() @ multipliers)).dense()
        return self._jumps_t @ bend.spread(ca.Sparsity.diag(bend.mx.size1())) @ self.jumps


def _transposed(pattern: Pattern, columns: int) -> ca.Sparsity:
    return ca.Sparsity(columns, pattern.rows, pattern.starts, pattern.columns)


def _cumulants(laws: tuple[Law, ...], tilts: Matrix) -> list[Matrix]:
    """Λ, Λ′ and Λ″ of every flow."""
    kinds = set(laws)
    if kinds <= {POISSON}:
        rates = tilts.exp()
        return [tilts.expm1(), rates, rates]
    if kinds <= {POISSON, STEADY, STOPPED}:
        random = constants([1.0 if law is POISSON else 0.0 for law in laws])
        exponents = (random * tilts).dense()
        rates = exponents.exp()
        values, curvatures = exponents.expm1() + (tilts - exponents), (random * rates).dense()
        if STOPPED not in kinds:
            return [values, rates, curvatures]
        stopped = constants([1.0 if law is STOPPED else 0.0 for law in laws])
        return [values - stopped, rates - stopped, curvatures]
    groups: dict[Law, list[int]] = {}
    for i, law in enumerate(laws):
        groups.setdefault(law, []).append(i)
    parts = [function_of(law).map(len(members))(tilts.mx[members].T) for law, members in groups.items()]
    back = np.argsort(np.concatenate(list(groups.values()))).tolist()
    return [Matrix(ca.horzcat(*column).T[back]) for column in zip(*parts, strict=True)]
