"""The compiled runs of the resequencing samplers. Nothing here is scaled.

Rates come in rows of 2K for K paths: the arrivals, then the services.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from ..tables import Integers

NO_HOLDER = cast(int, np.int64(-1))
"""A NumPy integer, because Numba would compile `run` anew for a Python constant."""
MISSED, HIT = -1, -2
"""How a run ends, unless it ends at the start of some path's busy period."""


class PacketNetwork(NamedTuple):
    """The paths, the event, and for each path the mechanism in which it holds the oldest packet."""

    usual: Vector
    level: int
    horizon: float
    """The fixed time or the deadline; inf in free time."""
    fixed: bool
    """Whether only the state at the horizon counts."""
    shares: Vector
    """The part of the runs that each mechanism gets."""
    build_up: Vector
    stall: Vector
    timings: Vector
    """One row for each mechanism, with the columns below."""


LAUNCH, LAUNCH_SPREAD, LAUNCH_DECAY, LAUNCH_CHANCE, FIRST_CHANCE, HOLD, HOLD_SPREAD, HOLD_FOLLOWS = range(8)
"""A busy period launches a run with a chance that peaks at LAUNCH. The held packet is the period's first, or
else arrives near the time HOLD, counted from the launch if HOLD_FOLLOWS is 1 and from time 0 if it is 0."""


@compiled(inline=True)
def _pick(rng: np.random.Generator, rates: Vector, total: float) -> int:
    left, chosen = rng.random() * total, 0
    for k in range(len(rates)):
        if rates[k]:
            chosen, left = k, left - rates[k]
            if left < 0:
                break
    return chosen


@compiled
def look_back(rng: np.random.Generator, network: PacketNetwork, log_values: Vector) -> int:
    """Fill `log_values` with samples of the stationary probability, and return the number of jumps."""
    usual, paths = network.usual, len(network.shares)
    old, new, rates = np.zeros(paths, np.int64), np.zeros(paths, np.int64), np.zeros(2 * paths)
    events = 0
    for k in range(len(log_values)):
        holder = _pick(rng, network.shares, 1.0)
        tilted = network.stall[holder]
        log_value = math.log(usual[holder] / usual[paths + holder] / network.shares[holder])
        passed = waiting = 0
        for j in range(paths):
            old[j] = new[j] = 0
            if j != holder:
                old[j] = int(rng.standard_exponential() / math.log(usual[paths + j] / usual[j]))
                waiting += old[j]
        while passed < network.level or waiting:
            total, real = 0.0, usual[paths + holder] - usual[holder]
            for j in range(paths):
                rates[j] = rates[paths + j] = 0.0
                if j != holder:
                    rates[j], real = tilted[j], real + usual[j]
                    if old[j] or new[j]:
                        rates[paths + j] = usual[paths + j] if old[j] else tilted[paths + j]
                        real += usual[paths + j]
                    total += rates[j] + rates[paths + j]
            jump = _pick(rng, rates, total)
            # The time between jumps is integrated out: the holder's packet leaving is one more jump.
            log_value += math.log(usual[jump] * total / (rates[jump] * real))
            if jump < paths:
                new[jump] += 1
            elif old[jump - paths]:
                old[jump - paths] -= 1
                waiting -= 1
            else:
                new[jump - paths] -= 1
                passed += 1
            events += 1
        log_values[k] = log_value
    return events


@compiled
def _copied(packets: Integers, counts: Integers, room: int) -> Integers:
    """Each path's ring of the serial numbers of its packets, with `room` places, a power of 2."""
    copy = np.empty((len(packets), room), np.int64)
    for j in range(len(packets)):
        for place in range(counts[len(packets) + j], counts[j]):
            copy[j, place & (room - 1)] = packets[j, place & (packets.shape[1] - 1)]
    return copy


