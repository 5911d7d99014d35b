"""What `refute` returns."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, write_text
from .._output.blocks import Block, Facts, Paragraph
from .._output.html import marked_up
from .._output.report import report
from .._output.saved import to_json
from .._output.strict_json import dumps
from .._output.text import laid_out
from .._output.words import number
from .._problem.tables import FORMAT
from .._problem.writer import to_toml
from .._solving.result import Result


@dataclass(frozen=True, repr=False)
class Refutation:
    """A counterexample, or the fact that none was found. It is true if there is one. `print` tells more.

    Attributes:
        claim: the claim, in words.
        statuses: how many cases had each status. Only the `optimal` ones were tried against the claim.
        result: the counterexample, solved, or None. Its problem is `result.problem`.
        values: the varied keys in the counterexample.
        margin: for a built-in claim, the share by which the path is cheaper than its nearest rival that
            obeys the claim. For a function that returns a number, how far that lies below 0.
        caveat: why the counterexample is a weak one, if no better was found.
    """

    claim: str
    statuses: Mapping[str, int]
    result: Result | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    margin: float | None = None
    caveat: str = ""
    _built_in: bool = False

    @property
    def tried(self) -> int:
        """The number of cases tried."""
        return sum(self.statuses.values())

    def save(self, path: PathLike) -> None:
        """Write the counterexample as a problem file."""
        if self.result is None:
            raise ProblemError("there is no counterexample to write; widen the ranges", str(path))
        check_writable(path, (".toml",))
        said = f"Found by ldpath refute. Its exponent is {number(self.result.exponent, 7)}."
        said += "".join(f" The {name}: {words}." for name, words in self._findings())
        comment = "".join(f"# {line}\n" for line in textwrap.wrap(said, 98))
        write_text(path, comment + to_toml(self.result.problem))

    def __bool__(self) -> bool:
        return self.result is not None

    def __repr__(self) -> str:
        outcome = f"refuted at {dict(self.values)}" if self else "no counterexample"
        return f"<Refutation: {outcome}, {self.tried} cases tried>"

    def __str__(self) -> str:
        return laid_out(self._blocks())

    def _repr_html_(self) -> str:
        return marked_up(self._blocks())

    def _blocks(self) -> Iterator[Block]:
        counts = ", ".join(f"{count} {status}" for status, count in self.statuses.items())
        outcome = "refuted" if self else "no counterexample found"
        facts = [("claim", self.claim), ("outcome", outcome), ("cases tried", f"{self.tried} ({counts})")]
        if self.result is None:
            yield Facts(facts)
            yield Paragraph(
                "That is no proof of the claim. Only optimal cases were tested against it; wider ranges, "
                "more keys, more tries or another seed may find a counterexample."
            )
            return
        values = ", ".join(f"{key} = {number(value, 12)}" for key, value in self.values.items())
        yield Facts([*facts, ("values", values), *self._findings()])
        yield from list(report(self.result))[1:]  # Its title repeats the claim.

    def _findings(self) -> Iterator[tuple[str, str]]:
        if self.margin is not None and self._built_in:
            share = number(100 * self.margin, 3)
            yield "margin", f"{share}% cheaper than the best path found that obeys the claim"
        elif self.margin is not None:
            yield "margin", number(self.margin)
        if self.caveat:
            yield "caveat", self.caveat


def refutation_json(found: Refutation) -> str:
    return dumps(
        {
            "format": FORMAT,
            "claim": found.claim,
            "refuted": bool(found),
            "tried": found.tried,
            "statuses": found.statuses,
            "values": found.values,
            "margin": found.margin,
            "caveat": found.caveat,
            "result": found.result and json.loads(to_json(found.result)),
        }
    )
