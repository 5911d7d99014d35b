"""A model and an event that fit each other."""

from dataclasses import dataclass

from .._base.errors import ProblemError
from .._models.event import Event
from .._models.model import Model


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
        self.model._check_event(self.event)
