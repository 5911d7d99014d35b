"""What certificates prove, against reference values, and what is said where there is none."""

import json
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import ldpath as ld
from tests.models.jsq.shared import CASES, case_problem
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs

TANDEM = [[0, 1], [0, 0]]
JACKSON = [
    ([0.1, 0], [0.5, 0.4], TANDEM, {"total": 1}, math.log(4)),
    ([1, 0], [2, 4], TANDEM, {"buffer": [math.inf, 1]}, math.log(4)),
    (
        [0.1, 0],
        [0.5, 0.4],
        [[0, 1], [0.1, 0]],
        {"start": [0.3, 0.1], "point": [0.2, 1], "time": 3},
        1.0342612,
    ),
]


def network(queues, *moves, **keys):
    tables = [
        {"rate": rate, "jump": jump} | ({"when": when[0]} if when else {}) for rate, jump, *when in moves
    ]
    return ld.Network(queues=queues, transitions=tables, **keys)


def proved(problem):
    return ld.verify(ld.solve(problem, certificate=True))


def assert_encloses(found, value):
    """The reference values are rounded to seven decimals."""
    assert found.lower_bound <= value * (1 + 1e-7) + 5e-8
    assert found.upper_bound >= value * (1 - 1e-7) - 5e-8
    assert 0 <= found.upper_bound - found.lower_bound <= 1e-5 * value + 1e-12


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_jsq_cases_are_proved_for_all_durations(case):
    assert_encloses(found := proved(case_problem(case)), case["expect"]["exponent"])
    assert found.longest_duration == math.inf


@pytest.mark.parametrize(("arrivals", "services", "routing", "event", "value"), JACKSON)
def test_the_jackson_cases_are_proved(arrivals, services, routing, event, value):
    model = ld.Jackson(arrival_rates=arrivals, service_rates=services, routing=routing)
    assert_encloses(proved(ld.Problem(model, ld.Event(**event))), value)


@pytest.mark.parametrize("seed", range(12))
def test_problems_with_untidy_numbers_are_proved(seed):
    assert_encloses(proved(random_problem(seed, 2)), enumerated_costs(2)[seed])


def test_a_path_that_is_named_after_a_face_is_proved():
    assert_encloses(proved(random_problem(0, 3)), enumerated_costs(3)[0])


def test_a_very_long_time_is_proved():
    assert_encloses(proved(ld.load("jsq-theorem-4").replace({"event.time": 3e10})), 4.7377945)


def test_a_result_claims_no_more_than_a_weak_certificate_proves(monkeypatch):
    monkeypatch.setattr("ldpath._search.graph.RegionGraph.branch", lambda *_: None)
    monkeypatch.setattr("ldpath._search.graph.RegionGraph.raise_floor", lambda *_: None)
    result = ld.solve(ld.load("jsq-theorem-4"), certificate=True)
    assert (result.status, result.lower_bound) == ("best_found", ld.verify(result).lower_bound)
    assert result.lower_bound < 0.99 * result.exponent
    assert "the certificate reaches only" in result.notes[-1]


def test_the_enclosure_holds_a_known_exponent_to_the_last_bit():
    """Theorem 1 gives 2 log 3."""
    found = proved(ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1, 2]), ld.Event(point=[1, 1])))
    assert Fraction(found.lower_bound) < Fraction("2.19722457733621938279") < Fraction(found.upper_bound)


def test_a_subsolution_proves_what_no_small_tree_does():
    model = network(
        ["a", "b", "c"],
        (2, {"a": 1}, "a <= b and a <= c"),
        (2, {"b": 1}, "b < a and b <= c"),
        (2, {"c": 1}, "c < a and c < b"),
        *((rate, {queue: -1}) for rate, queue in zip([1, 1.5, 2], "abc", strict=True)),
    )
    result = ld.solve(ld.Problem(model, ld.Event(buffer=[1, math.inf, math.inf])), certificate=True)
    assert "piecewise" in result.certificate["families"][0]
    assert_encloses(ld.verify(result), 3 * math.log(4.5 / 2))


