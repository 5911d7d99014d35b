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
from .._geometry.markov.faces import Face
from .._geometry.markov.local_chain import LINEAR
from .._geometry.markov.realisation import Realiser, Run
from .._geometry.markov.regions import MarkovRegions
from .._geometry.path import Path
from .._search.graph import RegionGraph
from .._search.polish import polish
from .._search.search import Search
from .._search.tolerances import GRACE
from .finding import Finding, PricedPath, Report
from .tolerances import FIRST_LOOK, FREE, HELPED, PATH_GAP, PRICING_GAP, SEARCH_GAP, SHORT_SEARCH


class Bracket:
    """For paths that begin in the patterns `starts`, and end in those that `ends` has for their target."""

    def __init__(self, regions: MarkovRegions, goal: Goal, starts: Mask, ends: Sequence[Mask]) -> None:
        self.regions, self.goal = regions, goal
        self._realiser = Realiser(regions, starts, ends)
        self.search: Search[Any] | None = None
        """The latest."""
        self._lower = 0.0
        self._best: PricedPath | None = None
        self._steps: list[tuple[int, float, float]] = []
        """The depth, the lower cost and the upper cost each time that a path was priced."""
        self._efforts: dict[Face, tuple[bool, float]] = {}
        """Whether each face was last enlarged, rather than deepened, and the gap that it had before."""
        self._examined: Path | None = None
        self._examined_at = 0

    def space(self) -> RegionGraph:
        """The regions at their present depths."""
        space = RegionGraph(self.regions.all())
        space.aim(self.goal)
        return space

    def close(self, report: Report | None = None) -> Finding:
        """Work until the bounds meet, nothing more can be deepened, or the time is up."""
        with suppress(clock.TimeUp):
            while self._searched(report) and not self._is_closed(self._lower):
                clock.check()
        path = self._best.path if self._best else None
        return Finding(self.goal, path, self._lower, self._best, details=self._details())

    def _searched(self, report: Report | None) -> bool:
        """Search at the present depths. True if they changed meanwhile, so that another search is due."""
        depths = dict(self.regions.depths)
        self.search = search = Search(self.space())
        self._examined_at = 0
        if self._best and self._best.path.segments:
            search.offer(self._topology_of(self._best.path))

        def should_stop(_: object) -> bool:
            if search.programs >= self._examined_at + FIRST_LOOK:
                self._examine(search)
            lower = max(self._lower, search.bound)
            if report:
                report(self._best.upper if self._best else math.inf, lower)
            return depths != self.regions.depths or (
                search.programs > SHORT_SEARCH and self._is_closed(lower)
            )

        search.run(report=should_stop)
        self._lower = max(self._lower, search.bound)
        self._examine(search)
        return depths != self.regions.depths

    def tightened(self, path: Path, ceiling: float = math.inf) -> PricedPath:
        """The path's topology at ever greater depths, until its two costs agree or pass the `ceiling`."""
        # A fluid path has no solver's noise, but its upper cost still needs a size that counts as 0.
        path = replace(path, nothing=path.nothing or NOTHING * extent(path, self.goal))
        priced = PricedPath(path, None)
        with suppress(clock.TimeUp):
            while True:
                with clock.overtime(0.0 if priced.runs or self._best else GRACE):
                    latest, runs = self._priced(path)
                priced = latest if latest.upper <= priced.upper * (1 + PATH_GAP) else priced
                allowed = PATH_GAP * path.cost + FREE * path.nothing
                # A segment that was solved in a larger region may be cheaper on the face that it runs along.
                is_too_dear = latest.upper < path.cost - allowed
                if not is_too_dear and not (
                    latest.upper > path.cost + allowed and self._refine(path, runs, allowed)
                ):
                    break
                clock.check()
                again = self._solved_again(path)
                if again is None or again.cost >= (path.cost - allowed if is_too_dear else ceiling):
                    break
                path = again
        return priced

    def _priced(self, path: Path) -> tuple[PricedPath, list[list[Run]]]:
        """The path with its upper cost, and all the ways that were found to follow each segment."""
        tolerance = PRICING_GAP * path.cost + path.nothing
        runs = [self._realiser.runs(segment, tolerance) for segment in path.segments]
        priced = PricedPath(path, self._realiser.joined(path, self.goal.start, runs))
        depths = [self.regions.depths[self.regions.face_of(segment.region)] for segment in path.segments]
        self._steps.append((max(depths, default=LINEAR), path.cost, priced.upper))
        return priced, runs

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
        gaps: dict[Face, tuple[float, bool]] = {}
        for segment, own in zip(path.segments, runs, strict=True):
            cheapest = min(own, key=lambda run: run.cost, default=None)
            gap, strays = (cheapest.cost - segment.cost, cheapest.strays) if cheapest else (math.inf, True)
            if gap > allowed / len(runs):
                face = self.regions.face_of(segment.region)
                gaps[face] = max(gaps.get(face, (gap, strays)), (gap, strays))
        changes = [self._narrow(face, gap, strays) for face, (gap, strays) in gaps.items()]
        return any(changes)

    def _narrow(self, face: Face, gap: float, strays: bool) -> bool:
        """Deepen the face's lower side, or enlarge its upper one. False if neither can be done.

        A killed chain that keeps clear of its edge is not at fault. Otherwise it is enlarged first, since
        that brings in its neighbours, and then the side that last helped is kept to. Depth 0 alone seldom
        helps.
        """
        was_enlarged, earlier = self._efforts.get(face, (False, 0.0))
        has_helped = gap < HELPED * earlier or (not was_enlarged and self.regions.depths[face] == 0)
        prefers_enlarging = strays and was_enlarged == has_helped
        for enlarges in (prefers_enlarging, not prefers_enlarging):
            if (strays and self._realiser.enlarge(face)) if enlarges else self.regions.deepen(face):
                self._efforts[face] = enlarges, gap
                return True
        return False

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
