"""The tolerances and limits of the fluid queue's steady state."""

THINNEST = 46
"""The first slab allows one jump, with a chance of at most 2 to the minus this: the relative error."""
OPAQUE = -750.0
"""The logarithm of a chance of getting through that is 0 as a float."""
FURTHER = 20
"""About the doublings from a slab with one jump in it to an opaque one."""

MAX_PHASES = 2000
"""The work grows with the cube of the number of phases, and takes over half a minute at this many."""
NO_DRIFT = 1e-13
"""A net flow below this share of the greatest flow is rounding error."""
LOG_SMALLEST = -650.0
"""Apart from its decay with the level, a probability this small may have lost terms to underflow."""
