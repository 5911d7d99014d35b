"""Correct a subsolution until its residuals nearly vanish along the paths that it steers.

Residuals are known exactly in any state, so a few dozen pilot runs show enough. What counts is their sum
along a run, in which much cancels. So least squares are taken over *windows* of consecutive steps, by
Levenberg and Marquardt's method. A weak prior keeps corrections smooth, and small where no run has been.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...tables import MoveTable
from . import limits
from .residuals import FitUnknowns, add_residuals
from .rules import RunRules
from .subsolution import LatticeSubsolution, View
from .windows import Windows


@dataclass(frozen=True, eq=False)
class Fit:
    """The corrections so far to a first subsolution."""

    table: MoveTable
    rules: RunRules
    first: LatticeSubsolution
    unknowns: FitUnknowns
    corrections: Vector

    @classmethod
    def of(cls, table: MoveTable, rules: RunRules, first: LatticeSubsolution) -> "Fit":
        unknowns = FitUnknowns.of(first.grid, rules.queues)
        corrections = np.zeros(unknowns.shared + unknowns.block * first.values.shape[2])
        return cls(table, rules._replace(ceiling=math.inf), first, unknowns, corrections)

    @property
    def subsolution(self) -> LatticeSubsolution:
        return self.unknowns.corrected(self.first, self.corrections)

    def select(self, windows: Windows, generator: np.random.Generator) -> Windows:
        """As many windows as a fit can afford, and rather those that are heavy or fit badly."""
        residuals = self.residuals(windows)[0]
        misfits = np.abs(residuals) * _sided(windows.weights, residuals)
        sizes = (
            misfits / (misfits.sum() or 1.0) + windows.weights.max(axis=1) / windows.weights.max(axis=1).sum()
        )
        return windows.thinned(sizes, limits.MOST_WINDOWS, limits.MOST_VISITS, generator)

    def improved(self, windows: Windows) -> "Fit":
        """After a few steps towards the least loss."""
        fit, prior, damping = self, _prior(self.first, self.unknowns), limits.FIRST_DAMPING

        def loss(residuals: Vector, corrections: Vector) -> float:
            soft = np.where(residuals > 0, limits.SOFT_ABOVE, limits.SOFT_BELOW)
            misfit = 2 * _sided(windows.weights, residuals) @ (soft * (np.hypot(soft, residuals) - soft))
            return float(misfit + corrections @ prior @ corrections)

        for _ in range(limits.FITTING_STEPS):
            residuals, gradients = fit.residuals(windows, with_gradients=True)
            soft = np.where(residuals > 0, limits.SOFT_ABOVE, limits.SOFT_BELOW)
            roots = np.sqrt(_sided(windows.weights, residuals) * soft / np.hypot(soft, residuals))
            gradients *= roots[:, None]
            curvature = gradients.T @ gradients + prior
            slope = gradients.T @ (roots * residuals) + prior @ fit.corrections
            before = after = loss(residuals, fit.corrections)
            while damping < limits.MOST_DAMPING:
                damped = curvature + damping * prior + np.diag(limits.RIDGE * np.diag(curvature))
                trial = replace(fit, corrections=fit.corrections - cho_solve(cho_factor(damped), slope))
                after = loss(trial.residuals(windows)[0], trial.corrections)
                if after < before:
                    fit, damping = trial, damping / 5
                    break
                damping *= 10
            if not limits.FITTED < after < (1 - limits.LEAST_FIT_GAIN) * before:
                break
        return fit

    def residuals(self, windows: Windows, *, with_gradients: bool = False) -> tuple[Vector, Vector]:
        clock.check("preparing the simulation")
        count, subsolution = len(windows.weights), self.subsolution
        found = np.zeros(count), np.zeros((count if with_gradients else 0, len(self.corrections)))
        view = View.of(self.table, subsolution)
        add_residuals(self.table, self.rules, subsolution, view, self.unknowns, windows.visits, *found)
        return found


def _sided(weights: Vector, residuals: Vector) -> Vector:
    return np.where(residuals < 0, weights[:, 0], weights[:, 1])


def _prior(first: LatticeSubsolution, unknowns: FitUnknowns) -> Vector:
    """The matrix of a penalty on corrections to slopes, on bends, and on their change between layers."""
    grid, layers = first.grid, unknowns.layers
    stiffness = min(limits.SLOPE_PRIOR * limits.PRIOR_GROWTH ** (unknowns.queues - 2), limits.MOST_PRIOR)
    own = [stiffness] * unknowns.queues + [limits.HEIGHT_PRIOR] * (unknowns.block - unknowns.queues)
    prior = np.diag([limits.HEIGHT_PRIOR / len(grid.knots)] * unknowns.shared + own * first.values.shape[2])
    across = np.diff(np.eye(layers), axis=0)
    for j in range(grid.first_mode_form):
        knots = grid.knots[slice(*grid.ends[j : j + 2])]
        slopes = np.diff(np.eye(len(knots)), axis=0) / np.diff(knots)[:, None]
        bends = np.diff(slopes, axis=0)
        block = np.kron(bends.T @ bends + slopes.T @ slopes / len(slopes), np.eye(layers) / layers)
        block += np.kron(slopes.T @ slopes, across.T @ across)
        places = slice(*grid.ends[j : j + 2] * layers)
        prior[places, places] += stiffness * block
    return prior
