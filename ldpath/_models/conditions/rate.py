"""A rate, read as a formula of counts and modes. Parts without either are worked out at once, exactly."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from ..._base.errors import ProblemError
from ..._system.rates import Operation, Rate, Variable
from ..._system.rounding import meant
from .grammar import CONDITIONS, OUT_OF_RANGE, Phrase, parse
from .linear import is_in_range
from .vocabulary import Vocabulary

_Term = Fraction | Variable | Operation
"""A rate whose number, if it is one, is still exact."""

_FOLDS = {"+": sum, "*": math.prod, "min": min, "max": max}
_NEUTRAL = {"+": 0, "*": 1}


@lru_cache(maxsize=1024)
def read_rate(text: str, vocabulary: Vocabulary) -> Rate:
    """The meaning of `text`. Raises `ProblemError`, with a pointer under the fault."""
    if not text.strip():
        raise ProblemError("is empty; write a number or a formula", value=text)
    phrase = parse(text, vocabulary.meanings)
    term = _read(phrase, vocabulary)
    if isinstance(term, Fraction) and term < 0:
        raise phrase.fault(f"is negative, {float(term):g}; a rate must be at least 0")
    return _as_rate(term)


def _read(phrase: Phrase, vocabulary: Vocabulary) -> _Term:
    if phrase.form in CONDITIONS:
        raise phrase.fault("has a comparison in a rate; move it to when")
    if phrase.form == "number":
        return meant(float(phrase.word))
    if phrase.form == "name":
        return _named(phrase, vocabulary)
    if phrase.form == "call":
        return _called(phrase, vocabulary)
    direct, inverse = [], []
    for operator, part in zip(phrase.operators, phrase.parts, strict=True):
        term = _read(part, vocabulary)
        if operator == "/" and term == 0:
            raise phrase.parts[0].through(part).fault("divides by zero")
        if operator in "+*":
            direct.append(term)
        elif isinstance(term, Fraction):
            direct.append(-term if operator == "-" else 1 / term)
        else:
            inverse.append(term)
    first = _combined("+" if phrase.form == "sum" else "*", direct, phrase)
    if not inverse:
        return first
    return Operation("-" if phrase.form == "sum" else "/", (_as_rate(first), *inverse))


def _named(name: Phrase, vocabulary: Vocabulary) -> _Term:
    meaning = vocabulary.meaning(name)
    if not isinstance(meaning, int):
        return meant(meaning)
    if not vocabulary.mode_at(meaning):
        raise name.fault(f"has a scaled queue in a rate; write count({name.word}) for its customers")
    return Variable(meaning)


def _called(call: Phrase, vocabulary: Vocabulary) -> _Term:
    function = call.word.lower()
    if function == "count":
        return Variable(vocabulary.counted(call))
    if function not in ("min", "max"):
        raise vocabulary.unknown_function(call, "a rate may use min, max and count")
    if len(call.parts) < 2:
        raise call.fault(f"needs two or more terms, as in {function}(count({vocabulary.queues[0]}), 2)")
    terms = [_read(part, vocabulary) for part in call.parts]
    return _combined("min" if function == "min" else "max", terms, call)


def _combined(operator: Literal["+", "*", "min", "max"], terms: Sequence[_Term], place: Phrase) -> _Term:
    """The operator on the terms. It is associative, so there is no like operation inside, and one number."""
    flat = [
        operand
        for term in terms
        for operand in (
            term.operands if isinstance(term, Operation) and term.operator == operator else [term]
        )
    ]
    varying = [term for term in flat if isinstance(term, Variable | Operation)]
    numbers = [meant(term) for term in flat if not isinstance(term, Variable | Operation)]
    operands: list[_Term] = list(varying)
    if numbers or not varying:
        number = Fraction(_FOLDS[operator](numbers))  # type: ignore[operator]
        if not is_in_range(number):
            raise place.fault(OUT_OF_RANGE)
        if not varying or (operator == "*" and not number):
            return number
        if number != _NEUTRAL.get(operator):
            operands.insert(0, number)
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(map(_as_rate, operands)))


def _as_rate(term: _Term) -> Rate:
    return float(term) if isinstance(term, Fraction) else term
