"""The first subsolution: a piece for each segment of each path (Dupuis, Sezer and Wang, 2007).

Along a segment with tilt θ and energy h, the logarithm of the chance of the event is about
θ·x − ht + u(modes) + c, with u the potential of the tilted chain of the modes. Where a path crosses a
threshold, or returns from a wall, the piece of one segment would promise too much on another. There it is
lowered.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...._geometry.polyhedra import Vector
from ...._system.event import Timing
from ...._system.states import Point
from ...._system.system import MarkovSystem
from ...scaled import ScaledEvent
from ..limits import WINDOW
from .grid import grid_for
from .limits import FINAL_PULL, LAYER_GAP, MOST_LAYERS, MOST_PIECES, PROGRESS_LAYERS, SAME_TILT, SETBACK
from .modes import ModeChain
from .paths import ScaledPath
from .plain import LatticeChain
from .rules import RunRules, distance_to_target
from .subsolution import KnotGrid, LatticeSubsolution


@dataclass(frozen=True, eq=False)
class _FirstPiece:
    tilt: Vector
    offsets: Vector
    """One for each layer."""
    potential: Vector
    """For each joint mode."""

    def value(self, queues: Vector) -> float:
        return float(self.tilt @ queues + self.offsets[0])


def first_subsolution(
    chain: LatticeChain,
    event: ScaledEvent,
    rules: RunRules,
    solved: Sequence[ScaledPath],
    straight: Sequence[ScaledPath],
) -> tuple[LatticeSubsolution, float, tuple[ScaledPath, ...]]:
    """The subsolution, and about how many steps the likeliest path takes."""
    straight = sorted(straight, key=lambda path: path.costs.sum())
    paths = [*solved, *(straight if math.isinf(event.time) or not solved else ())]
    start, least = paths[0].corners[0], paths[0].costs.sum()
    paces = [ModeChain.at(chain, point).pace for point in _middles(paths[0])]
    steps = float(paths[0].durations @ paces + 2 * least)
    distance = _distance(event, rules, start)
    corners = [_progress(event, rules, path, distance) for path in paths[:2]]
    if math.isfinite(event.time):
        corners += [corners[0][1:-1] + shift * _leeway(paths[0], event) for shift in (-2, 2)]
    layers = _layers(event, corners, steps)

    pieces: list[_FirstPiece] = []
    for path in paths:
        # A straight path's cost is only a lower bound.
        extra = max(least + SETBACK - path.costs.sum(), 0.0) if solved and path in straight else 0.0
        for piece in _pieces(chain, event, path, _progress(event, rules, path, distance), layers):
            piece.offsets[:] += _log_worth(event, path) - extra
            if path.costs.sum() < 2 * least + WINDOW and not any(_covers(p, piece, path) for p in pieces):
                pieces.append(piece)
    pieces = pieces[: MOST_PIECES - 1]
    if event.timing != Timing.FIXED_TIME and all(np.abs(piece.tilt).max() > SAME_TILT for piece in pieces):
        # The system behaves as usual until it sets out.
        offsets = np.full(len(layers), max(piece.value(start) for piece in pieces) - 1)
        offsets[-1] -= SETBACK if event.timing == Timing.DEADLINE else 0.0
        pieces.append(_FirstPiece(np.zeros(len(start)), offsets, np.zeros(len(chain.system.joint_modes))))

    visited = np.vstack([path.corners for path in paths if path.costs.sum() < 2 * least + WINDOW])
    grid = grid_for(chain, event, visited, layers.tolist(), distance)
    return (
        LatticeSubsolution(grid, np.stack([_table(grid, event, piece) for piece in pieces], axis=2)),
        steps,
        tuple(paths),
    )


def _log_worth(event: ScaledEvent, path: ScaledPath) -> float:
    """The logarithm of the reward near the path's end, if there are rewards."""
    if not event.rare.rewards:
        return 0.0
    end = np.append(path.corners[-1].round(), event.start[event.queues :]).astype(np.int64)
    return float(event.log_reward(end + np.eye(len(end) + 1, len(end), dtype=np.int64)).max())


def _middles(path: ScaledPath) -> Vector:
    return (path.corners[1:] + path.corners[:-1]) / 2


def _distance(event: ScaledEvent, rules: RunRules, queues: Vector) -> float:
    state = np.concatenate([queues.round(), event.start[event.queues :]]).astype(np.int64)
    return min(distance_to_target(rules.sets, state), np.finfo(float).max)


def _progress(event: ScaledEvent, rules: RunRules, path: ScaledPath, distance: float) -> Vector:
    """At each corner."""
    if math.isfinite(event.time):
        return np.append(0, path.durations.cumsum()) / event.time
    left = np.array([_distance(event, rules, corner) for corner in path.corners])
    return np.maximum(1 - left / max(distance, 1.0), 0.0)


def _leeway(path: ScaledPath, event: ScaledEvent) -> float:
    """About how far real paths stray from the times of the corners, as a part of the event's time."""
    costly = path.durations[path.costs > 1e-3 * path.costs.sum()].sum() or event.time
    return float(costly / event.time / math.sqrt(1 + path.costs.sum()))


