"""A model and an event that fit each other."""

from dataclasses import dataclass

from .._base.errors import ProblemError
from .._models.event import Event
from .._models.kind import kind_of
from .._models.model import Model
from .._system.event import RareEvent
from .._system.system import System


@dataclass(frozen=True)
class Problem:
    """A question for `solve`: how unlikely is `event` in `model`?"""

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


def system_of(problem: Problem) -> System:
    """The dynamics that the problem's model comes down to."""
    return kind_of(problem.model).system(problem.event)


def event_of(problem: Problem) -> RareEvent:
    """The problem's event, as sets of states."""
    return kind_of(problem.model).resolve(problem.event)
