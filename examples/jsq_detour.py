"""Ridder and Shwartz, Theorem 4 and Lemma 9: a detour that empties one queue beats the direct path."""

import numpy as np

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper

model, start, point, time = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), [1, 1], [1.2, 1.2], 1.4
problem = ld.Problem(model, ld.Event(start=start, point=point, time=time), "Theorem 4")
result = ld.solve(problem)
print(result)

print("\nThe cheapest topologies:")
for path in ld.candidates(problem, count=3):
    print(f"  {path.cost:.7f}  {' -> '.join(path.topology)}")

print("\nLemma 9: the cost of a path is the sum over its straight pieces.")
pieces = [paper.direct_cost(model, s.start, s.end, s.duration) for s in result.segments]
times = np.cumsum([0, *(segment.duration for segment in result.segments)])
print(f"  the paper's formulas: {' + '.join(f'{cost:.4f}' for cost in pieces)} = {sum(pieces):.7f}")
print(f"  path_cost, the detour: {ld.path_cost(model, result.corners, times):.7f}")
print(f"  path_cost, the direct path: {ld.path_cost(model, [start, point], [0, time]):.7f}")
