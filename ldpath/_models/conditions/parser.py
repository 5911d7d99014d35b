"""The grammar of conditions, read by recursive descent.

    either   = both {"or" both}
    both     = negation {"and" negation}
    negation = {"not"} chain
    chain    = sum {relation sum}
    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/" | nothing) signed}
    signed   = {"+" | "-"} (number | name | "(" either ")")

Brackets may hold a sum or a condition, so each rule passes on either, and an operator checks its operands.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..._base.errors import ProblemError
from ..._base.spec import LARGEST, suggest
from .formula import (
    MAX_CLAUSES,
    Clause,
    Formula,
    Junction,
    Plane,
    TooManyClausesError,
    Wording,
    clauses,
    negated,
    on_sides,
    plane_of,
)
from .linear import Linear, meant
from .tokens import END, NAME, NUMBER, RELATIONS, Token, fault, tokens

MAX_NESTING = 20
"""Brackets inside brackets."""

_SIDES = dict(zip(RELATIONS, ({-1}, {-1, 0}, {0}, {-1, 1}, {0, 1}, {1}), strict=True))
_CLOSERS = {"(": ")", "[": "]"}
_OUT_OF_RANGE = f"has a number outside {1 / LARGEST:g} to {LARGEST:g}, or one with too many digits"


class ParsedCondition(NamedTuple):
    """True where all the atoms of at least one clause hold."""

    clauses: tuple[Clause, ...]
    wordings: tuple[tuple[Plane, Wording], ...] = ()
    """The user's words for planes that named constants place. They stay the same as a constant varies."""


@lru_cache(maxsize=1024)
def parse(
    text: str, queues: tuple[str, ...], constants: tuple[tuple[str, float], ...] = ()
) -> ParsedCondition:
    """Read a condition on the `queues`. Names and keywords may be in any letter case."""
    parser = _Parser(text, queues, constants)
    try:
        return ParsedCondition(clauses(parser.whole()), tuple(parser.wordings.items()))
    except TooManyClausesError:
        reason = f"multiplies out to more than {MAX_CLAUSES} alternatives; use fewer of or and !="
        raise ProblemError(reason, value=text) from None


class _Piece(NamedTuple):
    """The meaning of `text[start:end]`."""

    value: Linear | Formula
    start: int
    end: int