def test_a_local_chain_is_rebuilt_at_its_depth_and_gives_only_a_lower_bound(ldpath_command):
    model = network(["a"], (1, {"a": 1}), (1, {"a": -1}), (3, {"a": 1}, "a >= 1"), (3, {"a": -1}, "a < 1"))
    result = ld.solve(ld.Problem(model, ld.Event(start=[1], point=[1], time=0.5)), certificate=True)
    assert result.certificate["depths"]
    found = ld.verify(result)
    assert (found.lower_bound, found.upper_bound) == (pytest.approx(0.5, rel=1e-3), math.inf)
    assert found.lower_bound <= 0.5
    result.save("ridge.json")
    assert "have not been checked" in " ".join(ldpath_command("verify ridge.json").out.split())


def test_a_steady_state_away_from_empty_names_what_is_assumed():
    model = network(["q"], (1, {"q": 1}), (3, {"q": -1}, "q > 0.5"))
    found = proved(ld.Problem(model, ld.Event(buffer=1, stationary=True)))
    assert found.resting_point == (0.5,)
    assert found.lower_bound == pytest.approx(math.log(3) / 2, rel=1e-3)


def test_a_free_rest_may_limit_the_durations_and_the_command_says_so(ldpath_command):
    """A certificate may always claim less. This one is cut down to a limit."""
    result = ld.solve(ld.load("jsq-free-time"), certificate=True)
    result.certificate["longest_duration"] = 5000.0
    result.save("limited.json")
    assert "only for paths that last at most 5" in ldpath_command("verify limited.json").out


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (random_problem(3, 4), "up to 3 queues"),
        (ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(wait=1)), "not for wait"),
        (ld.load("resequencing-slow-path"), "phases"),
        (ld.load("polling-voice-and-data"), "Poisson"),
        (
            ld.Problem(
                ld.JSQ(arrival_rate=0, service_rates=[1, 1], dedicated_rates=[0.5, 0]), ld.Event(point=[1, 1])
            ),
            "finite exponent",
        ),
    ],
)
def test_a_result_says_why_it_has_no_certificate(problem, reason):
    result = ld.solve(problem, certificate=True)
    assert result.certificate is None
    assert result.notes[-1].startswith("There is no certificate")
    with pytest.raises(ld.ProblemError, match=reason):
        ld.verify(result)


def test_the_commands_prove_theorem_4(ldpath_command):
    saved = ldpath_command("solve jsq-theorem-4 --certificate --json").out.encode()
    found = json.loads(ldpath_command("verify - --json", saved).out)
    assert found["lower_bound"] <= 3.90846326 <= found["upper_bound"] * (1 + 1e-8)
    assert found["upper_bound"] - found["lower_bound"] < 1e-6
    lines = dict(line.rsplit(None, 1) for line in ldpath_command("verify -", saved).out.splitlines())
    assert (
        float(lines["lower bound"])
        <= found["lower_bound"]
        <= found["upper_bound"]
        <= float(lines["upper bound"])
    )
    plain = ldpath_command("solve jsq-theorem-4 --json").out.encode()
    assert [ldpath_command("verify -", text).status for text in (plain, b"{}", b"rate = 1")] == [2, 2, 2]


def test_verifying_loads_neither_the_search_nor_a_solver(tmp_path):
    files = [tmp_path / f"{name}.json" for name in ("jsq-theorem-4", "tandem-slow-down")]
    for file in files:
        ld.solve(ld.load(file.stem), certificate=True).save(file)
    program = (
        "import sys; from ldpath._cli.main import run; "
        "assert not any(run(['verify', file]) for file in sys.argv[1:]); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program, *files], capture_output=True, text=True, check=True)
    loaded = np.array(done.stdout.splitlines()[-1].split())
    assert "mpmath" in loaded
    assert not [name for name in loaded if name.startswith(("casadi", "ldpath._search", "ldpath._dual"))]
