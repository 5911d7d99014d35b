"""Ridder and Shwartz, Lemmas 1 to 5 and Section 5.1: what join the shortest queue usually does."""

import numpy as np

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper

# The arrival rate, the service rates and the start.
CASES = {
    "Lemma 1, off the diagonal": (1, [1.2, 6], [1, 2]),
    "Lemma 2, leaving the diagonal": (1, [1.2, 6], [1, 1]),
    "Lemma 3, down the diagonal": (1, [1.5, 2], [1, 1]),
    "Lemma 4 (i), along an axis": (1, [1.2, 6], [0, 3]),
    "Lemma 4 (ii), off an axis": (2, [1, 3], [0, 2]),
    "Lemma 5, unstable from empty": (5, [1, 2], [0, 0]),
    "Section 5.1, two queues left behind": (1, [1, 2, 5, 5], [1, 1, 1, 1]),
}

for name, (arrival_rate, service_rates, start) in CASES.items():
    model = ld.JSQ(arrival_rate=arrival_rate, service_rates=service_rates)
    path = ld.fluid(ld.Problem(model, ld.Event(start=start, total=10)), time=1)
    first = path.segments[0]
    velocity = np.subtract(first.end, first.start) / first.duration
    print(name)
    print(f"  first velocity {velocity.round(6)}, and in the paper {paper.drift(model, start)}")
    print(f"  then: {' -> '.join(path.topology)}, at {path.corners[-1].round(3)} by time 1")
