"""Paths to the target in customers and real time: the solver's, and straight ones that need no solver.

Straight paths serve where the solver has no answer, as for a target in counts. They also bring the ties
that it does not list among many queues, and the tilts that are right at the walls.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog

from ...._geometry.polyhedra import Vector
from ...._solving.result import Trajectory
from ...._system.states import StateSet, compare
from ...scaled import ScaledEvent
from .limits import GREATEST_SLOPE, MOST_STRAIGHT_PATHS, REWARD_WINDOW, STRAIGHT_SEGMENTS, TILT_TOLERANCE
from .one_segment import Surroundings
from .plain import LatticeChain
from .rules import log_rewards


@dataclass(frozen=True, eq=False)
class ScaledPath:
    """`corners` has one more row than the others, which have one for each segment."""

    corners: Vector
    durations: Vector
    tilts: Vector
    costs: Vector
    modes: tuple[Mapping[str, Mapping[str, float]], ...] = ()
    """`Segment.mode_shares` for each segment, where known."""

    @classmethod
    def of(cls, path: Trajectory, event: ScaledEvent) -> "ScaledPath":
        """The solver's path at the event's scale."""
        scale, segments = float(event.scale), path.segments
        tilts = np.array([segment.tilt[: event.queues] for segment in segments])
        return cls(
            np.maximum(path.corners * scale, 0.0),
            np.array([segment.duration for segment in segments]) * scale,
            np.clip(tilts, -GREATEST_SLOPE, GREATEST_SLOPE),
            np.array([segment.cost for segment in segments]) * scale,
            tuple(segment.mode_shares for segment in segments),
        )

    def at(self, shares: Vector) -> Vector:
        """The queues after each of these parts of the duration."""
        times = np.append(0, self.durations.cumsum())
        return np.column_stack([np.interp(shares * times[-1], times, column) for column in self.corners.T])


def straight_paths(chain: LatticeChain, event: ScaledEvent, start: Vector) -> list[ScaledPath]:
    """From `start` to each of the target's nearest points, in as many segments as the rates call for."""
    paths = []
    for end in _ends(event, start):
        corners, places = [start], list[Surroundings]()
        step = (end - start) / STRAIGHT_SEGMENTS
        # A short queue that the path leaves alone will be empty now and then.
        meets_wall = (step == 0) & (start**2 < np.abs(end - start).sum())
        for k in range(STRAIGHT_SEGMENTS):
            place = Surroundings(chain, np.ceil(start + (k + 0.5) * step) * ~meets_wall)
            if places and place.rates == places[-1].rates:
                corners.pop()
            else:
                places.append(place)
            corners.append(start + (k + 1) * step)
        moves = np.diff(corners, axis=0)
        shares = np.abs(moves).sum(axis=1) / np.abs(moves).sum() if moves.any() else np.ones(1)
        segments = [
            place.segment(move, event.time * share, event.timing)
            for place, move, share in zip(places, moves, shares, strict=True)
        ]
        durations, tilts, costs = map(np.array, zip(*segments, strict=True))
        paths.append(ScaledPath(np.array(corners), durations, tilts, costs))
    return paths


def _ends(event: ScaledEvent, start: Vector) -> list[Vector]:
    """Where each axis and the diagonal enter each clause of the target, and the clause's nearest point."""
    count, ends = event.queues, dict[tuple[float, ...], Vector]()
    for matrix, bounds in _clauses(event):
        slack, found = bounds - matrix @ start, []
        for direction in (*np.eye(count), np.ones(count)):
            speeds = matrix @ direction
            length = (slack[speeds < 0] / speeds[speeds < 0]).max(initial=0.0)
            if (length * speeds <= slack + TILT_TOLERANCE).all():
                found.append(start + length * direction)
        if not found or len(bounds) > 1:
            limits = [*[(0, None)] * count, *((0, level) for level in start)]
            nearest = linprog(np.ones(2 * count), np.hstack([matrix, -matrix]), slack, bounds=limits)
            found += [start + nearest.x[:count] - nearest.x[count:]] if nearest.success else []
        ends |= {tuple(end.round(3)): end for end in found}
    return list(ends.values())[:MOST_STRAIGHT_PATHS]


def _clauses(event: ScaledEvent) -> Iterator[tuple[Vector, Vector]]:
    """Each clause of the target as matrix × queues ≤ bounds, with the modes left out."""
    for clause in event.rare.target.inequalities(event.scale):
        rows = np.zeros((len(clause), len(event.start) + 1))
        for row, (terms, bound) in zip(rows, clause, strict=True):
            for position, coefficient in (*terms, (-1, bound)):
                row[position] = coefficient
        sizes = np.abs(rows[:, : event.queues]).max(axis=1)
        rows = rows[sizes > 0] / sizes[sizes > 0, None]
        yield rows[:, : event.queues], rows[:, -1]


def aimed_at_rewards(chain: LatticeChain, event: ScaledEvent, start: Vector) -> ScaledEvent:
    """The event, with a target that begins where its rewards are mostly earned.

    If a reward's chance grows with a count, that is at the count with the most chance times probability.
    """
    if not any(reward.log_chance for reward in event.rare.rewards):
        return event

    def aimed(target: StateSet) -> ScaledEvent:
        return replace(event, rare=replace(event.rare, target=target))

    aims: list[tuple[float, StateSet]] = []
    for reward, logs in zip(event.rare.rewards, log_rewards(event), strict=True):
        counts = np.arange(np.argmax(logs >= logs[-1] - 1) + 1)
        likely = reward.where.where(compare({reward.queue: 1}, ">=", offset=int(counts[-1])))
        paths = straight_paths(chain, aimed(likely), start)
        if paths:
            best = min(paths, key=lambda path: path.costs.sum())
            costs = np.interp(counts, best.corners[:, reward.queue], np.append(0, best.costs.cumsum()))
            likeliest = int(np.argmax(logs[counts] - costs))
            where = reward.where.where(compare({reward.queue: 1}, ">=", offset=likeliest))
            aims.append((logs[likeliest] - costs[likeliest], where))
    least = max((value for value, _ in aims), default=0.0) - REWARD_WINDOW
    clauses = (clause for value, where in aims if value >= least for clause in where.clauses)
    return aimed(StateSet(tuple(dict.fromkeys(clauses))))
