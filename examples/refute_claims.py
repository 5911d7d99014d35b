"""A built-in claim and a claim of one's own, each broken by a search over wide ranges."""

import sys

import ldpath as ld

problem = ld.Problem(
    ld.JSQ(arrival_rate=1, service_rates=[1, 1]), ld.Event(start=[1, 1], point=[2, 2], time=1)
)
ranges = {
    "model.service_rates.1": (0.5, 10),
    "model.service_rates.2": (0.5, 10),
    "event.point": (1, 3),
    "event.time": (0.1, 10),
}
options = {"tries": 40, "workers": 1} if "--quick" in sys.argv else {}


def more_time_helps(result: ld.Result) -> float:
    """More time never makes the overflow rarer."""
    return 1e-6 - result.sensitivities["event.time"]


for claim in ("direct-or-origin", more_time_helps):
    print(ld.refute(problem, claim, ranges, **options), end="\n\n")
