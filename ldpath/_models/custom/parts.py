"""The pieces of a user's model, and their translation into Hamiltonians."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..._base.errors import ProblemError, under
from ..._base.spec import suggest, to_number
from ..._geometry.regions import Flow, Hamiltonian, flow
from ..._sources import process_of
from ..._sources.fields import to_source


class CustomFlow:
    """`extend.Flow`: each unit that a source brings moves the state. It adds Λ(jump·θ) to the Hamiltonian.

    Args:
        name: What results call it.
        source: A source, its table, or a cumulant function.
        jump: The change in each coordinate for one unit. A server that idles has the jump `{}`.

    Example:
        >>> from ldpath.extend import Flow
        >>> passing = Flow("server a", ld.Poisson(rate=2), {"a": -1, "b": 1})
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
    """A choice, between whose options a path may share its time. It adds the largest of their Hamiltonians.

    Args:
        *options: Each a flow or a list of flows.

    Example:
        >>> from ldpath.extend import Either, Flow
        >>> serve_or_idle = Either(Flow("service", ld.Poisson(rate=2), {"a": -1}), [])
    """

    def __init__(self, *options: CustomFlow | Iterable[CustomFlow]) -> None:
        self.options = tuple(tuple(one) if isinstance(one, Iterable) else (one,) for one in options)
        if not options or not all(isinstance(one, CustomFlow) for option in self.options for one in option):
            raise ProblemError("needs options, each a Flow or a list of them", "Either", options)


@dataclass(frozen=True)
class CustomRegion:
    """`extend.Region`: a closed convex set of states, and the flows that act in it.

    Args:
        name: What results call it.
        where: A linear condition without `or`, of which the closure is taken. No coordinate is negative, and
            `None` is all such states.
        flows: Each a `Flow`, or an `Either`.

    Example:
        >>> from ldpath.extend import Flow, Region
        >>> empty = Region("empty", "a == 0", [Flow("arrivals", ld.Poisson(rate=1), {"a": 1})])
    """

    name: str
    where: str | None
    flows: Sequence[CustomFlow | Either]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise ProblemError("must be text; write Region(name, where, flows)", "name", self.name)
        key = f"region {self.name!r}"
        if not isinstance(self.where, str | None):
            raise ProblemError('must have a condition such as "a == 0", or None', key, self.where)
        if not isinstance(self.flows, Sequence) or not all(
            isinstance(f, CustomFlow | Either) for f in self.flows
        ):
            raise ProblemError("must have a list of Flow and Either as its flows", key, self.flows)


def hamiltonian(region: CustomRegion, coordinates: Sequence[str]) -> Hamiltonian:
    """The region's Hamiltonian: first its certain flows, then each choice."""
    certain = Either([one for one in region.flows if isinstance(one, CustomFlow)])
    return tuple(
        tuple(tuple(part for one in option for part in _flows(one, coordinates)) for option in choice.options)
        for choice in (certain, *(one for one in region.flows if isinstance(one, Either)))
    )


def _flows(custom: CustomFlow, coordinates: Sequence[str]) -> list[Flow]:
    for name in custom.jump:
        if name not in coordinates:
            reason = f"moves {name!r}, which is not a coordinate; {suggest(name, coordinates)}"
            raise ProblemError(reason, f"flow {custom.name!r}")
    jump = {coordinates.index(name): step for name, step in custom.jump.items()}
    streams = process_of(custom.source).streams(custom.name, "")
    # Which field of the model a source came from is not known, so the result has no sensitivity to it.
    return [flow(replace(stream, parameters=()), jump) for stream in streams]
