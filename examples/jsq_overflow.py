"""Ridder and Shwartz, Theorems 1 and 3 and Corollary 2: the solver's exponents beside the paper's."""

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper


def show(name, model, formula, **event):
    result = ld.solve(ld.Problem(model, ld.Event(**event)))
    print(f"{name}: exponent {result.exponent:.7f} ({result.status}), and in the paper {formula:.7f}")
    for segment in result.segments:
        print(f"  {segment.region} for {segment.duration:.4f}, at cost {segment.cost:.4f}")


weighted, point = ld.JSQ(arrival_rate=1, service_rates=[1, 2], weights=[1, 2]), [1, 2]
print(f"From empty, the most likely climb takes {paper.most_likely_duration(weighted, point):.4f}.")
for name, time in [("Theorem 1 (i)", 0.5), ("Theorem 1 (ii)", 5), ("Corollary 2, free time", None)]:
    show(name, weighted, paper.overflow_exponent(weighted, point, time=time), point=point, time=time)

uneven, start, point = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), [1, 1], [1.2, 1.2]
print(f"\nFrom {start}, it takes {paper.most_likely_duration(uneven, point, start=start):.4f}.")
show("Theorem 3 (i)", uneven, paper.pooled_cost(uneven, 0.4, 0.05), start=start, point=point, time=0.05)
show("Theorem 3 (ii)", uneven, paper.overflow_exponent(uneven, point), start=start, point=point, time=4)

ten, point = ld.JSQ(arrival_rate=40, service_rates=range(1, 11)), [1] * 10
print("\nTheorem 1 holds for any number of queues (Section 5.2).")
show("Ten queues", ten, paper.overflow_exponent(ten, point, time=2), point=point, time=2)
