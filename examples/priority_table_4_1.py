"""Choi's Table 4.1: unfill rates and their ratio, by simulation, by the formulas and as printed.

The paper does not say what share class 1 has here; its figures fit 0.3.
"""

import sys

import ldpath as ld

PRINTED = {
    (20, 1): (0.128, 0.141),
    (20, 2): (0.119, 0.145),
    (20, 3): (0.111, 0.149),
    (20, 5): (0.096, 0.158),
    (20, 7): (0.084, 0.167),
    (20, 10): (0.071, 0.175),
    (30, 1): (0.045, 0.049),
    (30, 2): (0.042, 0.051),
    (30, 3): (0.039, 0.052),
    (30, 5): (0.034, 0.056),
    (30, 7): (0.029, 0.060),
    (30, 10): (0.024, 0.066),
}
QUICK = "--quick" in sys.argv
ERROR = 0.05 if QUICK else 0.002


def with_gap(gap: float) -> ld.Priority:
    return ld.Priority(
        arrival_rate=0.9, shares=[0.3, 0.7], head_starts=[gap, 0], service=ld.Exponential(mean=1)
    )


print(f"           simulated, to {ERROR:.1%}     formulas                 the paper")
print("wait  gap  " + "   ".join(["    u1      u2   ratio"] * 3))
for (wait, gap), printed in list(PRINTED.items())[:: 11 if QUICK else 1]:
    problems = [ld.Problem(with_gap(gap), ld.Event(traffic_class=k, wait=wait)) for k in (1, 2)]
    runs = [ld.probability(one, 1, method="simulate", relative_error=ERROR, seed=1) for one in problems]
    columns = [run.probability for run in runs], ld.solve(problems[0]).details.unfill_rates, printed
    print(f"{wait:4}  {gap:3}  " + "   ".join(f"{u1:.4f}  {u2:.4f}  {u1 / u2:.4f}" for u1, u2 in columns))

print(f"\nEquation 3.9: a ratio of 0.6 needs a gap of {ld.head_starts_for(with_gap(0), 0.6)[0]:.2f}.")
