"""The pieces of a user's model, and their translation into the engine's Hamiltonians."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..._base.errors import ProblemError, under
from ..._base.spec import suggest, to_number
from ..._geometry import regions as engine
from ..._sources.fields import to_source


class Flow:
    """Each unit that `source` brings moves the state by `jump`, such as `{"a": -1, "b": 1}`.

    Its term in the Hamiltonian is Λ(jump·θ). Results report its rate under `name`. A server that idles has
    the jump `{}`.
    """

    def __init__(self, name: str, source: object, jump: Mapping[str, float]) -> None:
        if not isinstance(name, str):
            raise ProblemError("must be text; write Flow(name, source, jump)", "name", name)
        key = f"flow {name!r}"
        if not isinstance(jump, Mapping):
            raise ProblemError('must have a dictionary as its jump, such as {"a": 1}', key, jump)
        try:
            self.name, self.source = name, to_source(source)
            self.jump = {str(coordinate): to_number(step) for coordinate, step in jump.items()}
        except ProblemError as error:
            raise under(key, error) from None
        if not all(map(math.isfinite, self.jump.values())):
            raise ProblemError("must have a finite jump", key, jump)


class Either:
    """A choice, between whose options a path may share its time. An option is a flow or a list of flows."""

    def __init__(self, *options: Flow | Iterable[Flow]) -> None:
        self.options = tuple(tuple(one) if isinstance(one, Iterable) else (one,) for one in options)
        if not options or not all(isinstance(flow, Flow) for option in self.options for flow in option):
            raise ProblemError("needs options, each a Flow or a list of them", "Either", options)


@dataclass(frozen=True)
class Region:
    """The closed convex set of states `where` a linear condition holds, and the `flows` that act in it.

    No coordinate is negative, and `where=None` is all such states.
    """

    name: str
    where: str | None
    flows: Sequence[Flow | Either]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise ProblemError("must be text; write Region(name, where, flows)", "name", self.name)
        key = f"region {self.name!r}"
        if not isinstance(self.where, str | None):
            raise ProblemError('must have a condition such as "a == 0", or None', key, self.where)
        if not isinstance(self.flows, Sequence) or not all(isinstance(f, Flow | Either) for f in self.flows):
            raise ProblemError("must have a list of Flow and Either as its flows", key, self.flows)


def hamiltonian(region: Region, coordinates: Sequence[str]) -> engine.Hamiltonian:
    """The region's flows in the engine's terms: first the certain ones, then each choice."""
    certain = Either([one for one in region.flows if isinstance(one, Flow)])
    return tuple(
        tuple(tuple(part for one in option for part in _flows(one, coordinates)) for option in choice.options)
        for choice in (certain, *(one for one in region.flows if isinstance(one, Either)))
    )


def _flows(flow: Flow, coordinates: Sequence[str]) -> list[engine.Flow]:
    for name in flow.jump:
        if name not in coordinates:
            reason = f"moves {name!r}, which is not a coordinate; {suggest(name, coordinates)}"
            raise ProblemError(reason, f"flow {flow.name!r}")
    jump = {coordinates.index(name): step for name, step in flow.jump.items()}
    # Which field of the model a source came from is not known, so the result has no sensitivity to it.
    return [engine.flow(replace(one, parameters=()), jump) for one in flow.source._streams(flow.name, "")]
