"""Seeded changes to a saved proof. Each makes it false, or leaves a gap in it, and must be rejected."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import ldpath as ld

NAMES = ["jsq-theorem-4", "jsq-three-queues", "tandem-feedback", "subsolution"]
SEEDS = range(3)


@cache
def saved_text(name):
    with pytest.MonkeyPatch.context() as patch:
        if name == "subsolution":
            # The search then turns to subsolutions at once, as it does on a harder problem.
            patch.setattr("ldpath._search.graph.EASY_SEARCH", 0)
        return ld.solve(
            ld.load("jsq-theorem-4" if name == "subsolution" else name), certificate=True
        ).to_json()


def subsolution_in(table):
    """One of several stages."""
    proofs = (family["piecewise"] for family in table["certificate"]["families"] if "piecewise" in family)
    return next(one for one in proofs if len(one["stages"]) > 1)


@pytest.fixture(params=NAMES)
def table(request):
    return json.loads(saved_text(request.param))


@pytest.fixture(params=SEEDS)
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def rejection(ldpath_command):
    def run(table):
        outcome = ldpath_command("verify -", json.dumps(table).encode())
        assert (outcome.status, outcome.out) == (1, "")
        assert "the certificate is rejected" in outcome.err
        return " ".join(outcome.err.split())

    return run


def pick(rng, entries):
    return int(rng.integers(len(entries)))


def test_the_untouched_proof_holds(table, ldpath_command):
    assert ldpath_command("verify -", json.dumps(table).encode()).status == 0


def test_a_changed_rate(table, rng, rejection):
    """The rate is one on which the exponent depends."""
    felt = [
        key for key, slope in table["sensitivities"].items() if key.startswith("model") and abs(slope) > 0.05
    ]
    _, key, *index = felt[pick(rng, felt)].split(".")
    holder, place = (
        (table["problem"]["model"][key], int(index[0]) - 1) if index else (table["problem"]["model"], key)
    )
    holder[place] *= 1 + rng.choice([-1, 1]) * rng.uniform(0.005, 0.1)
    rejection(table)


def test_a_dropped_family(table, rng, rejection):
    families = table["certificate"]["families"]
    del families[pick(rng, families)]
    assert "do not cover" in rejection(table)


def test_a_raised_bound(table, rng, rejection):
    table["certificate"]["lower_bound"] *= 1 + 10 ** rng.uniform(-5.5, -1)
    assert "does not prove the bound" in rejection(table)


def test_raised_claims(table, rng, rejection):
    factor = 1 + 10 ** rng.uniform(-4, -1)
    for key in ("exponent", "lower_bound", "upper_bound"):
        table[key] *= factor
    for segment in table["segments"]:
        segment["cost"] *= factor
    rejection(table)


def test_a_moved_corner_of_the_proof(table, rng, rejection):
    path = table["certificate"]["path"]
    end = path[pick(rng, path)]["end"]
    end[i] = str(
        Fraction(end[i := pick(rng, end)])
        + Fraction(int(rng.choice([-1, 1])), 10 ** int(rng.integers(1, 30)))
    )
    assert "of its path" in rejection(table)


def test_a_moved_corner_of_the_result(table, rng, rejection):
    segments = table["segments"]
    k = pick(rng, segments)
    segments[k]["end"][pick(rng, segments[k]["end"])] += rng.uniform(0.001, 0.1)
    for following in segments[k + 1 : k + 2]:
        following["start"] = segments[k]["end"]
    rejection(table)


def leaves_of(value, place=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves_of(entry, (*place, key))
    else:
        yield place


@pytest.mark.parametrize("name", ["jsq-theorem-4", "subsolution"])
def test_no_change_to_its_numbers_proves_a_bound_above_the_cost_of_a_path(name, tmp_path):
    """Each try also claims a little more than the truth. None may pass, and none may crash the checker."""
    (file := tmp_path / "result.json").write_text(saved_text(name))
    result, rng = ld.load_result(file), np.random.default_rng(0)
    places = list(leaves_of(result.certificate))
    for _ in range(80):
        holder = certificate = json.loads(saved_text(name))["certificate"]
        certificate["lower_bound"] = result.exponent * (1 + 5e-6)
        *way, key = places[pick(rng, places)]
        for step in way:
            holder = holder[step]
        others = [0, 1, 7, -1, "0", "-1/3", "1" + "0" * 500, 1e300, None, [], "x"]
        holder[key] = others[pick(rng, others)]
        with pytest.raises(ld.ComputationError, match="rejected"):
            ld.verify(replace(result, certificate=certificate))


def test_a_family_may_not_be_split_into_itself(rejection):
    table = json.loads(saved_text("jsq-theorem-4"))
    root = table["certificate"]["families"][0]
    table["certificate"]["families"] = [
        {key: root[key] for key in ("stages", "corners", "target")} | {"at_corner": 1}
    ]
    assert "split into itself" in rejection(table)


@pytest.mark.parametrize(("part", "reason"), [("heights", "jumps on leaving"), ("cells", "not the slope")])
def test_a_subsolution_must_fit_together_exactly(part, reason, rejection):
    table = json.loads(saved_text("subsolution"))
    stage = subsolution_in(table)["stages"][0]
    holder = max(stage["heights"].values(), key=len) if part == "heights" else stage["cells"][0]["function"]
    key = next(iter(holder)) if part == "heights" else -1
    holder[key] = str(Fraction(holder[key]) + Fraction(1, 10**20))
    assert reason in rejection(table)


def test_a_subsolution_may_not_rise_from_one_stage_to_the_next(rejection):
    """The last stage's function is lifted as a whole."""
    proof = subsolution_in(table := json.loads(saved_text("subsolution")))
    last, points = proof["stages"][-1], [list(map(Fraction, point)) for point in proof["generators"]]
    ends = [point[-1] for point in points]
    for step in proof["subdivisions"]:
        ends.append(sum(Fraction(weight) * ends[int(g)] for g, weight in step.items()))
    for heights in last["heights"].values():
        heights |= {g: str(Fraction(height) + 100 * ends[int(g)]) for g, height in heights.items()}
    for cell in last["cells"]:
        cell["function"][-1] = str(Fraction(cell["function"][-1]) + 100)
    assert "jumps at a corner" in rejection(table)


def test_a_positive_energy_needs_a_limit_on_the_duration(rejection):
    result = ld.solve(ld.load("jsq-free-time"), certificate=True)
    table = json.loads(result.to_json())
    for stage in (stage for family in table["certificate"]["families"] for stage in family.get("linear", ())):
        stage["tilt"] = [str(Fraction(entry) * Fraction(101, 100)) for entry in stage["tilt"]]
    assert math.isinf(ld.verify(result).longest_duration)
    assert "does not prove the bound" in rejection(table)
