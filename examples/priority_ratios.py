"""Choi's Figs. 4.1 and 4.2: the ratio of the unfill rates settles at exp(−γΔ). Writes priority-ratios.png."""

import sys

import numpy as np
from matplotlib import pyplot

import ldpath as ld
from ldpath.theory import choi

BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"
QUICK = "--quick" in sys.argv
WAITS = [30] if QUICK else [1, 2.5, 5, 7.5, 10, 15, 20, 25, 30, 40]
SIZES = {
    "exponential": ld.Exponential(mean=1),
    "gamma, scv 0.5": ld.Gamma(mean=1, scv=0.5),
    "gamma, scv 2": ld.Gamma(mean=1, scv=2),
}


def unfill_rate(model: ld.Priority, traffic_class: int, wait: float) -> float:
    problem, error = (
        ld.Problem(model, ld.Event(traffic_class=traffic_class, wait=wait)),
        0.1 if QUICK else 0.005,
    )
    return ld.probability(problem, 1, method="simulate", relative_error=error, seed=1).probability


figure, panels = pyplot.subplots(2, 3, figsize=(10, 6), sharex=True, sharey=True, layout="constrained")
print(f"share  job size        ratio at {WAITS[-1]}  exp(-gamma gap)")
for row, share in zip(panels, [0.3] if QUICK else [0.3, 0.8], strict=False):
    for ax, (name, size) in zip(row, SIZES.items(), strict=True):
        model = ld.Priority(arrival_rate=0.9, shares=[share, 1 - share], head_starts=[5, 0], service=size)
        first, second = np.array([[unfill_rate(model, k, wait) for wait in WAITS] for k in (1, 2)])
        limit = choi.ratios(model)[0]
        print(f"{share:5}  {name:14}  {first[-1] / second[-1]:11.3f}  {limit:15.3f}")

        ax.plot(WAITS, first, "v-", color=BLUE, markersize=4, label="class 1")
        ax.plot(WAITS, second, "^-", color=ORANGE, markersize=4, label="class 2")
        ax.plot(WAITS, first / second, "o-", color=GREEN, markersize=4, label="their ratio")
        ax.axhline(limit, color="black", linestyle="--", linewidth=1, label="exp(−γΔ)")
        ax.set_title(f"class 1 has {share:.0%}; {name}", fontsize=10)
        ax.set(xlabel="wait", ylabel="unfill rate, or ratio", ylim=(0, 1))
        ax.spines[["top", "right"]].set_visible(False)
        ax.label_outer()
figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
figure.savefig("priority-ratios.png", dpi=130)
