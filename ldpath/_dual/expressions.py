"""A program's shape as CasADi expressions, with its numbers as parameters."""

import casadi as ca
import numpy as np

from .._geometry.law import POISSON, STEADY, STOPPED, Law
from .callbacks import function_of
from .structure import ProgramShape
from .symbols import Matrix, constants, stacked, symbol


class Expressions:
    """maximise gains·z subject to inequalities ≤ 0 and equalities = 0, and the derivatives of both."""

    def __init__(self, shape: ProgramShape) -> None:
        variables, flows, rows = shape.variables, len(shape.laws), shape.linear.rows
        patterns = [ca.Sparsity(*pattern) for pattern in (shape.jumps, shape.linear, shape.balance)]
        self.numbers = [symbol(size) for size in (variables, rows, *patterns, flows, variables)]
        """The parts of `Program.numbers`, in their order."""
        self.gains, limits, self.jumps, self._linear, self._balance, self._weights, self.importance = (
            self.numbers
        )
        self._flow_rows = shape.flow_rows
        self._gathering = ca.Sparsity(rows, flows, range(flows + 1), shape.flow_rows)
        self.gather = self._weights.spread(self._gathering)
        """W."""

        self.z = symbol(variables)
        self.tilts = self.jumps.times(self.z)
        self.cumulants, self.slopes, self.curvatures = _cumulants(shape.laws, self.tilts)
        self.inequalities = self.gather.times(self.cumulants) + self._linear.times(self.z) - limits
        self.equalities = self._balance.times(self.z)

    def jacobian(self) -> Matrix:
        """That of the inequalities, above that of the equalities."""
        slopes = (self._weights * self.slopes).spread(self._gathering)
        return stacked(self._linear + slopes @ self.jumps, self._balance)

    def hessian(self, multipliers: Matrix) -> Matrix:
        """The Hessian of multipliers · inequalities."""
        bend = self._weights * self.curvatures * multipliers.entries(self._flow_rows)
        return self.jumps.transposed() @ bend.diagonal() @ self.jumps


def _cumulants(laws: tuple[Law, ...], tilts: Matrix) -> list[Matrix]:
    """Λ, Λ′ and Λ″ of every flow."""
    kinds = set(laws)
    if kinds <= {POISSON}:
        rates = tilts.exp()
        return [tilts.expm1(), rates, rates]
    if kinds <= {POISSON, STEADY, STOPPED}:
        random = constants([1.0 if law is POISSON else 0.0 for law in laws])
        exponents = random * tilts
        rates = exponents.exp()
        values, curvatures = exponents.expm1() + (tilts - exponents), random * rates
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
