"""The names that a model's conditions, rates, jumps and starts may use. Letter case does not matter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ..._base.errors import ProblemError, under
from ..._base.spec import suggest
from ..._system.system import Mode
from .grammar import Phrase

Value = TypeVar("Value")


@dataclass(frozen=True)
class Vocabulary:
    """Queues and then modes, in the order of a state's entries, and named numbers."""

    queues: tuple[str, ...]
    modes: tuple[Mode, ...] = ()
    constants: tuple[tuple[str, float], ...] = ()

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The name of each entry of a state."""
        return (*self.queues, *(mode.name for mode in self.modes))

    @cached_property
    def meanings(self) -> dict[str, int | float]:
        """For each name in lower case: a position in the state (an int), or a constant's value (a float)."""
        positions = {name.lower(): position for position, name in enumerate(self.variables)}
        return positions | {name.lower(): float(value) for name, value in self.constants}

    def mode_at(self, position: int) -> Mode | None:
        """The mode at this position in the state; None for a queue."""
        return self.modes[position - len(self.queues)] if position >= len(self.queues) else None

    def meaning(self, name: Phrase) -> int | float:
        """The entry of `meanings` for a name that stands for a number."""
        found = self.meanings.get(name.word.lower())
        if found is None:
            known = [*self.variables, *(constant for constant, _ in self.constants)]
            raise name.fault(f"has the unknown name {name.word[:50]!r}; {suggest(name.word, known)}")
        if isinstance(found, int) and (mode := self.mode_at(found)) and mode.labels:
            raise name.fault(
                f"uses {mode.name} as a number, but its values are names; "
                f"test it in a condition, as in {mode.name} == {mode.labels[0]}"
            )
        return found

    def counted(self, call: Phrase) -> int:
        """The position of the queue in `count(queue)`."""
        queue, *others = call.parts
        if others or queue.form != "name":
            raise call.fault(f"must count one queue, as in count({self.queues[0]})")
        position = self.meanings.get(queue.word.lower())
        if not isinstance(position, int) or self.mode_at(position):
            remedy = suggest(queue.word, self.queues) if position is None else "write it without count"
            raise queue.fault(f"counts {queue.word[:50]!r}, which is not a queue; {remedy}")
        return position

    def unknown_function(self, call: Phrase, remedy: str) -> ProblemError:
        """The error for a call that is not allowed where it stands."""
        function = call._replace(end=call.start + len(call.word))
        if call.word.lower() in self.meanings:
            return function.fault("needs an operator, such as *, between this name and the bracket")
        return function.fault(f"has a function that is not allowed here; {remedy}")

    def entries(
        self, table: Mapping[str, Value], *, queues: bool = False, modes: bool = False
    ) -> Iterator[tuple[str, int, Value]]:
        """Each name in a table of `queues`, of `modes` or of both, with its position and its value."""
        first, last = 0 if queues else len(self.queues), len(self.variables if modes else self.queues)
        allowed = self.variables[first:last]
        what = "queues or modes" if queues and modes and self.modes else "queues" if queues else "modes"
        seen = set()
        for name, value in table.items():
            position = self.meanings.get(name.lower())
            if not isinstance(position, int) or not first <= position < last:
                remedy = suggest(name, allowed) if allowed else "the model has none"
                raise ProblemError(f"is not one of the {what}; {remedy}", name, value)
            if position in seen:
                raise ProblemError("is given twice, in different letter case; keep one", name, value)
            seen.add(position)
            yield name, position, value

    def mode_values(self, table: Mapping[str, str | int]) -> dict[int, int]:
        """A table such as `{ server = "up" }`, as positions in the state and their values."""
        found = {}
        for name, position, written in self.entries(table, modes=True):
            try:
                found[position] = value_of(self.modes[position - len(self.queues)], written)
            except ProblemError as error:
                raise under(name, error) from None
        return found


def value_of(mode: Mode, written: str | int) -> int:
    """The value that a state holds for what the user calls `written`."""
    labels = [label.lower() for label in mode.labels]
    if isinstance(written, str) and written.lower() in labels:
        return labels.index(written.lower())
    if isinstance(written, int) and not labels and written in mode.values:
        return written
    raise ProblemError(f"is not a value of {mode.name}; {choices(mode, str(written))}", value=written)


def choices(mode: Mode, written: str) -> str:
    """The remedy for a value that the mode does not have."""
    if mode.labels:
        return suggest(written, mode.labels)
    return f"choose a whole number from {mode.values[0]} to {mode.values[-1]}"
