"""Several servers, `loss` and `wait`, against the M/M/1 formulas and the slope of the plain chain."""

import math

import numpy as np
import pytest
from scipy.stats import poisson

import ldpath as ld
from ldpath._models.jsq.sojourn import LongStay
from ldpath._models.kind import kind_of
from tests.models.jsq.chain import BoxedChain, still_there
from tests.models.jsq.shared import exponent, proved

UNEQUAL = ld.JSQ(arrival_rate=2, service_rates=[1, 2])
MODELS = {
    "weights": ld.JSQ(arrival_rate=2, service_rates=[1, 2], weights=[2, 1]),
    "own streams": ld.JSQ(arrival_rate=0.3, service_rates=[1.5, 1], dedicated_rates=[1.1, 0.1]),
    "one own stream": ld.JSQ(arrival_rate=1.5, service_rates=[1, 2], dedicated_rates=[0, 0.7]),
    "pools": ld.JSQ(arrival_rate=4.6, service_rates=[1, 1], servers=[2, 3]),
    "own service": ld.JSQ(arrival_rate=1, service_rates=[0.4, 2], servers=[3, 1]),
}


def test_two_pools_have_the_exponent_of_two_fast_servers():
    """The value is fitted to the chain's log P at n = 40 to 160."""
    result = proved(ld.JSQ(arrival_rate=4, service_rates=[1, 1], servers=[2, 3]), buffer=1)
    assert result.exponent == pytest.approx(0.44629, rel=2e-5)
    assert result.sensitivities["model.service_rates.2"] == pytest.approx(2 * 3 / 5, rel=1e-5)


@pytest.mark.parametrize("servers", [0, 1.5, [1, 2, 3], [1, "two"], math.inf])
def test_bad_servers_are_refused(servers):
    with pytest.raises(ld.ProblemError, match=r"^servers"):
        ld.JSQ(arrival_rate=1, service_rates=[1, 2], servers=servers)


@pytest.mark.parametrize("loss", [0, [1, math.inf], [1, 2, 3]])
def test_bad_buffers_are_refused(loss):
    with pytest.raises(ld.ProblemError, match=r"^event\.loss"):
        ld.Problem(UNEQUAL, ld.Event(loss=loss))


@pytest.mark.parametrize("servers", [1, 2, 7])
@pytest.mark.parametrize("time", [0.3, 5, 40])
def test_the_chance_of_a_long_stay_is_that_of_the_death_chain(servers, time):
    chances = np.exp(LongStay(time / 2, 0.7, servers)(np.arange(61), 2))
    assert chances == pytest.approx(still_there(0.7, servers, 60, time), rel=1e-8, abs=0)


