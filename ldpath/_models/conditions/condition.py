"""A condition, read as the set of states where it holds."""

import math
from functools import lru_cache
from typing import NamedTuple

from ..._base.errors import ProblemError
from ..._geometry.markov.planes import Wording
from ..._system.states import EVERYWHERE, NOWHERE, Comparison, StateSet, compare
from ..._system.system import Mode
from .clauses import ALL_SIDES, Sides, intersection, on_sides, sides_of, union
from .grammar import OUT_OF_RANGE, Phrase, parse
from .linear import Linear, read_linear
from .tokens import RELATIONS
from .vocabulary import Vocabulary, choices, value_of

_BELOW, _ON, _ABOVE = frozenset({-1}), frozenset({0}), frozenset({1})
_SIDES = dict(zip(RELATIONS, (_BELOW, _BELOW | _ON, _ON, _BELOW | _ABOVE, _ON | _ABOVE, _ABOVE), strict=True))


class Condition(NamedTuple):
    """What a condition says."""

    states: StateSet = EVERYWHERE
    wordings: tuple[tuple[Comparison, Wording], ...] = ()
    """The user's words for comparisons that named constants place. They stay as a constant varies."""


@lru_cache(maxsize=1024)
def read_condition(text: str, vocabulary: Vocabulary) -> Condition:
    """The meaning of `text`. Raises `ProblemError`, with a pointer under the fault."""
    if not text.strip():
        raise ProblemError("is empty; write a condition, such as a > 0, or leave it out", value=text)
    reader = _Reader(vocabulary)
    try:
        states = reader.states(parse(text, vocabulary.meanings), is_negated=False)
    except ProblemError as error:
        raise ProblemError(error.reason, value=text) from None
    return Condition(states, tuple(reader.wordings.items()))


class _Reader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.wordings: dict[Comparison, Wording] = {}

    def states(self, phrase: Phrase, *, is_negated: bool) -> StateSet:
        """Where the phrase holds, or where it does not. De Morgan's laws carry `not` down to comparisons."""
        if phrase.form == "not":
            return self.states(phrase.parts[0], is_negated=not is_negated)
        if phrase.form in ("and", "or"):
            parts = [self.states(part, is_negated=is_negated) for part in phrase.parts]
        elif phrase.form == "chain":
            links = zip(phrase.parts, phrase.operators, phrase.parts[1:], strict=False)
            parts = [
                self.compared(left, ALL_SIDES - _SIDES[relation] if is_negated else _SIDES[relation], right)
                for left, relation, right in links
            ]
        else:
            read_linear(phrase, self.vocabulary)  # A fault inside the term says more.
            raise phrase.fault("has a term that is compared with nothing; add a comparison, such as > 0")
        return union(parts) if (phrase.form == "or") != is_negated else intersection(parts)

    def compared(self, left: Phrase, sides: Sides, right: Phrase) -> StateSet:
        """The states where the sign of left − right is one of `sides`."""
        place = left.through(right)
        if (plane := self.labelled(left, right) or self.labelled(right, left)) is not None:
            if sides not in (_SIDES["=="], _SIDES["!="]):
                raise place.fault("puts names in order; compare a mode that has names with == or !=")
            return self.around(plane, sides)
        excess = read_linear(left, self.vocabulary).plus(read_linear(right, self.vocabulary).times(-1))
        if not excess.slopes:
            return EVERYWHERE if (excess.constant > 0) - (excess.constant < 0) in sides else NOWHERE
        if sides in (_SIDES["=="], _SIDES["!="]):
            self.require_value(left, right)
            self.require_value(right, left)
        plane = _plane(excess, place)
        if excess.has_named_constant:
            self.note_words(plane, Wording(left.typed(), right.typed()))
        return self.around(plane, sides)

    def mode_named(self, phrase: Phrase) -> tuple[int, Mode] | None:
        """The position and the mode, if the phrase is just the name of one."""
        position = self.vocabulary.meanings.get(phrase.word.lower()) if phrase.form == "name" else None
        if isinstance(position, int) and (mode := self.vocabulary.mode_at(position)):
            return position, mode
        return None

    def labelled(self, subject: Phrase, other: Phrase) -> Comparison | None:
        """The equation of the two, if `subject` is a mode whose values are names."""
        if not (named := self.mode_named(subject)) or not named[1].labels:
            return None
        position, mode = named
        if other.form == "name" and other.word.lower() in map(str.lower, mode.labels):
            return compare({position: 1}, "==", offset=value_of(mode, other.word))
        if (twin := self.mode_named(other)) and twin[0] != position and twin[1].labels == mode.labels:
            return compare({position: 1, twin[0]: -1}, "==")
        typed = other.typed()[:50]
        raise other.fault(f"has {typed!r}, which is not a value of {mode.name}; {choices(mode, typed)}")

    def require_value(self, subject: Phrase, other: Phrase) -> None:
        """Raise if `subject` is a mode, and is tested against a number that it never equals."""
        if (named := self.mode_named(subject)) and other.form == "number":
            mode, number = named[1], float(other.word)
            if not number.is_integer() or int(number) not in mode.values:
                raise other.fault(f"has {number:g}, which is not a value of {mode.name}; {choices(mode, '')}")

    def note_words(self, plane: Comparison, words: Wording) -> None:
        for sides in (_BELOW, _BELOW | _ON, _ON, _ON | _ABOVE, _ABOVE):
            comparison = on_sides(plane, sides)
            is_mirrored = comparison.terms != plane.terms
            self.wordings.setdefault(comparison, Wording(words.right, words.left) if is_mirrored else words)

    def around(self, plane: Comparison, sides: Sides) -> StateSet:
        """The states on these sides of the plane. A half-space that holds no state at all is left out."""
        pieces = [_BELOW, _ABOVE] if sides == _BELOW | _ABOVE else [sides]
        comparisons = [on_sides(plane, piece) for piece in pieces]
        return StateSet(tuple((one,) for one in comparisons if self.may_hold(one)))

    def may_hold(self, comparison: Comparison) -> bool:
        plane, sides = sides_of(comparison)
        lowest, highest = 0.0, 0.0
        for position, coefficient in plane.terms:
            mode = self.vocabulary.mode_at(position)
            ends = [
                coefficient * end for end in ((mode.values[0], mode.values[-1]) if mode else (0, math.inf))
            ]
            lowest, highest = lowest + min(ends), highest + max(ends)
        bound = plane.level + plane.offset
        is_met = {-1: lowest < bound, 0: lowest <= bound <= highest, 1: bound < highest}
        return any(is_met[side] for side in sides)


def _plane(excess: Linear, place: Phrase) -> Comparison:
    """The equation excess = 0. Its constant grows with the scale if its queues do."""
    if excess.scaled and excess.unscaled:
        queue, other = excess.scaled.word, excess.unscaled.typed()
        remedy = "use count for all of its queues or for none"
        if excess.unscaled.form == "name":
            remedy = f"write count({queue}), or a comparison for each value of the mode"
        raise place.fault(f"mixes the scaled queue {queue} with {other}, which is not scaled; {remedy}")
    if not excess.times(1 / max(map(abs, excess.slopes.values()))).in_range:
        raise place.fault(OUT_OF_RANGE)
    if excess.scaled:
        return compare(excess.slopes, "==", level=-excess.constant)
    return compare(excess.slopes, "==", offset=-excess.constant)
