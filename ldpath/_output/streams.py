"""What each stream and each mode does along a path, beside what it usually does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from . import tolerances
from .records import PathRecord


@dataclass(frozen=True)
class TiltedFigure:
    """A stream's rate or a mode's share of time in each segment, tilted and usual; None where it has none."""

    name: str
    tilted: tuple[float | None, ...]
    usual: tuple[float | None, ...]

    @property
    def is_part(self) -> bool:
        """Whether this is a part of another stream, such as "arrivals to 1"."""
        return all(rate is None for rate in self.usual)

    @property
    def steady_usual(self) -> float | None:
        """The usual figure, if it is the same wherever there is one."""
        known = [rate for rate in self.usual if rate is not None]
        is_steady = all(math.isclose(rate, known[0], rel_tol=tolerances.SAME_AS_SHOWN) for rate in known)
        return known[0] if known and is_steady else None

    def during(self, segments: Sequence[int]) -> "TiltedFigure":
        """The figure in these segments alone."""
        tilted, usual = ([values[i] for i in segments] for values in (self.tilted, self.usual))
        return TiltedFigure(self.name, tuple(tilted), tuple(usual))

    @property
    def departure(self) -> float:
        """The furthest that it strays from the usual figure."""
        pairs = zip(self.tilted, self.usual, strict=True)
        return max((abs(a - b) for a, b in pairs if a is not None and b is not None), default=0.0)


def stream_rates(path: PathRecord) -> list[TiltedFigure]:
    """The path's streams in the model's order, and then their parts."""
    names = dict.fromkeys(name for segment in path.segments for name in segment.rates)
    streams = [
        TiltedFigure(
            name,
            tuple(segment.rates.get(name) for segment in path.segments),
            tuple(segment.usual_rates.get(name) for segment in path.segments),
        )
        for name in names
    ]
    parts = sorted((s for s in streams if s.is_part), key=lambda part: (len(part.name), part.name))
    return [stream for stream in streams if not stream.is_part] + parts


def mode_shares(path: PathRecord) -> list[TiltedFigure]:
    """The share of time at each value of each mode."""
    return [
        _share(path, mode, f"is {value}", [value])
        for mode, values in _modes(path).items()
        for value in values
    ]


def telling_shares(path: PathRecord) -> list[TiltedFigure]:
    """For each mode, the one statement whose share of time the path raises most, such as "server is down".

    For a mode that counts, the statements are "at least k" and "at most k".
    """
    found = []
    for mode, values in _modes(path).items():
        statements = {f"is {value}": [value] for value in values}
        if len(values) > 2 and all(value.lstrip("-").isdecimal() for value in values):
            rising = sorted(values, key=int)
            statements |= {f"is at least {value}": rising[i:] for i, value in enumerate(rising[1:-1], 1)}
            statements |= {f"is at most {value}": rising[: i + 1] for i, value in enumerate(rising[1:-1], 1)}
        shares = [_share(path, mode, words, chosen) for words, chosen in statements.items()]
        found.append(max(shares, key=lambda share: _extra_time(path, share)))
    return found


def most_tilted(figures: Sequence[TiltedFigure], count: int) -> list[TiltedFigure]:
    """At most `count` of the figures, in their order: those that stray furthest."""
    kept = {one.name for one in sorted(figures, key=lambda one: (-one.departure, one.is_part))[:count]}
    return [one for one in figures if one.name in kept]


def _modes(path: PathRecord) -> dict[str, list[str]]:
    """Each mode with the values that it takes along the path, or usually would."""
    modes: dict[str, dict[str, float]] = {}
    for segment in path.segments:
        for mode, shares in (*segment.mode_shares.items(), *segment.usual_mode_shares.items()):
            modes.setdefault(mode, {}).update(shares)
    return {mode: list(shares) for mode, shares in modes.items() if shares}


def _share(path: PathRecord, mode: str, words: str, values: Sequence[str]) -> TiltedFigure:
    def total(shares: Mapping[str, Mapping[str, float]]) -> float | None:
        return sum(shares[mode].get(value, 0.0) for value in values) if mode in shares else None

    return TiltedFigure(
        f"{mode} {words}",
        tuple(total(segment.mode_shares) for segment in path.segments),
        tuple(total(segment.usual_mode_shares) for segment in path.segments),
    )


def _extra_time(path: PathRecord, share: TiltedFigure) -> float:
    rows = zip(path.segments, share.tilted, share.usual, strict=True)
    return sum(one.duration * (a - b) for one, a, b in rows if a is not None and b is not None)