def test_the_chance_of_a_long_stay_keeps_its_digits_far_out():
    assert LongStay(1, 2, 5)(np.array([0, 4]), 1e6) == pytest.approx(-2e6, rel=1e-12)
    assert LongStay(1, 1, 1)(np.array([1]), 5000) == pytest.approx(math.log(5001) - 5000, rel=1e-12)
    assert LongStay(1, 1, 1)(np.array([4000]), 5000) == pytest.approx(poisson.logcdf(4000, 5000), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_system_is_the_plain_chain_in_every_state(seed):
    rng = np.random.default_rng(seed)
    weights, loss = rng.choice([1, 1, 2, 3], 3), rng.choice([1, 1.5, 2.2], 3)
    model = ld.JSQ(
        arrival_rate=2,
        service_rates=[1, 2, 3],
        weights=weights,
        dedicated_rates=[0, 0.5, 0],
        servers=[1, 2, 3],
    )
    system = kind_of(model).system(ld.Event(loss=loss))
    chain = BoxedChain(model, (2 * loss).astype(int))
    stated, plain = np.zeros((2, len(chain.states), 3, 2))
    for move in system.moves:
        stated[:, np.flatnonzero(move.jump)[0], int(sum(move.jump) > 0)] += system.rates(
            move, np.array(chain.states), 2
        )
    for k, state in enumerate(chain.states):
        for rate, queue, step in chain.moves(state):
            plain[k, queue, int(step > 0)] += rate
    assert stated == pytest.approx(plain)


def test_one_queue_meets_the_formulas():
    model = ld.JSQ(arrival_rate=1, service_rates=[3])
    assert proved(model, loss=2).exponent == exponent(2 * math.log(3))
    assert proved(model, wait=5).exponent == exponent(5 * (3 - 1))


@pytest.mark.parametrize(("servers", "decay"), [(2, 0.5), (3, 1)])
def test_a_pool_has_the_slower_of_erlangs_two_decays(servers, decay):
    """M/M/s: the wait falls at sμ − λ, and the service at μ."""
    assert proved(ld.JSQ(arrival_rate=1.5, service_rates=[1], servers=servers), wait=1).exponent == exponent(
        decay
    )


@pytest.mark.parametrize(
    ("name", "loss"),
    [("weights", 1), ("weights", [1, 2]), ("pools", 1), ("own streams", [2, 1]), ("one own stream", 1)],
)
def test_loss_has_the_slope_of_the_chain(name, loss):
    low, high = (BoxedChain(MODELS[name], np.broadcast_to(loss, 2) * n).loss() for n in (40, 46))
    assert proved(MODELS[name], loss=loss).exponent == pytest.approx(math.log(low / high) / 6, rel=0.01)


@pytest.mark.parametrize("name", MODELS)
def test_wait_has_the_slope_of_the_chain(name):
    chain = BoxedChain(MODELS[name], (90, 70))
    slope = math.log(chain.wait(30) / chain.wait(36)) / 6
    assert proved(MODELS[name], wait=1).exponent == pytest.approx(slope, rel=0.01)


def test_the_path_of_a_long_stay_goes_on_until_the_customer_leaves():
    result = proved(UNEQUAL, wait=9)
    assert result.exponent == exponent(5)
    assert result.topology == ("diagonal", "stay at queue 1: diagonal")
    assert result.corners == pytest.approx(np.array([[0, 0], [4, 4], [2, 2]]), rel=1e-4)
    assert (result.details.queue, result.details.found) == (1, pytest.approx([4, 4], rel=1e-4))
    assert result.duration - result.details.arrival_time == pytest.approx(9)
    assert result.cost == exponent(5)
    assert ld.candidates(result.problem)[0].topology == result.topology
    assert ld.fluid(result.problem).topology == ("empty",)
    assert result.plot().figure


@pytest.mark.parametrize("seed", range(6))
def test_a_stay_costs_what_the_buffers_and_a_slow_server_do(seed):
    """If a backlog at queue i costs γ a unit, its stay falls at the least of μ and sμ(1 − exp(−γ))."""
    rng = np.random.default_rng(seed)
    rates, servers = rng.uniform(1, 2, 4), rng.integers(1, 3, 4)
    own = rates * rng.uniform(0, 0.6, 4) * (rng.random(4) < 0.3)
    model = ld.JSQ(
        arrival_rate=0.9 * (rates @ servers - own.sum()),
        service_rates=rates,
        weights=rng.uniform(1, 3, 4),
        dedicated_rates=own,
        servers=servers,
    )
    prices = np.array([proved(model, buffer=levels).exponent for levels in np.where(np.eye(4), 1, np.inf)])
    decays = np.minimum(rates, -servers * rates * np.expm1(-prices))
    assert proved(model, wait=2).exponent == exponent(2 * decays.min())


@pytest.mark.parametrize("load", [1e-3, 0.5, 0.999])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_stay_is_proved_at_any_load_in_any_units(load, unit):
    """Without streams of their own, Theorem 1 gives γ."""
    rng = np.random.default_rng(0)
    rates, weights, servers = (
        unit * 10 ** rng.uniform(0, 3, 20),
        rng.uniform(1, 3, 20),
        rng.integers(1, 4, 20),
    )
    model = ld.JSQ(arrival_rate=load * rates @ servers, service_rates=rates, weights=weights, servers=servers)
    decays = np.minimum(rates, servers * rates * (1 - load ** (weights.sum() / weights)))
    assert proved(model, wait=1 / unit).exponent == exponent(decays.min() / unit)


def test_many_queues_fill_in_the_order_of_their_buffers():
    rng = np.random.default_rng(0)
    rates, buffers = rng.uniform(1, 2, 12), rng.uniform(1, 2, 12)
    result = proved(ld.JSQ(arrival_rate=0.8 * rates.sum(), service_rates=rates), loss=buffers)
    assert result.exponent == exponent(-buffers.sum() * math.log(0.8))
    assert result.topology[1] == f"queue {buffers.argmin() + 1} full"


@pytest.mark.parametrize("own", [None, [0, 2.5]])
def test_an_overloaded_system_loses_at_no_cost(own):
    result = proved(
        ld.JSQ(arrival_rate=0.1 if own else 4, service_rates=[1, 2], dedicated_rates=own), loss=[2, 1]
    )
    assert result.exponent == 0
    assert "not rare" in result.notes[0]
