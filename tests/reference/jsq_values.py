"""What enumeration finds for seeded random problems, kept in a file because it is slow.

Make the file again with `python -m tests.reference.jsq_values [QUEUES ...]`.
"""

import json
import sys
from pathlib import Path

from tests.reference.jsq_random import random_problem

FILE = Path(__file__).with_suffix(".json")
SEEDS = {2: 300, 3: 36, 4: 12}
# The most regions in a walk, to a point and to a half-space. The latter has many more walks of each length.
LONGEST = {2: (None, None), 3: (6, 5), 4: (5, 4)}


def enumerated_costs(queues):
    """The least cost that enumeration finds for `random_problem(seed, queues)`, by seed."""
    return {int(seed): cost for seed, cost in json.loads(FILE.read_text())[str(queues)].items()}


def _enumerate(seed, queues):
    from tests.reference.jsq_primal import best_path

    problem = random_problem(seed, queues)
    return float(f"{best_path(problem, LONGEST[queues][problem.event.point is None]).cost:.12g}")


if __name__ == "__main__":
    for queues in map(int, sys.argv[1:] or SEEDS):
        costs = {seed: _enumerate(seed, queues) for seed in range(SEEDS[queues])}
        values = json.loads(FILE.read_text()) if FILE.exists() else {}
        FILE.write_text(json.dumps(values | {str(queues): costs}, indent=0) + "\n")
