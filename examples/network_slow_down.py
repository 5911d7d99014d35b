"""How much does slowing the first server of a tandem protect the second buffer? Writes slow-down.png.

The slopes of the exact chain check the exponents.
"""

import sys

import numpy as np
from matplotlib import pyplot

import ldpath as ld

BLUE, ORANGE = "#0072B2", "#D55E00"


def tandem(threshold: float) -> ld.Problem:
    model = ld.Network(
        queues=["a", "b"],
        constants={"threshold": threshold},
        transitions=[
            {"rate": 1, "jump": {"a": 1}},
            {"rate": 2, "jump": {"a": -1, "b": 1}, "when": "b < threshold"},
            {"rate": 1.2, "jump": {"a": -1, "b": 1}, "when": "b >= threshold"},
            {"rate": 3, "jump": {"b": -1}},
        ],
    )
    return ld.Problem(model, ld.Event(buffer=[np.inf, 1]))


def chain_slope(problem: ld.Problem) -> float:
    """The exponent I in log p = −nI + α log n + c, from three scales."""
    logs = [ld.probability(problem, scale=n, method="exact").log_probability for n in (20, 40, 80)]
    return (2 * logs[1] - logs[0] - logs[2]) / 20


thresholds = np.linspace(0.2, 1, 2 if "--quick" in sys.argv else 9).round(2)
results = [ld.solve(tandem(threshold)) for threshold in thresholds]
slopes = [chain_slope(result.problem) for result in results]
print("threshold  exponent  chain's slope  path")
for threshold, result, slope in zip(thresholds, results, slopes, strict=True):
    print(f"{threshold:9.1f}  {result.exponent:8.4f}  {slope:13.4f}  {' -> '.join(result.topology)}")

figure, (plane, curve) = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for threshold, colour in ((0.3, BLUE), (0.7, ORANGE)):
    plane.plot(*ld.solve(tandem(threshold)).corners.T, "o-", color=colour, label=f"threshold {threshold}")
    plane.axhline(threshold, color=colour, linestyle=":", linewidth=1)
plane.set(xlabel="queue a (scaled)", ylabel="queue b (scaled)", title="Most likely paths to b = 1")
plane.legend()
curve.plot(thresholds, [result.exponent for result in results], color=BLUE, label="cheapest path")
curve.plot(thresholds, slopes, "x", color=ORANGE, label="slope of the exact chain")
curve.set(xlabel="threshold", ylabel="exponent", title="An earlier slow-down protects more")
curve.legend()
figure.savefig("slow-down.png", dpi=130)
