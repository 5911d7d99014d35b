"""The exact steady state of a queue whose sources are all fluid or constant.

modulation (the joint phase) → slab (first passages of the net input) → steady (tail, loss and wait)
"""

from .steady import fluid_probability

__all__ = ["fluid_probability"]
