"""One server with time-dependent priority (Choi).

Jobs arrive as a Poisson stream, and all classes have the same law of size. A job's priority is its class's
head start plus the time that it has waited. The server takes the highest, and never interrupts a job.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from ..._base.errors import ProblemError
from ..._base.spec import NonNegatives, Positive, Positives, require_length
from ..._geometry.goal import Goal
from ..._geometry.path import PathSegment
from ..._geometry.phases import Phases
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Parameter, Stream
from ..._sources import JobSize, process_of
from ..._sources.source import require_sum_of_one
from ..._system.states import StateSet, compare
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from .phases import WORK, Phase, graph_of, name_classes, phases_of, target_of
from .tail import TOO_LIKELY, Asymptotics, Tail, tail_of

MAX_CLASSES = 30


class Priority(Model):
    """An M/G/1 queue that serves the job whose head start and time waited add up to the most.

    Its event gives `traffic_class` and `wait`: a job of that class stays longer than that.

    Args:
        arrival_rate: The rate of all jobs together.
        shares: The share of the jobs in each of 2 to 30 classes. They sum to 1.
        head_starts: Each class's head start, a time. Class 1 has the largest.
        service: The size of a job, a time: `Exponential`, `Gamma`, `Constant`, `Discrete` or a cumulant.

    Example:
        >>> size = ld.Exponential(mean=1)
        >>> model = ld.Priority(arrival_rate=0.9, shares=[0.3, 0.7], head_starts=[5, 0], service=size)
        >>> round(ld.solve(ld.Problem(model, ld.Event(traffic_class=1, wait=20))).exponent, 6)
        2.35
    """

    kind: ClassVar[str] = "priority"

    arrival_rate: Positive = Field(description="the rate of all jobs together")
    shares: Annotated[Positives, Field(min_length=2, max_length=MAX_CLASSES)] = Field(
        description="each class's share of the jobs"
    )
    head_starts: NonNegatives = Field(description="each class's head start, a time; class 1 has the largest")
    service: JobSize = Field(description="the job size, a time")

    def _check(self) -> None:
        require_sum_of_one("shares", self.shares)
        require_length("head_starts", self.head_starts, len(self.shares), "class")
        if self.head_starts[0] < max(self.head_starts):
            reason = "class 1 must have the largest head start; list the most favoured class first"
            raise ProblemError(reason, "head_starts", self.head_starts)


@kind_of.register(Priority)
class PriorityKind(Kind[Priority]):
    event_keys = frozenset({"traffic_class", "wait", "stationary", "start", "time", "deadline"})
    """The last three are refused beside `wait`, with the reason."""
    stationary_by_default = True

    def coordinates(self) -> tuple[str, ...]:
        return ("work ahead",)

    def instability(self) -> str | None:
        mean = self.model.service.mean
        if self.model.arrival_rate * mean < 1:
            return None
        return (
            f"jobs arrive at rate {self.model.arrival_rate:g} and take {mean:g} on average, a load of "
            f"{self.model.arrival_rate * mean:g}; bring the load below 1"
        )

    def check_stable(self) -> None:
        if cause := self.instability():
            raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")

    def check_event(self, event: Event) -> None:
        self.check_keys(event)
        count = len(self.model.shares)
        if event.traffic_class is None:
            raise ProblemError(f"is missing; add the job's class, from 1 to {count}", "event.traffic_class")
        if event.traffic_class > count:
            reason = f"is not a class of this model; choose from 1 to {count}"
            raise ProblemError(reason, "event.traffic_class", event.traffic_class)
        self.check_stable()

    def target(self, event: Event) -> StateSet:
        """All the work that is ever ahead of the job, its own included, takes longer than the wait."""
        return StateSet(((compare({WORK: 1}, ">", level=job_of(event)[1]),),))

    def goal(self, event: Event) -> Goal:
        phases = self.phases(event)
        return Goal(np.zeros(len(phases)), (target_of(phases),))

    def regions(self, event: Event) -> Phases:
        size = process_of(self.model.service)
        law = size.compound_law()
        sizes = [replace(one, scales="size") for one in size.parameters_at("model.service")]
        parameters = (Parameter("model.arrival_rate", self.model.arrival_rate), *sizes)
        rates = self.class_rates().tolist()
        classes = [Stream(f"class {j} work", rate, law, parameters) for j, rate in enumerate(rates, 1)]
        return graph_of(self.phases(event), classes)

    def details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        formulas = self.asymptotics(job_of(event)[1])
        return {
            "decay_rate": formulas.tail.decay_rate,
            "constant": formulas.tail.constant,
            "unfill_rates": formulas.unfill_rates.tolist(),
            "ratios": formulas.ratios.tolist(),
        }

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        own, wait = job_of(event)
        formulas, notes = self.asymptotics(wait), []
        if wide := [k for k in range(len(self.model.shares)) if formulas.gap_is_too_wide(k)]:
            notes.append(
                f"The gap between the head starts is too wide, at a wait of {wait:g}, for the asymptotic "
                f"formulas of {name_classes(wide)}; do not rely on unfill_rates or ratios, but simulate."
            )
        cost, claimed = sum(segment.cost for segment in segments), float(formulas.exponents[own])
        if segments and not math.isclose(cost, claimed, rel_tol=1e-5):
            notes.append(
                f"The exponent is that of the path shown; the asymptotic formula would give {claimed:.7g}."
            )
        if likely := np.flatnonzero(formulas.unfill_rates > TOO_LIKELY).tolist():
            capped = ", and are cut off at 1" if formulas.unfill_rates.max() == 1 else ""
            notes.append(
                f"A wait of {wait:g} is too short for the asymptotic formulas, which give "
                f"{name_classes(likely)} an unfill rate above {TOO_LIKELY:.0%}{capped}."
            )
        return notes

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        if not segments:
            return ""
        (own, wait), phases = job_of(event), self.phases(event)
        # The stopwatches of the phases after the job's arrival stand at 0 until it arrives.
        stay = [p for p, phase in enumerate(phases) if phase.begin >= 0]
        before = [segment for segment in segments if segment.end[stay].sum() <= 1e-9 * wait]
        if before:
            lead = sum(segment.duration for segment in before)
            builders = next(phase for phase in phases if phase.end > -lead).ahead
            story = (
                f"Work of {name_classes(builders)} builds up for a time of {lead:.4g}. Then the job of class "
                f"{own + 1} arrives, and finds {before[-1].end[WORK]:.4g} ahead of it."
            )
        else:
            story = f"The job of class {own + 1} finds almost no work ahead of it."
        overtaking = [phase for phase in phases if phase.begin >= 0 and phase.ahead]
        if overtaking:
            story += (
                f" Later jobs of {name_classes(overtaking[0].ahead)} overtake it for a time of "
                f"{overtaking[-1].end:.4g}."
            )
        return f"{story} The work ahead runs out when it has waited {wait:.4g}."

    def phases(self, event: Event) -> list[Phase]:
        return phases_of(self.model.head_starts, *job_of(event))

    def class_rates(self) -> Vector:
        return self.model.arrival_rate * np.array(self.model.shares) / math.fsum(self.model.shares)

    def tail(self) -> Tail:
        self.check_stable()
        return tail_of(self.model.arrival_rate, self.model.service)

    def asymptotics(self, wait: float) -> Asymptotics:
        return Asymptotics(
            self.model.service, self.class_rates(), np.array(self.model.head_starts), wait, self.tail()
        )


def job_of(event: Event) -> tuple[int, float]:
    """The class, counted from 0, and the wait of an event that a priority model has accepted."""
    assert event.traffic_class is not None and event.wait is not None
    return event.traffic_class - 1, event.wait
