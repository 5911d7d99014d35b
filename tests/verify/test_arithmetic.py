"""The checker's own geometry and rounding, against SciPy and the decimal module."""

import math
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import ldpath as ld
from ldpath._solving.certificate.path import exact_points
from ldpath._verify.intervals import exp_above, float_above, log_above
from ldpath._verify.piecewise import triangulation
from ldpath._verify.scope import regions_and_goal
from ldpath._verify.setting import Setting
from ldpath._verify.shapes import Shape, normalised


def exactly(rows):
    return [tuple(map(Fraction, row)) for row in rows.tolist()]


def test_the_least_of_a_function_is_that_of_a_linear_program():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(80):
        size = int(rng.integers(1, 5))
        equal, unequal = (
            rng.integers(-2, 3, (count, size + 1)) for count in (rng.integers(2), rng.integers(1, 9))
        )
        function = rng.integers(-2, 3, size + 1)

        def program(slope, equal=equal, unequal=unequal):
            return linprog(
                slope, unequal[:, :-1], -unequal[:, -1], equal[:, :-1], -equal[:, -1], (None, None)
            )

        is_empty, found = program(0 * function[:-1]).status == 2, program(function[:-1])
        expected = math.inf if is_empty else found.fun + function[-1] if found.status == 0 else -math.inf
        least = Shape(size, exactly(equal), exactly(unequal)).least(exactly(function[None])[0])
        assert float(least) == pytest.approx(expected, abs=1e-9)
        outcomes.add(expected if math.isinf(expected) else 0)
    assert len(outcomes) == 3


def test_exp_and_log_are_rounded_up_by_next_to_nothing():
    digits = Context(80)
    for top, bottom in np.random.default_rng(0).integers(1, 1000, (50, 2)).tolist():
        value, decimal = Fraction(top, bottom), digits.divide(Decimal(top), Decimal(bottom))
        assert 0 < exp_above(-value) / Fraction(digits.exp(digits.minus(decimal))) - 1 < 1e-30
        assert 0 <= log_above(value) - Fraction(digits.ln(decimal)) < 1e-30
        assert math.nextafter(float_above(value), 0) < value <= float_above(value)
    assert exp_above(Fraction(0)) == 1


def test_the_simplices_of_a_region_hold_each_of_its_points_once():
    moves = [{"rate": 1, "jump": {"a": 1, "b": 1, "c": 1}, "when": "a < 1 and b < 1"}]
    moves += [{"rate": 4, "jump": {queue: -1}} for queue in "abc"]
    problem = ld.Problem(
        ld.Network(queues=["a", "b", "c"], transitions=moves), ld.Event(total=1, start=[2, 2, 2])
    )
    regions, goal = regions_and_goal(problem, {}, None)
    setting, rng = Setting(regions, goal, exact_points(regions, goal)), np.random.default_rng(0)
    generators = sorted({normalised(point) for shape in setting.shapes for point in shape.generators})
    steps = []
    for _ in range(5):
        simplices = [
            one for own in triangulation(generators, steps, setting)[1] for one in own if len(one) > 2
        ]
        face = rng.permutation(sorted(simplices[rng.integers(len(simplices))]))[: rng.integers(2, 4)]
        steps.append({int(generator): Fraction(int(rng.integers(1, 4))) for generator in face})
    points, simplices = triangulation(generators, steps, setting)
    bases = np.array([[points[g] for g in one] for own in simplices for one in own if len(one) == 4], float)
    for x in rng.uniform(0, 2, (200, 3)):
        weights = np.append(x, 1) @ np.linalg.inv(bases)
        assert (weights > 0).all(axis=1).sum() == 1
