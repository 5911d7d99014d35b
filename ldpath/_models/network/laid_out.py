"""The regions, exactness and stability of a network that has no modes, no counts and no rate formulas."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..._base.errors import ProblemError, under
from ..._geometry.path import PathSegment
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Parameter, Region, Stream, flow
from ..._system.event import Timing
from ..._system.states import Comparison
from ..._system.system import Move
from ..conditions import Condition, Wording, on_planes
from ..event import Event
from ..kind import Kind, OwnModel, kind_of
from ..network_limits import lingering_note
from .layout import Face, Layout, Rule, faces, lay_out
from .recognition import recognise
from .stability import Verdict, judge

MAX_BATCH_CASES = 64
"""The product, over the queues, of the number of different amounts that jumps take from each."""


class LaidOutKind(Kind[OwnModel]):
    @abstractmethod
    def written_moves(self) -> list[Move]: ...

    @abstractmethod
    def wordings(self) -> dict[Comparison, Wording]: ...

    def is_plain(self) -> bool:
        return not self.vocabulary().modes and all(
            isinstance(move.rate, float) and not any(c.offset for clause in move.when.clauses for c in clause)
            for move in self.written_moves()
        )

    def check_layout(self) -> None:
        if not self.is_plain():
            return
        model: Any = self.model
        layout = self.layout()
        if math.prod(len(set(steps[steps < 0])) or 1 for steps in layout.jumps.T) > MAX_BATCH_CASES:
            reason = (
                f"take from the queues in more than {MAX_BATCH_CASES} combinations of batch sizes; use fewer"
            )
            raise ProblemError(reason, "transitions")
        for i, (table, active) in enumerate(zip(model.transitions, layout.active, strict=True), 1):
            # A constant may switch a transition off for part of a sweep.
            if not active.any() and not model.constants:
                reason = (
                    "holds in no state from which the jump can be made; correct it, or remove the transition"
                )
                raise ProblemError(reason, f"transitions.{i}.when", table.when)

    def regions(self, event: Event) -> list[Region]:
        if not self.is_plain() or event.avoid or event.reach:
            raise ProblemError("has modes, counts, reach or avoid, which have no regions; use probability")
        self.require_draining(event)
        return self.regions_from(event.start)

    def has_exact_costs(self, event: Event) -> bool:
        return recognise(self.layout(), self.rates()) is not None

    def instability(self) -> str | None:
        if not self.is_plain():
            return None
        if known := recognise(self.layout(), self.rates()):
            return kind_of(known).instability()
        finding, queues = _verdict(self.model, None)
        if finding == "unstable":
            return f"the work in {' and '.join(queues)} does not fall when there is much of it; serve faster"
        return None

    def require_draining(self, event: Event) -> None:
        if (
            self.timing(event) == Timing.STATIONARY
            and self.is_plain()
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
        for i, (move, rate) in enumerate(zip(self.written_moves(), self.rates().tolist(), strict=True)):
            if rate:
                stream = Stream(move.name, rate, parameters=(Parameter(move.key, rate),))
                flows[i] = flow(stream, dict(enumerate(move.jump)))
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
            np.zeros(len(self.coordinates())) if start is None else np.array(start)
        )
        return faces(layout, cell, tuple((self.rates() > 0).tolist()))

    def layout(self) -> Layout:
        wordings = tuple(self.wordings().items())
        rules = tuple(
            Rule(move.jump, on_planes(Condition(move.when, wordings), len(move.jump)))
            for move in self.written_moves()
        )
        try:
            return lay_out(self.coordinates(), rules)
        except ProblemError as error:
            raise under("transitions", error) from None

    def rates(self) -> Vector:
        return np.array([move.rate for move in self.written_moves()])


@lru_cache(maxsize=16)
def _verdict(network: Any, start: tuple[float, ...] | None) -> Verdict:
    kind: Any = kind_of(network)
    if known := recognise(kind.layout(), kind.rates()):
        return Verdict("unstable" if kind_of(known).instability() else "drains")
    return judge(kind.layout(), kind.faces(start), kind.rates())
