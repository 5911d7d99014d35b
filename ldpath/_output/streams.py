"""What each stream does along a path, beside what it usually does."""

import math
from dataclasses import dataclass

from .._solving.result import Trajectory


@dataclass(frozen=True)
class StreamRates:
    """A stream's tilted and usual rate in each segment; None where it has none."""

    name: str
    tilted: tuple[float | None, ...]
    usual: tuple[float | None, ...]

    @property
    def is_part(self) -> bool:
        """Whether this is a part of another stream, such as "arrivals to 1"."""
        return all(rate is None for rate in self.usual)

    @property
    def steady_usual(self) -> float | None:
        """The usual rate, if it is the same wherever the stream runs."""
        known = [rate for rate in self.usual if rate is not None]
        return known[0] if known and all(math.isclose(r, known[0], rel_tol=1e-6) for r in known) else None

    @property
    def departure(self) -> float:
        """The furthest that the stream strays from its usual rate."""
        pairs = zip(self.tilted, self.usual, strict=True)
        return max((abs(a - b) for a, b in pairs if a is not None and b is not None), default=0.0)


def stream_rates(path: Trajectory) -> list[StreamRates]:
    """The path's streams in the model's order, and then their parts."""
    names = dict.fromkeys(name for segment in path.segments for name in segment.rates)
    streams = [
        StreamRates(
            name,
            tuple(segment.rates.get(name) for segment in path.segments),
            tuple(segment.usual_rates.get(name) for segment in path.segments),
        )
        for name in names
    ]
    parts = sorted((s for s in streams if s.is_part), key=lambda part: (len(part.name), part.name))
    return [stream for stream in streams if not stream.is_part] + parts


def most_tilted(streams: list[StreamRates], count: int) -> list[StreamRates]:
    """At most `count` streams, in their order: those that stray furthest."""
    kept = {stream.name for stream in sorted(streams, key=lambda s: (-s.departure, s.is_part))[:count]}
    return [stream for stream in streams if stream.name in kept]
