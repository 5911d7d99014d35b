"""A user's own continuous-time Markov chain on the lattice: queues, modes, and transitions between them."""

from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field, field_validator

from ..._base.errors import ProblemError, within
from ..._base.spec import Listed, NameOrWhole, Number, table_such_as
from ..._geometry.markov.planes import Wording
from ..._geometry.markov.regions import never_made
from ..._geometry.markov.stability import Stability
from ..._system.event import Start
from ..._system.states import Comparison
from ..._system.system import MarkovSystem, Move
from ..conditions import Vocabulary, check_name
from ..event import Event
from ..kind import LATTICE_KEYS, kind_of
from ..markov import FROM_EMPTY, MarkovKind
from ..model import Model
from ..network_limits import require_few_queues
from .modes import check_modes, mode_of
from .recognition import recognise
from .table import TransitionTable, condition_of, move_of

MAX_TRANSITIONS = 200
MAX_CONSTANTS = 100
MAX_MODES = 50
"""Modes with one value add no combinations, so their number has its own limit."""

_Transition = Annotated[TransitionTable, table_such_as("{ rate = 1, jump = { a = 1 } }")]
_Values = Annotated[tuple[NameOrWhole, ...], Field(fail_fast=True), Listed]


class Network(Model):
    """Your own system: named queues, perhaps modes, and the transitions that change them.

    Args:
        queues: The names of the queues. They grow with the scale.
        transitions: Dictionaries with a `rate`, a `jump` or a `set` or both, and perhaps a condition `when`
            and a `name`. A rate is a number, or a formula of constants, whole-number modes and counts.
            A jump that would make a queue negative, or take a mode past its values, does not happen.
        modes: Variables that do not grow with the scale, each with its values: names, or consecutive whole
            numbers. The first value is the default start.
        constants: Named numbers for conditions and rates, so that a sweep can vary them.

    Example:
        >>> breakdowns = ld.Network(
        ...     queues=["q"],
        ...     modes={"server": ["up", "down"]},
        ...     transitions=[
        ...         {"rate": 1, "jump": {"q": 1}},
        ...         {"rate": "2*min(count(q), 2)", "jump": {"q": -1}, "when": "server == up"},
        ...         {"rate": 0.1, "set": {"server": "down"}, "when": "server == up"},
        ...         {"rate": 1, "set": {"server": "up"}, "when": "server == down"},
        ...     ],
        ... )
        >>> breakdowns.modes
        {'server': ('up', 'down')}
    """

    kind: ClassVar[str] = "network"

    queues: Annotated[tuple[str, ...], Field(min_length=1), Listed] = Field(
        description='the names of the queues, such as ["a", "b"]'
    )
    modes: (
        Annotated[
            dict[str, _Values], Field(max_length=MAX_MODES), table_such_as('{ server = ["up", "down"] }')
        ]
        | None
    ) = Field(None, description="variables that do not grow with the scale, each with its values")
    constants: (
        Annotated[dict[str, Number], Field(max_length=MAX_CONSTANTS), table_such_as("{ limit = 0.5 }")] | None
    ) = Field(None, description="named numbers for conditions and rates, so that a sweep can vary them")
    transitions: Annotated[
        tuple[_Transition, ...], Field(min_length=1, max_length=MAX_TRANSITIONS), Listed
    ] = Field(description="tables with a rate, a jump or a set, and an optional condition, when")

    @field_validator("constants")
    @classmethod
    def _in_lower_case(cls, constants: dict[str, float] | None) -> dict[str, float] | None:
        """Dotted keys are read in lower case, and must find the constant."""
        lowered = {name.lower(): value for name, value in (constants or {}).items()}
        if len(lowered) < len(constants or {}):
            raise ProblemError("has a name twice, in different letter case; keep one", value=constants)
        return lowered or None

    def _check(self) -> None:
        require_few_queues("queues", self.queues)
        self._check_names()
        with within("modes"):
            check_modes(self.modes or {})
        kind = NetworkKind(self)
        if all(move.rate == 0 for move in kind.written_moves()):
            raise ProblemError("all have rate 0; make one positive", "transitions")
        with within("transitions"):
            useless = never_made(
                MarkovSystem(self.queues, tuple(kind.written_moves()), kind.vocabulary().modes)
            )
        # A constant may switch a transition off for part of a sweep.
        if useless and not self.constants:
            reason = "holds in no state from which the jump can be made; correct it, or remove the transition"
            raise ProblemError(
                reason, f"transitions.{useless[0] + 1}.when", self.transitions[useless[0]].when
            )

    def _check_names(self) -> None:
        named = [(f"queues.{i}", "queue", name) for i, name in enumerate(self.queues, 1)]
        named += [("modes", "mode", name) for name in self.modes or ()]
        named += [("constants", "constant", name) for name in self.constants or ()]
        taken: dict[str, str] = {}
        for key, what, name in named:
            check_name(name, key)
            if rival := taken.get(name.lower()):
                raise ProblemError(
                    f"is the name of another {rival}, letter case aside; rename one", key, name
                )
            taken[name.lower()] = what


@kind_of.register(Network)
class NetworkKind(MarkovKind[Network]):
    event_keys = LATTICE_KEYS | {"start_modes"}

    def coordinates(self) -> tuple[str, ...]:
        return self.model.queues

    def vocabulary(self) -> Vocabulary:
        modes = tuple(mode_of(name, values) for name, values in (self.model.modes or {}).items())
        return Vocabulary(self.model.queues, modes, tuple((self.model.constants or {}).items()))

    def written_moves(self) -> list[Move]:
        """A move for each transition, even one that never happens."""
        vocabulary, moves = self.vocabulary(), []
        for number, table in enumerate(self.model.transitions, 1):
            with within(f"transitions.{number}"):
                moves.append(move_of(table, vocabulary, f"model.transitions.{number}"))
        return moves

    def system(self, event: Event) -> MarkovSystem:
        moves = tuple(move for move in self.written_moves() if move.rate != 0 and move.when.clauses)
        return MarkovSystem(self.coordinates(), moves, self.vocabulary().modes)

    def has_exact_costs(self, event: Event) -> bool:
        return event.avoid is None and recognise(self.system(event)) is not None

    def instability(self) -> str | None:
        known = recognise(self.system(FROM_EMPTY))
        return kind_of(known).instability() if known else super().instability()

    def stability(self, event: Event) -> Stability:
        if known := recognise(self.system(event)):
            return Stability("unstable" if kind_of(known).instability() else "drains")
        return super().stability(event)

    def wordings(self) -> dict[Comparison, Wording]:
        """The user's words for the comparisons that named constants place. The first use decides."""
        vocabulary = self.vocabulary()
        conditions = [condition_of(table, vocabulary) for table in reversed(self.model.transitions)]
        return {comparison: words for condition in conditions for comparison, words in condition.wordings}

    def start(self, event: Event) -> Start:
        vocabulary = self.vocabulary()
        values = vocabulary.mode_values(
            {name: first for name, (first, *_) in (self.model.modes or {}).items()}
        )
        with within("event.start_modes"):
            values |= vocabulary.mode_values(event.start_modes or {})
        return replace(super().start(event), modes=tuple(values.values()))
