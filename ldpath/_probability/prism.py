"""A Markov system and its event at scale n in the PRISM language, which PRISM and Storm both read.

The chain is the one that the exact method solves, with the same caps and without lumping. The user's words
appear only in comments, and in identifiers after all but letters and digits have been replaced.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from .._system.event import Timing
from .._system.rates import Operation, Rate, Variable
from .._system.states import Inequality, StateSet
from .._system.system import MarkovSystem, Move
from .exact.faces import on_total
from .scaled import ScaledEvent

_LARGEST_INT = 2**15
"""PRISM's whole numbers have 32 bits, so a larger coefficient is written as a real number."""


class PrismWriter:
    """A queue's variable is `q_` and its name, and a mode's `m_` and its name. Named values are numbered."""

    def __init__(self, system: MarkovSystem, event: ScaledEvent, caps: Sequence[int]) -> None:
        self._system, self._event = system, event
        names = [f"q_{name}" for name in system.coordinates] + [f"m_{mode.name}" for mode in system.modes]
        self._names = _identifiers(names)
        self._queues = self._names[: event.queues]
        # Each face is the queues whose sum a cap bounds, with the name of the cap and its value.
        self._faces = [([i], f"cap_{name}", caps[i]) for i, name in enumerate(self._queues[: len(caps)])]
        if on_total(event):
            self._faces = [(list(range(event.queues)), "cap_total", caps[0])]
        self._is_stationary = event.timing == Timing.STATIONARY

    def model(self, remarks: Sequence[str]) -> str:
        """The text of the model's file, with the remarks as comments at its top."""
        parts = [
            map(comment, remarks),
            ["ctmc"],
            self._caps(),
            ["module system", *(f"    {line}" for line in self._variables()), ""]
            + [f"    {line}" for move in self._system.moves for line in self._command(move)]
            + ["endmodule"],
            self._labels(),
            self._rewards(),
        ]
        return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"

    def query(self) -> str:
        """The property whose value is the probability."""
        if self._is_stationary:
            return 'R{"event"}=? [ S ]' if self._event.rare.rewards else 'S=? [ "target" ]'
        time = repr(self._event.time)
        when = {Timing.BUSY_PERIOD: "", Timing.DEADLINE: f"<={time}", Timing.FIXED_TIME: f"[{time},{time}]"}
        return f'P=? [ !"failed" U{when[self._event.timing]} "target" ]'

    def _caps(self) -> Iterator[str]:
        effect = "is not made" if self._is_stationary else "ends the run, in the target or as a failure"
        yield comment(f"The queues are cut off: a transition past a cap {effect}.")
        yield from (f"const int {name} = {cap};" for _, name, cap in self._faces)
        if not self._is_stationary:
            within = " & ".join(f"{self._sum(face)} <= {cap}" for face, cap, _ in self._faces)
            yield f"formula within = {within};"

    def _variables(self) -> Iterator[str]:
        start = self._event.start.astype(np.int64).tolist()
        for face, cap, _ in self._faces:
            for i in face:
                step = 0 if self._is_stationary else max([0, *(move.jump[i] for move in self._system.moves)])
                top = f"{cap} + {step}" if step else cap
                yield f"{self._names[i]} : [0..{top}] init {start[i]}; {comment(self._system.coordinates[i])}"
        for i, mode in enumerate(self._system.modes, len(self._queues)):
            values = "".join(f", {value} is {label}" for value, label in enumerate(mode.labels))
            declared = f"{self._names[i]} : [{mode.values[0]}..{mode.values[-1]}] init {start[i]};"
            yield f"{declared} {comment(mode.name + values)}"
        if self._event.waits:
            yield "begun : bool init false; // whether the busy period has begun"

    def _command(self, move: Move) -> Iterator[str]:
        guards = [self._condition(self._system.enabled(move))]
        if self._is_stationary:
            rises = ((face, cap, sum(move.jump[i] for i in face)) for face, cap, _ in self._faces)
            guards += [f"{self._sum(face)} + {step} <= {cap}" for face, cap, step in rises if step > 0]
        else:
            guards.append("within")
        values = {i: f"{self._names[i]}{step:+d}" for i, step in enumerate(move.jump) if step}
        values |= {i: str(value) for i, value in move.assigns}
        updates = [f"({self._names[i]}'={value})" for i, value in values.items()]
        if self._event.waits and max(move.jump[: len(self._queues)]) > 0:
            updates.append("(begun'=true)")
        guard = " & ".join(guard for guard in guards if guard != "true") or "true"
        yield comment(move.name)
        yield f"[] {guard} -> {self._formula(move.rate)} : {' & '.join(updates) or 'true'};"

    def _labels(self) -> Iterator[str]:
        event, target = self._event, self._condition(self._event.rare.target)
        if self._is_stationary:
            yield f'label "target" = {target};'
            return
        failures = [self._condition(event.rare.avoid)] if event.rare.avoid.clauses else []
        if event.timing == Timing.BUSY_PERIOD:
            failures.append(f"{' + '.join(self._queues)} = 0")
        failed = " | ".join([*failures, "!within"])
        if event.waits:
            target, failed = f"begun & {target}", f"begun & ({failed})"
        if event.timing == Timing.FIXED_TIME:
            target = f"{target} & !({failed})"
        yield f'label "target" = {target};'
        yield f'label "failed" = {failed};'

    def _rewards(self) -> Iterator[str]:
        """A chance that depends on the customers found is written out for each count up to the cap."""
        if not self._event.rare.rewards:
            return
        yield 'rewards "event"'
        for reward in self._event.rare.rewards:
            where = self._condition(reward.where)
            if reward.log_chance is None:
                yield f"    {where} : {reward.share!r};"
                continue
            counts = np.arange(1 + next(cap for face, _, cap in self._faces if reward.queue in face))
            chances = reward.share * np.exp(reward.log_chance(counts, float(self._event.scale)))
            for count, chance in enumerate(chances.tolist()):
                yield f"    {where} & {self._names[reward.queue]} = {count} : {chance!r};"
        yield "endrewards"

    def _sum(self, queues: Sequence[int]) -> str:
        return " + ".join(self._names[i] for i in queues)

    def _condition(self, states: StateSet) -> str:
        clauses = [
            " & ".join(map(self._row, rows)) or "true" for rows in states.inequalities(self._event.scale)
        ]
        return f"({' | '.join(clauses)})" if len(clauses) > 1 else clauses[0] if clauses else "false"

    def _row(self, row: Inequality) -> str:
        """Such as `q_a <= q_b - 1`, or `q_a >= 5`."""

        def side(sign: int, constant: int) -> str:
            terms = [(sign * c, self._names[i]) for i, c in row.terms if sign * c > 0]
            text = " + ".join(name if c == 1 else f"{_whole(c)}*{name}" for c, name in terms)
            if not text:
                return _whole(constant)
            return f"{text} {'+' if constant > 0 else '-'} {_whole(abs(constant))}" if constant else text

        if all(c < 0 for _, c in row.terms):
            return f"{side(-1, 0)} >= {_whole(-row.bound)}"
        return f"{side(1, 0)} <= {side(-1, row.bound)}"

    def _formula(self, rate: Rate) -> str:
        if isinstance(rate, Variable):
            return self._names[rate.position]
        if not isinstance(rate, Operation):
            return repr(float(rate)) if rate >= 0 else f"({float(rate)!r})"
        operands = [self._formula(operand) for operand in rate.operands]
        if rate.operator in ("min", "max"):
            return f"{rate.operator}({', '.join(operands)})"
        if rate.operator == "/":
            operands[0] = f"(1.0 * {operands[0]})"  # No reader may then divide in whole numbers.
        return reduce(lambda left, right: f"({left} {rate.operator} {right})", operands)


def comment(text: str) -> str:
    """The text as a comment of one line. Anything but printable ASCII is written as its escape."""
    return "// " + re.sub(r"[^ -~]", lambda found: found[0].encode("unicode_escape").decode(), text)


def _identifiers(names: Sequence[str]) -> list[str]:
    found: list[str] = []
    for name in names:
        identifier = re.sub(r"[^A-Za-z0-9]", "_", name)
        while identifier in found:
            identifier += "_"
        found.append(identifier)
    return found


def _whole(number: int) -> str:
    return str(number) if abs(number) < _LARGEST_INT else f"{number}.0"
