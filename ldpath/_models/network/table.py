"""One entry of `transitions`, as the user writes it, and the move that it stands for."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from ..._base.errors import ProblemError, within
from ..._base.spec import NameOrWhole, NonNegative, Spec, Whole, table_such_as, to_number
from ..._system.system import Move
from ..conditions import Condition, Vocabulary, read_condition, read_rate

MAX_JUMP = 100
"""Customers that one transition adds to a queue or takes from it."""


def _number_or_formula(value: object) -> float | str:
    """Check the number here: a failure inside the union would be reported once for each of its arms."""
    try:
        number = to_number(value)
    except ProblemError:
        if isinstance(value, str):
            return value
        raise
    if not 0 <= number < float("inf"):
        raise ProblemError("must be at least 0" if number < 0 else "must be finite", value=value)
    return number


class TransitionTable(Spec):
    """At `rate`, while `when` holds, the state changes by `jump` and takes the values in `set`.

    It does not happen if a queue would become negative, or a mode would leave its values.
    """

    rate: Annotated[NonNegative | str, BeforeValidator(_number_or_formula)] = Field(
        description='how often it happens while it can: a number, or a formula such as "2*min(count(a), 3)"'
    )
    jump: Annotated[dict[str, Whole], table_such_as("{ a = -1, b = 1 }")] = Field(
        {}, description="the change in each queue or whole-number mode, such as { a = -1, b = 1 }"
    )
    set: Annotated[dict[str, NameOrWhole], table_such_as('{ server = "down" }')] | None = Field(
        None, description='new values for modes, such as { server = "down" }'
    )
    when: str | None = Field(
        None, description="a condition on scaled queues, counts and modes; default always"
    )
    name: Annotated[str, Field(max_length=80)] | None = Field(None, description="what results call it")

    def _check(self) -> None:
        if not any(self.jump.values()) and not self.set:
            reason = "changes no queue and no mode; give a step, such as { a = 1 }, or set a mode"
            raise ProblemError(reason, "jump", self.jump)
        for queue, step in self.jump.items():
            if abs(step) > MAX_JUMP:
                raise ProblemError(f"must lie between -{MAX_JUMP} and {MAX_JUMP}", f"jump.{queue}", step)
        if self.name is not None and not (self.name.strip() and self.name.isprintable()):
            raise ProblemError("must be one line of text; or leave it out", "name", self.name)


def condition_of(table: TransitionTable, vocabulary: Vocabulary) -> Condition:
    """What the table's `when` says."""
    with within("when"):
        return Condition() if table.when is None else read_condition(table.when, vocabulary)


def move_of(table: TransitionTable, vocabulary: Vocabulary, key: str) -> Move:
    """The move of the table that stands at the dotted `key`."""
    with within("rate"):
        rate = read_rate(table.rate, vocabulary) if isinstance(table.rate, str) else table.rate
    with within("set"):
        assigns = vocabulary.mode_values(table.set or {})
    jump = [0] * len(vocabulary.variables)
    with within("jump"):
        for name, position, step in vocabulary.entries(table.jump, queues=True, modes=True):
            if (mode := vocabulary.mode_at(position)) and mode.labels:
                remedy = f'write set = {{ {mode.name} = "{mode.labels[-1]}" }}'
                raise ProblemError(f"is a mode whose values are names; {remedy}", name, step)
            if mode and abs(step) >= len(mode.values):
                raise ProblemError(f"always leaves the values of {mode.name}; make it smaller", name, step)
            if step and position in assigns:
                raise ProblemError("is also given a value by set; keep one of the two", name, step)
            jump[position] = step
    name = table.name or _default_name(jump, assigns, vocabulary)
    when = condition_of(table, vocabulary).states
    parameter = None if isinstance(table.rate, str) else table.rate
    return Move(name, rate, tuple(jump), when, tuple(sorted(assigns.items())), f"{key}.rate", parameter)


def _default_name(jump: list[int], assigns: dict[int, int], vocabulary: Vocabulary) -> str:
    """Such as `arrivals to a`, `a to b` or `service at b`; for modes alone, `server to down` or `on +1`."""

    def counted(sign: int) -> str:
        sizes = [(sign * step, queue) for step, queue in zip(jump, vocabulary.queues, strict=False)]
        return " + ".join(queue if size == 1 else f"{size} {queue}" for size, queue in sizes if size > 0)

    gained, lost = counted(1), counted(-1)
    if gained:
        return f"{lost or 'arrivals'} to {gained}"
    if lost:
        return f"service at {lost}"
    return ", ".join(
        f"{mode.name} to {mode.label(assigns[i])}" if i in assigns else f"{mode.name} {jump[i]:+d}"
        for i, mode in enumerate(vocabulary.modes, len(vocabulary.queues))
        if i in assigns or jump[i]
    )
