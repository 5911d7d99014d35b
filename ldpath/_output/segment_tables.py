"""A path's segments as tables: where each runs, what the streams do, and where the modes spend their time."""

from collections.abc import Callable, Iterator, Sequence

from . import tolerances
from .blocks import Block, Grid, Paragraph
from .records import PathRecord
from .streams import TiltedFigure, mode_shares, most_tilted, stream_rates, telling_shares
from .words import number, percent, state

MOST_ROWS = 20
_MOST_SEGMENTS, _SEGMENTS_OF_A_LONG_PATH = 16, 8
"""A longer path is a spiral, whose turns repeat one another on ever smaller scales."""
_MOST_ABREAST, _MOST_ABREAST_WITH_USUAL = 8, 5
"""Columns that fit in a terminal's line."""
_MOST_SENTENCES = 4


def segment_tables(path: PathRecord) -> Iterator[Block]:
    shown = _shown(path)
    yield _segments(path, shown)
    yield from _beside_usual("Rates", "stream", stream_rates(path), shown, number)
    yield from _beside_usual("Shares of time", "mode", mode_shares(path), shown, percent)


def story_of_modes(path: PathRecord) -> Iterator[Paragraph]:
    """Sentences for the modes that stray furthest, each about the dearest segment in which it does."""
    told: dict[int, list[str]] = {}
    for share in most_tilted(telling_shares(path), _MOST_SENTENCES):
        notable = [
            (path.segments[i].cost, i, tilted, usual)
            for i, (tilted, usual) in enumerate(zip(share.tilted, share.usual, strict=True))
            if tilted is not None and usual is not None and abs(tilted - usual) >= tolerances.NOTABLE_SHARE
        ]
        if notable:
            _, i, tilted, usual = max(notable)
            subject = share.name + " for" * share.name[-1].isdecimal()
            told.setdefault(i, []).append(
                f"{subject} {percent(tilted)} of the time, usually {percent(usual)}"
            )
    for i, clauses in sorted(told.items()):
        where = f"In segment {i + 1}" if len(path.segments) > 1 else "Along the path"
        yield Paragraph(f"{where}, {'; '.join(clauses)}.")


def _shown(path: PathRecord) -> range:
    """The positions of the segments that get a row: all, or else the stretch with the most cost and time."""
    count, length = len(path.segments), _SEGMENTS_OF_A_LONG_PATH
    if count <= _MOST_SEGMENTS:
        return range(count)
    cost, duration = path.cost or 1.0, path.duration
    weights = [segment.cost / cost + segment.duration / duration for segment in path.segments]
    first = max(range(count - length + 1), key=lambda i: sum(weights[i : i + length]))
    return range(first, first + length)


def _segments(path: PathRecord, shown: range) -> Grid:
    stretches = [range(shown.start), *(range(i, i + 1) for i in shown), range(shown.stop, len(path.segments))]
    rows = []
    for positions in filter(None, stretches):
        segments = [path.segments[i] for i in positions]
        first, last, cost = segments[0], segments[-1], sum(segment.cost for segment in segments)
        rows.append(
            (
                f"{positions[0] + 1}" + (f"-{positions[-1] + 1}" if len(segments) > 1 else ""),
                first.region if len(segments) == 1 else f"({len(segments)} smaller segments)",
                state(first.start),
                state(last.end),
                number(sum(segment.duration for segment in segments)),
                number(cost if cost > tolerances.NOISE * path.cost else 0.0),
            )
        )
    return Grid("Segments", ("", "region", "from", "to", "duration", "cost"), rows, "><<<>>")


def _beside_usual(
    what: str,
    whose: str,
    figures: Sequence[TiltedFigure],
    segments: Sequence[int],
    written: Callable[[float], str],
) -> Iterator[Grid]:
    shown, abreast = most_tilted([one.during(segments) for one in figures], MOST_ROWS), _MOST_ABREAST
    caption = f"{what} in each segment"
    if any(not one.is_part and one.steady_usual is None for one in shown):
        caption += ", with the usual one in brackets where it varies and differs"
        abreast = _MOST_ABREAST_WITH_USUAL
    if len(shown) < len(figures):
        caption += f" (the {len(shown)} most tilted of {len(figures)})"
    for first in range(0, len(segments) if shown else 0, abreast):
        columns = range(len(segments))[first : first + abreast]
        rows = [(one.name, _usual(one, written), *(_cell(one, i, written) for i in columns)) for one in shown]
        header = (whose, "usual", *(str(segments[i] + 1) for i in columns))
        yield Grid("" if first else caption, header, rows, "<" + ">" * (len(columns) + 1))


def _usual(figure: TiltedFigure, written: Callable[[float], str]) -> str:
    if figure.steady_usual is None:
        return "" if figure.is_part else "varies"
    return written(figure.steady_usual)


def _cell(figure: TiltedFigure, segment: int, written: Callable[[float], str]) -> str:
    tilted, usual = figure.tilted[segment], figure.usual[segment]
    if tilted is None:
        return "-"
    largest = max(abs(value or 0.0) for value in (*figure.tilted, *figure.usual))
    shown = written(0.0 if figure.is_part and abs(tilted) < tolerances.TILT_NOISE * largest else tilted)
    if usual is None or figure.steady_usual is not None or written(usual) == shown:
        return shown
    return f"{shown} ({written(usual)})"
