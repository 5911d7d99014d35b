"""The reference cases, and the bundled problems."""

import tomllib
from pathlib import Path

import pytest

import ldpath as ld

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text("utf-8"))["case"]
PROBLEMS = Path(__file__).parents[3] / "problems"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    keys = dict(case["model"])
    model = {"resequencing": ld.Resequencing, "priority": ld.Priority}[keys.pop("kind")](**keys)
    result = ld.solve(ld.Problem(model, ld.Event(**case["event"])))
    assert result.status == "optimal"
    found = {"exponent": result.exponent, **vars(result.details)}
    assert {key: found[key] for key in case["expect"]} == pytest.approx(case["expect"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "topology"),
    [
        ("resequencing-slow-path", ["path 1 builds up", "path 1 stalls"]),
        ("resequencing-idle-path", ["path 2 builds up", "path 2 stalls"]),
        ("resequencing-three-paths", ["path 1 builds up", "path 1 stalls"]),
        ("priority-two-classes", ["build-up by classes 1 and 2", "build-up by class 1", "waiting"]),
        ("priority-wide-gap", ["build-up by class 1 (no class 2)", "waiting (no class 2)"]),
        (
            "priority-three-classes",
            ["build-up by classes 1 to 3", "build-up by classes 1 and 2", "overtaken by class 1", "waiting"],
        ),
    ],
)
def test_a_bundled_problem_shows_what_it_says_and_survives_saving(name, topology, tmp_path):
    result = ld.solve(ld.load(PROBLEMS / f"{name}.toml"))
    assert (result.status, list(result.topology)) == ("optimal", topology)
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result