@compiled
def run(
    rng: np.random.Generator,
    network: PacketNetwork,
    holder: int,
    now: float,
    packets: Integers,
    counts: Integers,
    log: Vector,
) -> tuple[int, float, float, Integers, int]:
    """Run forward from `now`, with `counts` the numbers of each path's arrivals and services so far.

    With `NO_HOLDER` the real system runs until some path starts a busy period. Otherwise `holder` has just
    started one; a packet is added to it, and the run hits if that is the oldest when the event happens.
    Returns how it ended, the time, the logarithm of the weight, the packets and the number of jumps. `log`
    takes the time and the state after each jump, while it has room.
    """
    usual, paths = network.usual, len(network.shares)
    rates, sent, steps, log_weight = np.zeros(2 * paths), 0, 0, 0.0
    for j in range(paths):
        sent += counts[j]
    held, serial, due = -1, -1, math.inf
    if holder != NO_HOLDER:
        timing = network.timings[holder]
        if rng.random() < timing[FIRST_CHANCE]:
            held, serial, log_weight = counts[holder] - 1, sent - 1, -math.log(timing[FIRST_CHANCE])
        else:
            # A logistic delay, cut off below 0. A sum over Poisson arrivals is an integral over an added one.
            centre, spread = max(timing[HOLD] - (1 - timing[HOLD_FOLLOWS]) * now, 0.0), timing[HOLD_SPREAD]
            cut = 1 + math.exp(-centre / spread)
            odds = max(cut / (1 - rng.random()) - 1, 1e-300)
            due = now + max(centre + spread * math.log(odds), 0.0)
            density = (1 - timing[FIRST_CHANCE]) * cut * odds / (1 + odds) ** 2 / spread
            log_weight = math.log(usual[holder] / density)
    full = False
    while True:
        total = real = 0.0
        for j in range(2 * paths):
            rates[j] = usual[j]
            if j >= paths and counts[j] == counts[j - paths]:
                rates[j] = 0.0
                continue
            if serial >= 0:
                too_old = j >= paths and packets[j - paths, counts[j] & (packets.shape[1] - 1)] < serial
                if j == paths + holder or not too_old:
                    rates[j] = network.stall[holder, j]
            elif holder != NO_HOLDER:
                rates[j] = network.build_up[holder, j]
            total, real = total + rates[j], real + usual[j]
        then = min(now + rng.standard_exponential() / total, due)
        log_weight += (total - real) * (min(then, network.horizon) - now)
        now = then
        if now > network.horizon:
            return HIT if full else MISSED, now, log_weight, packets, steps

        if now == due:
            jump, held, serial, due = holder, counts[holder], sent, math.inf
        else:
            jump = _pick(rng, rates, total)
            if rates[jump] != usual[jump]:
                log_weight += math.log(usual[jump] / rates[jump])
        if jump < paths:
            if counts[jump] - counts[paths + jump] == packets.shape[1]:
                packets = _copied(packets, counts, 2 * packets.shape[1])
            packets[jump, counts[jump] & (packets.shape[1] - 1)] = sent
            sent += 1
        counts[jump] += 1
        oldest, queued = sent, 0
        for j in range(paths):
            if counts[j] > counts[paths + j]:
                oldest = min(oldest, packets[j, counts[paths + j] & (packets.shape[1] - 1)])
                queued += counts[j] - counts[paths + j]
        buffer = sent - oldest - queued
        if steps < len(log):
            log[steps, 0], log[steps, paths + 1] = now, buffer
            for j in range(paths):
                log[steps, 1 + j] = counts[j] - counts[paths + j]
        steps += 1

        full = buffer >= network.level and oldest == serial
        if buffer >= network.level and not network.fixed:
            return HIT if full else MISSED, now, log_weight, packets, steps
        if holder != NO_HOLDER:
            if counts[paths + holder] > held >= 0 or counts[paths + holder] == counts[holder]:
                return MISSED, now, log_weight, packets, steps
        elif jump < paths and counts[jump] == counts[paths + jump] + 1:
            return jump, now, log_weight, packets, steps
        elif not queued and network.horizon == math.inf:
            return MISSED, now, log_weight, packets, steps


@compiled
def look_ahead(rng: np.random.Generator, network: PacketNetwork, log_values: Vector, log: Vector) -> int:
    """Fill `log_values` with samples from empty, and return the number of jumps. `log` has no rows."""
    paths, events = len(network.shares), 0
    for k in range(len(log_values)):
        packets, counts = np.empty((paths, 8), np.int64), np.zeros(2 * paths, np.int64)
        now, log_values[k] = 0.0, -math.inf
        while True:
            holder, now, _, packets, steps = run(rng, network, NO_HOLDER, now, packets, counts, log)
            events += steps + 1
            if holder < 0:
                break
            timing = network.timings[holder]
            chance = timing[LAUNCH_CHANCE] * math.exp(-timing[LAUNCH_DECAY] * now)
            chance /= 1 + ((now - timing[LAUNCH]) / timing[LAUNCH_SPREAD]) ** 2
            if rng.random() < chance:
                copy = _copied(packets, counts, packets.shape[1])
                end, _, log_weight, _, steps = run(rng, network, holder, now, copy, counts.copy(), log)
                events += steps
                if end == HIT:
                    log_values[k] = np.logaddexp(log_values[k], log_weight - math.log(chance))
    return events
