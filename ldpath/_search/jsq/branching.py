"""Rounds a relaxed path, and chooses the split of its node.

A relaxed path can violate the dynamics in two ways: it gives arrivals to a queue that is not shortest, or it
lets a server idle whose queue is not empty. The stage that the real dynamics miss by the most is split, on
its dearest violation. Nothing here affects a bound's truth, only how soon the search closes.
"""

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._models.jsq.hamiltonians import Queues
from ..._models.jsq.regions import JSQRegions, RegionKey
from . import tolerances
from .links import floor_at
from .nodes import JSQCorner, JSQNode
from .relaxed import RelaxedPath
from .replay import replays
from .splits import Defer, JSQSplit, QueueTouch, Settle, TieAtPeak


class Violations:
    """Those of one relaxed path. Lengths under `slack` are taken for 0."""

    def __init__(self, regions: JSQRegions, node: JSQNode, relaxed: RelaxedPath, slack: float) -> None:
        self._regions, self._node, self._relaxed, self._slack = regions, node, relaxed, slack
        self._levels = relaxed.corners / regions.weights
        self._replays = replays(regions, node, relaxed, slack)
        is_fixed = relaxed.target.is_point or np.count_nonzero(relaxed.towards_target) == 1
        self._must_join = (
            is_fixed & (relaxed.towards_target > 0) & (regions.hamiltonians.dedicated_rates == 0)
        )
        """The queues that cannot reach the target without being shortest at some time."""

    def real_regions(self) -> list[RegionKey]:
        """Those that the real dynamics pass."""
        return [(frozenset(now.shortest), now.empty) for replay in self._replays for now in replay.motions]

    def are_slight(self) -> bool:
        miss = sum(replay.miss for replay in self._replays)
        return miss < tolerances.NEARLY_REAL * self._relaxed.bound + 10 * self._slack

    def best_split(self) -> JSQSplit | None:
        """None if no violation shows at a corner."""
        best, most = None, -1.0
        for k in sorted(range(len(self._replays)), key=lambda k: -self._replays[k].miss):
            miss, stalls = self._replays[k].miss, self._node.stages[k].stalls
            for share, split in self._splits_of(k) if miss > most else ():
                if (promise := miss * share * tolerances.FATIGUE ** stalls[split.is_on_idleness]) > most:
                    best, most = split, promise
        return best

    def _undue(self, k: int, last: bool) -> tuple[Vector, Vector]:
        """The arrivals and the idleness of a stage that the lengths at one of its ends show to be undue."""
        regions, parts, lengths = self._regions, self._relaxed.parts[k], self._relaxed.corners[k + last]
        routing = np.minimum(parts[0].routed, lengths - self._levels[k + last].min() * regions.weights)
        idling = np.minimum(regions.hamiltonians.service_rates * parts[-1].emptiness, lengths)
        return routing * (routing > self._slack), idling * (idling > self._slack)

    def _splits_of(self, k: int) -> list[tuple[float, JSQSplit]]:
        """One for each kind of violation at each end of the stage, with its worth beside the dearest."""
        corners, prices, highest = self._relaxed.corners, self._relaxed.prices[k], self._relaxed.highest_price
        found = []
        for last in (True, False):
            levels, (routing, idling) = self._levels[k + last], self._undue(k, last)
            if last and (due := (routing > 0) & self._must_join & (corners[k + 1] > corners[k])).any():
                # "Never" is impossible for such a queue, so the split adds a corner and no node.
                return [(1.0, self._on_routing(k, int((levels * due).argmax()), last))]
            # An arrival is worth what its queue's price exceeds that of a lower queue by.
            leads = np.maximum(levels[:, None] - levels, 0.0)
            premium = np.where(leads > self._slack, prices[:, None] - prices, 0.0).max(axis=1, initial=0.0)
            routing *= premium + tolerances.LEAST_PRICE * highest
            idling *= prices.clip(0) + tolerances.LEAST_PRICE * highest
            weight = 1.0 if last else tolerances.FIRST_TIME
            if routing.any():
                # The higher a queue stands above the others, the dearer it is to make it shortest.
                notable = routing > tolerances.NOTABLE_ROUTING * routing.max()
                queue = int(np.where(notable, levels, -1.0).argmax())
                worth = np.sqrt(routing[queue] * highest * (leads[queue] @ self._regions.weights))
                found.append((weight * worth, self._on_routing(k, queue, last)))
            if idling.any():
                found.append(
                    (weight * tolerances.IDLENESS * idling.sum(), self._on_idleness(k, idling, last))
                )
        return [(worth / max(other for other, _ in found), split) for worth, split in found]

    def _on_routing(self, k: int, queue: int, last: bool) -> JSQSplit:
        node, levels = self._node, self._levels
        leads = levels[:, queue] - levels.min(axis=1)
        is_ahead = leads * self._regions.weights[queue] > self._slack
        for one in reversed(node.deferrals):
            if one.queue == queue and k in one.stages and (one.at > k) == last and is_ahead[one.at]:
                return Settle(k, one)
        for peak in (
            reversed(node.peaks) if last and queue not in self._regions.hamiltonians.dedicated else ()
        ):
            if peak.first <= k < peak.top and is_ahead[peak.top]:
                return TieAtPeak(k, peak, queue)
        base = k + 1 - last
        lead_at_base = levels[base, queue] - sum(share * levels[j, i] for j, i, share in floor_at(node, base))
        if lead_at_base < tolerances.DEFERRED_LEAD * leads[k + last] and self._may_defer(k, queue, base):
            return Defer(k, queue, last)
        return QueueTouch(k, JSQCorner(frozenset([queue])), last)

    def _may_defer(self, k: int, queue: int, base: int) -> bool:
        """Not if there is only one case. Nor where servers idle unduly."""
        if queue in self._node.corners[base].tied or (base == 0 and self._must_join[queue]):
            return False
        worth = self._undue(k, last=True)[1] @ self._relaxed.prices[k].clip(0)
        return bool(worth <= tolerances.DEFERRED_IDLENESS * self._relaxed.bound)

    def _on_idleness(self, k: int, idling: Vector, last: bool) -> JSQSplit:
        """Queues stay high while others are empty only if all were high before, so the peak matters."""
        queues = self._empty_together(k, idling)
        peak = len(queues) < self._regions.count and all(peak.top != k for peak in self._node.peaks)
        return QueueTouch(k, JSQCorner(queues, empty=True), last, peak)

    def _empty_together(self, k: int, idling: Vector) -> Queues:
        """As many queues as are empty together, if one of them gains much by `idling`; else just that."""
        part = self._relaxed.parts[k][1]
        shares = np.array(part.emptiness) / part.time
        # Shares that are equal but for noise are ordered by the speed of their servers.
        order = np.lexsort((-self._regions.hamiltonians.service_rates, -shares.round(3)))
        together = order[1 - np.cumsum(1 - shares[order]) > tolerances.TOGETHER]
        if (idling[together] > tolerances.NOTABLE_IDLENESS * idling.max()).any():
            return frozenset(together.tolist())
        return frozenset([int(idling.argmax())])


def any_split(node: JSQNode) -> JSQSplit | None:
    """One that tells something new; None if every stage is known to lie in one region."""
    for k, stage in enumerate(node.stages):
        for last in (True, False):
            for queues, empty in ((stage.idle, True), (stage.joined, False)):
                for corner in (JSQCorner(frozenset([i]), empty) for i in sorted(queues)):
                    if not node.corners[k + last].implies(corner):
                        return QueueTouch(k, corner, last)
    return None
