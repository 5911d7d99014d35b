"""Guesses at the chance of the event from a given state, made from the solver's paths.

Along a segment with tilt θ and energy h, the logarithm of that chance is about θ·x − ht + c: one *piece*.
Away from its segment a piece can be far too hopeful. So a *guide* takes the best of a path's pieces, each
less (distance from the segment)² / 2σ². No one σ suits every problem, and several guides run side by side.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._solving.result import Trajectory
from ..scaled import Timing
from .system import Indices, System

# Parts of the population, beside 1 for the best path.
_PLAIN_SHARE, _MOST_PLAIN_SHARE = 0.1, 3.0
_LEVEL_SHARE, _ARRIVED_SHARE, _GENTLE_SHARE, _RIVAL_SHARE = 0.15, 0.4, 0.25, 0.7
_RIVALS = 2
"""Runners-up that get all the widths. Thanks to its prefactor, one can be likelier than the best path."""
_MOST_GENTLE = 8


class Guides(NamedTuple):
    """The first nine arrays have a row for each piece, and the last four for each guide."""

    slopes: Vector
    energies: Vector
    offsets: Vector
    origins: Vector
    """Where each segment begins: the queues, then the time multiplied by the piece's speed."""
    headings: Vector
    lengths: Vector
    speeds: Vector
    ceilings: Vector
    """A piece's logarithm counts for no more than this."""
    twins: Indices
    """The first piece with the same tilt and energy, which steers for them all."""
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
    ceiling: float | None = None


@dataclass(frozen=True, eq=False)
class _Family:
    """Guides that have the same pieces."""

    pieces: list[_Piece]
    share: float
    variances: tuple[float, ...] = (math.inf,)


def guides_for(system: System, scale: float, paths: Sequence[Trajectory]) -> Guides:
    """The guides, for whose tilts the system is then prepared. The first is the real system, unsteered."""
    plain = _PLAIN_SHARE
    if paths and system.event.timing == Timing.DEADLINE:
        # With time to spare, most of the paths that will reach the target are still behaving as usual.
        plain = min(max(system.event.time / (scale * paths[0].duration) - 1, plain), _MOST_PLAIN_SHARE)
    families = [_Family([_flat(np.zeros(len(system.event.start)), 0.0)], plain)]
    if paths:
        best, *others = (_along(system, scale, path) for path in paths)
        families += [best, *_gentler(system, best), *_by_level(system, scale * paths[0].cost)]
        families += [replace(other, share=_RIVAL_SHARE) for other in others[:_RIVALS]]
        families += [_Family(other.pieces, _LEVEL_SHARE, other.variances[1:3]) for other in others[_RIVALS:]]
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
    tilts, energies = np.array([p.tilt for p in pieces]), np.array([p.energy for p in pieces])
    marks = [(part / (np.abs(part).max() or 1.0)).round(5) + 0.0 for part in (tilts, energies)]
    _, firsts_alike, groups = np.unique(np.column_stack(marks), True, True, axis=0)
    # The lattice blurs where a piece reaches 0, so it goes on steering for two more steps.
    slack = 2 + 2 * math.sqrt(max(system.roughness(piece.tilt) for piece in pieces if piece.ceiling is None))
    return Guides(
        slopes=system.prepare(tilts, energies),
        energies=energies,
        offsets=np.array([piece.offset for piece in pieces]),
        origins=np.array([piece.origin for piece in pieces]),
        headings=steps / np.where(lengths > 0, lengths, 1.0)[:, None],
        lengths=lengths,
        speeds=np.array([piece.speed for piece in pieces]),
        ceilings=np.array([slack if piece.ceiling is None else piece.ceiling for piece in pieces]),
        twins=firsts_alike[groups.ravel()].astype(np.int64),
        ranges=np.column_stack([firsts, lasts]).astype(np.int64),
        variances=variances + 1.0 * narrows,
        narrowing=np.where(np.isfinite(variances), variances, 0.0)
        / (system.event.time if narrows else np.inf),
        shares=shares / shares.sum(),
    )


def _flat(tilt: Vector, offset: float, ceiling: float | None = None) -> _Piece:
    """A piece that belongs to no segment."""
    return _Piece(tilt, 0.0, offset, np.zeros(len(tilt) + 1), np.zeros(len(tilt) + 1), 0.0, ceiling)


def _along(system: System, scale: float, path: Trajectory) -> _Family:
    """A path's pieces, with widths from well inside the scatter of real paths about it to none at all."""
    corners = path.corners * scale / system.unit
    moves = np.diff(corners, axis=0)
    durations = np.array([segment.duration for segment in path.segments]) * scale
    costs = np.array([segment.cost for segment in path.segments]) * scale
    tilts = np.array([segment.tilt[: corners.shape[1]] for segment in path.segments]) * system.unit
    energies = ((tilts * moves).sum(axis=1) - costs) / durations
    steps, scatter = durations @ np.array([system.pace(segment) for segment in path.segments])
    scatter = scatter or 1.0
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
    narrowest = max(min(scatter, extent**2 / max(costs.sum(), 1.0)) / 8, scatter / max(steps, 1.0))
    return _Family(pieces, 1.0, (narrowest, math.sqrt(narrowest * scatter), scatter, math.inf))


def _gentler(system: System, best: _Family) -> list[_Family]:
    """Fractions of the best path's tilts, where one slot under the whole would leap far past the target."""
    roughness = [system.roughness(piece.tilt) if system.slotted else 0.0 for piece in best.pieces]
    steep = [piece for piece, own in zip(best.pieces, roughness, strict=True) if 4 * own >= max(roughness)]
    count = min(int(math.sqrt(max(roughness)) / 2), _MOST_GENTLE)
    return [
        _Family(
            [replace(p, tilt=part * p.tilt, energy=part * p.energy, offset=part * p.offset) for p in steep],
            _GENTLE_SHARE,
        )
        for part in np.linspace(1.0, 0.35, count + 1)[1:]
    ]


def _by_level(system: System, cost: float) -> list[_Family]:
    """Guides that look only at the total, or at the watched queues, whatever the route.

    One spreads the cost evenly over the rise. Where time in the target counts, a steeper one follows the
    particles that have arrived, which no longer need to keep the other queues where the path left them.
    """
    event, families = system.event, []
    normals = np.vstack([np.eye(len(event.start)), np.ones(len(event.start))])
    walls = [(n, b) for n, b in zip(normals, [*event.levels, event.total], strict=True) if 0 < b < math.inf]
    if event.timing != Timing.FIXED_TIME:
        slopes = [(n, b, cost / (b - n @ event.start)) for n, b in walls if b > n @ event.start]
        families.append(_Family([_flat(slope * n, -slope * b, 0.0) for n, b, slope in slopes], _LEVEL_SHARE))
    if event.timing in (Timing.FIXED_TIME, Timing.STATIONARY) and len(event.start) > 1:
        slopes = [(n, b, 1.5 * (cost + 1) / b) for n, b in walls]
        families.append(
            _Family([_flat(slope * n, 1e-6 - slope * b, 0.0) for n, b, slope in slopes], _ARRIVED_SHARE)
        )
    return [family for family in families if family.pieces]
