"""What is claimed of a network: that its local costs are exact, and that it drains to empty."""

import numpy as np
import pytest

import ldpath as ld
from ldpath._models.kind import kind_of
from tests.networks.builders import has_exact_costs

from .builders import jackson_as_network, jsq_as_network, network, random_jackson, random_jsq

A, B, SERVE_A, SERVE_B = [1, 0], [0, 1], [-1, 0], [0, -1]
SERVERS = ((2, SERVE_A), (3, SERVE_B))

EXACT = {
    "one queue": network("a", (1, [1]), (2, [-1])),
    "needless conditions": network("a", (1, [1], "a < 1"), (1, [1], "a >= 1"), (2, [-1], "a > 0")),
    "ties to b": network("ab", (1, A, "a < b"), (1, B, "b <= a"), *SERVERS),
    "ties by a coin": network(
        "ab", (1, A, "a < b"), (1, B, "b < a"), (0.5, A, "a == b"), (0.5, B, "a == b"), *SERVERS
    ),
    "three queues": jsq_as_network(ld.JSQ(arrival_rate=1, service_rates=[1, 2, 3], weights=[1, 2, 3])),
}
NOT_KNOWN = {
    "join the longest": network("ab", (1, A, "a >= b"), (1, B, "b > a"), *SERVERS),
    "ties are lost": network("ab", (1, A, "a < b"), (1, B, "b < a"), *SERVERS),
    "ties come twice": network("ab", (1, A, "a <= b"), (1, B, "b <= a"), *SERVERS),
    "shortest with an offset": network("ab", (1, A, "a <= b + 1"), (1, B, "a > b + 1"), *SERVERS),
    "unequal streams": network("ab", (1, A, "a <= b"), (1.001, B, "b < a"), *SERVERS),
    "a wedge": network("ab", (1, A, "a <= b or a > 2b"), (1, B, "b < a <= 2b"), *SERVERS),
    "shortest, then on": network("ab", (1, A, "a <= b"), (1, B, "b < a"), (1, [-1, 1]), *SERVERS),
    "a finite buffer": network("a", (1, [1], "a < 1"), (2, [-1])),
    "another rate when empty": network("a", (1, [1], "a > 0"), (2, [1], "a == 0"), (2, [-1])),
    "batches": network("a", (1, [2]), (3, [-1])),
    "a fork": network("ab", (1, [1, 1]), *SERVERS),
    "coupled": network("ab", (1, A), (1, B), (1, SERVE_A, "b == 0"), *SERVERS),
    "no way out": network("ab", (1, A), (2, [-1, 1]), (2, [1, -1])),
}


@pytest.mark.parametrize("name", EXACT)
def test_jackson_networks_and_jsq_are_exact_however_they_are_written(name):
    assert has_exact_costs(EXACT[name])


@pytest.mark.parametrize("name", NOT_KNOWN)
def test_anything_else_is_a_lower_bound(name):
    assert not has_exact_costs(NOT_KNOWN[name])


def test_random_built_in_models_are_recognised():
    rng = np.random.default_rng(0)
    for count in (1, 2, 3, 4):
        assert has_exact_costs(jackson_as_network(random_jackson(rng, count)[0]))
        assert has_exact_costs(jsq_as_network(random_jsq(rng)))


def test_an_unstable_jackson_network_has_no_steady_state():
    model = ld.Jackson(arrival_rates=[1, 0], service_rates=[3, 1.5], routing=[[0, 1], [0.5, 0]])
    for written in (model, jackson_as_network(model)):
        with pytest.raises(ld.ProblemError, match="queue 2 receives customers at rate 2"):
            ld.Problem(written, ld.Event(total=1, stationary=True))


@pytest.mark.parametrize("load", [0.5, 0.99, 1.0, 1.01, 2])
@pytest.mark.parametrize("first", ["a > 0", "a >= b"], ids=["priority", "longest"])
def test_one_server_for_two_classes_drains_exactly_when_its_load_is_below_one(first, load):
    model = network("ab", (load, A), (1.5 * load, B), (2, SERVE_A, first), (3, SERVE_B, f"not {first}"))
    assert kind_of(model).stability(ld.Event(total=1)).finding == ("drains" if load < 1 else "unstable")


def test_lu_and_kumars_unstable_network_is_not_said_to_drain():
    """Each station has the load 0.7, but classes b and d never work together and need 1.2."""

    def route(slow):
        rows = [(1, [1, 0, 0, 0]), (10, [-1, 1, 0, 0], "d == 0"), (1 / slow, [0, -1, 1, 0])]
        return network("abcd", *rows, (10, [0, 0, -1, 1], "b == 0"), (1 / slow, [0, 0, 0, -1]))

    assert kind_of(route(0.6)).stability(ld.Event(total=1)).finding != "drains"
    assert kind_of(route(0.2)).stability(ld.Event(total=1)).finding == "drains"
