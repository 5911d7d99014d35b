"""The true exponent of a Markov system, between two bounds.

The search's bound holds at any depth of the local chains. Its best path is priced from above by killed
chains, and wherever the two costs of a segment differ, that face is deepened. Then the search begins again. A
family whose bound is too low for want of depth yields a cheap path in the end, so only the faces that matter
are deepened.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._base import clock
from .._dual.family import Topology
from .._dual.recovery import extent, solve_topology
from .._dual.tolerances import NOTHING
from .._geometry.goal import Goal
from .._geometry.markov.arrangement import Mask
from .._geometry.markov.local_chain import LINEAR
from .._geometry.markov.realisation import Realiser, Run
from .._geometry.markov.regions import MarkovRegions
from .._geometry.path import Path
from .._search.graph import RegionGraph
from .._search.polish import polish
from .._search.search import Search
from .._search.tolerances import GRACE
from .finding import Finding, PricedPath, Report
from .tolerances import FIRST_LOOK, FREE, PATH_GAP, PRICING_GAP, SEARCH_GAP, SHORT_SEARCH


class Bracket:
    """For paths that begin in the patterns `starts`, and end in those that `ends` has for their target."""

    def __init__(self, regions: MarkovRegions, goal: Goal, starts: Mask, ends: Sequence[Mask]) -> None:
        self.regions, self.goal = regions, goal
        self._realiser = Realiser(regions, starts, ends)
        self._lower = 0.0
        self._best: PricedPath | None = None
        self._steps: list[tuple[int, float, float]] = []
        """The depth, the lower cost and the upper cost each time that a path was priced."""
        self._examined: Path | None = None
        self._examined_at = 0

    def space(self) -> RegionGraph:
        """The regions at their present depths."""
        space = RegionGraph(self.regions.all())
        space.aim(self.goal)
        return space

    def close(self, report: Report | None = None) -> Finding:
        """Work until the bounds meet, nothing more can be deepened, or the time is up."""
        search: Search[Any] = Search(self.space())
        while True:
            depths, self._examined_at = dict(self.regions.depths), 0

            def should_stop(search: Search[Any], depths: object = depths) -> bool:
                if report:
                    report(self._best.upper if self._best else math.inf, max(self._lower, search.bound))
                if search.programs >= self._examined_at + FIRST_LOOK:
                    self._examine(search)
                is_done = search.programs > SHORT_SEARCH and self._is_closed(max(self._lower, search.bound))
                return is_done or depths != self.regions.depths

            search.run(report=should_stop)
            self._lower = max(self._lower, search.bound)
            self._examine(search)
            if depths == self.regions.depths or self._is_closed(self._lower) or clock.expired():
                break
            try:
                search = Search(self.space())
            except clock.TimeUp:
                break
            if self._best and self._best.path.segments:
                search.offer(self._topology_of(self._best.path))
        return Finding(
            search, self._best.path if self._best else None, self._lower, self._best, details=self._details()
        )

    def tightened(self, path: Path, ceiling: float = math.inf) -> PricedPath:
        """The path's topology at ever greater depths, until its two costs agree or pass the `ceiling`."""
        # A fluid path has no solver's noise, but its upper cost still needs a size that counts as 0.
        path = replace(path, nothing=path.nothing or NOTHING * extent(path, self.goal))
        priced = PricedPath(path, None)
        with suppress(clock.TimeUp):
            while True:
                with clock.overtime(0.0 if priced.runs or self._best else GRACE):
                    runs = [
                        self._realiser.runs(one, PRICING_GAP * path.cost + path.nothing)
                        for one in path.segments
                    ]
                latest = PricedPath(path, self._realiser.joined(path, self.goal.start, runs))
                priced = latest if latest.upper <= priced.upper * (1 + PATH_GAP) else priced
                faces = [self.regions.face_of(segment.region) for segment in path.segments]
                depth = max((self.regions.depths[face] for face in faces), default=LINEAR)
                self._steps.append((depth, path.cost, latest.upper))
                allowed = PATH_GAP * path.cost + FREE * path.nothing
                if latest.upper - path.cost <= allowed or not self._refine(path, runs, allowed):
                    break
                clock.check()
                if (deeper := self._solved_again(path)) is None or deeper.cost >= ceiling:
                    break
                path = deeper
        return priced

    def _examine(self, search: Search[Any]) -> None:
        """Price the search's best path, if it is new, and keep it if no other is known to cost less."""
        self._examined_at = search.programs
        if search.best is None or search.best is self._examined:
            return
        self._examined, ceiling = search.best, self._best.upper if self._best else math.inf
        polished = polish(search.best, search.space, search.follow)
        priced = self.tightened(polished, ceiling)
        if priced.upper > polished.cost * (1 + PATH_GAP):
            # Polishing names a segment after the smallest face that it runs along, which may not be at fault.
            for region in {one.region for one in search.best.segments if one.cost > PATH_GAP * polished.cost}:
                if all(region is not segment.region for segment in polished.segments):
                    self.regions.deepen(self.regions.face_of(region))
        if priced.upper <= ceiling * (1 + PRICING_GAP):
            self._best = priced

    def _is_closed(self, lower: float) -> bool:
        best = self._best
        return best is not None and best.upper <= lower * (1 + SEARCH_GAP) + FREE * best.path.nothing

    def _refine(self, path: Path, runs: list[list[Run]], allowed: float) -> bool:
        """Work on the faces of the segments whose costs differ by over their part of what is `allowed`."""
        straying = {}
        for segment, own in zip(path.segments, runs, strict=True):
            cheapest = min(own, key=lambda run: run.cost, default=None)
            if cheapest is None or cheapest.cost - segment.cost > allowed / len(runs):
                straying[self.regions.face_of(segment.region)] = cheapest is None or cheapest.strays
        changes = []
        for face, strays in straying.items():
            # Where the killed chain strays, the fault is likely its own, and it is the cheaper to enlarge.
            is_enlarged = strays and self._realiser.enlarge(face)
            is_first = is_enlarged and self._realiser.sizes[face] == 1
            changes += [is_enlarged, not is_first and self.regions.deepen(face)]
        return any(changes)

    def _solved_again(self, path: Path) -> Path | None:
        def cheapest(topology: Topology) -> Path | None:
            return solve_topology(topology, self.goal, prove=False)[1]

        found = cheapest(self._topology_of(path))
        return found and polish(found, self.space(), cheapest)

    def _topology_of(self, path: Path) -> Topology:
        regions = self.regions
        faces = (regions.face_of(segment.region) for segment in path.segments)
        topology = Topology(tuple(map(regions.region, faces)), path.target)
        return self.space().completed(topology) or topology

    def _details(self) -> dict[str, Any]:
        if len(self._steps) < 2:
            return {}
        depths, lower_costs, upper_costs = map(list, zip(*self._steps, strict=True))
        return {"depths": depths, "lower_costs": lower_costs, "upper_costs": upper_costs}
