"""The time limit, against a clock that the tests move by hand."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from types import SimpleNamespace

import pytest

import ldpath as ld
from ldpath._base import clock


@pytest.fixture
def wall(monkeypatch):
    wall = SimpleNamespace(now=100.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: wall.now))
    return wall


def test_the_earliest_of_nested_limits_holds(wall):
    with clock.limited(10):
        wall.now += 4
        with clock.limited(100):
            assert clock.remaining() == 6
        with clock.limited(2):
            wall.now += 1
            assert clock.share_used() == 0.5
            wall.now += 2
            with pytest.raises(ld.ComputationError, match="time limit passed while counting"):
                clock.check("counting")
        assert (clock.remaining(), clock.elapsed()) == (3, 7)
    assert clock.remaining() == math.inf


def test_a_pause_counts_against_no_enclosing_limit(wall):
    with clock.limited(10):
        with clock.limited(5), clock.paused(), clock.paused():
            wall.now += 60
            clock.check()
        wall.now += 1
        assert clock.remaining() == 9


def test_overtime_runs_from_the_limit_and_not_from_now(wall):
    with clock.limited(10):
        wall.now += 10.25
        with clock.overtime(1):
            assert clock.remaining() == 0.75
        assert clock.expired()


def test_a_thread_has_the_limit_only_if_it_is_lent(wall):
    with clock.limited(10), ThreadPoolExecutor(1) as pool:
        assert pool.submit(clock.remaining).result() == math.inf
        assert pool.submit(copy_context().run, clock.remaining).result() == 10
