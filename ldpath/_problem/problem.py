"""A model and an event that fit each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base.errors import ProblemError
from .._models.event import Event
from .._models.kind import kind_of
from .._models.model import Model
from .._system.event import RareEvent
from .._system.system import System
from .keys import changed, entry_at
from .parts import parts_of


@dataclass(frozen=True)
class Problem:
    """A question for `solve` and `probability`: how unlikely is `event` in `model`?

    Args:
        model: The system, such as a `JSQ` or a `Network`.
        event: What is to happen in it.
        title: Shown above results and pictures.

    Raises:
        ProblemError: The event does not fit the model, or asks for a steady state that does not exist.

    Example:
        >>> ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), ld.Event(buffer=1))
        Problem(JSQ(arrival_rate=1.0, service_rates=(1.2, 6.0)), Event(buffer=1.0))
    """

    model: Model
    event: Event
    title: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise ProblemError("must be a model, such as ldpath.JSQ(...)", "model", self.model)
        if not isinstance(self.event, Event):
            raise ProblemError("must be an ldpath.Event(...)", "event", self.event)
        if not isinstance(self.title, str | None):
            raise ProblemError("must be text in quotes", "title", self.title)
        kind_of(self.model).check_event(self.event)

    def replace(self, values: Mapping[str, Any]) -> "Problem":
        """A checked copy with other values at some keys.

        A new target replaces the problem's target, and a new kind of time its kind of time.

        Args:
            values: New values by dotted key, as `--set` takes them. Positions in a list count from 1, and
                `None` removes a key.

        Returns:
            The new problem. This one does not change.

        Example:
            >>> problem = ld.load("jsq-theorem-4").replace({"event.deadline": 2, "model.service_rates.2": 5})
            >>> problem.event
            Event(start=(1.0, 1.0), point=(1.2, 1.2), deadline=2.0)
            >>> problem.model.service_rates
            (1.2, 5.0)
        """
        if not isinstance(values, Mapping):
            raise ProblemError('must be a dictionary, such as {"event.time": 2}', "values", values)
        return Problem(*parts_of(changed(vars(self), values)))

    def __repr__(self) -> str:
        title = "" if self.title is None else f", title={self.title!r}"
        return f"Problem({self.model!r}, {self.event!r}{title})"


def value_at(problem: Problem, key: str) -> Any:
    """The value at a dotted key, defaults included; `None` for a key that is valid but has no value."""
    return entry_at(vars(problem), key)


def system_of(problem: Problem) -> System:
    """The dynamics that the problem's model comes down to."""
    return kind_of(problem.model).system(problem.event)


def event_of(problem: Problem) -> RareEvent:
    """The problem's event, as sets of states."""
    return kind_of(problem.model).resolve(problem.event)
