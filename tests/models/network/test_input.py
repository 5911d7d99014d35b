"""Bad models get one message with the key and the remedy; models that are too large get it at once."""

import pickle

import numpy as np
import pytest

import ldpath as ld
from ldpath._models.kind import kind_of
from tests.networks.builders import network

TANDEM = {"arrival_rates": [1, 0], "service_rates": [2, 3], "routing": [[0, 1], [0, 0]]}
ARRIVAL = {"rate": 1, "jump": {"a": 1}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"arrival_rates": [1]}, "arrival_rates = .*one for each queue"),
        ({"arrival_rates": [0, 0]}, "arrival_rates = .*no arrivals"),
        ({"service_rates": [2, 0]}, "service_rates.2 = 0.*must be greater than 0"),
        ({"servers": [1, 2, 3]}, "servers = .*one for each queue"),
        ({"servers": [1, 0]}, "servers.2 = 0: must be a whole number from 1"),
        ({"routing": [[0, 1]]}, "routing = .*one for each queue"),
        ({"routing": [[0, 1], [0]]}, "routing.2 = .*one for each queue"),
        ({"routing": [[0.5, 0.6], [0, 0]]}, "routing.1 = .*adds up to 1.1"),
        ({"routing": [[0, -1], [0, 0]]}, "routing.1.2 = -1.*must be at least 0"),
        ({"routing": [[0, 0.5], [0, 1]]}, "no customer of queue 2 ever leave"),
    ],
)
def test_bad_jackson_networks(keys, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.Jackson(**TANDEM | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"queues": "ab"}, "queues = 'ab': must be a list"),
        ({"queues": ["a", "A"]}, "queues.2 = 'A': is the name of another queue"),
        ({"queues": ["a", "queue 2"]}, "queues.2 = 'queue 2': is not a name"),
        ({"queues": ["a", "or"]}, "queues.2 = 'or': is a word of"),
        ({"constants": {"a": 1}}, "constants = 'a': is the name of another queue"),
        ({"transitions": []}, "transitions = .*at least 1"),
        ({"transitions": [3]}, "transitions.1 = 3: must be a table"),
        ({"transitions": [ARRIVAL | {"rate": 0}]}, "transitions: all have rate 0"),
        ({"transitions": [ARRIVAL | {"rate": -1}]}, "transitions.1.rate = -1.*must be at least 0"),
        ({"transitions": [ARRIVAL | {"jump": [1, 0]}]}, "transitions.1.jump = .*must be a table"),
        ({"transitions": [ARRIVAL | {"jump": {"c": 1}}]}, "transitions.1.jump.c = 1: is not one of the"),
        ({"transitions": [ARRIVAL | {"jump": {"a": 0.5}}]}, "transitions.1.jump.a = 0.5: must be a whole"),
        ({"transitions": [ARRIVAL | {"jump": {"a": 0}}]}, "transitions.1.jump = .*changes no queue"),
        ({"transitions": [ARRIVAL | {"wen": "a < 1"}]}, "transitions.1.wen = .*did you mean when"),
        ({"transitions": [ARRIVAL, ARRIVAL | {"when": "a*b < 1"}]}, "transitions.2.when = .*not linear"),
        ({"transitions": [ARRIVAL | {"when": "a < 0"}]}, "transitions.1.when = .*holds in no state"),
    ],
)
def test_bad_networks(keys, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.Network(**{"queues": ["a", "b"], "transitions": [ARRIVAL]} | keys)


def test_too_many_queues_are_refused_when_the_model_is_built():
    with pytest.raises(ld.ProblemError, match=r"2\^11 regions, and the limit is 1024"):
        ld.Jackson(arrival_rates=[1] * 11, service_rates=[2] * 11, routing=np.zeros((11, 11)))
    with pytest.raises(ld.ProblemError, match=r"2\^500 regions, and the limit is 1024"):
        ld.Network(queues=["a", *(f"q{i}" for i in range(499))], transitions=[ARRIVAL])


def test_the_limit_on_regions_is_sharp():
    """A queue with k thresholds is cut into 2k + 2 pieces."""

    def grid(across, up):
        rows = [(1, [1, 0], f"a < {k + 1}") for k in range(across)]
        return network("ab", *rows, *((1, [0, 1], f"b < {k + 1}") for k in range(up)))

    assert len(kind_of(grid(15, 15)).geometry(ld.Event(total=1)).faces.patterns.arrangement.sides) == 1024
    with pytest.raises(ld.ProblemError, match=r"transitions: .*more than 1024 regions"):
        grid(15, 16)


@pytest.mark.parametrize("when", ["a < 1e13", "b < 0.5000000000001", "a < b and a < 1.0000000002b"])
def test_regions_too_thin_for_floating_point_are_refused(when):
    with pytest.raises(ld.ProblemError, match=r"transitions: .*thinner than 1e-09"):
        network("ab", (1, [1, 0], when), (2, [-1, 1], "b < 0.5"), (3, [0, -1]))


def test_a_network_can_be_sent_to_another_process():
    model = network("a", (1, [1], "a < size"), (2, [-1]), constants={"size": 1})
    assert {pickle.loads(pickle.dumps(model))} == {model}
