"""Simulate the detour of Ridder and Shwartz's Theorem 4, and draw real paths over the optimal one."""

import argparse

import ldpath as ld

options = argparse.ArgumentParser(description=__doc__)
options.add_argument("--quick", action="store_true", help="a smaller scale and a wider interval")
options.add_argument("--plot", metavar="FIG", help="draw ten sample paths that reached the target")
arguments = options.parse_args()
scale, error = (10, 0.3) if arguments.quick else (40, 0.1)

model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
problem = ld.Problem(model, ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4))

result = ld.probability(problem, scale, method="simulate", relative_error=error, seed=1)
print(result)
print(f"\nThe Markov chain gives {ld.probability(problem, scale, method='exact').probability:.4g}.")

if arguments.plot:
    result.plot_paths().figure.savefig(arguments.plot, dpi=160)
