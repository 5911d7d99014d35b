"""The service rates for which some time T gives the detour, beside the hypothesis of Theorem 4.

The arrival rate is 1, the start is (1, 1) and the target (1.2, 1.2). For each pair of service rates, a sweep
from a short time to a long one finds every topology in between. Writes detour-region.png.
"""

import sys

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper

DETOURS = [(f"queue {i} shortest", f"queue {i} empty", f"queue {i} shortest", "diagonal") for i in (1, 2)]
LOOKS = {
    "the drift stays on the diagonal; no T gives the detour": "#EEEEEE",
    "the drift leaves the diagonal, yet no T gives the detour": "#9CCBEA",
    "the drift leaves the diagonal, and some T gives the detour": "#D55E00",
    "the drift stays on the diagonal, yet some T gives the detour": "#000000",
}


def verdict(slow: float, fast: float) -> int:
    """The place in LOOKS of this pair of service rates."""
    model = ld.JSQ(arrival_rate=1, service_rates=[slow, fast])
    problem = ld.Problem(model, ld.Event(start=[1, 1], point=[1.2, 1.2]))
    # The ends of Theorem 3: the path is direct at the first time, and runs through the origin at the last.
    times = [paper.most_likely_duration(model, [1.2, 1.2], start=[1, 1]), 200]
    found = ld.sweep(problem, {"event.time": times}, runners_up=0, workers=1)
    assert all(row.status == "optimal" for row in found.rows) and "empty" in found.rows[-1].topology
    detour = any(switch.after in DETOURS for switch in found.switches)
    return 1 + detour if paper.drifts_off_diagonal(model) else 3 * detour


side = 2 if "--quick" in sys.argv else 24
slow_edges, fast_edges = np.linspace(0.2, 3.2, side + 1), np.linspace(2, 11, side + 1)
slows, fasts = ((edges[1:] + edges[:-1]) / 2 for edges in (slow_edges, fast_edges))
cells = np.array([[verdict(slow, fast) for slow in slows] for fast in fasts])
for i, label in enumerate(LOOKS):
    print(f"{(cells == i).sum():4d} pairs: {label}")

figure = Figure(figsize=(6.4, 5.6), layout="constrained")
ax = figure.add_subplot(xlabel="service rate 1", ylabel="service rate 2", title="Where Theorem 4 holds")
ax.pcolormesh(slow_edges, fast_edges, cells, cmap=ListedColormap(list(LOOKS.values())), vmin=0, vmax=3)
lines = ax.plot(slow_edges, slow_edges + 1, "k--", label="Theorem 4's hypothesis holds above this line")
lines += ax.plot(1.2, 6, "o", color="white", markeredgecolor="black", label="the problem jsq-theorem-4")
ax.set_ylim(fast_edges[0], fast_edges[-1])
shown = [Patch(color=colour, label=label) for i, (label, colour) in enumerate(LOOKS.items()) if i in cells]
figure.legend(handles=shown[::-1] + lines, loc="outside lower center", frameon=False)
figure.savefig("detour-region.png", dpi=130)
