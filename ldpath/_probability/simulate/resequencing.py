"""The chance that the resequencing buffer is full, split by the path that holds the oldest packet.

In the steady state, run time backwards. Each path is again an M/M/1 queue, whose oldest packet has an age
beyond t with probability ρ exp(−(μ − λ)t). So only the other paths need to be run, at the rates of the
solver's stall, until they have delivered enough packets and are rid of those that they held at the start.

From an empty start, run the real system. Whenever a path starts a busy period, a copy may be launched that
picks one packet of that period, and runs the solver's build-up until it arrives and the stall after that.
The copy counts only if that packet is the oldest when the event happens, so nothing is counted twice.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.errors import ComputationError, ProblemError
from ..._geometry.polyhedra import Vector
from ..._models.resequencing import Resequencing, stall_name
from ..._problem.problem import Problem
from ..._solving.result import Segment, Trajectory
from ..._solving.solve import candidates
from ..._system.event import Timing
from ..scaled import ScaledEvent, scaled_event
from . import resequencing_runs as runs
from .limits import BATCH_EVENTS, MAX_SAMPLE_EVENTS, TRACE_EVENTS
from .resequencing_runs import HIT, LAUNCH, NO_HOLDER, PacketNetwork
from .sampler import Batch, Certain, SamplePath, Sampler, require_time_for

_LAUNCHES = 4.0
"""The copies take about this many times as long as the run of the real system that launches them."""
_TRACE_HITS, _TRACE_RUNS = 10, 5000
"""A sample path is chosen by weight among so many hits, or those of so many runs."""


@dataclass(frozen=True, eq=False)
class _ResequencingSampler(Sampler):
    network: PacketNetwork
    stationary: bool
    scale: float
    jumps: float
    """About how many jumps a sample takes."""
    in_use: tuple[bool, ...]
    """Which of the model's paths carry traffic. The network has only those."""

    def draw(self, generator: np.random.Generator) -> Batch:
        require_time_for(self.jumps)
        log_values = np.empty(math.ceil(BATCH_EVENTS / self.jumps))
        if self.stationary:
            return Batch(log_values, runs.look_back(generator, self.network, log_values))
        return Batch(log_values, runs.look_ahead(generator, self.network, log_values, np.empty((0, 0))))

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """One of several copies that hit, chosen by weight. They start when the solver's build-up does."""
        network, paths = self.network, len(self.network.shares)
        holder = int(generator.choice(paths, p=network.shares))
        room = np.empty((TRACE_EVENTS // paths, paths + 2))
        packets, counts = np.zeros((paths, 8), np.int64), np.zeros(2 * paths, np.int64)
        now, used, end = 0.0, 1, NO_HOLDER
        room[0] = 0.0
        if not network.timings[holder, LAUNCH]:
            room[0, 1 + holder] = counts[holder] = 1
            end = holder
        while end != holder or now < network.timings[holder, LAUNCH]:
            end, now, _, packets, steps = runs.run(
                generator, network, NO_HOLDER, now, packets, counts, room[used:]
            )
            used += steps
            if end < 0:
                return None
        best, chosen, hits, jumps = -math.inf, None, 0, 0
        for _ in range(_TRACE_RUNS):
            copy = packets.copy(), counts.copy()
            end, _, log_weight, _, steps = runs.run(generator, network, holder, now, *copy, room[used:])
            hits, jumps = hits + (end == HIT), jumps + steps
            if end == HIT and used + steps <= len(room) and (key := log_weight + generator.gumbel()) > best:
                best, chosen = key, room[: used + steps] / self.scale
            if hits >= _TRACE_HITS or jumps > 5 * TRACE_EVENTS:
                break
        if chosen is None:
            return None
        states = np.zeros((len(chosen), len(self.in_use) + 1))
        states[:, [*self.in_use, True]] = chosen[:, 1:]
        return SamplePath(chosen[:, 0], states)


@dataclass(frozen=True, eq=False)
class _Mechanism:
    """One of the solver's trajectories at scale n: its cost, its three durations, and its rates."""

    cost: float
    resting: float
    building: float
    holding: float
    build_up: Vector
    stall: Vector

    @classmethod
    def of(cls, path: Trajectory, usual: Vector, used: list[int], scale: float) -> "_Mechanism":
        def rates(segment: Segment) -> Vector:
            names = (f"{stream} {i + 1}" for stream in ("arrivals", "service") for i in used)
            tilted = np.array([segment.rates[name] for name in names])
            return np.where(np.isclose(tilted, usual, 1e-6, 0), usual, np.maximum(tilted, 1e-9 * usual))

        *earlier, stall = path.segments
        building = [segment for segment in earlier if segment.region != "empty"]
        return cls(
            scale * path.cost,
            scale * sum(segment.duration for segment in earlier if segment not in building),
            scale * sum(segment.duration for segment in building),
            scale * stall.duration,
            rates(building[0]) if building else usual,
            rates(stall),
        )

    def timing(
        self, holder: int, usual: Vector, event: ScaledEvent, span: float, launches: float, share: float
    ) -> list[float]:
        """A row of `PacketNetwork.timings`. Its rough spreads change the variance, never the mean."""
        (up, down), (arrival, service) = (rates.reshape(2, -1)[:, holder] for rates in (self.build_up, usual))
        noise = (up + down) / (up - down) if up > down else 1.0
        build_spread = noise * (math.sqrt(1 + up * self.building) / 2 + noise) / up
        hold_spread = self.holding / math.sqrt(_level(event)) + 1 / (service - arrival)
        # The Hamiltonian: what it costs to start a unit of time later.
        decay = max(float((self.build_up - usual).sum()), 0.0) if math.isfinite(event.time) else 0.0
        launch_spread = build_spread + hold_spread if event.timing == Timing.FIXED_TIME else math.inf
        if event.timing == Timing.FIXED_TIME:
            hold = [event.time - self.holding, hold_spread, 0.0]
        elif decay * (build_spread - hold_spread) > 1:
            hold = [event.time - self.holding, hold_spread + 1 / decay, 0.0]
        else:
            hold = [self.building, build_spread, 1.0]
        launching = min(span, math.pi * launch_spread, 1 / decay if decay else math.inf)
        chance = share * min(launches / (arrival * launching), 1.0)
        return [self.resting, launch_spread, decay, chance, 1 / (2 + up * self.building), *hold]


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Sampler:
    """The sampler of a resequencing problem at `scale`."""
    model, event = problem.model, scaled_event(problem, scale)
    assert isinstance(model, Resequencing)
    used = np.flatnonzero(model.arrival_rates).tolist()
    level = _level(event)
    if not level or len(used) == 1:
        # A buffer of 0 is always full, and with one path in use no other ever is.
        return Certain(-math.inf if level else 0.0)
    usual = np.array([model.arrival_rates, model.service_rates])[:, used].ravel()
    mechanisms = [_Mechanism.of(path, usual, used, scale) for path in _trajectories(problem, used, paths)]
    arrivals, services = np.split(usual, 2)
    costs = np.array([mechanism.cost for mechanism in mechanisms])
    shares = np.exp(np.maximum(costs.min() - costs, -30))
    shares /= shares.sum()

    # From empty the real system runs up to the horizon, or for one busy cycle.
    cycle = 1 / (arrivals.sum() * max(np.prod(1 - arrivals / services), 1e-300))
    span = event.time if math.isfinite(event.time) else cycle
    real = 2 * arrivals.sum() * span
    copy = (
        2 * arrivals.sum() * max(mechanism.building + mechanism.holding for mechanism in mechanisms)
        + 2 * level
    )
    launches = _LAUNCHES * (1 + real / copy)
    network = PacketNetwork(
        usual,
        level,
        event.time,
        event.timing == Timing.FIXED_TIME,
        shares,
        np.array([mechanism.build_up for mechanism in mechanisms]),
        np.array([mechanism.stall for mechanism in mechanisms]),
        np.array([m.timing(i, usual, event, span, launches, shares[i]) for i, m in enumerate(mechanisms)]),
    )
    stationary = event.timing == Timing.STATIONARY
    jumps = 2 * (level + (arrivals / (services - arrivals)).sum()) if stationary else real + copy
    if jumps > MAX_SAMPLE_EVENTS:
        limit = MAX_SAMPLE_EVENTS
        reason = f"needs about {jumps:.1g} jumps for each sample, and the limit is {limit:.0g}; lower it"
        raise ProblemError(reason, "scale", scale)
    in_use = tuple(map(bool, model.arrival_rates))
    return _ResequencingSampler(network, stationary, scale, jumps * len(used) / 2, in_use)


def _level(event: ScaledEvent) -> int:
    """The target is one inequality: −buffer ≤ −level."""
    ((row,),) = event.rare.target.inequalities(event.scale)
    return -row.bound


def _trajectories(problem: Problem, used: list[int], paths: Sequence[Trajectory]) -> list[Trajectory]:
    """For each path in use, the cheapest trajectory in which it holds the oldest packet."""
    names = [stall_name(i) for i in used]
    found = {path.topology[-1]: path for path in reversed(paths) if path.segments}
    if len(found) < len(names):
        found = {path.topology[-1]: path for path in reversed(candidates(problem, count=2 * len(names)))}
    if len(found) < len(names):
        raise ComputationError("the solver did not find a way for every path to hold the oldest packet")
    return [found[name] for name in names]
