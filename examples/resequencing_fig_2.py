"""Xia and Tse's Fig. 2: the simulated size of the buffer beside Theorem 1. Writes resequencing-fig-2.png."""

import math
import sys

import numpy as np
from matplotlib import pyplot

import ldpath as ld
from ldpath.theory import xia_tse

BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"
QUICK = "--quick" in sys.argv


def simulated(problem: ld.Problem, sizes: np.ndarray, error: float) -> np.ndarray:
    runs = (ld.probability(problem, n, method="simulate", relative_error=error, seed=1) for n in sizes)
    return np.array([run.probability for run in runs])


figure, panels = pyplot.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
# The chance of exactly n is a difference of two tails, so the slow decay of (a) needs the smaller error.
settings = [("a", "resequencing-slow-path", 100, 0.002), ("b", "resequencing-idle-path", 40, 0.03)]
for ax, (letter, name, largest, error) in zip(panels, settings, strict=True):
    problem = ld.load(name)
    model, result = problem.model, ld.solve(problem)
    first, second = xia_tse.decay_ratios(model)
    print(f"({letter}) Theorem 1 has the terms {first:.4f} and {second:.4f}.")
    print(f"The path solver gives {math.exp(-result.exponent):.4f}. {result.story}")

    sizes = np.linspace(0, largest, 2 if QUICK else 11).round().clip(1)
    tails, beyond = (simulated(problem, sizes + step, 0.1 if QUICK else error) for step in (0, 1))
    print("    n  P(buffer >= n)  P(buffer = n)  Theorem 1")
    for n, tail, rest in zip(sizes, tails, beyond, strict=True):
        print(f"{n:5.0f}  {tail:14.2e}  {tail - rest:13.2e}  {max(first, second) ** n:9.2e}")
    print()

    ax.semilogy(sizes, max(first, second) ** sizes, color=BLUE, label="Theorem 1")
    ax.semilogy(sizes, tails, "s", color=GREEN, label="simulated: n or more")
    ax.semilogy(sizes, tails - beyond, "o", color=ORANGE, label="simulated: exactly n")
    rates = "λ = ({:g}, {:g}), μ = ({:g}, {:g})".format(*model.arrival_rates, *model.service_rates)
    ax.set(xlabel="packets in the resequencing buffer, n", ylabel="probability", title=f"({letter}) {rates}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend()
figure.savefig("resequencing-fig-2.png", dpi=130)