def _layers(event: ScaledEvent, corners: list[Vector], steps: float) -> Vector:
    """At the paths' corners, and ever closer together towards the end, where V changes fastest."""
    wanted = list(PROGRESS_LAYERS)
    if math.isfinite(event.time):
        wanted = (1 - np.geomspace(0.6, 1 / max(steps, 10), MOST_LAYERS // 3)).tolist()
    layers = [0.0, 1.0]
    for progress in (*np.concatenate(corners).tolist(), *wanted):
        gap = min(abs(progress - layer) for layer in layers)
        if len(layers) < MOST_LAYERS and 0 < progress < 1 - 1e-6 and gap > LAYER_GAP * (1 - progress):
            layers.append(progress)
    return np.sort(layers)


def _pieces(
    chain: LatticeChain,
    event: ScaledEvent,
    path: ScaledPath,
    progress: Vector,
    layers: Vector,
) -> Iterator[_FirstPiece]:
    is_timed = math.isfinite(event.time)
    is_hurried = is_timed and progress[-1] > 1 - 1e-6
    times = np.append(0, path.durations.cumsum())
    values = np.append(0, path.costs.cumsum()) - path.costs.sum()
    for k, tilt, energy, potential in _tilts(chain, path, is_hurried=is_hurried):
        offset = values[k + 1] - tilt @ path.corners[k + 1] + energy * times[k + 1]
        offsets = offset - energy * layers * (event.time if is_timed else 0.0)
        excess = np.maximum(path.corners @ tilt - energy * times + offset - values, 0.0)
        if is_hurried or (not is_timed and (np.diff(progress) > 0).all()):
            offsets -= 2 * np.interp(layers, progress, excess)
        if is_hurried:
            early, late = progress[k] - layers, layers - progress[k + 1]
            lateness = np.maximum(np.maximum(early, late), 0.0) / _leeway(path, event)
            offsets -= np.where(lateness < 3, lateness**2 / 2, 3 * lateness - 4.5)
        if is_hurried and k < len(path.tilts) - 1:
            offsets[-1] -= SETBACK
        yield _FirstPiece(tilt, offsets, np.maximum(potential, -2 * path.costs.sum() - WINDOW))


def _tilts(
    chain: LatticeChain, path: ScaledPath, *, is_hurried: bool
) -> Iterator[tuple[int, Vector, float, Vector]]:
    """The segment's number, the tilt, the energy and the potential of each piece.

    A segment may keep to modes that a run can leave for good, such as those of a server that has not yet
    started. A run that leaves them late still has a fair chance, so the other modes get a steeper piece.
    """
    for k, (tilt, middle) in enumerate(zip(path.tilts, _middles(path), strict=True)):
        gain = tilt @ (path.corners[k + 1] - path.corners[k])
        energy = (gain - path.costs[k]) / path.durations[k] if is_hurried else 0.0
        modes = ModeChain.at(chain, np.ceil(middle))
        potential = modes.potential(tilt, _used_modes(chain.system, path.modes[k] if path.modes else {}))
        yield k, tilt, energy, potential
        stranded = np.isinf(potential)
        if stranded.any() and gain > 0 and (steeper := modes.steepened(tilt, energy, stranded)):
            yield k, steeper[0], energy, steeper[1]


def _used_modes(system: MarkovSystem, shares: Mapping[str, Mapping[str, float]]) -> NDArray[np.bool_]:
    """Which joint modes have only values at which a segment spends time."""
    used = np.ones(len(system.joint_modes), bool)
    for mode, values in zip(system.modes, system.joint_modes.T, strict=True):
        if mode.name in shares:
            used &= np.isin(values, [v for v in mode.values if shares[mode.name].get(mode.label(v), 0) > 0])
    return used


def _covers(piece: _FirstPiece, other: _FirstPiece, path: ScaledPath) -> bool:
    """Whether `other`, from `path`, adds nothing."""
    return bool(
        np.abs(piece.tilt - other.tilt).max() <= SAME_TILT
        and np.abs(piece.potential - other.potential).max() < 1
        and ((other.tilt - piece.tilt) @ path.corners[0] + other.offsets - piece.offsets).max() < 1
    )


def _table(grid: KnotGrid, event: ScaledEvent, piece: _FirstPiece) -> Vector:
    """The piece's values, by knot and layer."""
    values = np.zeros((len(grid.knots), len(grid.layers)))
    target = event.rare.target
    for i, slope in enumerate(piece.tilt):
        own = slice(*grid.ends[i : i + 2])
        values[own] = slope * grid.knots[own, None]
        if event.timing == Timing.FIXED_TIME and isinstance(target, Point):
            values[own, -1] -= FINAL_PULL * np.abs(grid.knots[own] - target.queues(event.scale)[i])
    values[: grid.ends[1]] += piece.offsets
    if len(piece.potential) > 1:
        values[grid.ends[-2] :] += piece.potential[:, None]
    return values
