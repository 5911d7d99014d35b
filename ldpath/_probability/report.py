"""Probabilities and sizes as text, HTML and JSON."""

import math
from collections.abc import Iterator
from typing import Any

from .._output.blocks import Block, Facts, Grid, Heading, Paragraph
from .._output.html import marked_up
from .._output.saved import document
from .._output.text import laid_out
from .._output.words import number, question
from .._problem.problem import event_of
from .._system.event import Timing
from .digits import from_log
from .exponent import Exponent
from .records import ProbabilityRecord, SizeRecord

Shown = ProbabilityRecord | SizeRecord

_NEAREST = 2
"""A size is shown with the scales tried up to this far from it."""
_BASES = {
    "chain": "the Markov chain, with {:,} state{}",
    "lumped chain": "the Markov chain, with {:,} state{} once identical queues are lumped",
    "fluid": "the equations of the fluid queue, with {:,} phase{}",
}
_OF_METHOD = {
    "exact": ("states", "truncation_error"),
    "simulate": ("interval", "log_interval", "relative_error", "stopped", "seed", "samples", "events"),
}


def describe(result: Shown, *, notes: bool = True) -> str:
    """Plain text. With `notes=False` the notes are left to the caller."""
    return laid_out(_blocks(result, notes))


def to_html(result: Shown) -> str:
    return marked_up(_blocks(result, True))


def to_json(result: Shown) -> str:
    if isinstance(result, ProbabilityRecord):
        return document(result.problem, _table(result) | {"notes": result.notes})
    names = ("scale", "target", "exponent", "exponent_bounds", "scale_from_exponent", "scale_interval")
    table = {name: getattr(result, name) for name in names} | _table(result.result)
    return document(result.problem, table | {"tried": [*map(_table, result.tried)], "notes": result.notes})


def _table(result: ProbabilityRecord) -> dict[str, Any]:
    names = ("scale", "probability", "log_probability", "method", *_OF_METHOD[result.method])
    return {name: getattr(result, name) for name in names}


def _blocks(result: Shown, notes: bool) -> Iterator[Block]:
    problem = result.problem
    if problem.title:
        yield Heading(problem.title)
    event = question(problem)
    if event_of(problem).timing == Timing.BUSY_PERIOD:
        event = f"{event.removesuffix(', in free time')}, before the system empties"
    if isinstance(result, SizeRecord) or result.scale != 1:
        event += " (in units of the scale)"
    common = [("model", problem.model.kind), ("event", event)]
    if isinstance(result, ProbabilityRecord):
        yield Facts([*common, *_probability_facts(result)])
    else:
        yield Facts([*common, *_size_facts(result)])
        near = [one for one in result.tried if abs(one.scale - result.scale) <= _NEAREST]
        rows = [(f"{one.scale:,}", _value(one), one.method) for one in near]
        yield Grid("", ("scale", "probability", "method"), rows, "><<")
    yield from (Paragraph(f"Note: {note}") for note in result.notes if notes)


def _probability_facts(result: ProbabilityRecord) -> Iterator[tuple[str, str]]:
    yield "scale", number(result.scale, 10)
    yield "probability", _value(result)
    if -math.inf < result.log_probability < 0:
        rate = number(-result.log_probability / result.scale, 7 if result.method == "exact" else 4)
        places = _digits(result) - 1
        yield "log probability", f"{result.log_probability:.{places}f}, so -log(P)/n = {rate}"
    if result.basis == "impossible":
        yield "method", "none was needed: the event cannot happen"
        return
    if result.method == "exact":
        yield "method", "exact: " + _BASES[result.basis].format(result.states, "s" * (result.states != 1))
        error = result.truncation_error
        yield "truncation", f"a relative error of {error:.1g}" if error else "no error"
        return
    ending = "reached the wanted error" if result.stopped == "precision" else "spent its budget"
    yield "method", f"simulate: {ending} after {result.samples:,} samples and {result.events:,} events"
    yield "seed", str(result.seed)


def _size_facts(result: SizeRecord) -> Iterator[tuple[str, str]]:
    yield "target", f"a probability of {result.target:.10g} at most"
    low, high = result.scale_interval or (result.scale, result.scale)
    yield "least scale", f"{result.scale:,}" + (f" ({low:,} to {high:,} by the 95% interval)" * (low < high))
    exponent, suggested = Exponent(result.exponent, result.exponent_bounds), result.scale_from_exponent
    if exponent.is_known:
        suggestion = f"alone suggests {suggested:,}" if suggested else "suggests no scale"
        yield "exponent", f"{exponent}, which {suggestion}"
    elif exponent.bounds:
        yield "exponent", str(exponent)


def _value(result: ProbabilityRecord) -> str:
    value = from_log(result.log_probability, _digits(result))
    if result.basis == "impossible" or result.log_interval is None or result.relative_error is None:
        return value
    if result.relative_error == math.inf:
        return f"unknown: the samples, whose mean is {value}, do not support an interval"
    low, high = (from_log(end, _digits(result)) for end in result.log_interval)
    return f"{value} ± {number(100 * result.relative_error, 2)}% (95% interval: {low} to {high})"


def _digits(result: ProbabilityRecord) -> int:
    """No more digits than the error supports, and for an estimate one to spare."""
    error = result.truncation_error if result.method == "exact" else result.relative_error
    spare = 0 if result.method == "exact" else 2
    return max(min(math.floor(-math.log10(min(error or 1e-9, 1.0))) + spare, 8), 3)
