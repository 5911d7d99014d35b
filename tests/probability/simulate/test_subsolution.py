"""The parts of the Markov sampler, each against a second formulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eig

import ldpath as ld
from ldpath._probability.scaled import scaled_event
from ldpath._probability.simulate.markov import modes
from ldpath._probability.simulate.markov.paths import straight_paths
from ldpath._probability.simulate.markov.plain import LatticeChain
from ldpath._probability.simulate.markov.windows import Windows
from ldpath._probability.simulate.registry import sampler_for
from ldpath._probability.tables import move_table
from ldpath._problem.problem import system_of

FAILING = ld.Network(
    queues=["q"],
    modes={"server": ["up", "down"]},
    transitions=[
        {"rate": 1, "jump": {"q": 1}},
        {"rate": 3, "jump": {"q": -1}, "when": "server == up"},
        {"rate": 0.5, "set": {"server": "down"}, "when": "server == up"},
        {"rate": 1, "set": {"server": "up"}, "when": "server == down"},
    ],
)


def chain_of(problem, scale):
    return LatticeChain(system_of(problem), scale, move_table(system_of(problem), scale))


@pytest.mark.parametrize("most_dense", [0, 10])
def test_the_chain_of_the_modes_has_the_perron_vector(monkeypatch, most_dense):
    monkeypatch.setattr(modes, "MOST_DENSE_MODES", most_dense)
    chain = modes.ModeChain.at(chain_of(ld.Problem(FAILING, ld.Event(buffer=1)), 10), np.array([5.0]))
    values, vectors = eig([[np.expm1(0.3) + 3 * np.expm1(-0.3) - 0.5, 0.5], [1, np.expm1(0.3) - 1]])
    top = values.real.argmax()
    value, slope = chain.hamiltonian(np.array([0.3]))
    assert value == pytest.approx(values.real[top], abs=1e-6)
    assert slope == pytest.approx((chain.hamiltonian(np.array([0.3001]))[0] - value) / 1e-4, abs=5e-3)
    potential = chain.potential(np.array([0.3]), np.ones(2, bool))
    assert np.diff(potential) == pytest.approx(np.diff(np.log(abs(vectors[:, top]))), abs=1e-6)


def test_straight_paths_find_the_tilts_of_dupuis_sezer_and_wang():
    model = ld.Jackson(arrival_rates=[1, 0, 0, 0], service_rates=[3] * 4, routing=np.eye(4, k=1))
    problem = ld.Problem(model, ld.Event(total=1))
    paths = straight_paths(chain_of(problem, 40), scaled_event(problem, 40), np.zeros(4))
    assert np.array([path.tilts[0] for path in paths[:4]]) == pytest.approx(np.log(3) * np.tri(4), abs=5e-3)


@pytest.mark.parametrize("event", [{}, {"deadline": 1}], ids=["busy period", "deadline"])
def test_residuals_add_up_to_the_weight_and_have_their_gradient(event):
    pilot = sampler_for(ld.Problem(FAILING, ld.Event(buffer=1, **event)), 10, ()).pilot
    generator = np.random.default_rng(0)
    fit = replace(pilot.fit, corrections=generator.normal(0, 0.05, len(pilot.fit.corrections)))
    chain, runs = (
        replace(pilot.chain, subsolution=fit.subsolution),
        pilot.beginning.outset(20, generator).runs,
    )
    before = chain.advance(runs, 0, generator).values
    record = chain.advance(runs, 8, generator, keeps_states=True)
    windows = Windows.of(
        record._replace(outcomes=0 * record.outcomes),
        np.ones((20, 2)),
        lambda s: s[:, 0] * 0.0,
        is_timed=bool(event),
    )
    residuals, gradients = fit.residuals(windows, with_gradients=True)
    # With a time, a jump's weight has the tilt of the step's start, and its residual that of the end.
    assert residuals == pytest.approx(runs.log_weights + record.values - before, abs=0.03 if event else 1e-5)
    step = generator.normal(0, 1e-6, len(fit.corrections))
    moved = replace(fit, corrections=fit.corrections + step).residuals(windows)[0]
    assert moved - residuals == pytest.approx(gradients @ step, rel=1e-3, abs=1e-8)
