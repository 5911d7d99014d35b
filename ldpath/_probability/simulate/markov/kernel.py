"""The inner loops: runs of the tilted chain, and of the real one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...compiled import holds, make_move, move_rates
from ...scaled import TARGET
from ...tables import Integers, MoveTable
from .limits import TICKS_PER_LAYER
from .rules import RunRules, ends_in_vain, inlined, is_waiting, log_add, log_reward
from .subsolution import LatticeSubsolution, View, enter, follow, layer_of, look_around, value_here

RUNNING, HIT, MISSED, FAULTY = range(4)
"""How a run stands. It is faulty in a state where a rate is negative or divides by zero."""


class WeightedRuns(NamedTuple):
    """Weighted copies of the system, one row each."""

    states: Integers
    times: Vector
    log_weights: Vector

    @classmethod
    def at(cls, states: Integers, log_weights: Vector | float = 0.0) -> "WeightedRuns":
        """Runs in these states at time 0."""
        count = len(states)
        return cls(np.array(states, np.int64, order="C"), np.zeros(count), np.zeros(count) + log_weights)

    def take(self, chosen: NDArray[np.int64 | np.bool_]) -> "WeightedRuns":
        return WeightedRuns(self.states[chosen], self.times[chosen], self.log_weights[chosen])


class Record(NamedTuple):
    """What each run did in one call of `advance`."""

    outcomes: Integers
    steps: Integers
    log_gains: Vector
    values: Vector
    """V where it stands now."""
    states: Integers
    """By run and step, the state before the step, and after the last. May have no rows."""
    times: Vector

    @classmethod
    def of(cls, runs: WeightedRuns, steps: int, *, keeps_states: bool) -> "Record":
        count, width = runs.states.shape
        kept = count if keeps_states else 0
        return cls(
            outcomes=np.zeros(count, np.int64),
            steps=np.zeros(count, np.int64),
            log_gains=np.zeros(count),
            values=np.zeros(count),
            states=np.zeros((kept, steps + 1, width), np.int64),
            times=np.zeros((kept, steps + 1)),
        )


@compiled(allocates=False)
def advance(
    table: MoveTable,
    rules: RunRules,
    subsolution: LatticeSubsolution,
    view: View,
    runs: WeightedRuns,
    record: Record,
    generator: np.random.Generator,
) -> None:
    """Take each run the record's number of steps under the tilted rates, or fewer if it ends.

    With no time in the event, only the order of the moves is random: a state lasts for its mean time.
    """
    grid, state, most_steps = subsolution.grid, view.state, record.times.shape[1] - 1
    for i in range(len(runs.times)):
        enter(subsolution, view, runs.states[i])
        time, log_weight, log_gain, step = runs.times[i], runs.log_weights[i], -math.inf, 0
        has_begun = False
        while True:
            if len(record.times):
                record.times[i, step] = time
                for j in range(len(state)):
                    record.states[i, step, j] = state[j]
            outcome = _outcome(rules, state, time, has_begun)
            has_begun |= not is_waiting(rules, state)
            if outcome != RUNNING or step == most_steps:
                break
            _, usual, tilted = look_around(table, rules, subsolution, view, time)
            if math.isnan(usual):
                outcome = FAULTY
                break
            reward = log_reward(rules, state) if rules.earns else -math.inf
            if reward > -math.inf:
                log_gain = log_add(log_gain, log_weight + reward - math.log(usual))
            if rules.time < math.inf:
                # The tilted rates are held until the next jump, or the next tick.
                layer, _ = layer_of(grid, rules, state, time)
                width = rules.time * (grid.layers[layer + 1] - grid.layers[layer])
                tick = min(time + width / TICKS_PER_LAYER, rules.time)
                then = min(time + generator.standard_exponential() / tilted, tick)
                log_weight += (tilted - usual) * (then - time)
                time, jumps, ratio = then, then < tick, 1.0
            elif tilted > 0:
                time, jumps, ratio = time + 1 / usual, True, tilted / usual
            else:
                outcome = MISSED
                break
            if jumps:
                move = _pick(view.rates, view.factors, generator.random() * tilted)
                log_weight += math.log(ratio / view.factors[move])
                follow(table, subsolution, view, move)
            step += 1
        for j in range(len(state)):
            runs.states[i, j] = state[j]
        runs.times[i], runs.log_weights[i] = time, log_weight
        record.outcomes[i], record.steps[i] = outcome, step
        record.log_gains[i] = log_weight if outcome == HIT else log_gain
        record.values[i] = min(value_here(grid, rules, view, time), rules.ceiling)


@inlined
def _outcome(rules: RunRules, state: Integers, time: float, has_begun: bool) -> int:
    is_over = time >= rules.time
    waits = not has_begun and is_waiting(rules, state)
    if (is_over or (rules.stops and not waits)) and holds(rules.sets, TARGET, state):
        return HIT
    return MISSED if is_over else RUNNING


@inlined
def _pick(rates: Vector, factors: Vector, mark: float) -> int:
    """The move at which the running sum of rate × factor passes `mark`."""
    chosen = 0
    for move in range(len(factors)):
        part = rates[move] * factors[move]
        chosen = move if (part > 0) & (mark >= 0) else chosen
        mark -= part
    return chosen


@compiled(allocates=False)
def wander(
    table: MoveTable,
    rules: RunRules,
    runs: WeightedRuns,
    until: float,
    most_steps: int,
    outcomes: Integers,
    rates: Vector,
    ones: Vector,
    generator: np.random.Generator,
) -> int:
    """Run the real system until the rules end it, or the time `until`. Returns the number of jumps.

    With no such time, a state lasts for its mean time. `rates` is scratch, and `ones` has a 1 for each move.
    """
    events = 0
    for i in range(len(runs.times)):
        state = runs.states[i]
        for _ in range(most_steps):
            total, was_waiting = move_rates(table, state, rates), is_waiting(rules, state)
            if math.isnan(total):
                outcomes[i] = FAULTY
                break
            runs.times[i] += (generator.standard_exponential() if until < math.inf else 1.0) / total
            if runs.times[i] >= until:
                runs.times[i], outcomes[i] = until, MISSED
                break
            make_move(table, _pick(rates, ones, generator.random() * total), state)
            events += 1
            ends = ends_in_vain(rules, state, was_waiting)
            outcomes[i] = MISSED if ends else _outcome(rules, state, 0.0, not was_waiting)
            if outcomes[i] != RUNNING:
                break
    return events
