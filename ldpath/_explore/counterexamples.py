"""The search for a counterexample: find one, widen its margin, and round its numbers.

Cases are proposed in batches from a seeded generator, so the outcome does not depend on the workers.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from . import tolerances
from .cases import Case, ClaimTester
from .parametric import Values
from .ranges import Choices, Range

Places = NDArray[np.float64]


class CounterexampleSearch:
    """One search, of at most `tries` cases. Once a counterexample is found, some go to improving it."""

    def __init__(self, ranges: Sequence[Range], tester: ClaimTester, tries: int, seed: int) -> None:
        self._ranges, self._tester, self._tries = ranges, tester, tries
        self._random = np.random.default_rng(seed)
        self.cases: dict[Values, Case] = {}
        self._fits: Callable[[Values], bool] = cache(tester.fits)
        lists = [key.rpartition(".")[0] if key[-1].isdecimal() else key for key in tester.parametric.keys]
        self._siblings = [[j for j, other in enumerate(lists) if other == one] for one in lists]
        """For each key, the keys that are entries of the same list."""

    def best(self) -> Case | None:
        """The counterexample to report, if there is any."""
        while self._found():
            for step in tolerances.WIDENING_STEPS:
                self._try(
                    self._around(self._widest(), [step] * (tolerances.BATCH // 4)),
                    self._tries - self._tries // 8,
                )
            case = self._tester.confirmed(self._rounded(self._widest()))
            self.cases[case.values] = case
            if case.counterexample:
                return case
        return None

    def _found(self) -> bool:
        """Look for counterexamples. The early ones met few rivals, so the good ones are measured again."""
        self._collect()
        good = [case for case in self._broken() if not case.weakness]
        self.cases |= {case.values: case for case in self._tester.measured(good)}
        return bool(self._broken())

    def _collect(self) -> None:
        listed = [one.values for one in self._ranges if isinstance(one, Choices)]
        if len(listed) == len(self._ranges) and math.prod(map(len, listed)) <= self._tries:
            self._try(product(*listed), self._tries)
            return
        idle = 0
        while (
            idle < tolerances.IDLE_BATCHES
            and sum(not case.weakness for case in self._broken()) < tolerances.ENOUGH_COUNTEREXAMPLES
        ):
            tried = len(self.cases)
            self._try(
                self._proposals(), self._tries - (self._tries // 4 if tried == 0 or self._broken() else 0)
            )
            idle = idle + 1 if len(self.cases) == tried else 0

    def _proposals(self) -> Iterator[Values]:
        """Cases where the topology changes, cases like the one nearest to failing, and random ones.

        With a counterexample in hand, only cases that could make a good one are worth solving.
        """
        worthwhile = self._fits if self._broken() else lambda values: True
        solved = [
            case for case in self.cases.values() if case.status == "optimal" and worthwhile(case.values)
        ]
        yield from filter(
            worthwhile, self._on_borders(solved[-tolerances.REMEMBERED_CASES :], 3 * tolerances.BATCH // 8)
        )
        if near := [case for case in solved if case.margin is not None and case.margin < 0]:
            yield from self._around(max(near, key=lambda case: case.margin or 0.0), tolerances.CLOSING_STEPS)
        drawn = (self._drawn() for _ in range(8 * tolerances.BATCH))
        yield from islice(filter(worthwhile, drawn), tolerances.BATCH // 2 if solved else tolerances.BATCH)

    def _drawn(self) -> Values:
        """A random case. Theorems speak of diagonals and equal servers, which independent draws miss."""
        places, chances = self._random.random((2, len(self._ranges)))
        sources = [
            some[0] if chances[some[0]] < tolerances.EQUAL_ENTRIES_SHARE else i
            for i, some in enumerate(self._siblings)
        ]
        return self._copied(self._values(places), sources)

    def _on_borders(self, cases: Sequence[Case], count: int) -> Iterator[Values]:
        """A rare topology tends to lie between common ones: go halfway from a case to another topology."""
        places = self._places(cases)
        for i in self._random.permutation(len(cases))[:count]:
            others = places[[case.topology != cases[i].topology for case in cases]]
            if len(others):
                yield self._values(
                    (places[i] + others[np.linalg.norm(others - places[i], axis=1).argmin()]) / 2
                )

    def _around(self, case: Case, steps: Sequence[float]) -> Iterator[Values]:
        moves = self._random.normal(0, np.reshape(steps, (-1, 1)), (len(steps), len(self._ranges)))
        twins = self._twins(case)
        return (self._copied(self._values(places), twins) for places in self._places([case]) + moves)

    def _widest(self) -> Case:
        """The counterexample with the widest margin or, lacking margins, furthest from any other case."""
        broken = [case for case in self._broken() if not case.weakness] or self._broken()
        if any(case.margin is not None for case in broken):
            return max(broken, key=lambda case: case.margin or 0.0)
        others = self._places([case for case in self.cases.values() if case.counterexample is None])
        return max(
            broken,
            key=lambda case: np.linalg.norm(others - self._places([case]), axis=1).min(initial=math.inf),
        )

    def _rounded(self, case: Case) -> Case:
        least = tolerances.KEPT_MARGIN * (case.margin or 0.0)
        for i in 2 * list(range(len(self._ranges))):
            for value in self._ranges[i].rounder(case.values[i]):
                values = self._copied((*case.values[:i], value, *case.values[i + 1 :]), self._twins(case))
                self._try([values], self._tries)
                other = self.cases.get(values)
                if not (other and other.counterexample) or (other.weakness and not case.weakness):
                    continue
                if (other.margin or 0.0) >= least:
                    case = other
                    break
        return case

    def _try(self, proposals: Iterable[Values], limit: int) -> None:
        new = [values for values in dict.fromkeys(proposals) if values not in self.cases]
        if new := new[: max(limit - len(self.cases), 0)]:
            self.cases |= {case.values: case for case in self._tester.cases(new)}

    def _broken(self) -> list[Case]:
        return [case for case in self.cases.values() if case.counterexample]

    def _twins(self, case: Case) -> list[int]:
        """For each key, the first of its siblings that has the same value."""
        values = case.values
        return [next(j for j in some if values[j] == values[i]) for i, some in enumerate(self._siblings)]

    def _copied(self, values: Values, sources: Sequence[int]) -> Values:
        """Each key takes the value of its source, if that lies in its range."""
        return tuple(values[j] if values[j] in self._ranges[i] else values[i] for i, j in enumerate(sources))

    def _values(self, places: Places) -> Values:
        return tuple(
            one.value(place) for one, place in zip(self._ranges, places.clip(0, 1).tolist(), strict=True)
        )

    def _places(self, cases: Sequence[Case]) -> Places:
        found = [[one.place(x) for one, x in zip(self._ranges, case.values, strict=True)] for case in cases]
        return np.reshape(found, (len(cases), len(self._ranges)))
