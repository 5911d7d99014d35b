"""The tolerances and effort limits of simulating slots and fluids. Only `NEVER` and `DUST` can bias."""

FREE = 1e-9
"""A segment with less than this share of the path's cost is not tilted."""

USUAL_SHARE = 0.05
"""Of the runs, those that are not tilted. So no weight is above 20."""
BLOCK_COST, MOST_STEPS = 0.5, 256
"""The cost of a block under the steepest tilt. Little is then lost by changing spell only between blocks."""
SPACING, MOST_GENTLE = 1.5, 16
"""Gentler tilts are this many standard deviations apart, at which their laws still overlap well."""
DEAREST = 750.0
"""Gentler tilts reach up to the path's cost plus this, beyond which a probability underflows."""

STEPS_PER_BATCH = 100_000
"""Slots or jumps that take some tens of milliseconds."""
BATCH_SIZES = 4, 2000
"""The fewest and the most runs in a batch. With more, even an easy event would take needlessly long."""
STEPS_PER_CALL = 1_000_000
"""The clock is read between calls."""
DUST = 1e-11
"""Of what the sources bring in a step, on average. A backlog below this is rounding error."""
SNAPSHOTS = 500
"""After each so many snapshots of a sample path, they are taken half as often."""

GREATEST_EXPONENT = 200.0
"""A tilt makes no amount more than exp of this likelier than another, so that no chance underflows."""
GREATEST_MEAN = 1e15
"""Of a tilted Poisson source. Counts stay whole numbers as floats."""
GREATEST_URGE = 1e4
"""A fluid's tilt times its range of flows is at most this many times its fastest rate of jumping."""
TINY = 1e-100
"""The least entry of a Perron vector, beside a greatest of 1."""

NEVER = 23.0
"""A walk is followed down until its chance of coming back is under exp(−this), or 1e-10."""
LONGEST_CYCLE = 10_000
"""A walk that can neither grow nor drift down only repeats itself. It is followed for so many slots."""
