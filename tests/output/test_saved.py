"""Results as JSON, and the files of format 1 that every later release must read."""

import dataclasses
import json
import math
from types import SimpleNamespace

import pytest

import ldpath as ld
from ldpath._models.kinds import KINDS
from tests.output.shared import BREAKDOWN, DETOUR, FORMAT_1


def strictly(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.mark.parametrize("kind", KINDS)
def test_files_of_format_1_are_read_and_still_right(kind):
    """The files in `format_1/` are never made again: they stand for those that users have kept."""
    problem, kept = ld.load(FORMAT_1 / f"{kind}.toml"), ld.load_result(FORMAT_1 / f"{kind}.json")
    assert problem.model.kind == kind
    assert kept.problem == problem
    result = ld.solve(problem)
    assert result.status == kept.status
    assert kept.lower_bound * (1 - 1e-6) <= result.exponent <= kept.upper_bound * (1 + 1e-6)
    if kept.rate_function == "exact":
        assert result.rate_function == "exact"
    then, now = strictly((FORMAT_1 / f"{kind}.json").read_text()), strictly(result.to_json())
    assert now["problem"] == then["problem"]
    assert set(now) >= set(then)
    assert set(now["details"]) >= set(then["details"])
    assert set(now["segments"][0]) >= set(then["segments"][0])


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_loads_as_itself(kind, tmp_path):
    result = ld.solve(ld.load(FORMAT_1 / f"{kind}.toml"))
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result


@pytest.mark.parametrize("level", [1e-12, 1e12])
@pytest.mark.parametrize("arrival_rate", [1, 3])
def test_a_result_loads_in_any_units_whether_it_is_rare_or_not(arrival_rate, level, tmp_path):
    model = ld.JSQ(arrival_rate=arrival_rate, service_rates=[0.7, 1.1])
    result = ld.solve(ld.Problem(model, ld.Event(total=level)))
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result


def test_a_result_loads_whose_target_is_within_rounding_of_the_fluid_path(tmp_path):
    event = ld.Event(start=[1, 1], buffer=[math.inf, 1e-12], time=0.05)
    result = ld.solve(ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), event), time_limit=1)
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result


def test_infinities_are_null_and_come_back(tmp_path):
    model = ld.Queue(arrivals=[ld.Constant(value=1)], service=ld.Constant(value=2))
    details = SimpleNamespace(figures=[math.inf, -math.inf, None])
    result = dataclasses.replace(ld.solve(ld.Problem(model, ld.Event(buffer=1))), details=details)
    table = strictly(result.to_json())
    assert (table["status"], table["exponent"], table["lower_bound"]) == ("unreachable", None, None)
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result


def test_brackets_modes_and_certificates_come_back(tmp_path):
    result = dataclasses.replace(BREAKDOWN, certificate={"bounds": [1.5, None], "tree": [[[[]]]]})
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result
    dataclasses.replace(BREAKDOWN, upper_bound=4.0).save(tmp_path / "result.json")
    with pytest.raises(ld.ProblemError, match="status = 'optimal': does not fit"):
        ld.load_result(tmp_path / "result.json")


def test_an_older_result_has_an_upper_bound_only_if_its_costs_are_exact():
    assert DETOUR.upper_bound == DETOUR.exponent
    network = ld.load_result(FORMAT_1 / "network.json")
    assert (network.rate_function, network.upper_bound) == ("lower_bound", math.inf)


def test_a_result_of_a_python_function_loads_beside_its_problem(tmp_path):
    model = ld.Queue(arrivals=[lambda tilt: tilt + tilt**2], service=ld.Constant(value=2))
    result = ld.solve(ld.Problem(model, ld.Event(buffer=1)))
    result.save(file := tmp_path / "result.json")
    with pytest.raises(ld.ProblemError, match="exists only in Python"):
        ld.load_result(file)
    with pytest.raises(ld.ProblemError, match="is not the problem"):
        ld.load_result(file, problem=ld.Problem(model, ld.Event(buffer=2)))
    assert ld.load_result(file, problem=result.problem) == result


def test_a_result_saved_by_powershell(tmp_path):
    text = (FORMAT_1 / "jsq.json").read_text()
    (tmp_path / "result.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert ld.load_result(tmp_path / "result.json") == ld.load_result(FORMAT_1 / "jsq.json")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda table: table.update(format=2), "upgrade ldpath"),
        (lambda table: table.update(exponent=3, lower_bound=3), "not the sum of the segments' costs"),
        (lambda table: table.update(exponent=5, lower_bound=5), "not the sum of the segments' costs"),
        (lambda table: table.update(lower_bound=1), "status = 'optimal': does not fit"),
        (lambda table: table.update(lower_bound=9), "lies above the exponent"),
        (lambda table: table.pop("status"), "is not a saved result"),
        (lambda table: table["segments"].pop(1), "does not start where the one before ends"),
        (lambda table: table["segments"][0].update(end=[1]), "2 coordinates"),
        (lambda table: table["problem"]["model"].update(arrival_rate=-1), "problem.model.arrival_rate"),
    ],
)
def test_a_damaged_result_is_refused(damage, message, tmp_path):
    table = json.loads((FORMAT_1 / "jsq.json").read_text())
    damage(table)
    (tmp_path / "result.json").write_text(json.dumps(table))
    with pytest.raises(ld.ProblemError, match=message):
        ld.load_result(tmp_path / "result.json")


@pytest.mark.parametrize(
    "text", ["", "[model]", "[]", "[" * 100_000, '{"format": 1', "9" * 5000], ids=range(6)
)
def test_other_files_are_refused(text, tmp_path):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(ld.ProblemError, match="is not a saved result"):
        ld.load_result(tmp_path / "result.json")