class _Parser:
    def __init__(self, text: str, queues: tuple[str, ...], constants: Iterable[tuple[str, float]]) -> None:
        self.text, self.stream = text, tokens(text)
        self.last = self.ahead = next(self.stream)
        self.depth = 0
        self.flat = (Fraction(0),) * len(queues)
        self.known = {name: Linear(tuple(Fraction(name == other) for other in queues)) for name in queues}
        self.known |= {name: Linear(self.flat, meant(value)) for name, value in constants}
        self.names = {name.lower(): value for name, value in self.known.items()}
        self.latest_constant = -1
        self.wordings: dict[Plane, Wording] = {}

    def whole(self) -> Formula:
        if self.ahead.kind == END:
            raise ProblemError("is empty; leave it out if the transition always applies", value=self.text)
        piece = self.either()
        if self.ahead.kind == ")":
            raise self.fault(self.ahead, "closes a bracket that was not opened")
        if self.ahead.kind != END:
            raise self.fault(self.ahead, "needs an operator here, such as +, <, and or or")
        return self.formula(piece)

    def either(self) -> _Piece:
        return self.junction("or", self.both)

    def both(self) -> _Piece:
        return self.junction("and", self.negation)

    def junction(self, word: str, operand: Callable[[], _Piece]) -> _Piece:
        pieces = [operand()]
        while self.take(word):
            pieces.append(operand())
        if len(pieces) == 1:
            return pieces[0]
        return self.since(pieces[0].start, Junction(word == "and", tuple(map(self.formula, pieces))))

    def negation(self) -> _Piece:
        start, count = self.ahead.start, 0
        while self.take("not"):
            count += 1
        piece = self.chain()
        if not count:
            return piece
        return self.since(start, negated(self.formula(piece)) if count % 2 else self.formula(piece))

    def chain(self) -> _Piece:
        first = left = self.sum()
        links = []
        while relation := self.take(*RELATIONS):
            right = self.sum()
            links.append(self.comparison(left, relation.kind, right))
            left = right
        return self.since(first.start, Junction(True, tuple(links))) if links else first

    def comparison(self, left: _Piece, relation: str, right: _Piece) -> Formula:
        excess = self.linear(left).plus(self.linear(right).times(-1))
        if not excess.varies:
            return Junction((excess.offset > 0) - (excess.offset < 0) in _SIDES[relation], ())
        plane, side = plane_of(excess.slopes, excess.offset)
        largest = max(map(abs, plane.normal))
        if not Linear(tuple(map(Fraction, plane.normal)), plane.level).times(Fraction(1, largest)).in_range:
            raise self.fault(self.since(left.start, excess), _OUT_OF_RANGE)
        if self.latest_constant >= left.start:
            words = [" ".join(self.text[piece.start : piece.end].split()) for piece in (left, right)]
            self.wordings.setdefault(plane, Wording(*words[::side]))
        return on_sides(plane, frozenset(side * sign for sign in _SIDES[relation]))

    def sum(self) -> _Piece:
        total = self.product()
        while sign := self.take("+", "-"):
            term = self.linear(self.product()).times(1 if sign.kind == "+" else -1)
            total = self.since(total.start, self.linear(total).plus(term))
        return total

    def product(self) -> _Piece:
        piece = self.signed()
        while True:
            implied = self.last.kind in (NUMBER, ")") and self.ahead.kind in (NAME, "(")
            operator = self.take("*", "/")
            if operator is None and not (implied and isinstance(piece.value, Linear)):
                return piece
            piece = self.multiplied(piece, operator.kind if operator else "*", self.signed())

    def multiplied(self, left: _Piece, operator: str, right: _Piece) -> _Piece:
        one, other = self.linear(left), self.linear(right)
        span = self.since(left.start, one)
        if other.varies and (one.varies or operator == "/"):
            remedy = (
                "multiply both sides by the divisor" if operator == "/" else "multiply queues by numbers only"
            )
            raise self.fault(span, f"is not linear; {remedy}")
        if operator == "/" and not other.offset:
            raise self.fault(span, "divides by zero")
        if other.varies:
            one, other = other, one
        result = one.times(1 / other.offset if operator == "/" else other.offset)
        if not result.in_range:
            raise self.fault(span, _OUT_OF_RANGE)
        return self.since(left.start, result)

    def signed(self) -> _Piece:
        start, signs = self.ahead.start, []
        while sign := self.take("+", "-"):
            signs.append(1 if sign.kind == "+" else -1)
        piece = self.operand()
        if self.ahead.kind == "^":
            power = self.since(piece.start, piece.value)._replace(end=self.ahead.end)
            raise self.fault(power, "is not linear; a condition cannot hold a power")
        return self.since(start, self.linear(piece).times(math.prod(signs))) if signs else piece

    def operand(self) -> _Piece:
        token = self.take(NUMBER, NAME, "(")
        if token is None:
            found = "ends too soon" if self.ahead.kind == END else f"has {self.ahead.text!r} out of place"
            raise self.fault(self.ahead, f"{found}; a number, a name or a bracket must come here")
        read = {NUMBER: self.number, NAME: self.name, "(": self.bracket}[token.kind]
        return self.since(token.start, read(token))

    def number(self, token: Token) -> Linear:
        digits, e, power = token.text.lower().partition("e")
        following = self.ahead.text.lower() if self.ahead.start == token.end else ""
        rivals = {"e"} if power.startswith(("-", "+")) else {e + power, e + power + following}
        if e and (rival := next(iter(rivals & self.names.keys()), None)):
            raise self.fault(token, f"can be read in two ways; write {digits}*{rival}, or a plain decimal")
        value = float(token.text)
        if digits.strip("0.") and not 1 / LARGEST <= value <= LARGEST:
            raise self.fault(token, _OUT_OF_RANGE)
        return Linear(self.flat, meant(value))

    def name(self, token: Token) -> Linear:
        value = self.names.get(token.text.lower())
        if value is None and self.ahead.text == "(":
            reason = "has a function, and only linear terms are allowed; a < min(b, c) is a < b and a < c"
            raise self.fault(token, reason)
        if value is None:
            raise self.fault(
                token, f"has the unknown name {token.text[:50]!r}; {suggest(token.text, self.known)}"
            )
        if not value.varies:
            self.latest_constant = token.start
        return value

    def bracket(self, token: Token) -> Linear | Formula:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.fault(token, f"has brackets more than {MAX_NESTING} deep; remove some")
        inner = self.either()
        if self.ahead.kind == END:
            raise self.fault(token, "opens a bracket that is not closed")
        if self.ahead.text != _CLOSERS[token.text]:
            raise self.fault(self.ahead, f"needs an operator or {_CLOSERS[token.text]!r} here")
        self.take(")")
        self.depth -= 1
        return inner.value

    def take(self, *kinds: str) -> Token | None:
        """Move past the next token if it is of one of the `kinds`."""
        if self.ahead.kind not in kinds:
            return None
        self.last, self.ahead = self.ahead, next(self.stream)
        return self.last

    def since(self, start: int, value: Linear | Formula) -> _Piece:
        return _Piece(value, start, self.last.end)

    def linear(self, piece: _Piece) -> Linear:
        if not isinstance(piece.value, Linear):
            raise self.fault(piece, "uses a comparison as a number; join comparisons with and or or")
        return piece.value

    def formula(self, piece: _Piece) -> Formula:
        if isinstance(piece.value, Linear):
            raise self.fault(piece, "has a term that is compared with nothing; add a comparison, such as > 0")
        return piece.value

    def fault(self, where: Token | _Piece, reason: str) -> ProblemError:
        return fault(self.text, where.start, where.end, reason)
