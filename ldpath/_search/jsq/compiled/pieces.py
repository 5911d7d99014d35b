"""The tables of a family's spans, joined and indexed, and the values of their options."""

import math
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from .jit import Indices, Integers, inner
from .tables import BEGINS, CHOICE, DOWN, ENTRIES, FLOOR, PIECE, SPAN, UP


class Pieces(NamedTuple):
    """Part i of a kind holds the next smaller parts from number `[i]` of its array to before `[i + 1]`."""

    spans: Indices
    pieces: Indices
    choices: Indices
    options: Indices
    owners: Indices
    """The option of each entry."""
    places: Indices
    """The variable of each entry, counted through all the spans."""
    jumps: Vector
    linear: Vector
    rates: Vector
    """The table's row for each option."""


@inner
def indexed(options: Vector, entries: Vector, firsts: Integers) -> Pieces:
    """`firsts` has the first variable of each span."""
    count, size = len(options), len(entries)
    starts = np.zeros((4, count + 1), np.uint32)
    owners, places = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
    jumps, linear = np.zeros(size), np.zeros(size)
    spans = pieces = choices = entry = 0
    for o in range(count + 1):
        begins = options[o, BEGINS] if o < count else SPAN
        starts[0, spans], starts[1, pieces], starts[2, choices], starts[3, o] = pieces, choices, o, entry
        spans += begins >= SPAN
        pieces += begins >= PIECE
        choices += begins >= CHOICE
        for _ in range(int(options[o, ENTRIES]) if o < count else 0):
            owners[entry], places[entry] = o, firsts[spans - 1] + int(entries[entry, 0])
            jumps[entry], linear[entry] = entries[entry, 1], entries[entry, 2]
            entry += 1
    ends = starts[0, :spans], starts[1, :pieces], starts[2, :choices], starts[3]
    return Pieces(*ends, owners, places, jumps, linear, options)


@inner
def evaluate(form: Pieces, z: Vector, values: Vector) -> None:
    """The rows of `values` get each option's exponent a, its value, and its two derivatives in a."""
    options, places, jumps, linear, rates = form.options, form.places, form.jumps, form.linear, form.rates
    for o in range(len(rates)):
        exponent = value = 0.0
        for e in range(options[o], options[o + 1]):
            exponent += jumps[e] * z[places[e]]
            value += linear[e] * z[places[e]]
        a, up, down = max(exponent, rates[o, FLOOR]), rates[o, UP], rates[o, DOWN]
        rise = math.exp(a)
        fall = 1 / rise
        # The quick difference loses digits only near 0.
        growth = rise - 1 if abs(a) > 0.01 else math.expm1(a)
        values[0, o], values[1, o] = a, value + (up - down * fall) * growth
        values[2, o], values[3, o] = up * rise - down * fall, (up * rise + down * fall) * (a == exponent)
