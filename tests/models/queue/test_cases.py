"""The reference cases and the bundled problems."""

import math
from pathlib import Path

import pytest
from pytest import approx

import ldpath as ld
from tests.models.queue.systems import CASES, reference

PROBLEMS = Path(__file__).parents[3] / "problems"


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    expect, result = CASES[name]["expect"], ld.solve(reference(name))
    assert result.exponent == approx(expect["exponent"], rel=1e-6)
    assert result.status == ("optimal" if math.isfinite(expect["exponent"]) else "unreachable")
    assert result.rate_function == "exact"
    assert vars(result.details) == (
        {"bounds": approx(expect["bounds"], abs=1e-6)} if "bounds" in expect else {}
    )


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("polling-other-queue-first", "the other queue fills first"),
        ("polling-voice-and-data", "on/off voice beside Poisson data"),
        ("queue-on-off-fluid", "ten on/off fluid sources"),
    ],
)
def test_bundled_problem_is_the_reference_case(file, name):
    problem, expected = ld.load(PROBLEMS / f"{file}.toml"), reference(name)
    assert (problem.model, problem.event) == (expected.model, expected.event)


def test_the_other_queue_fills_first_and_the_story_says_so():
    result = ld.solve(reference("the other queue fills first"))
    first, second = result.segments
    assert first.end[0] == approx(0, abs=1e-7) and first.end[1] > 0.01
    assert second.end == approx((1, 0), abs=1e-6)
    assert result.story.startswith("First, for a time of")
    assert "queue 2 fills to" in result.story and "queue 1 fills to 1 while queue 2 drains" in result.story


def test_the_story_has_one_sentence_for_each_segment():
    result = ld.solve(reference("on/off voice beside Poisson data"))
    assert result.story.count("a time of") == len(result.segments) == 1
    assert "queue 2 fills to 1 while queue 1 stays empty and needs all its own service" in result.story


def test_an_unreachable_buffer_is_explained():
    story = ld.solve(reference("peak below capacity, unreachable")).story
    assert "at most 1," in story and "less than 1.5" in story
