"""A system of sources and its event at scale n, as both methods read them."""

from dataclasses import dataclass, replace
from fractions import Fraction

from .._models.queue.system import Loss, SourceSystem, Wait
from .._sources import Constant, Discrete, Markov, Poisson
from .._system.event import RareEvent, Timing
from .._system.rounding import common_unit, meant
from .._system.states import Point, StateSet, compare
from .scaled import ScaledEvent
from .tables import real_inequalities


@dataclass(frozen=True, eq=False)
class ScaledBuffers:
    """The system's amounts are the user's. All else counts in multiples of `unit`, if there is one."""

    system: SourceSystem
    event: ScaledEvent
    unit: Fraction | None
    """The largest number of which every amount is a whole multiple."""

    @classmethod
    def of(cls, system: SourceSystem, event: RareEvent, scale: float) -> "ScaledBuffers":
        unit = _unit(system, [meant(event.limit) * meant(scale)] if isinstance(event, Loss) else [])
        if system.is_fluid and isinstance(event.target, Point):
            event = _without_point(event, event.target)
        return cls(system, ScaledEvent.of(event, scale, unit=unit, slotted=not system.is_fluid), unit)

    @property
    def limit(self) -> float | None:
        """For a `Loss`, the size of the buffer."""
        event = self.event.rare
        return float(meant(event.limit) * self.event.scale) if isinstance(event, Loss) else None

    @property
    def wait(self) -> float | None:
        """For a `Wait`, its length."""
        event = self.event.rare
        return (
            float(meant(event.wait) * self.event.scale * (self.unit or 1))
            if isinstance(event, Wait)
            else None
        )

    @property
    def level(self) -> float | None:
        """The level, if the target is that the total backlog is at or above one."""
        clauses, total = self.clauses(), tuple((i, -1) for i in range(self.event.queues))
        is_level = len(clauses) == 1 and [terms for terms, _ in clauses[0]] == [total]
        return -clauses[0][0][1] if is_level else None

    def clauses(self) -> list[list[tuple[tuple[tuple[int, int], ...], float]]]:
        """The target: all of some clause's (terms, bound) pairs have terms · backlogs ≤ bound."""
        target, scale = self.event.rare.target, self.event.scale
        if self.unit is None:
            return real_inequalities(target, scale)
        return [[(terms, float(bound)) for terms, bound in clause] for clause in target.inequalities(scale)]


def notes_on(system: SourceSystem) -> tuple[str, ...]:
    """What any probability of this system should be read with."""
    if system.is_fluid or not system.has_fluid:
        return ()
    cause = "Fluid and slotted sources are mixed" if system.capacity is None else "Polling runs in slots"
    return (
        f"{cause}, so the backlog is read once a slot: it misses peaks of the fluid within a slot, "
        "and the probability depends on the unit of time.",
    )


def _unit(system: SourceSystem, amounts: list[Fraction]) -> Fraction | None:
    if system.capacity is not None:
        amounts.append(meant(system.capacity))
    for source in system.sources:
        if isinstance(source, Constant):
            amounts.append(meant(source.value) * source.copies)
        elif isinstance(source, Poisson):
            amounts.append(Fraction(1))
        elif isinstance(source, Discrete | Markov):
            amounts += map(meant, source.values)
        else:
            return None
    return common_unit(amounts) or Fraction(1)


def _without_point(event: RareEvent, point: Point) -> RareEvent:
    """A fluid backlog reaches a point by crossing it. At a given time it has an atom at 0."""
    (level,), (start,) = point.position, event.start.point.position
    if level and event.timing in (Timing.FIXED_TIME, Timing.STATIONARY):
        return event
    return replace(
        event, target=StateSet(((compare({0: 1}, ">=" if level > start else "<=", level=level),),))
    )
