"""Three-queue JSQ on seeded random problems: ldpath beside CVXPY enumeration.

The enumeration lists the walks of up to six regions (five, to a buffer or a total), so ldpath may find a
cheaper path than it does. Its costs for the mixed problems are read from tests/reference/jsq_values.json,
which `python -m tests.reference.jsq_values 3` makes again. All times are measured in this run.
"""

import ldpath as ld
from benchmarks.comparing import agrees, exceeds, is_real, print_all, race_to_points, warm_up
from benchmarks.harness import parser, print_heading
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


def check_bounds(count: int | None) -> None:
    costs = list(enumerated_costs(3).values())[:count]
    results = [ld.solve(random_problem(seed, 3), time_limit=10) for seed in range(len(costs))]
    pairs = list(zip(results, costs, strict=True))
    print(
        f"All starts, targets and kinds of time, {len(pairs)} problems: "
        f"{sum(result.status == 'optimal' for result in results)} optimal; "
        f"{sum(agrees(result.exponent, cost) for result, cost in pairs)} equal to the enumeration, "
        f"{sum(exceeds(cost, result.exponent) for result, cost in pairs)} cheaper, "
        f"{sum(exceeds(result.exponent, cost) for result, cost in pairs)} dearer"
    )
    print_all(
        "no lower bound above the enumeration's path", [not exceeds(r.lower_bound, c) for r, c in pairs]
    )
    print_all("the path passes the independent check", [is_real(result) for result in results])
    print()


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument(
        "--problems", type=int, help="how many mixed problems (default: all that are stored)"
    )
    options.add_argument("--points", type=int, help="how many fixed-time point targets (default 8)")
    chosen = options.parse_args()
    print_heading("Three queues")
    warm_up()
    check_bounds(chosen.problems or (3 if chosen.quick else None))
    if chosen.quick:
        print("--quick lists walks of up to four regions only, so the ratio is not the real one.")
    race_to_points(3, chosen.points or (1 if chosen.quick else 8), longest=4 if chosen.quick else None)
