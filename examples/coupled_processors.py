"""Three coupled processors: the bracket on the exponent closes with depth. Writes coupled-processors.png.

Server a is fast only while queues b and c are both empty. Along the most likely path those two hold only a
few customers, so the cost depends on a Markov chain of their counts. Both bounds follow that chain customer
by customer, up to a depth. The slopes of the whole system's chain check them.
"""

import sys
from itertools import pairwise

import numpy as np
from matplotlib import pyplot

import ldpath as ld

BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"

model = ld.Network(
    queues=["a", "b", "c"],
    transitions=[
        *({"rate": 1, "jump": {queue: 1}} for queue in "abc"),
        {"rate": 1.2, "jump": {"a": -1}},
        {"rate": 2, "jump": {"b": -1}},
        {"rate": 2, "jump": {"c": -1}},
        {"rate": 2, "jump": {"a": -1}, "when": "b == 0 and c == 0"},
        {"rate": 1, "jump": {"b": -1}, "when": "c == 0"},
    ],
)
problem = ld.Problem(model, ld.Event(buffer=[1, np.inf, np.inf]))
result = ld.solve(problem)

# The path is priced several times. Keep the last pricing at each depth; depth -1 follows no customer at all.
steps = zip(result.details.depths, result.details.lower_costs, result.details.upper_costs, strict=True)
brackets = {depth: (lower, upper) for depth, lower, upper in steps if depth >= 0}
print("depth    lower    upper")
for depth, (lower, upper) in brackets.items():
    print(f"{depth:5}  {lower:.5f}  {upper:.5f}")

scales = [5, 10] if "--quick" in sys.argv else [5, 10, 20, 30, 40]
logs = {n: ld.probability(problem, n, method="exact").log_probability for n in scales}
slopes = {large: (logs[small] - logs[large]) / (large - small) for small, large in pairwise(scales)}
for scale, slope in slopes.items():
    print(f"the chain's slope up to n = {scale}: {slope:.5f}")

figure, (closing, zoomed) = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
depths, (lowers, uppers) = list(brackets), np.transpose(list(brackets.values()))
for ax in (closing, zoomed):
    ax.fill_between(depths, lowers, uppers, color=BLUE, alpha=0.12)
    ax.plot(depths, uppers, "v-", color=ORANGE, label="upper bound")
    ax.plot(depths, lowers, "^-", color=BLUE, label="lower bound")
    ax.hlines(list(slopes.values()), 0, depths[-1], GREEN, "dotted", label="slopes of the exact chain")
    ax.set(xlabel="depth of the local chain", xticks=depths)
for scale in list(slopes)[1:]:
    zoomed.text(depths[-1], slopes[scale], f"n = {scale}", color=GREEN, ha="right", va="bottom", size=9)
closing.set(ylabel="exponent", title=f"The bracket closes on {result.exponent:.4f}")
closing.legend(loc="lower right")
zoomed.set(ylim=result.exponent + np.array([-0.01, 0.01]), title="The slopes fall towards it as n grows")
figure.savefig("coupled-processors.png", dpi=130)
