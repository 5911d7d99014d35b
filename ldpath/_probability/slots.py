"""Models that run in slots: polling and the single queue.

In each slot every source gives an amount: a Markov source the value of its present phase, after which it
takes one step. At the first slot all the phases have their stationary laws. With arrivals A and service B,
the single queue goes from L to max(L + A − B, 0), and polling follows `compiled.after_polling`.
"""

from dataclasses import dataclass
from fractions import Fraction

from .._models.model import Model
from .._models.polling import Polling
from .._models.polling.model import PollingKind
from .._models.queue import Queue
from .._sources import Constant, Discrete, Markov, Poisson, Source
from .._system.rounding import common_unit, meant


@dataclass(frozen=True)
class SlotModel:
    """Amounts are as the user gave them. Divide them by `unit` to meet a `ScaledEvent` made with it."""

    arrivals: tuple[tuple[Source, ...], ...]
    """For each queue, the sources whose amounts add up to its arrivals."""
    service: tuple[Source, ...]
    """The sources whose amounts add up to the service offered to queue 1."""
    capacity: float | None
    """Polling: the service of all the servers in a slot. None for the single queue."""
    unit: Fraction | None
    """The largest number of which every amount is a whole multiple; None if there is none."""


def slot_model(model: Model) -> SlotModel | None:
    """The model's slots, if it has any."""
    if isinstance(model, Queue):
        arrivals = tuple(model.arrivals)
        return SlotModel((arrivals,), (model.service,), None, _unit([*arrivals, model.service]))
    if isinstance(model, Polling):
        servers = PollingKind(model).visits(0, model.capacity)
        queues = tuple((source,) for source in model.arrivals)
        return SlotModel(queues, servers, model.servers * model.capacity, _unit([*model.arrivals, *servers]))
    return None


def _unit(sources: list[Source]) -> Fraction | None:
    amounts = []
    for source in sources:
        if isinstance(source, Constant):
            amounts.append(meant(source.value) * source.copies)
        elif isinstance(source, Poisson):
            amounts.append(Fraction(1))
        elif isinstance(source, Discrete | Markov):
            amounts += map(meant, source.values)
        else:
            return None
    return common_unit(amounts) or Fraction(1)
