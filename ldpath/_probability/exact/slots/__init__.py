"""The chain of polling or the single queue, where the amounts lie on a lattice."""

from .space import slot_space

__all__ = ["slot_space"]
