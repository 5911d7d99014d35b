"""JSQ's Markov chain in a box, written out plainly. It shares no code with the package."""

import itertools

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import spsolve


class BoxedChain:
    """Queue i holds at most `room[i]`, and a shared arrival joins the shortest that has room."""

    def __init__(self, model, room):
        count = len(room)
        self.model, self.room = model, room
        self.weights = model.weights or [1] * count
        self.dedicated = model.dedicated_rates or [0] * count
        self.servers = np.broadcast_to(model.servers or 1, count)
        self.states = list(itertools.product(*(range(most + 1) for most in room)))
        index = {state: k for k, state in enumerate(self.states)}
        entries = [
            (rate, index[(*state[:i], state[i] + step, *state[i + 1 :])], index[state])
            for state in self.states
            for rate, i, step in self.moves(state)
        ]
        rates, *places = zip(*entries, strict=True)
        inflow = sparse.csc_array((rates, places), shape=(len(index),) * 2)
        balance = inflow - sparse.diags_array(inflow.sum(axis=0))
        others = spsolve(balance[1:, 1:].tocsc(), -balance[1:, [0]].toarray().ravel())
        self.law = np.append(1, others) / (1 + others.sum())

    def arrivals(self, state):
        """The rate of each stream that is let in, and the queue that it joins."""
        with_room = [i for i, most in enumerate(self.room) if state[i] < most]
        found = [(self.dedicated[i], i) for i in with_room]
        if with_room:
            found.append((self.model.arrival_rate, min(with_room, key=lambda i: state[i] / self.weights[i])))
        return found

    def moves(self, state):
        yield from ((rate, i, 1) for rate, i in self.arrivals(state))
        for i, rate in enumerate(self.model.service_rates):
            if state[i]:
                yield rate * min(state[i], self.servers[i]), i, -1

    def loss(self):
        full = np.array(self.states) == self.room
        lost = full @ self.dedicated + self.model.arrival_rate * full.all(axis=1)
        return self.law @ lost / (self.model.arrival_rate + sum(self.dedicated))

    def wait(self, time):
        queues = zip(self.model.service_rates, self.servers, self.room, strict=True)
        chances = [still_there(*queue, time) for queue in queues]
        late = [sum(rate * chances[i][state[i]] for rate, i in self.arrivals(state)) for state in self.states]
        return self.law @ late / (self.model.arrival_rate + sum(self.dedicated))


def still_there(rate, servers, most, time):
    """For each number found, the chance of staying longer: a pure death chain that ends in one service."""
    exits = np.array([rate] + [servers * rate] * most)
    survival = expm(time * (np.diag(exits[1:], -1) - np.diag(exits))).sum(axis=1)
    return survival[np.maximum(np.arange(most + 1) - servers + 1, 0)]
