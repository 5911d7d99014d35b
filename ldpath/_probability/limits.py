"""Tolerances and shares of time for probabilities and sizes. Each method has a limits.py of its own."""

MAX_LEVEL = 10**7
"""The most customers in a start or a target of a model with transitions. Conditions then fit in 64 bits."""
CHAINS_SHARE = 0.5
"""With no method named, the chain gets this share of the time that is left, and simulation the rest."""
BOUND_PASSES = 2
"""A bound on one queue may give a bound on another, as under `a < b`, so the bounds are worked out twice."""
EXPORT_OVERTIME = 0.5
"""Seconds past the time limit in which the first caps may still be worked out."""

# The exponent beside a probability

SOLVE_SECONDS, SOLVE_SHARE = 10.0, 0.25
"""The exponent is only a guide here, so the solver gets this long, and this share of a time limit at most."""
CLOSE_BOUNDS = 1.002
"""The ratio of bounds that counts as closed: twice the room that the solver gives a bracket."""
NO_EXPONENT = 1e-9
"""An exponent under this is the solver's 0."""

# The search for a size

TRIAL_RATIO = 3
"""The search begins this many times below the exponent's suggestion. A chain is cheap there, and shows the
factor in front of the exponential, so that few large ones are needed."""
SETTLED_SCALE, LEAST_FALL = 64, 0.05
"""With no exponent, the search gives up once doubling a scale of this size lowers log P by less than this."""
WOBBLE = 5.0
"""Rounding is taken to move log P by no more than this, a factor of 150."""
MOST_RECHECKS = 20
"""The most scales that are looked at for rounding, on each side of the answer."""
IMPOSSIBLE_RECHECK = 0.1
"""A scale at which the event cannot happen counts as this much of one: it is quick, and shows little."""
FARTHEST_RECHECK = 10_000
"""Levels so small that they round alike over this many scales are not followed further."""
SIMULATIONS_SHARE = 1 / 3
"""One simulation may use this share of the time that is left, since more are likely to follow."""
