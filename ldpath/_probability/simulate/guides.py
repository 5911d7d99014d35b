"""Guesses at the chance of the event from a given state, made from the solver's paths.

Along a segment with tilt θ and energy h, the logarithm of that chance is about θ·x − ht + c: one *piece*.
Away from its segment a piece can be far too hopeful. So a *guide* takes the best of a path's pieces, each less
(distance from the segment)² / 2σ². No one σ suits every problem, and several guides run side by side.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._engine.geometry import Vector
from ..._solving.result import Trajectory
from ..scaled import Timing
from .system import Indices, System

_PLAIN_SHARE, _LEVEL_SHARE, _RUNNERS_UP_SHARE, _GENTLE_SHARE = 0.1, 0.15, 0.6, 2.0
"""Parts of the population, beside 1 for the best path."""
_MOST_GENTLE = 8


class Guides(NamedTuple):
    """The first seven arrays have a row for each piece, and the others for each guide."""

    slopes: Vector
    energies: Vector
    offsets: Vector
    origins: Vector
    """Where each segment begins: the queues, then the time multiplied by the piece's speed."""
    headings: Vector
    lengths: Vector
    speeds: Vector
    ranges: Indices
    """A guide's first piece, and one past its last."""
    variances: Vector
    narrowing: Vector
    """By how much the variance falls per unit time, on the way to a point at a fixed time."""
    shares: Vector


@dataclass(frozen=True, eq=False)
class _Piece:
    tilt: Vector
    energy: float
    offset: float
    origin: Vector
    step: Vector
    speed: float = 0.0


@dataclass(frozen=True, eq=False)
class _Family:
    """Guides that have the same pieces."""

    pieces: list[_Piece]
    share: float
    variances: tuple[float, ...] = (math.inf,)


def guides_for(system: System, scale: float, paths: Sequence[Trajectory]) -> Guides:
    """The guides, for whose tilts the system is then prepared. The first is the real system, unsteered."""
    queues = len(system.event.start)
    families = [_Family([_flat(np.zeros(queues), 0.0)], _PLAIN_SHARE)]
    if paths:
        best, *others = (_along(system, scale, path) for path in paths)
        families += [best, *_gentler(system, best), *_by_level(system, scale * paths[0].cost)]
        families += [_Family(f.pieces, _RUNNERS_UP_SHARE / len(others), f.variances[1::2]) for f in others]
    pieces = [piece for family in families for piece in family.pieces]
    ends = np.cumsum([len(family.pieces) for family in families])
    rows = [
        (end - len(family.pieces), end, variance, family.share / len(family.variances))
        for family, end in zip(families, ends, strict=True)
        for variance in family.variances
    ]
    firsts, lasts, variances, shares = (np.array(column) for column in zip(*rows, strict=True))
    steps = np.array([piece.step for piece in pieces])
    lengths = np.linalg.norm(steps, axis=1)
    narrows = (
        system.event.timing == Timing.FIXED_TIME and system.event.point[0] >= 0 and system.event.time > 0
    )
    return Guides(
        slopes=system.prepare(np.array([piece.tilt for piece in pieces])),
        energies=np.array([piece.energy for piece in pieces]),
        offsets=np.array([piece.offset for piece in pieces]),
        origins=np.array([piece.origin for piece in pieces]),
        headings=steps / np.where(lengths > 0, lengths, 1.0)[:, None],
        lengths=lengths,
        speeds=np.array([piece.speed for piece in pieces]),
        ranges=np.column_stack([firsts, lasts]).astype(np.int64),
        variances=variances + 1.0 * narrows,
        narrowing=np.where(np.isfinite(variances), variances, 0.0)
        / (system.event.time if narrows else np.inf),
        shares=shares / shares.sum(),
    )


def _flat(tilt: Vector, offset: float) -> _Piece:
    """A piece that belongs to no segment."""
    return _Piece(tilt, 0.0, offset, np.zeros(len(tilt) + 1), np.zeros(len(tilt) + 1))


def _along(system: System, scale: float, path: Trajectory) -> _Family:
    """A path's pieces, with widths from well inside the scatter of real paths about it to none at all."""
    corners = path.corners * scale / system.unit
    moves = np.diff(corners, axis=0)
    durations = np.array([segment.duration for segment in path.segments]) * scale
    costs = np.array([segment.cost for segment in path.segments]) * scale
    tilts = np.array([segment.tilt[: corners.shape[1]] for segment in path.segments]) * system.unit
    energies = ((tilts * moves).sum(axis=1) - costs) / durations
    scatter = float(durations @ [system.pace(segment)[1] for segment in path.segments]) or 1.0
    hurried = system.event.timing == Timing.DEADLINE and path.duration * scale >= system.event.time * (
        1 - 1e-6
    )
    speed = 0.0
    if hurried or system.event.timing == Timing.FIXED_TIME:
        speed = max((np.linalg.norm(moves, axis=1) / durations).max(), math.sqrt(scatter) / durations.sum())
    else:
        energies[:] = 0.0
    times, to_come = durations.cumsum() - durations, costs[::-1].cumsum()[::-1]
    pieces = [
        _Piece(
            tilts[k],
            energies[k],
            energies[k] * times[k] - tilts[k] @ corners[k] - to_come[k],
            np.append(corners[k], speed * times[k]),
            np.append(moves[k], speed * durations[k]),
            speed,
        )
        for k in range(len(durations))
    ]
    extent = float(np.linalg.norm(np.ptp(corners, axis=0))) or math.inf
    narrowest = min(scatter, extent**2 / max(costs.sum(), 1.0)) / 8
    return _Family(pieces, 1.0, (narrowest, math.sqrt(narrowest * scatter), scatter, math.inf))


def _gentler(system: System, best: _Family) -> list[_Family]:
    """Fractions of the best path's tilts, where one slot under the whole would leap far past the target."""
    spread = math.sqrt(max(system.roughness(piece.tilt) for piece in best.pieces)) if system.slotted else 0.0
    count = min(int(spread / 2), _MOST_GENTLE)
    return [
        _Family(
            [
                replace(p, tilt=part * p.tilt, energy=part * p.energy, offset=part * p.offset)
                for p in best.pieces
            ],
            _GENTLE_SHARE / _MOST_GENTLE,
        )
        for part in np.linspace(1.0, 0.35, count + 1)[1:]
    ]


def _by_level(system: System, cost: float) -> list[_Family]:
    """Spread the cost evenly over the rise of the total, or of any watched queue, by whatever route."""
    event = system.event
    normals = np.vstack([np.eye(len(event.start)), np.ones(len(event.start))])
    rises = np.append(event.levels, event.total) - normals @ event.start
    pieces = [
        _flat(normal * cost / rise, -cost - normal @ event.start * cost / rise)
        for normal, rise in zip(normals, rises, strict=True)
        if 0 < rise < math.inf
    ]
    return [_Family(pieces, _LEVEL_SHARE)] if pieces and event.timing != Timing.FIXED_TIME else []
