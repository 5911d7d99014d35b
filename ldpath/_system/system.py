"""A model's dynamics, stated once."""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ProblemError
from .rates import Rate, evaluate
from .states import EVERYWHERE, States, StateSet, WholeTerms, compare


@dataclass(frozen=True)
class System:
    """Any system has coordinates that grow with the scale. Subclasses say how these move."""

    coordinates: tuple[str, ...]


@dataclass(frozen=True)
class Mode:
    """A variable that does not grow with the scale. If its values have `labels`, they count from 0."""

    name: str
    values: range
    labels: tuple[str, ...] = ()

    def label(self, value: int) -> str:
        """The value as the user wrote it."""
        return self.labels[value] if self.labels else str(value)


@dataclass(frozen=True)
class Move:
    """At `rate`, while the state lies in `when`, it changes by `jump` and takes the values in `assigns`.

    A move that would make a queue negative, or take a mode past its values, is not made.
    """

    name: str
    """That of the stream under which results report it."""
    rate: Rate
    jump: tuple[int, ...]
    """A step for each queue, and then for each mode."""
    when: StateSet = EVERYWHERE
    assigns: WholeTerms = ()
    """(position in the state, new value) pairs, for modes."""
    key: str = ""
    """The dotted key that gives the rate, for messages and sensitivities."""
    parameter: float | None = None
    """The value of that key, if it is a number of which the rate is a multiple."""
    label: str = ""
    """If given, results also report this move's part of its stream under this name."""
    offered: bool = False
    """Whether results count the rate even while the move cannot be made, as the service of an idle server."""

    def applied(self, states: States) -> States:
        """Where the move leads from each state."""
        following = states + np.array(self.jump)
        for position, value in self.assigns:
            following[..., position] = value
        return following


@dataclass(frozen=True)
class MarkovSystem(System):
    """A continuous-time Markov chain on the lattice. Its coordinates are queues."""

    moves: tuple[Move, ...]
    modes: tuple[Mode, ...] = ()

    @cached_property
    def joint_modes(self) -> States:
        """Every combination of the modes' values, one row each. With no modes there is one empty row."""
        return np.array(list(itertools.product(*(mode.values for mode in self.modes))), np.int64)

    def joint_mode_of(self, modes: States) -> NDArray[np.int64]:
        """The row of `joint_modes` that has these values."""
        found = np.zeros(modes.shape[:-1], np.int64)
        for k, mode in enumerate(self.modes):
            found = found * len(mode.values) + modes[..., k] - mode.values.start
        return found

    def enabled(self, move: Move) -> StateSet:
        """The states from which the move can be made."""
        queues = len(self.coordinates)
        guards = [
            compare({i: 1}, ">=", offset=-step) for i, step in enumerate(move.jump[:queues]) if step < 0
        ]
        for i, mode in enumerate(self.modes, queues):
            if (step := move.jump[i]) < 0:
                guards.append(compare({i: 1}, ">=", offset=mode.values[0] - step))
            elif step > 0:
                guards.append(compare({i: 1}, "<=", offset=mode.values[-1] - step))
        return move.when.where(*guards)

    def rates(self, move: Move, states: States, scale: float | Fraction) -> NDArray[np.float64]:
        """The move's rate in each of the states (one row each); 0 where it cannot be made."""
        rates = np.where(self.enabled(move).holds(states, scale), evaluate(move.rate, states), 0.0)
        self.require_sound(move, states, rates)
        return rates

    def require_sound(self, move: Move, states: States, rates: NDArray[np.float64]) -> None:
        """Raise `ProblemError` unless each of the `rates`, those of the move in `states`, is at least 0."""
        if len(faults := np.flatnonzero(~(rates >= 0))):
            state, rate = states[faults[0]], rates[faults[0]]
            fault = f"is negative, {rate:g}," if rate < 0 else "divides by zero"
            reason = f"{fault} at {self.described(state)}; correct it, or rule that state out with when"
            raise ProblemError(reason, move.key)

    def described(self, state: States) -> str:
        """Such as `count(q) = 3, server = down`."""
        queues, values = len(self.coordinates), state.tolist()
        words = [f"count({name}) = {count}" for name, count in zip(self.coordinates, values, strict=False)]
        words += [
            f"{m.name} = {m.label(value)}" for m, value in zip(self.modes, values[queues:], strict=True)
        ]
        return ", ".join(words)
