"""The inner loop: runs of the real recursion, with the sources tilted by a hidden spell.

The spell is a Markov chain of its own, which may move on after each block of time. A run's weight is its
usual likelihood over that of the whole mixture, with the spell summed out. The forward algorithm for hidden
Markov chains gives this, by carrying the chance of each spell given the amounts so far.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...._models.queue import system
from ...compiled import holds
from ...tables import Integers, SetTable
from .drawing import BACKLOGS, draw_slot, flow_until_jump
from .mixture import USUAL, Spells
from .tilting import SERVICE, SourceTable

_after_slot = compiled(inline=True)(system.after_slot)
_service_in_polling = compiled(inline=True)(system.service_in_polling)


class Runs(NamedTuple):
    """Each array has a row for each run."""

    states: Vector
    clocks: Vector
    spells: Integers
    beliefs: Vector
    """The chance of each spell, given the run so far."""
    log_weights: Vector
    floors: Vector
    """A run ends when its total is at or below this."""
    hits: Vector
    """How often it has been seen in the target."""
    running: NDArray[np.bool_]


class Dynamics(NamedTuple):
    """How the backlogs move."""

    capacity: float
    """That of polling; 0 for a single queue."""
    has_fluid: bool
    continuous: bool
    dust: float
    """A backlog below this is rounding error."""


class SlotRules(NamedTuple):
    """When a run ends, apart from its floor."""

    target: SetTable
    until: float = math.inf
    ceiling: float = math.inf
    """A run ends when its total is above this."""
    stops: bool = True
    """It ends in the target."""
    counts: bool = False
    """It is looked at after each tick, and is no longer tilted once it has been in the target."""
    waits: bool = False
    """It starts empty, and counts for nothing unless a busy period begins in its first tick."""
    reflects: bool = True
    """If not, the first backlog is the net input, which may be negative."""
    emits_first: bool = False


class Scratch(NamedTuple):
    """Room for the run at hand."""

    state: Vector
    before: Vector
    """The state at the start of the block."""
    amounts: Vector
    tallies: Vector
    ratios: Vector
    moved: Vector

    @classmethod
    def for_table(cls, table: SourceTable) -> "Scratch":
        (tilts, tallies), width = table.costs.shape, BACKLOGS + table.slopes.shape[1]
        return cls(*map(np.empty, (width, width, SERVICE + 1, tallies, tilts, len(table.values))))


@compiled(allocates=False)
def advance(
    table: SourceTable,
    dynamics: Dynamics,
    spells: Spells,
    rules: SlotRules,
    runs: Runs,
    blocks: int,
    scratch: Scratch,
    generator: np.random.Generator,
) -> int:
    """Move each run on in place by up to so many blocks, and return the number of slots or jumps.

    A tick is a slot, or in continuous time a block.
    """
    capacity, has_fluid, continuous, dust = dynamics
    state, before, amounts, tallies, ratios, moved = scratch
    events = 0
    for i in range(len(runs.clocks)):
        clock, running, hits, floor = runs.clocks[i], runs.running[i], runs.hits[i], runs.floors[i]
        for j in range(len(state)):
            state[j] = runs.states[i, j]
        for _ in range(blocks):
            if not running:
                break
            for j in range(len(state)):
                before[j] = state[j]
            for j in range(len(tallies)):
                tallies[j] = 0.0
            tilt, end, earlier_hits = (
                spells.tilts[runs.spells[i]],
                min(clock + spells.block, rules.until),
                hits,
            )
            begun = clock > 0 or not rules.waits
            while running and clock < end and (earlier_hits or not hits):
                amounts[0] = amounts[1] = amounts[SERVICE] = 0.0
                time, left = 1.0, end - clock if continuous else 1.0
                while has_fluid and left > 0:
                    flowed = flow_until_jump(table, tilt, state, amounts, tallies, left, generator)
                    left -= flowed
                    if continuous:
                        time = flowed
                        break
                draw_slot(table, tilt, state, amounts, tallies, time, moved, rules.emits_first, generator)
                clock = end if continuous and left <= 0 else clock + time
                tallies[-1] += time
                events += 1

                first, second, offered = state[0] + amounts[0], state[1] + amounts[1], amounts[SERVICE]
                if not rules.reflects:
                    state[0] = first - offered
                else:
                    if capacity:
                        second_served = _service_in_polling(capacity - offered, capacity, first)
                        offered = _service_in_polling(offered, capacity, second)
                        second = _after_slot(second, second_served)
                    first = _after_slot(first, offered)
                    state[0], state[1] = first if first > dust else 0.0, second if second > dust else 0.0

                total, is_tick = state[0] + state[1], clock == end or not continuous
                begun |= total > 0
                if not begun:
                    running = not is_tick
                elif is_tick or not rules.counts:
                    if (rules.stops or rules.counts) and holds(rules.target, 0, state):
                        hits += 1
                    running = floor < total <= rules.ceiling and not (hits and rules.stops)
            running &= clock < rules.until
            if len(ratios) > 1 and not earlier_hits:
                runs.log_weights[i] -= _observe(
                    table, spells, tallies, before, state, runs.beliefs, i, ratios
                )
                _move_on(spells, clock, hits > 0, runs, i, generator)
        for j in range(len(state)):
            runs.states[i, j] = state[j]
        runs.clocks[i], runs.running[i], runs.hits[i] = clock, running, hits
    return events


@compiled(inner=True, allocates=False)
def _observe(
    table: SourceTable,
    spells: Spells,
    tallies: Vector,
    before: Vector,
    state: Vector,
    beliefs: Vector,
    run: int,
    ratios: Vector,
) -> float:
    """Bayes's rule for one block. Returns the logarithm of its likelihood in the mixture over the usual."""
    for tilt in range(len(ratios)):
        log_ratio = 0.0
        for j in range(len(tallies)):
            log_ratio += table.costs[tilt, j] * tallies[j]
        for j in range(table.slopes.shape[1]):
            log_ratio += table.slopes[tilt, j] * (state[BACKLOGS + j] - before[BACKLOGS + j])
        ratios[tilt] = log_ratio
    largest, total = -math.inf, 0.0
    for spell in range(len(spells.tilts)):
        if beliefs[run, spell] > 0:
            largest = max(largest, ratios[spells.tilts[spell]])
    for tilt in range(len(ratios)):
        ratios[tilt] = math.exp(min(ratios[tilt] - largest, 0.0))
    for spell in range(len(spells.tilts)):
        beliefs[run, spell] *= ratios[spells.tilts[spell]]
        total += beliefs[run, spell]
    for spell in range(len(spells.tilts)):
        belief = beliefs[run, spell] / total
        # Arithmetic on numbers that underflow is slow.
        beliefs[run, spell] = belief if belief > 1e-290 else 0.0
    return largest + math.log(total)


@compiled(inner=True, allocates=False)
def _move_on(
    spells: Spells, clock: float, has_hit: bool, runs: Runs, run: int, generator: np.random.Generator
) -> None:
    """Let the spell and the beliefs take their step. A spell leads to a later one or to the usual."""
    for spell in range(len(spells.tilts) - 1, USUAL, -1):
        gap, width = clock - spells.ends[spell], spells.widths[spell]
        if math.isnan(gap):
            hazard = 1 / width
        else:
            hazard = 0.5 * width / (gap * gap + width * width) if gap < 0 else 3 / (3 * width + gap)
        hazard *= spells.block
        chance, following = (1.0, USUAL) if has_hit else (hazard / (1 + hazard), spells.successors[spell])
        runs.beliefs[run, following] += chance * runs.beliefs[run, spell]
        runs.beliefs[run, spell] *= 1 - chance
        if runs.spells[run] == spell and chance > 0 and generator.random() < chance:
            runs.spells[run] = following
