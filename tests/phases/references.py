"""Second opinions that share nothing with the package: plain simulations, and direct minimisations."""

import heapq
import math
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

import ldpath as ld


def resequencing(arrivals, services, **event):
    model = ld.Resequencing(arrival_rates=arrivals, service_rates=services)
    return ld.Problem(model, ld.Event(**{"buffer": 1, **event}))


def priority(arrival_rate, shares, head_starts, service, traffic_class, wait):
    model = ld.Priority(arrival_rate=arrival_rate, shares=shares, head_starts=head_starts, service=service)
    return ld.Problem(model, ld.Event(traffic_class=traffic_class, wait=wait))


def random_resequencing(seed, paths, **event):
    rng = np.random.default_rng([seed, paths])
    services = 10 ** rng.uniform(-1, 1, paths)
    return resequencing(services * rng.uniform(0.03, 0.97, paths), services, **event)


def random_priority(seed, classes, gap=(-1, 2.5)):
    """Head starts of about 10^gap, and waits from 3 to 100, both in mean job sizes."""
    rng = np.random.default_rng([seed, classes])
    mean = 10 ** rng.uniform(-1, 1)
    service = [
        ld.Exponential(mean=mean),
        ld.Gamma(mean=mean, scv=rng.uniform(0.2, 4)),
        ld.Constant(value=mean),
        ld.Discrete(values=[0.5 * mean, 3 * mean], probabilities=[0.8, 0.2]),
    ][seed % 4]
    head_starts = np.sort(rng.random(classes))[::-1] * mean * 10 ** rng.uniform(*gap)
    shares, own = rng.dirichlet(np.full(classes, 2.0)), rng.integers(1, classes + 1)
    wait = mean * 10 ** rng.uniform(0.5, 2)
    return priority(rng.uniform(0.2, 0.95) / mean, shares, head_starts, service, own, wait)


def _minimum(function, low, high):
    inner = minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-10 * high})
    return min(inner.fun, function(low), function(high))


def _generating_function(size):
    """M, and a tilt beyond all that matter."""
    if isinstance(size, ld.Exponential | ld.Gamma):
        scv = getattr(size, "scv", 1.0)
        scale = size.mean * scv
        return lambda tilt: (1 - scale * tilt) ** (-1 / scv), (1 - 1e-13) / scale
    pairs = (
        [(size.value, 1)]
        if isinstance(size, ld.Constant)
        else zip(size.values, size.probabilities, strict=True)
    )
    pairs = list(pairs)
    return lambda tilt: sum(p * math.exp(tilt * value) for value, p in pairs), 40 / pairs[-1][0]


def priority_exponent(problem):
    """The least, over the time s at which the backlog starts, of the cost of bringing the work wait + s."""
    model, wait = problem.model, problem.event.wait
    cut_offs = [r - model.head_starts[problem.event.traffic_class - 1] for r in model.head_starts]
    mgf, top = _generating_function(model.service)

    def cost(start):
        spans = (max(min(cut_off, wait) + start, 0) for cut_off in cut_offs)
        jobs = model.arrival_rate * sum(share * span for share, span in zip(model.shares, spans, strict=True))
        return -_minimum(lambda tilt: jobs * (mgf(tilt) - 1) - tilt * (wait + start), 0, top)

    knots = sorted({-cut_off for cut_off in cut_offs if cut_off <= 0})
    knots.append(knots[-1] + 2 * (knots[-1] + wait) / (1 - model.arrival_rate * model.service.mean))
    return min(_minimum(cost, low, high) for low, high in pairwise(knots))


def strict_priority(load, share, wait):
    """Class 1 finds the server idle, or else waits an exponential time of rate 1 − its load."""
    rate = 1 - load * share
    busy = (math.exp(-rate * wait) - rate * math.exp(-wait)) / (1 - rate)
    return (1 - load) * math.exp(-wait) + load * busy


def timed_resequencing_exponent(problem):
    """From empty: the least, over the holder and the length of its stall, of the two independent costs."""
    arrivals, services = problem.model.arrival_rates, problem.model.service_rates
    horizon, level = problem.event.time or problem.event.deadline, problem.event.buffer

    def poisson(count, mean):
        return count * math.log(count / mean) - count + mean if count else mean

    def building(arrival, service, backlog, time):
        time = min(time, backlog / (service - arrival))
        up = (backlog + math.hypot(backlog, 2 * time * math.sqrt(arrival * service))) / 2
        return poisson(up, arrival * time) + poisson(time**2 * arrival * service / up, service * time)

    def passing(holder, stall):
        def rates(tilt):
            for j, (arrival, service) in enumerate(zip(arrivals, services, strict=True)):
                if j != holder:
                    yield min(arrival * math.exp(tilt), math.sqrt(arrival * service * math.exp(tilt))), j

        def surplus(tilt):
            return stall * sum(rate for rate, _ in rates(tilt)) - level

        tilt = brentq(surplus, 0, 100) if surplus(0) < 0 else 0
        return stall * sum(
            poisson(rate, arrivals[j]) + poisson(max(rate, services[j]), services[j])
            for rate, j in rates(tilt)
        )

    def cost(holder, stall):
        arrival, service = arrivals[holder], services[holder]
        return passing(holder, stall) + _minimum(
            lambda backlog: (
                building(arrival, service, backlog, horizon - stall) + poisson(backlog, service * stall)
            ),
            1e-12 * service * stall,
            service * stall,
        )

    return min(
        _minimum(lambda stall, i=i: cost(i, stall), 1e-6 * horizon, horizon * (1 - 1e-9))
        for i in range(len(arrivals))
    )


def sojourns(model, sizes, rng):
    """The class and the time in the system of each job, by the scheduler's own rule."""
    count = len(sizes)
    arrivals = np.cumsum(rng.exponential(1 / model.arrival_rate, count))
    classes = rng.choice(len(model.shares), count, p=model.shares)
    ranks = (arrivals - np.array(model.head_starts)[classes]).tolist()
    times, sizes, stays = [*arrivals.tolist(), math.inf], sizes.tolist(), [0.0] * count
    now, waiting, k = 0.0, [], 0
    for _ in range(count):
        if not waiting:
            now = max(now, times[k])
        while times[k] <= now:
            heapq.heappush(waiting, (ranks[k], k))
            k += 1
        _, job = heapq.heappop(waiting)
        now += sizes[job]
        stays[job] = now - times[job]
    return classes + 1, np.array(stays)


def packets(model, runs, count, rng):
    """When each packet is sent, enters the buffer and leaves it: one row for each run from empty."""
    total = sum(model.arrival_rates)
    sent = np.cumsum(rng.exponential(1 / total, (runs, count)), axis=1)
    paths = rng.choice(len(model.arrival_rates), (runs, count), p=np.array(model.arrival_rates) / total)
    received = np.zeros((runs, count))
    for path, rate in enumerate(model.service_rates):
        mine = paths == path
        work = np.where(mine, rng.exponential(1 / rate, (runs, count)), 0.0)
        done = np.cumsum(work, axis=1)
        received += mine * (done + np.maximum.accumulate(sent - (done - work), axis=1))
    return sent, received, np.maximum.accumulate(received, axis=1)


def mean_and_error(values, blocks=40):
    """The mean of a correlated sequence, and its standard error by batch means."""
    means = [block.mean() for block in np.array_split(values, blocks)]
    return float(np.mean(values)), float(np.std(means, ddof=1) / math.sqrt(blocks))
