"""Problems and topologies that the tests of sweeps share."""

from functools import cache

import numpy as np

import ldpath as ld
from ldpath._models.jsq import JSQKind
from ldpath._models.kind import kind_of

THEOREM_4 = ld.Problem(
    ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4)
)
DIRECT = ("diagonal",)
DETOUR = ("queue 2 shortest", "queue 2 empty", "queue 2 shortest", "diagonal")
SWITCHES = [1.145739, 2.229331]


def sweep(problem, vary, **options):
    """A sweep in this process, with no runners-up unless they are asked for."""
    return ld.sweep(problem, vary, **{"workers": 1, "runners_up": 0} | options)


@cache
def time_sweep():
    return sweep(THEOREM_4, {"event.time": np.linspace(0.2, 3, 15).round(1)}, runners_up=2)


@cache
def phase_diagram():
    return sweep(THEOREM_4, {"event.time": [0.5, 1.4, 4], "model.service_rates.2": [0, 2, 6]})


class Fragile(ld.JSQ):
    """Raises at time 0.2."""


@kind_of.register(Fragile)
class FragileKind(JSQKind):
    def goal(self, event):
        if event.time == 0.2:
            raise ZeroDivisionError("a fault\nof the model")
        return super().goal(event)


FRAGILE = ld.Problem(Fragile(arrival_rate=1, service_rates=[1.2, 6]), THEOREM_4.event)
