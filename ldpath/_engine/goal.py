"""Where a path starts, where it must end, and how long it may take."""

from dataclasses import dataclass

from .geometry import Polyhedron, Vector


@dataclass(frozen=True, eq=False)
class Goal:
    """Go from `start` into one of the `targets`: at exactly `time`, by `deadline`, or at any time."""

    start: Vector
    targets: tuple[Polyhedron, ...]
    time: float | None = None
    deadline: float | None = None
