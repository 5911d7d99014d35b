"""The schedules of tilts that runs follow, as the spells of a hidden Markov chain.

A spell is a time with one tilt. Each of the solver's paths gives a schedule, with a spell for each segment.
Things that the exponent does not see give more:

- With a time or a deadline, the climb may start late, or start again after the system has emptied.
- In polling, the other queue may fill a little first. Without such a schedule, those runs have huge weights.
- Where one slot or one phase under the whole tilt would go much too far, a gentler tilt is likelier.
- Many Markov sources need not be far from their usual phases at the end, so the tilt may stop early.

Schedules only steer. Whatever they are the samples are unbiased, and a share of the runs is not tilted.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._models.queue.formulas import decay_rate
from ...._models.queue.system import SourceSystem
from ...tables import Integers
from .limits import BLOCK_COST, DEAREST, MOST_GENTLE, MOST_STEPS, SPACING, USUAL_SHARE
from .tilting import Tilting

USUAL = 0
"""The spell, and the tilt, of the real system. No run leaves it."""


class Spells(NamedTuple):
    """The arrays have an entry for each spell."""

    tilts: Integers
    """Its row in the table of the sources."""
    successors: Integers
    ends: Vector
    widths: Vector
    """A spell ends at about its `end`, give or take its width, with heavy tails. One whose end is not a
    number lasts an exponential time with the width as its mean."""
    block: float


class Spell(NamedTuple):
    tilt: Vector
    end: float = 0.0
    width: float = math.inf


@dataclass(frozen=True)
class TiltedPath:
    """A path of the solver's, in real time: the tilt and the duration of each segment, and the whole cost."""

    tilts: Sequence[Vector]
    durations: Sequence[float]
    cost: float

    def times(self, fraction: float) -> "TiltedPath":
        return replace(self, tilts=[fraction * tilt for tilt in self.tilts])


@dataclass(frozen=True, eq=False)
class Mixture:
    """The spells, the chance of starting in each, and the tilts that they name."""

    spells: Spells
    starts: Vector
    tilts: Vector


def mixture_for(
    tilting: Tilting, paths: Sequence[TiltedPath], time: float = math.inf, *, must_end: bool = False
) -> Mixture:
    """The mixture for these paths, the cheapest first, and the event's fixed time or deadline.

    If a run could go on for ever under some tilt, the tilts `must_end`.
    """
    paths = [path for path in paths if any(tilt.any() for tilt in path.tilts)]
    block, nothing = _block(tilting, paths), np.zeros(len(tilting.system.arrivals))
    spells, successors, starts = [Spell(nothing)], [USUAL], [0.0]
    for rank, path in enumerate(paths):
        for share, schedule in _variants(tilting, path, block, time, must_end):
            successors += [*range(len(spells) + 1, len(spells) + len(schedule)), USUAL]
            spells += schedule
            # A run may skip the spells that are short beside their uncertainty.
            skips = [(s.width / (s.width + s.end)) ** 2 / 2 if s.end > 0 else 0.0 for s in schedule[:-1]]
            starts += [share / (1 + rank) * part for part in np.cumprod([1.0, *skips])]
    chances = np.array(starts) * (1 - USUAL_SHARE) / (sum(starts) or 1.0)
    chances[USUAL] = 1 - chances.sum()
    tilts = list(dict.fromkeys(tuple(spell.tilt) for spell in spells))
    table = Spells(
        tilts=np.array([tilts.index(tuple(spell.tilt)) for spell in spells], np.int64),
        successors=np.array(successors, np.int64),
        ends=np.array([spell.end for spell in spells], float),
        widths=np.array([spell.width for spell in spells], float),
        block=block,
    )
    return Mixture(table, chances, np.array(tilts))


def _variants(
    tilting: Tilting, path: TiltedPath, block: float, time: float, must_end: bool
) -> Iterator[tuple[float, list[Spell]]]:
    """The schedules of one path, each with its share of the runs beside 1 for the path itself."""
    steepest = max(path.tilts, key=tilting.cost_rate)
    phase_cost, fractions = tilting.phase_cost(steepest), _gentler(tilting, steepest, path.cost)
    # About the time in which the phases return to their usual law, if they are far from it.
    relaxation = phase_cost / tilting.cost_rate(steepest) if phase_cost > 1 else 0.0
    lead_in = _lead_in(tilting.system)
    for fraction in (1.0, *fractions):
        share = 1 if fraction == 1 else 2 / (len(fractions) + 2)
        for schedule in _schedules(path.times(fraction), lead_in, block, relaxation, time, must_end):
            yield share, schedule


def _lead_in(system: SourceSystem) -> Vector | None:
    """In polling, the tilt under which the total grows."""
    if system.capacity is None or not (system.has_slack() and system.can_grow()):
        return None
    return np.full(2, decay_rate(*system.flows()))


def _block(tilting: Tilting, paths: Sequence[TiltedPath]) -> float:
    steepest = max((tilting.cost_rate(tilt) for path in paths for tilt in path.tilts), default=0.0)
    block = 1 / max(steepest / BLOCK_COST, tilting.steps_per_time() / MOST_STEPS)
    return block if tilting.system.is_fluid else float(max(math.floor(block), 1))


def _gentler(tilting: Tilting, tilt: Vector, cost: float) -> Vector:
    """Fractions of the tilt. A relative entropy of J is a distance of √(2J) standard deviations."""
    fractions = np.unique([*np.linspace(0, 1, 17), *(1 - np.geomspace(1e-9, 0.1, 17))])
    costs = tilting.phase_cost(tilt) * fractions**2
    if not tilting.system.is_fluid:
        costs += [tilting.cost_rate(fraction * tilt) for fraction in fractions]
    distances = np.sqrt(2 * np.maximum.accumulate(costs))
    farthest = min(distances[-1], math.sqrt(2 * (cost + DEAREST)))
    count = min(int(farthest / SPACING), MOST_GENTLE)
    return np.interp(np.linspace(0, farthest, count + 2)[1:-1], distances, fractions)


def _schedules(
    path: TiltedPath, lead_in: Vector | None, block: float, relaxation: float, time: float, must_end: bool
) -> Iterator[list[Spell]]:
    ends = np.cumsum(path.durations)
    tilted = [(tilt, own) for tilt, own in zip(path.tilts, path.durations, strict=True) if tilt.any()]
    climb = sum(duration for _, duration in tilted)
    # The time that a Brownian motion takes to a level of this cost has this standard deviation.
    width = max(climb * math.sqrt(2 / max(path.cost, 2.0)), block) + relaxation
    schedules = [[Spell(tilt, end, width) for tilt, end in zip(path.tilts, ends, strict=True)]]
    untimed = [Spell(tilt, math.nan, max(duration, block) + relaxation) for tilt, duration in tilted]
    spare = max(time - climb, 0.0)
    idle = [Spell(0 * path.tilts[0], spare / 2, spare / 2 + width)] if time < math.inf else []
    if idle:
        schedules.append([*idle, *untimed])
    if lead_in is not None:
        schedules.append([*idle, Spell(lead_in, math.nan, width), *untimed])
    overdue = (2 * ends[-1] + 4 * width, ends[-1] + 4 * width) if must_end else ()
    for *earlier, last in schedules:
        yield [*earlier, Spell(last.tilt, *overdue)]
        if relaxation:
            yield [*earlier, last]
