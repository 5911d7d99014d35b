"""The dual program of a family of paths, as it stands in docs/method.md.

With an energy h, a covector θ_k for each stage, and multipliers u_k on the rows N_k x ≤ b_k of corner k:

    maximise    − θ_1·start − Σ b_k·u_k − hT
    subject to  H(θ_k + Σ ν·normal) ≤ h        for each piece of stage k, with its own ν and potentials
                θ_k − θ_k+1 + N_kᵀ u_k = 0      where θ is 0 after the last stage
                u_k ≥ 0 on inequalities,  h ≥ 0 if the path may stop early

A link is one more row, which may read several corners. A tilt also stays short of its cumulant's pole.
IPOPT solves the program as it is written here. `structure` assembles the same variables and rows, in the same
order, as sparse matrices for our own method.
"""

import math
from collections import defaultdict

import casadi as ca

from .._geometry.goal import Goal
from .._geometry.regions import Flow, Piece
from .callbacks import cumulant_of
from .family import Family
from .tolerances import POLE_GAP


class Dual:
    """Maximise `objective` with `hamiltonians` ≤ 0, `poles` ≤ 0, `signed` ≥ 0 and `balances` = 0."""

    def __init__(self, family: Family, goal: Goal, time: float) -> None:
        self.variables: list[ca.MX] = []
        self.hamiltonians: list[ca.MX] = []
        self.poles: list[ca.MX] = []
        self.signed: list[ca.MX] = []
        self.balances: list[ca.MX] = []
        coordinates = range(len(goal.start))

        energy = self._variable()
        covectors = [[self._variable() for _ in coordinates] for _ in family.stages]
        self.objective = -ca.dot(ca.vcat(covectors[0]), ca.DM(goal.start)) - energy * time

        reactions: list[dict[int, ca.MX]] = [defaultdict(float) for _ in family.stages]  # N_kᵀ u_k
        for terms, bound, equal in family.rows():
            multiplier = self._variable(signed=not equal)
            self.objective -= bound * multiplier
            for k, i, coefficient in terms:
                reactions[k][i] += coefficient * multiplier

        following = [*covectors[1:], [0.0 for _ in coordinates]]
        for stage, covector, after, reaction in zip(
            family.stages, covectors, following, reactions, strict=True
        ):
            self.balances += [covector[i] - after[i] + reaction[i] for i in coordinates]
            tallies = {i: -value for i, value in reaction.items() if i not in coordinates}
            for piece in stage:
                self._require_hamiltonian(piece, dict(enumerate(covector)) | tallies, energy)
        if goal.may_stop:
            self.signed.append(energy)

    def _require_hamiltonian(self, piece: Piece, covector: dict[int, ca.MX], energy: ca.MX) -> None:
        """Σ over choices, max over options, Σ over flows of rate × Λ(jump·θ + gain·u) ≤ h."""
        covector = defaultdict(float, covector)
        for normal in piece.form.normals:
            shift = self._variable()
            for i, coefficient in normal:
                covector[i] = covector[i] + coefficient * shift
        covector |= {i: -self._variable(signed=True) for i in piece.form.stocks}
        potentials = {j: self._variable() for j in piece.form.potentials}

        def term(flow: Flow) -> ca.MX:
            jump, gain, law = flow.term
            tilt = sum(a * covector[i] for i, a in jump) + sum(b * potentials[j] for j, b in gain)
            if law.tilt_limit < math.inf:
                self.poles.append(tilt - law.tilt_limit * (1 - POLE_GAP))
            return flow.stream.rate * cumulant_of(law)(tilt)

        total, epigraphs = ca.MX(0), []
        for choice in piece.hamiltonian:
            options = [sum(term(flow) for flow in option if flow.is_tilted) for option in choice]
            if len(options) == 1:
                total += options[0]
            else:
                total += (maximum := self._variable())
                epigraphs += [option - maximum for option in options]
        self.hamiltonians += [total - energy, *epigraphs]

    def _variable(self, signed: bool = False) -> ca.MX:
        self.variables.append(variable := ca.MX.sym("z"))
        if signed:
            self.signed.append(variable)
        return variable
