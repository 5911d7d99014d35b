"""Where does the exact exponent of a polled queue lie between Feng's two bounds? Writes polling-bounds.png.

The load of the other queue varies. The right panel shows the path on which that queue fills first.
"""

import sys

import numpy as np
from matplotlib import pyplot

import ldpath as ld
from ldpath.theory import feng

BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"


def with_other_load(load: float) -> ld.Problem:
    arrivals = [ld.Discrete(values=[0, 1], probabilities=[1 - p, p]) for p in (0.23, load)]
    model = ld.Polling(servers=1, capacity=1, stay=[0.91, 0.82], arrivals=arrivals)
    return ld.Problem(model, ld.Event(buffer=[1, np.inf]))


loads = np.linspace(0.1, 0.76, 7 if "--quick" in sys.argv else 67)
results = [ld.solve(with_other_load(load)) for load in loads]
smaller, larger = np.transpose([feng.bounds(result.problem.model) for result in results])
print("load  smaller root  exponent  larger root  path")
for load, low, result, high in zip(loads, smaller, results, larger, strict=True):
    print(f"{load:4.2f}  {low:12.4f}  {result.exponent:8.4f}  {high:11.4f}  {' -> '.join(result.topology)}")

detour = ld.solve(ld.load("polling-other-queue-first"))
print(f"\n{detour}")

figure, (curve, plane) = pyplot.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
curve.plot(loads, [result.exponent for result in results], color=BLUE, linewidth=2.5, label="exact exponent")
curve.plot(loads, larger, "--", color=ORANGE, label="larger root")
curve.plot(loads, smaller, ":", color=GREEN, linewidth=2, label="smaller root")
curve.plot(0.7, detour.exponent, "o", color="black", label="the path on the right")
curve.set(xlabel="arrivals to queue 2 per slot", ylabel="decay rate of queue 1", ylim=(0, None))
curve.set_title("The exponent and the roots of Theorem 3.1", fontsize=10)
curve.spines[["top", "right"]].set_visible(False)
curve.legend(loc=(0.52, 0.6), fontsize=9)
detour.plot(ax=plane)
figure.savefig("polling-bounds.png", dpi=130)
