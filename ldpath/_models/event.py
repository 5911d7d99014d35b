"""The rare event: a start, one target, and a kind of time."""

from typing import Annotated

import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import (
    Count,
    Levels,
    NameOrWhole,
    NonNegative,
    NonNegatives,
    Positive,
    Spec,
    Wholly,
    table_such_as,
)

STARTS = ("start", "start_counts", "start_modes")
TARGETS = ("point", "buffer", "total", "reach", "loss", "wait")
STEADY_TARGETS = ("loss", "wait")
"""Targets about what befalls an arrival in the steady state."""

MAX_START_COUNT = 10**6
"""More customers than this are a scaled `start`."""

_Customers = Annotated[int, Field(ge=0, le=MAX_START_COUNT), Wholly]


class Event(Spec):
    """What is to happen: a start, exactly one target, and a kind of time.

    At scale n every level and time is multiplied by n, and the probability is about exp(-n * exponent).
    With none of `time`, `deadline` and `stationary`, the target must be reached before the system empties.
    Each kind of model takes some of the keys, and `Problem` refuses the others.

    Args:
        start: The scaled state at time 0; default empty.
        start_counts: Customers added to `start` at every scale, by the name of their queue.
        start_modes: A network's modes at time 0; default the first value of each.
        point: Target: this state.
        buffer: Target: some queue at or above its level. One level for all, or a list with `inf` for a queue
            that is not watched.
        total: Target: the sum of the queues at or above this.
        reach: Target: the states where this condition holds, such as `"a >= 1 and count(b) < 3"`.
        loss: Target: in the steady state, an arrival is turned away from queues that hold at most this.
        wait: Target: in the steady state, an arrival stays longer than this, its service included.
        traffic_class: The class of the job that waits in a `Priority` model, from 1.
        avoid: The event fails if this condition holds before the target is reached.
        time: Be in the target at exactly this time.
        deadline: Reach the target at or before this time.
        stationary: Ask for the long-run share of time in the target.

    Example:
        >>> ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4).time
        1.4
    """

    start: NonNegatives | None = Field(None, description="the scaled state at time 0; default empty")
    point: NonNegatives | None = Field(None, description="target: this state")
    buffer: Levels | None = Field(
        None, description="target: some queue at or above its level; inf for a queue not watched"
    )
    total: NonNegative | None = Field(None, description="target: the sum of the queues at or above this")
    time: Positive | None = Field(None, description="be in the target at exactly this time")
    deadline: Positive | None = Field(None, description="reach the target at or before this time")
    stationary: bool | None = Field(None, description="the long-run share of time in the target")
    traffic_class: Count | None = Field(None, description="priority: the class of the job, from 1")
    wait: Positive | None = Field(None, description="target: an arrival stays longer than this")
    loss: Levels | None = Field(
        None, description="target: an arrival is turned away, when each queue holds at most this"
    )
    reach: str | None = Field(None, description="target: the states where this condition holds")
    avoid: str | None = Field(None, description="the event fails if this condition holds before the target")
    start_counts: Annotated[dict[str, _Customers], table_such_as("{ a = 1 }")] | None = Field(
        None, description="customers added to start at every scale, such as { a = 1 }"
    )
    start_modes: Annotated[dict[str, NameOrWhole], table_such_as('{ server = "down" }')] | None = Field(
        None, description="the modes at time 0; default the first value of each"
    )

    def _check(self) -> None:
        given = {key: value for key, value in self if value is not None}
        target, *others = [key for key in TARGETS if key in given] or [""]
        if not target:
            raise ProblemError(f"has no target; give one of {', '.join(TARGETS)}")
        if others:
            raise ProblemError(f"is a second target beside {target}; keep one", others[0], given[others[0]])
        if target in ("buffer", "loss") and not np.isfinite(given[target]).any():
            raise ProblemError("watches no queue; give at least one finite level", target, given[target])
        if self.time is not None and self.deadline is not None:
            raise ProblemError("cannot stand beside time; keep one of the two", "deadline", self.deadline)
        for key in (*STARTS, "avoid", "time", "deadline"):
            if key in given and self.stationary:
                reason = f"has no meaning in a stationary event; remove {key} or stationary"
                raise ProblemError(reason, key, given[key])
