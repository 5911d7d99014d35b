"""Small chains written out state by state and solved by dense linear algebra. No code of ldpath's is used."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy.linalg import expm


def jsq_moves(arrival_rate, service_rates, weights, dedicated_rates):
    def moves(state):
        def step(i, by):
            return tuple(x + by * (j == i) for j, x in enumerate(state))

        queues = range(len(state))
        yield step(min(queues, key=lambda i: Fraction(state[i], weights[i])), 1), arrival_rate
        for i in queues:
            yield step(i, 1), dedicated_rates[i]
            if state[i]:
                yield step(i, -1), service_rates[i]

    return moves


def slot_moves(chains, serve):
    """`chains` holds (values, transitions) for every copy of every source. A state is (backlogs, phases)."""

    def moves(state):
        backlogs, phases = state
        after = serve(backlogs, [values[phase] for (values, _), phase in zip(chains, phases, strict=True)])
        rows = [list(enumerate(matrix[phase])) for (_, matrix), phase in zip(chains, phases, strict=True)]
        for steps in itertools.product(*rows):
            yield (after, tuple(phase for phase, _ in steps)), math.prod(chance for _, chance in steps)

    return moves


def phase_law(chains):
    laws = [stationary(np.array(matrix) - np.eye(len(matrix))) for _, matrix in chains]
    combinations = itertools.product(*(range(len(law)) for law in laws))
    return {phases: math.prod(law[i] for law, i in zip(laws, phases, strict=True)) for phases in combinations}


def stationary(generator):
    equations = generator.T.copy()
    equations[0] = 1
    return np.linalg.solve(equations, np.eye(len(generator))[0])


class Dense:
    """The chain on `states`. A move to any other state goes to the first one."""

    def __init__(self, states, moves):
        self.states = list(states)
        number = {state: i for i, state in enumerate(self.states)}
        self.generator = np.zeros((len(number), len(number)))
        for state, i in number.items():
            for to, weight in moves(state):
                self.generator[i, number.get(to, 0)] += weight
                self.generator[i, i] -= weight

    def vector(self, function):
        return np.array([function(state) for state in self.states])

    def stationary(self, target):
        return stationary(self.generator) @ target

    def before(self, start, target, empty):
        """From an empty start, the chain first waits until it is not empty."""
        if start[empty].any():
            waits = np.linalg.solve(-self.generator[np.ix_(empty, empty)].T, start[empty])
            start = np.where(empty, 0, waits @ self.generator[empty])
        free, chances = ~target & ~empty, target.astype(float)
        chances[free] = np.linalg.solve(-self.generator[np.ix_(free, free)], self.generator[free] @ target)
        return start @ chances

    def at(self, start, target, time, *, stop=False, slotted=False):
        generator = self.generator * ~(target & stop)[:, None]
        if not slotted:
            return start @ expm(generator * time) @ target
        for _ in range(time):
            start = start + start @ generator
        return start @ target
