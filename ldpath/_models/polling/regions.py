"""The regions of two polled queues.

Of the capacity mc of a slot, B goes to queue 1 and the rest to queue 2. While both queues are busy,

    H(θ) = Λ_A1(θ_1) + Λ_A2(θ_2) + Λ_B(θ_2 − θ_1) − mcθ_2.

An empty queue hands over what it does not need. So for any share of the time the whole capacity may go to the
other queue i, and the service terms are replaced by −mcθ_i if that is larger. With both empty it may idle.

An empty queue also hands over negative arrivals, such as a Gaussian source has. The backward part of such a
source may therefore drain either queue.
"""

from collections.abc import Mapping

import numpy as np

from ..._geometry.law import STEADY, Law
from ..._geometry.polyhedra import Polyhedron, at_least, equal_to
from ..._geometry.regions import Flow, Option, Parameter, Region, Stream, always, either, flow
from ..._sources import Markov, Source, process_of
from ..._sources.signed import signed_parts
from ..queue.system import SourceSystem

_FACES = {(): "both busy", (0,): "queue 1 empty", (1,): "queue 2 empty", (0, 1): "empty"}
_SHAPES = {
    empty: Polyhedron(2, [(equal_to if i in empty else at_least)({i: 1.0}) for i in (0, 1)])
    for empty in _FACES
}


def polling_regions(system: SourceSystem, capacity: float, *, backward: bool) -> list[Region]:
    """The four regions. `capacity` is that of one server; results count servers, not their service.

    Without `backward`, the regions leave out the paths on which an empty queue has negative arrivals.
    """
    forwards: list[Flow] = []
    backwards: dict[int, Stream] = {}
    for i, (source,) in enumerate(system.arrivals):
        name, process = f"arrivals {i + 1}", process_of(source)
        if backward and process.slopes[0] < 0:
            ahead, backwards[i] = (Stream(name, process.weight, law) for law in signed_parts(process.law))
            forwards.append(flow(ahead, {i: 1}))
        else:
            forwards += [flow(stream, {i: 1}) for stream in process.streams(name, f"model.arrivals.{i + 1}")]

    size = Parameter("model.capacity", capacity, "size")
    present = [
        Stream("servers at queue 1", group.copies, _presence(group), (size,)) for group in system.service
    ]
    whole = Stream("", system.flows()[1].mean, STEADY, (size,))

    def service(switched: Mapping[int, float], served: Mapping[int, float]) -> Option:
        return (*(flow(stream, switched) for stream in present), flow(whole, served))

    scheduled = service({0: -capacity, 1: capacity}, {1: -1})
    regions = []
    for empty, name in _FACES.items():
        options = [scheduled, *(service({}, {1 - i: -1}) for i in empty)]
        if len(empty) == 2:
            # One of the two options that serve a single queue is always at least the scheduled one.
            options[0] = service({}, {})
        drains = [
            either(*(flow(stream, {j: 1}) for j in (0, 1) if j == i or i in empty))
            for i, stream in backwards.items()
        ]
        inside = np.array([float(i not in empty) for i in (0, 1)])
        regions.append(Region(name, _SHAPES[empty], (always(*forwards), tuple(options), *drains), inside))
    return regions


def _presence(server: Source) -> Law:
    """The law of the time that one such server spends at queue 1."""
    assert isinstance(server, Markov)
    return process_of(Markov(values=np.sign(server.values), transitions=server.transitions)).law
