"""A program's shape as CasADi expressions, with its numbers as parameters."""

from functools import lru_cache

import casadi as ca
import numpy as np

from .regions import POISSON, STEADY, Law
from .structure import Pattern, Shape


class Expressions:
    """maximise gains·z subject to inequalities ≤ 0 and equalities = 0, and the derivatives of both."""

    def __init__(self, shape: Shape) -> None:
        flows, rows = len(shape.laws), shape.linear.rows
        patterns = [_transposed(p, shape.variables) for p in (shape.jumps, shape.linear, shape.balance)]
        sizes = [shape.variables, rows, *(pattern.nnz() for pattern in patterns), flows]
        self.numbers = ca.MX.sym("numbers", sum(sizes))
        self.gains, self._limits, *entries, self._weights = ca.vertsplit(self.numbers, offsets(sizes))
        self._jumps_t, self._linear_t, self.balance_t = (
            ca.sparsity_cast(values, pattern) for values, pattern in zip(entries, patterns, strict=True)
        )
        self.jumps = self._jumps_t.T
        self._gather = ca.DM(ca.Sparsity(rows, flows, list(range(flows + 1)), list(shape.flow_rows)), 1.0)
        self._shape = shape

    def at(self, z: ca.MX) -> None:
        """Evaluate the flows and the constraints at `z`."""
        self.tilts = ca.mtimes(self.jumps, z)
        self.cumulants, self.slopes, self.curvatures = _cumulants(self._shape.laws, self.tilts)
        self.inequalities = ca.mtimes(self._linear_t.T, z) + self.by_row(self.cumulants) - self._limits
        self.equalities = ca.mtimes(self.balance_t.T, z)

    def by_row(self, per_flow: ca.MX) -> ca.MX:
        """W times a vector."""
        return ca.densify(ca.mtimes(self._gather, self._weights * per_flow))

    def jacobian_t(self) -> ca.MX:
        """The transposed Jacobian of the inequalities."""
        return self._linear_t + ca.mtimes(
            [self._jumps_t, ca.diag(self._weights * self.slopes), self._gather.T]
        )

    def hessian(self, multipliers: ca.MX) -> ca.MX:
        """The Hessian of multipliers · inequalities."""
        bend = self._weights * self.curvatures * multipliers[list(self._shape.flow_rows)]
        return ca.mtimes([self._jumps_t, ca.diag(bend), self.jumps])


def offsets(sizes: list[int]) -> list[int]:
    return [0, *np.cumsum(sizes).tolist()]


def _transposed(pattern: Pattern, columns: int) -> ca.Sparsity:
    return ca.Sparsity(columns, pattern.rows, list(pattern.starts), list(pattern.columns))


def _cumulants(laws: tuple[Law, ...], tilts: ca.MX) -> list[ca.MX]:
    """Λ, Λ′ and Λ″ of every flow."""
    if all(law is POISSON for law in laws):
        rates = ca.exp(tilts)
        return [ca.expm1(tilts), rates, rates]
    if all(law is POISSON or law is STEADY for law in laws):
        random = ca.DM([law is POISSON for law in laws])
        exponents = ca.densify(random * tilts)
        rates = ca.exp(exponents)
        return [ca.expm1(exponents) + (tilts - exponents), rates, ca.densify(random * rates)]
    groups: dict[Law, list[int]] = {}
    for i, law in enumerate(laws):
        groups.setdefault(law, []).append(i)
    parts = [_mapped(law, len(members))(tilts[members].T) for law, members in groups.items()]
    back = np.argsort(np.concatenate(list(groups.values()))).tolist()
    return [ca.horzcat(*column).T[back] for column in zip(*parts, strict=True)]


@lru_cache(maxsize=256)
def _mapped(law: Law, count: int) -> ca.Function:
    return law.function.map(count)
