"""The fluid queue, against expansions in eigenvectors, closed forms and a plain simulation."""

import math
from functools import reduce

import mpmath
import numpy as np
import pytest
from scipy import linalg

import ldpath as ld


def on_off(copies, capacity, unit=1.0):
    source = ld.MarkovFluid(values=[0, unit], generator=[[-unit / 2, unit / 2], [unit, -unit]], copies=copies)
    return ld.Queue(arrivals=source, service=ld.Constant(value=capacity * unit))


def exact(model, **event):
    return ld.probability(ld.Problem(model, ld.Event(**event)), method="exact")


def assert_simulates(truth, model, **event):
    found = ld.probability(ld.Problem(model, ld.Event(**event)), method="simulate", seed=1, workers=1)
    assert found.stopped == "precision"
    assert abs(found.log_probability - math.log(truth)) <= 2 * found.relative_error


CYCLE = ld.MarkovFluid(values=[0, 1, 3], generator=[[-1, 1, 0], [0, -2, 2], [3, 0.5, -3.5]])
LINK = ld.MarkovFluid(values=[1, 4], generator=[[-1.5, 1.5], [0.7, -0.7]])
MIXED = ld.Queue(arrivals=[CYCLE, CYCLE], service=LINK)
"""Its sources are not reversible, and some of its phases have no drift."""


class Expansion:
    """P(backlog ≤ x, phase) = Σ a exp(zx) φ for `MIXED`, with no copies lumped."""

    def __init__(self):
        generators = [np.array(source.generator) for source in (CYCLE, CYCLE, LINK)]
        self.generator = reduce(
            lambda a, b: np.kron(a, np.eye(len(b))) + np.kron(np.eye(len(a)), b), generators
        )
        self.drifts = np.subtract.outer(np.add.outer(CYCLE.values, CYCLE.values), LINK.values).ravel()
        self.law = linalg.null_space(self.generator.T)[:, 0]
        self.law /= self.law.sum()
        roots, vectors = linalg.eig(self.generator.T, np.diag(self.drifts))
        self.roots, self.vectors = roots[np.abs(roots) < 1e6], vectors[:, np.abs(roots) < 1e6]

    def tail(self, transform):
        """`transform(z)` gives E exp(z × level) for each phase."""
        decaying, rising = self.roots.real < -1e-9, self.drifts > 0
        vectors = self.vectors[:, decaying]
        amounts = linalg.solve(vectors[rising], self.law[rising])
        return sum(
            a * v @ transform(z) for a, v, z in zip(amounts, vectors.T, self.roots[decaying], strict=True)
        ).real

    def loss(self, limit):
        rising, falling, at_limit = (
            self.drifts > 0,
            self.drifts < 0,
            self.vectors * np.exp(self.roots * limit),
        )
        ends = np.vstack([self.vectors[rising], at_limit[falling]])
        amounts = linalg.solve(ends, np.concatenate([0 * self.law[rising], self.law[falling]]))
        return (self.law - at_limit @ amounts).real[rising] @ self.drifts[rising] / (2 * CYCLE.mean)


def anick_mitra_sondhi(copies, capacity, level):
    """Their explicit expansion for `on_off`, in which the terms cancel to many digits."""
    with mpmath.workdps(120):
        rise, half, roots, sums = mpmath.mpf(0.5), mpmath.mpf(copies) / 2, [], []
        for k in range(copies // 2 + 1):
            a = (half - k) ** 2 - (half - capacity) ** 2
            b = 2 * (1 - rise) * (half - k) ** 2 - copies * (1 + rise) * (half - capacity)
            c = -((1 + rise) ** 2) * (half**2 - (half - k) ** 2)
            pair = {(-b + sign * mpmath.sqrt(max(b * b - 4 * a * c, 0))) / (2 * a) for sign in (1, -1)}
            roots += [z for z in pair if z < -1e-50]
        for z in roots:
            gap = mpmath.sqrt((z + 1 - rise) ** 2 + 4 * rise)
            first, second = ((-(z + 1 - rise) + sign * gap) / (2 * rise) for sign in (1, -1))
            k = int(mpmath.nint((z * capacity - copies * rise * (1 - first)) / gap))
            others = mpmath.fprod(other / (other - z) for other in roots if other is not z)
            sums.append(others * (1 - first) ** k * (1 - second) ** (copies - k) * mpmath.exp(z * level))
        return float(mpmath.log((rise / (1 + rise)) ** copies * mpmath.fsum(sums)))


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1, 10, 1e9])
def test_the_tail_does_not_depend_on_the_unit_of_time(unit):
    found = ld.probability(ld.Problem(on_off(10, 5.5, unit), ld.Event(buffer=5)))
    assert (found.method, found.notes) == ("exact", ())
    assert found.probability == pytest.approx(6.203574e-05, rel=1e-7)


