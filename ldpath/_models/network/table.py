"""One entry of `transitions`, as the user writes it."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, Field

from ..._base.errors import ProblemError
from ..._base.spec import NonNegative, Spec, Whole, suggest

MAX_JUMP = 100
"""Customers that one transition adds to a queue or takes from it."""


def table_such_as(example: str) -> BeforeValidator:
    """Annotates a field that must be a table."""

    def check(value: object) -> object:
        if not isinstance(value, Mapping | Spec):
            raise ProblemError(f"must be a table, such as {example}", value=value)
        if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
            raise ProblemError(f"must have names as its keys, as in {example}", value=value)
        return value

    return BeforeValidator(check)


class TransitionTable(Spec):
    """The queues change by `jump` at `rate` while `when` holds, unless one would become negative."""

    rate: NonNegative = Field(description="how often it happens while it can")
    jump: Annotated[dict[str, Whole], table_such_as("{ a = -1, b = 1 }")] = Field(
        description="the change in each queue, such as { a = -1, b = 1 }"
    )
    when: str | None = Field(None, description="a linear condition in scaled units; default always")
    name: Annotated[str, Field(max_length=80)] | None = Field(None, description="what results call it")

    def __hash__(self) -> int:
        return hash((self.rate, frozenset(self.jump.items()), self.when, self.name))

    def _check(self) -> None:
        if not any(self.jump.values()):
            raise ProblemError("changes no queue; give a step, such as { a = 1 }", "jump", self.jump)
        for queue, step in self.jump.items():
            if abs(step) > MAX_JUMP:
                raise ProblemError(f"must lie between -{MAX_JUMP} and {MAX_JUMP}", f"jump.{queue}", step)
        if self.name is not None and not (self.name.strip() and self.name.isprintable()):
            raise ProblemError("must be one line of text; or leave it out", "name", self.name)

    def _steps(self, queues: tuple[str, ...]) -> tuple[int, ...]:
        """The jump as a vector. Names may be in any letter case."""
        known = [queue.lower() for queue in queues]
        steps: dict[str, int] = {}
        for queue, step in self.jump.items():
            if queue.lower() not in known:
                raise ProblemError(
                    f"is not one of the queues; {suggest(queue, queues)}", f"jump.{queue}", step
                )
            if queue.lower() in steps:
                raise ProblemError(
                    "is given twice, in different letter case; keep one", f"jump.{queue}", step
                )
            steps[queue.lower()] = step
        return tuple(steps.get(queue, 0) for queue in known)
