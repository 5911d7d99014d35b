"""The grammar of conditions and rates, read by recursive descent into a tree.

    either   = both {"or" both}
    both     = negation {"and" negation}
    negation = {"not"} chain
    chain    = sum {relation sum}
    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/" | nothing) signed}
    signed   = {"+" | "-"} (number | name | name "(" either {"," either} ")" | "(" either ")")

Brackets may hold a sum or a condition, so the grammar takes either anywhere, and the readers of a tree check.
"""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from ..._base.errors import ProblemError
from ..._base.spec import LARGEST
from .tokens import END, NAME, NUMBER, RELATIONS, Token, fault, tokens

MAX_NESTING = 20
"""Brackets inside brackets."""

OUT_OF_RANGE = f"has a number outside {1 / LARGEST:g} to {LARGEST:g}, or one with too many digits"

Form = Literal["or", "and", "not", "chain", "sum", "product", "call", "name", "number"]
CONDITIONS = ("or", "and", "not", "chain")
"""The forms that are true or false. The others are numbers."""

_CLOSERS = {"(": ")", "[": "]"}
_STRAY = {
    ")": "closes a bracket that was not opened",
    ",": "cannot hold ',' here; join comparisons with and or or, and write decimals with a point",
}


class Phrase(NamedTuple):
    """The part `text[start:end]` of a condition or a rate."""

    form: Form
    text: str
    start: int
    end: int
    parts: tuple["Phrase", ...] = ()
    operators: tuple[str, ...] = ()
    """The one before each part of a sum or a product; those between the parts of a chain."""
    word: str = ""
    """A number, a name, or the function of a call, as it was typed."""

    def fault(self, reason: str) -> ProblemError:
        """An error that points at this phrase."""
        return fault(self.text, self.start, self.end, reason)

    def through(self, last: "Phrase") -> "Phrase":
        """The stretch of text from this phrase to a later one, to point at."""
        return self._replace(end=last.end)

    def typed(self) -> str:
        return " ".join(self.text[self.start : self.end].split())


def parse(text: str, names: Collection[str]) -> Phrase:
    """The tree of `text`. The `names`, in lower case, serve only to notice that `2e1` might be a product."""
    parser = _Parser(text, names)
    phrase = parser.either()
    if parser.ahead.kind != END:
        reason = _STRAY.get(parser.ahead.kind, "needs an operator here, such as +, *, <, and or or")
        raise parser.fault(parser.ahead, reason)
    return phrase


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text, self.names, self.stream = text, names, tokens(text)
        self.last = self.ahead = next(self.stream)
        self.depth = 0

    def either(self) -> Phrase:
        return self.joined("or", self.both)

    def both(self) -> Phrase:
        return self.joined("and", self.negation)

    def joined(self, word: Form, operand: Callable[[], Phrase]) -> Phrase:
        parts = [operand()]
        while self.take(word):
            parts.append(operand())
        return self.gathered(word, parts, [])

    def negation(self) -> Phrase:
        start, count = self.ahead.start, 0
        while self.take("not"):
            count += 1
        phrase = self.chain()
        if not count:
            return phrase
        return Phrase("not" if count % 2 else "and", self.text, start, self.last.end, (phrase,))

    def chain(self) -> Phrase:
        parts, relations = [self.sum()], []
        while relation := self.take(*RELATIONS):
            relations.append(relation.kind)
            parts.append(self.sum())
        return self.gathered("chain", parts, relations)

    def sum(self) -> Phrase:
        parts, signs = [self.product()], ["+"]
        while sign := self.take("+", "-"):
            signs.append(sign.kind)
            parts.append(self.product())
        return self.gathered("sum", parts, signs)

    def product(self) -> Phrase:
        parts, operators = [self.signed()], ["*"]
        while True:
            is_implied = self.last.kind in (NUMBER, ")") and self.ahead.kind in (NAME, "(")
            operator = self.take("*", "/")
            if operator is None and not (is_implied and parts[-1].form not in CONDITIONS):
                return self.gathered("product", parts, operators)
            operators.append(operator.kind if operator else "*")
            parts.append(self.signed())

    def signed(self) -> Phrase:
        start, signs = self.ahead.start, []
        while sign := self.take("+", "-"):
            signs.append(sign.kind)
        phrase = self.operand()
        if self.ahead.kind == "^":
            reason = "is not linear; powers are not allowed, though a rate may hold a product"
            raise fault(self.text, phrase.start, self.ahead.end, reason)
        if not signs:
            return phrase
        return Phrase("sum", self.text, start, self.last.end, (phrase,), ("+-"[signs.count("-") % 2],))

    def operand(self) -> Phrase:
        token = self.take(NUMBER, NAME, "(")
        if token is None:
            found = "ends too soon" if self.ahead.kind == END else f"has {self.ahead.text!r} out of place"
            raise self.fault(self.ahead, f"{found}; a number, a name or a bracket must come here")
        if token.kind == NUMBER:
            return self.number(token)
        if token.kind == "(":
            (inner,) = self.bracketed(token, is_list=False)
            return inner._replace(start=token.start, end=self.last.end)
        if opener := self.take("("):
            arguments = self.bracketed(opener, is_list=True)
            return Phrase("call", self.text, token.start, self.last.end, arguments, word=token.text)
        return Phrase("name", self.text, token.start, token.end, word=token.text.strip("'\""))

    def number(self, token: Token) -> Phrase:
        digits, e, power = token.text.lower().partition("e")
        following = self.ahead.text.lower() if self.ahead.start == token.end else ""
        rivals = ["e"] if power.startswith(("-", "+")) else [e + power, e + power + following]
        if e and (rival := next((name for name in rivals if name in self.names), None)):
            raise self.fault(token, f"can be read in two ways; write {digits}*{rival}, or a plain decimal")
        if digits.strip("0.") and not 1 / LARGEST <= float(token.text) <= LARGEST:
            raise self.fault(token, OUT_OF_RANGE)
        return Phrase("number", self.text, token.start, token.end, word=token.text)

    def bracketed(self, opener: Token, *, is_list: bool) -> tuple[Phrase, ...]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.fault(opener, f"has brackets more than {MAX_NESTING} deep; remove some")
        parts = [self.either()]
        while is_list and self.take(","):
            parts.append(self.either())
        if self.ahead.kind == END:
            raise self.fault(opener, "opens a bracket that is not closed")
        if self.ahead.text != (closer := _CLOSERS[opener.text]):
            reason = _STRAY[","] if self.ahead.kind == "," else f"needs an operator or {closer!r} here"
            raise self.fault(self.ahead, reason)
        self.take(")")
        self.depth -= 1
        return tuple(parts)

    def take(self, *kinds: str) -> Token | None:
        """Move past the next token if it is of one of the `kinds`."""
        if self.ahead.kind not in kinds:
            return None
        self.last, self.ahead = self.ahead, next(self.stream)
        return self.last

    def gathered(self, form: Form, parts: list[Phrase], operators: list[str]) -> Phrase:
        if len(parts) == 1:
            return parts[0]
        return Phrase(form, self.text, parts[0].start, self.last.end, tuple(parts), tuple(operators))

    def fault(self, token: Token, reason: str) -> ProblemError:
        return fault(self.text, token.start, token.end, reason)
