"""What there is to say about a path, as blocks that `text` and `html` then lay out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._solving.result import Result, Status, Trajectory
from .streams import StreamRates, most_tilted, stream_rates
from .words import figures, number, question, state

_MOST_ROWS = 20
_MOST_SEGMENTS_ABREAST = 8

LOWER_BOUND = (
    "lower_bound: no theorem shows that these local costs are the true ones, so the true exponent may be "
    "larger; the probability at a few scales will tell"
)


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table. `align` has "<" or ">" for each column."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


Block = Heading | Paragraph | Facts | Grid


def report(path: Trajectory, *, notes: bool = True) -> Iterator[Block]:
    """Everything about a result, or about a path alone."""
    if path.problem.title:
        yield Heading(path.problem.title)
    yield Facts(list(_result_facts(path) if isinstance(path, Result) else _path_facts(path)))
    if isinstance(path, Result) and path.story:
        yield Paragraph(path.story)
    if path.segments:
        yield _segments(path)
        yield from _rates(path)
    elif not isinstance(path, Result):
        yield Paragraph(f"The path stays at {state(path.corners[0].tolist())}.")
    elif math.isfinite(path.exponent):
        yield Paragraph("The start already lies in the target.")
    if isinstance(path, Result):
        if path.sensitivities:
            yield _sensitivities(path)
        yield from (Paragraph(f"Note: {note}") for note in path.notes if notes)


def ranking(paths: Sequence[Trajectory]) -> Iterator[Block]:
    """Candidates, the cheapest first, and by how much each loses to that one."""
    if not paths:
        yield Paragraph("No path to the target was found.")
        return
    problem, best = paths[0].problem, paths[0].cost
    if problem.title:
        yield Heading(problem.title)
    yield Facts([("event", question(problem))])
    rows = [
        (
            str(rank),
            number(path.cost, 7),
            _loss(path.cost, best) if rank > 1 else "",
            number(path.duration),
            " -> ".join(path.topology) or "(the start lies in the target)",
        )
        for rank, path in enumerate(paths, 1)
    ]
    caption = "At scale n, a path that loses by d is about exp(-n d) times as likely as the first."
    yield Grid(caption, ("", "cost", "loses by", "duration", "topology"), rows, ">>>><")


def _loss(cost: float, best: float) -> str:
    if math.isclose(cost, best, rel_tol=1e-6):
        return "a tie"
    return number(cost - best) + (f" ({number(100 * (cost / best - 1), 3)}%)" if best > 1e-9 * cost else "")


def _path_facts(path: Trajectory) -> Iterator[tuple[str, str]]:
    yield "model", f"{path.problem.model.kind}{_coordinates(path)}"
    yield "cost", number(path.cost, 7)
    yield "duration", number(path.duration, 7)


def _result_facts(result: Result) -> Iterator[tuple[str, str]]:
    yield "model", f"{result.problem.model.kind}{_coordinates(result)}"
    yield "event", question(result.problem)
    yield "exponent", number(result.exponent, 7) + _meaning(result)
    yield "status", f"{result.status}: {_proved(result)}"
    if result.rate_function != "exact":
        yield "rate function", LOWER_BOUND
    if result.segments:
        yield "duration", number(result.duration, 7)
    for name, value in vars(result.details).items():
        yield name.replace("_", " "), figures(value)


def _coordinates(path: Trajectory) -> str:
    names = path.coordinates
    shown = names if len(names) <= 4 else (names[0], "...", names[-1])
    return f", with the state ({', '.join(shown)})"


def _meaning(result: Result) -> str:
    is_exact = result.rate_function == "exact"
    # A note may say that a bound does not hold after all.
    if result.status != Status.OPTIMAL or (not is_exact and (result.notes or not result.exponent)):
        return ""
    if result.exponent == 0:
        return " (the event is not exponentially rare)"
    bound = "" if is_exact else "at most "
    return f" (at scale n the probability is {bound}exp(-{number(result.exponent, 7)} n + o(n)))"


def _proved(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        return "no path at all is cheaper, to a relative 1e-6"
    if result.status == Status.UNREACHABLE:
        return "no path leads to the target"
    if math.isinf(result.exponent):
        return f"no path was found, nor ruled out; any path costs at least {number(result.lower_bound, 7)}"
    return (
        f"not proved optimal; the least cost lies between {number(result.lower_bound, 7)} and "
        f"{number(result.exponent, 7)}, a gap of {number(100 * result.gap, 3)}%"
    )


def _segments(path: Trajectory) -> Grid:
    negligible = 1e-9 * path.cost
    rows = [
        (
            str(i),
            segment.region,
            state(segment.start),
            state(segment.end),
            number(segment.duration),
            number(segment.cost if segment.cost > negligible else 0.0),
        )
        for i, segment in enumerate(path.segments, 1)
    ]
    return Grid("Segments", ("", "region", "from", "to", "duration", "cost"), rows, "><<<>>")


def _rates(path: Trajectory) -> Iterator[Grid]:
    streams = stream_rates(path)
    shown = most_tilted(streams, _MOST_ROWS)
    caption = "Rates in each segment"
    if any(not stream.is_part and stream.steady_usual is None for stream in shown):
        caption += ", with the usual rate in brackets where it varies"
    if len(shown) < len(streams):
        caption += f" (the {len(shown)} most tilted of {len(streams)})"
    for first in range(0, len(path.segments) if shown else 0, _MOST_SEGMENTS_ABREAST):
        columns = range(len(path.segments))[first : first + _MOST_SEGMENTS_ABREAST]
        rows = [(stream.name, _usual(stream), *(_rate(stream, i) for i in columns)) for stream in shown]
        header = ("stream", "usual", *(str(i + 1) for i in columns))
        yield Grid("" if first else caption, header, rows, "<" + ">" * (len(columns) + 1))


def _usual(stream: StreamRates) -> str:
    if stream.steady_usual is None:
        return "" if stream.is_part else "varies"
    return number(stream.steady_usual)


def _rate(stream: StreamRates, segment: int) -> str:
    tilted, usual = stream.tilted[segment], stream.usual[segment]
    if tilted is None:
        return "-"
    largest = max(abs(rate or 0.0) for rate in (*stream.tilted, *stream.usual))
    shown = number(0.0 if stream.is_part and abs(tilted) < 1e-7 * largest else tilted)
    return f"{shown} ({number(usual)})" if usual is not None and stream.steady_usual is None else shown


def _sensitivities(result: Result) -> Grid:
    slopes = result.sensitivities
    kept = set(sorted(slopes, key=lambda key: -abs(slopes[key]))[:_MOST_ROWS])
    caption = "Sensitivities of the exponent"
    if len(kept) < len(slopes):
        caption += f" (the {len(kept)} largest of {len(slopes)})"
    rows = [(key, number(slope)) for key, slope in slopes.items() if key in kept]
    return Grid(caption, ("key", "derivative"), rows, "<>")
