"""A continuous-time Markov chain on the lattice whose rates change across planes.

Transition t moves the state by the jump a_t at rate r_t while its condition holds. A region's Hamiltonian is

    H(θ) = max over the cells C around the region  Σ over the t active in C  r_t(exp(a_t·θ) − 1).

That always bounds the true cost from below. It is too low where the chain cannot share its time between the
cells as the maximum lets it, as on an interface that the dynamics on both sides point away from.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field, field_validator

from ..._base.errors import ProblemError, under
from ..._base.spec import Listed, Number
from ..._geometry.path import PathSegment
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Parameter, Region, Stream, flow
from ..._system.event import Timing
from ..._system.states import Comparison, StateSet, compare
from ..._system.system import MarkovSystem, Move
from ..conditions import Atom, ParsedCondition, check_name, parse
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from ..network_limits import lingering_note, require_few_queues
from .layout import Face, Layout, Rule, faces, lay_out
from .names import jump_name
from .recognition import recognise
from .stability import Verdict, judge
from .table import TransitionTable, table_such_as

MAX_TRANSITIONS = 200
MAX_CONSTANTS = 100
MAX_BATCH_CASES = 64
"""The product, over the queues, of the number of different amounts that jumps take from each."""

_ALWAYS = ParsedCondition(((),))
_Entry = Annotated[TransitionTable, table_such_as("{ rate = 1, jump = { a = 1 } }")]


class Network(Model):
    """Named queues, and transitions with a `rate`, a `jump` and perhaps a linear condition, `when`."""

    kind: ClassVar[str] = "network"

    queues: Annotated[tuple[str, ...], Field(min_length=1), Listed] = Field(
        description='the names of the queues, such as ["a", "b"]'
    )
    transitions: Annotated[tuple[_Entry, ...], Field(min_length=1, max_length=MAX_TRANSITIONS), Listed] = (
        Field(description="tables with a rate, a jump and an optional condition, when")
    )
    constants: (
        Annotated[dict[str, Number], Field(max_length=MAX_CONSTANTS), table_such_as("{ limit = 0.5 }")] | None
    ) = Field(None, description="named numbers for the conditions, so that a sweep can vary them")

    @field_validator("constants")
    @classmethod
    def _in_lower_case(cls, constants: dict[str, float] | None) -> dict[str, float] | None:
        """Dotted keys are read in lower case, and must find the constant."""
        lowered = {name.lower(): value for name, value in (constants or {}).items()}
        if len(lowered) < len(constants or {}):
            raise ProblemError("has a name twice, in different letter case; keep one", value=constants)
        return lowered or None

    def __hash__(self) -> int:
        return hash((self.queues, self.transitions))

    def _check(self) -> None:
        require_few_queues("queues", self.queues)
        keys = [
            *(f"queues.{i + 1}" for i in range(len(self.queues))),
            *["constants"] * len(self.constants or ()),
        ]
        names = [*self.queues, *(self.constants or ())]
        for i, (key, name) in enumerate(zip(keys, names, strict=True)):
            check_name(name, key)
            if name.lower() in map(str.lower, names[:i]):
                raise ProblemError("is the name of another queue, letter case aside; rename one", key, name)
        if not NetworkKind(self).rates().any():
            raise ProblemError("all have rate 0; make one positive", "transitions")
        layout = NetworkKind(self).layout()
        if math.prod(len(set(steps[steps < 0])) or 1 for steps in layout.jumps.T) > MAX_BATCH_CASES:
            reason = (
                f"take from the queues in more than {MAX_BATCH_CASES} combinations of batch sizes; use fewer"
            )
            raise ProblemError(reason, "transitions")
        for i, (table, active) in enumerate(zip(self.transitions, layout.active, strict=True), 1):
            # A constant may switch a transition off for part of a sweep.
            if not active.any() and not self.constants:
                reason = (
                    "holds in no state from which the jump can be made; correct it, or remove the transition"
                )
                raise ProblemError(reason, f"transitions.{i}.when", table.when)


@kind_of.register(Network)
class NetworkKind(Kind[Network]):
    def coordinates(self) -> tuple[str, ...]:
        return self.model.queues

    def regions(self, event: Event) -> list[Region]:
        return self.regions_from(event.start)

    def system(self, event: Event) -> MarkovSystem:
        moves = []
        rows = zip(self.names(), self.model.transitions, self.layout().rules, strict=True)
        for number, (name, table, (jump, when)) in enumerate(rows, 1):
            if table.rate and when.clauses:
                states = StateSet(tuple(tuple(map(_comparison, clause)) for clause in when.clauses))
                moves.append(Move(name, table.rate, jump, states, key=f"model.transitions.{number}.rate"))
        return MarkovSystem(self.coordinates(), tuple(moves))

    def has_exact_costs(self, event: Event) -> bool:
        return recognise(self.layout(), self.rates()) is not None

    def instability(self) -> str | None:
        if known := recognise(self.layout(), self.rates()):
            return kind_of(known).instability()
        finding, queues = _verdict(self.model, None)
        if finding == "unstable":
            return f"the work in {' and '.join(queues)} does not fall when there is much of it; serve faster"
        return None

    def check_event(self, event: Event) -> None:
        super().check_event(event)
        if (
            self.timing(event) == Timing.STATIONARY
            and (verdict := _verdict(self.model, None)).finding == "stays busy"
        ):
            raise ProblemError(
                f"needs a network that drains to empty, but the work in {' and '.join(verdict.queues)} "
                "does not fall when there is little of it; serve faster, or give a deadline instead",
                "event.stationary",
                True,
            )

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if event.time is not None or event.deadline is not None or not segments:
            return []
        if event.buffer is None and recognise(self.layout(), self.rates()):
            return []
        finding = _verdict(self.model, event.start).finding
        if finding == "drains":
            return []
        doubt = "could not be shown to drain to empty" if finding == "unknown" else "does not drain to empty"
        return lingering_note(doubt, event, segments)

    def regions_from(self, start: Sequence[float] | None) -> list[Region]:
        flows = {}
        for i, (name, table, rule) in enumerate(
            zip(self.names(), self.model.transitions, self.layout().rules, strict=True)
        ):
            if table.rate:
                stream = Stream(
                    name, table.rate, parameters=(Parameter(f"model.transitions.{i + 1}.rate", table.rate),)
                )
                flows[i] = flow(stream, dict(enumerate(rule.jump)))
        regions = []
        for face in self.faces(start):
            choices = [(face.certain,), *face.choices] if face.certain or not face.choices else face.choices
            hamiltonian = tuple(
                tuple(tuple(flows[i] for i in option) for option in choice) for choice in choices
            )
            regions.append(Region(face.name, face.shape, hamiltonian, face.inside))
        return regions

    def faces(self, start: Sequence[float] | None) -> tuple[Face, ...]:
        layout = self.layout()
        cell = layout.arrangement.cell_of(
            np.zeros(len(self.model.queues)) if start is None else np.array(start)
        )
        return faces(layout, cell, tuple(table.rate > 0 for table in self.model.transitions))

    def layout(self) -> Layout:
        rules = tuple(self.rule(i) for i in range(len(self.model.transitions)))
        try:
            return lay_out(self.model.queues, rules)
        except ProblemError as error:
            raise under("transitions", error) from None

    def rule(self, i: int) -> Rule:
        table, key = self.model.transitions[i], f"transitions.{i + 1}"
        try:
            jump = table._steps(self.model.queues)
            key += ".when"
            constants = tuple((self.model.constants or {}).items())
            return Rule(
                jump, _ALWAYS if table.when is None else parse(table.when, self.model.queues, constants)
            )
        except ProblemError as error:
            raise under(key, error) from None

    def rates(self) -> Vector:
        return np.array([table.rate for table in self.model.transitions])

    def names(self) -> list[str]:
        return [
            table.name or jump_name(table._steps(self.model.queues), self.model.queues)
            for table in self.model.transitions
        ]


@lru_cache(maxsize=16)
def _verdict(network: Network, start: tuple[float, ...] | None) -> Verdict:
    kind = NetworkKind(network)
    if known := recognise(kind.layout(), kind.rates()):
        return Verdict("unstable" if kind_of(known).instability() else "drains")
    return judge(kind.layout(), kind.faces(start), kind.rates())


def _comparison(atom: Atom) -> Comparison:
    (normal, level), sides = atom
    terms = {i: Fraction(entry) for i, entry in enumerate(normal)}
    if 1 in sides:
        return compare(terms, ">=" if 0 in sides else ">", level=level)
    return compare(terms, "==" if sides == {0} else "<=" if 0 in sides else "<", level=level)