@pytest.mark.parametrize(
    ("copies", "capacity", "level"), [(11, 5.75, 5000), (101, 80.25, 0.1), (101, 33.75, 40)]
)
def test_tiny_tails_and_heavy_loads_keep_their_digits(copies, capacity, level):
    found = exact(on_off(copies, capacity), buffer=level).log_probability
    assert found == pytest.approx(anick_mitra_sondhi(copies, capacity, level), rel=1e-9)


def test_a_phase_with_almost_no_drift_is_as_one_with_none():
    none, *almost = (exact(on_off(10, 5 + shift), buffer=5).probability for shift in (0, 1e-11, -1e-11))
    assert almost == pytest.approx([none, none], rel=1e-9)


@pytest.mark.parametrize("key", ["buffer", "loss", "wait"])
def test_a_varying_service_agrees_with_the_expansion(key):
    expansion = Expansion()

    def served(z):
        return np.tile(linalg.expm(3 * (LINK.generator + z * np.diag(LINK.values))).sum(axis=1), 9)

    transform = served if key == "wait" else lambda z: np.full(18, np.exp(3 * z))
    truth = expansion.loss(3) if key == "loss" else expansion.tail(transform)
    assert exact(MIXED, **{key: 3}).probability == pytest.approx(truth, rel=1e-8)
    assert_simulates(truth, MIXED, **{key: 3})


def test_an_overloaded_buffer_loses_what_cannot_be_served():
    assert exact(on_off(10, 2), loss=500).probability == pytest.approx(1 - 2 / (10 / 3), rel=1e-10)
    assert exact(on_off(1, 0.25), loss=0).probability == pytest.approx(0.75)


@pytest.mark.parametrize("unit", [1e-6, 1e3])
@pytest.mark.parametrize("target", [{"buffer": 12}, {"point": [12]}])
def test_a_busy_period_of_one_source_is_a_gamblers_ruin(unit, target):
    falls, rises = 1 / (1 - 0.5), 0.5 / 0.5
    truth = (falls - rises) / (falls * math.exp(12 * (falls - rises)) - rises)
    assert_simulates(truth, on_off(1, 0.5, unit), **target, stationary=False)


def test_the_queue_is_empty_for_the_share_of_time_that_the_load_leaves():
    assert_simulates(1 - (1 / 3) / 0.5, on_off(1, 0.5), point=[0])


@pytest.mark.parametrize("timing", ["time", "deadline"])
def test_a_time_within_one_unit_agrees_with_a_plain_simulation(timing):
    generator, runs, step = np.random.default_rng(1), 20_000, 0.01
    on, backlog, highest = generator.binomial(3, 1 / 3, runs), np.full(runs, 0.1), np.zeros(runs)
    for _ in range(300):
        backlog = np.maximum(backlog + step * (on - 1.4), 0)
        highest, chances = np.maximum(highest, backlog), generator.random(runs)
        on += (chances < step * 0.5 * (3 - on)) * 1 - (1 - chances < step * on)
    truth = np.mean((backlog if timing == "time" else highest) >= 0.8)
    assert_simulates(truth, on_off(3, 1.4, 10), start=[0.1], buffer=0.8, **{timing: 0.3})


def test_other_events_and_too_many_phases_are_left_to_simulation():
    with pytest.raises(ld.ProblemError, match="solved only for a level, a loss or a wait"):
        exact(on_off(10, 5.5), buffer=1, deadline=3)
    with pytest.raises(ld.ProblemError, match="more than 2,000 joint phases"):
        exact(on_off(10**6, 4e5), buffer=1)


def test_beside_a_slotted_source_the_backlog_is_read_once_a_slot():
    calls = on_off(3, 1.4).arrivals[0]
    mixed = ld.Queue(arrivals=[calls, ld.Poisson(rate=0.1)], service=ld.Constant(value=2))
    polled = ld.Polling(servers=1, capacity=3, stay=[0.5, 0.5], arrivals=[calls, calls])
    for model in (mixed, polled):
        notes = ld.probability(ld.Problem(model, ld.Event(total=2)), workers=1, max_events=1).notes
        assert any("read once a slot" in note for note in notes)
