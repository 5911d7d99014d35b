"""The weights and limits of JSQ's own search.

Apart from `CANCELLED`, none bears on the truth of a bound, only on how soon the search closes. The weights
were chosen on random problems of four to eight queues, with other seeds than those of the benchmark.
"""

CANCELLED = 1e-13
"""A sum under this share of its terms is 0. Those are inverse weights, a few roundings from exact."""

# Limits

MOST_LISTED = 4
"""The regions of at most this many queues are listed to rank candidates: 30, with thousands of walks."""
LOWEST_TARGETS = 8
"""With more queues, direct paths to this many targets stand in for the walks. Users ask for about five."""
LARGEST_TOPOLOGY = 1000
"""Regions times queues. A larger program takes over a second to build, so its topology is thinned."""

# Reading a relaxed path

SMALL = 1e-5
"""A length under this share of the problem's size is absent: a coarse solve is good to about 1e-6."""
NOISE = 1e-10
"""Finer lengths are read where the problem has them, but none under this share, the solver's best."""
BRIEF = 1e-3
"""A stage with under this share of the time has an arbitrary covector, which may be huge."""
LEAST_PRICE = 1e-3
"""A customer is worth at least this much of a tilt, since a relaxed path that is free has no tilts."""

# How far the real dynamics miss a relaxed path

SPREAD = 0.2
"""The weight of a miss in the lengths, beside a missed corner. It counts where the tilts cancel it out."""
OFF_TIE = 0.7
"""The distance from a tie, over the lead that breaks it: about 1/√2."""

# Rounding

NEARLY_REAL = 0.02
"""A relaxed path is rounded if the real dynamics miss it by under this share of its cost."""
ROUND_AFTER, ROUND_EVERY = 15, 3
"""A search this long has often missed the best path, so it then rounds this often whatever the miss."""

# Choosing a split

FATIGUE = 0.2
"""A split's promise is multiplied by this for each one like it that left the bound where it was."""
FIRST_TIME = 0.01
"""The promise of marking a first time, beside that of a last: most faults show where a stage ends."""
IDLENESS = 0.1
"""The promise of a split on idleness, beside one on routing, whose corners often settle the idleness too."""
NOTABLE_ROUTING = 0.01
"""A queue is a candidate if it has this share of the largest undue arrivals; less is the solver's noise."""
NOTABLE_IDLENESS = 0.3
"""Queues are split on together if one of them has this share of the largest undue idleness."""
TOGETHER = 0.5
"""Queues count as empty together if they are sure to be so for this share of the time that any is."""
DEFERRED_LEAD = 0.3
"""A split is deferred if that alone cuts the queue's lead to less than this share."""
DEFERRED_IDLENESS = 0.05
"""But not if undue idleness is worth this share of the bound, since both halves would keep that fault."""
