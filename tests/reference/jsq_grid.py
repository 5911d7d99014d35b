"""JSQ overflow as an engineer might first try it: a time grid, smoothed rates, and a local solver.

A softmin of the levels shares out the arrivals, and a server fades out as its queue empties. The controls
are the logarithms of the factors on the rates, constant on each step; states follow by the implicit
Euler rule. IPOPT starts from the straight line, tilted as a pooled queue would be.
It finds a local optimum of an approximate problem, so its value is no bound of either kind.
"""

import math

import casadi as ca
import numpy as np

from tests.reference.jsq_data import unpack

OPTIONS = {"print_level": 0, "sb": "yes", "max_iter": 500, "mu_strategy": "adaptive", "option_file_name": ""}


def grid_cost(problem, steps=60, smoothing=0.02):
    """The least cost found, or NaN if IPOPT fails. `smoothing` is a share of the highest level."""
    data = unpack(problem, rescale=True)
    costs = [_solve(data, half_space, steps, smoothing) for half_space in data.half_spaces or [None]]
    return min((cost for cost in costs if not math.isnan(cost)), default=math.nan) * data.length


def _step(data, smoothing):
    """The velocity, and the cost in unit time, as a function of the state and the tilts."""
    state, tilts = ca.SX.sym("state", data.queues), ca.SX.sym("tilts", 3 * data.queues)
    closeness = -state / (data.weights / data.weights.max()) / smoothing
    shares = ca.exp(closeness - ca.logsumexp(closeness))
    usual = ca.vertcat(data.arrival * shares, data.dedicated, data.service * (1 - ca.exp(-state / smoothing)))
    routed, dedicated, served = ca.vertsplit(usual * ca.exp(tilts), data.queues)
    cost = ca.dot(usual, ca.exp(tilts) * (tilts - 1) + 1)
    return ca.Function("step", [state, tilts], [routed + dedicated - served, cost])


def _solve(data, half_space, steps, smoothing):
    program = ca.Opti()
    states, tilts = program.variable(data.queues, steps + 1), program.variable(3 * data.queues, steps)
    time = program.variable()
    velocities, costs = _step(data, smoothing).map(steps)(states[:, 1:], tilts)
    program.minimize(ca.sum2(costs) * time / steps)
    program.subject_to(states[:, 0] == data.start)
    program.subject_to(ca.diff(states, 1, 1) == velocities * time / steps)
    program.subject_to(ca.vec(states[:, 1:]) >= 0)
    program.subject_to(program.bounded(-10, ca.vec(tilts), 10))
    if half_space is None:
        end = data.point
        program.subject_to(states[:, -1] == end)
    else:
        normal, level = half_space
        end = data.weights * level / (normal @ data.weights)
        program.subject_to(ca.dot(normal, states[:, -1]) >= level)
    program.subject_to(time == data.time if data.time else program.bounded(0, time, data.deadline or np.inf))
    program.set_initial(states, np.linspace(data.start, end, steps + 1).T)
    duration, tilt = _pooled_guess(data, end.sum() - data.start.sum())
    program.set_initial(time, duration)
    program.set_initial(tilts, np.outer(np.repeat([tilt, tilt, -tilt], data.queues), np.ones(steps)))
    program.solver("ipopt", {"print_time": False, "expand": True, "detect_simple_bounds": True}, OPTIONS)
    try:
        return float(program.solve().value(program.f))
    except RuntimeError:
        return math.nan


def _pooled_guess(data, rise):
    """The duration and the tilt with which one pooled M/M/1 queue would make this rise."""
    arrival, service = data.arrival + data.dedicated.sum(), data.service.sum()
    duration = data.time or min(data.deadline or np.inf, max(abs(rise / (service - arrival)), 0.1))
    speed = rise / duration
    return duration, math.log((speed + math.sqrt(speed**2 + 4 * arrival * service)) / (2 * arrival))
