"""Three statements of Ridder and Shwartz that do not hold as written. --quick tries fewer times."""

import sys

import numpy as np

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper


def solve(model, **event):
    return ld.solve(ld.Problem(model, ld.Event(**event)))


def is_detour(result):
    """Queue 2 empties, and queue 1 never does."""
    first, second = result.corners.min(axis=0)
    return first > 1e-6 > second


model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])

print("Corollary 1: down the diagonal, the cost is that of the pooled M/M/1 queue.")
result = solve(model, start=[1, 1], point=[0.5, 0.5], time=0.15)
print(f"  The pooled queue pays {paper.pooled_cost(model, -1, 0.15):.5f}, but JSQ {result.exponent:.5f}:")
print(f"  with no arrivals at all, server 1 must still work at {result.segments[0].rates['service 1']:.3f}.")

print("Theorem 2: an optimal path keeps to one side of the diagonal.")
result = solve(model, start=[0.8, 1.1], point=[1.2, 1.2], time=4)
print(f"  This {result.status} path uses both: {' -> '.join(result.topology)}.")

print("Theorem 4: if the drift leads away from the diagonal, some time gives a detour.")
times = np.arange(0.2, 4, 0.5 if "--quick" in sys.argv else 0.02)
for service_rates, point in [([1.2, 6], [1.2, 1.2]), ([1.2, 4], [2, 2])]:
    model = ld.JSQ(arrival_rate=1, service_rates=service_rates)
    found = [time for time in times if is_detour(solve(model, start=[1, 1], point=point, time=time))]
    window = f", from {found[0]:.2f} to {found[-1]:.2f}" if found else ""
    print(f"  Service rates {service_rates}, to {point}. Drifts away: {paper.drifts_off_diagonal(model)}.")
    print(f"    A detour at {len(found)} of {len(times)} times{window}.")
