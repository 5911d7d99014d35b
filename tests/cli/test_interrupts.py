"""Ctrl-C gets through code that swallows it."""

import signal
import time
from contextlib import suppress

import pytest

from ldpath._base.interrupts import keeping_interrupts


@pytest.fixture(autouse=True)
def _default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_swallowed_interrupt_comes_again():
    steps = 0
    with pytest.raises(KeyboardInterrupt), keeping_interrupts():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        while (steps := steps + 1) < 1000:
            time.sleep(0.01)
    assert steps < 1000
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_cleaning_up_after_an_interrupt_is_not_interrupted():
    cleaned = []
    with pytest.raises(KeyboardInterrupt), keeping_interrupts():
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            time.sleep(0.1)
            cleaned.append(True)
    assert cleaned


def test_an_interrupt_in_another_guise_is_still_one():
    with pytest.raises(KeyboardInterrupt), keeping_interrupts():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as interrupt:
            raise SystemError from interrupt


def test_the_callers_own_handler_stays():
    seen = []
    signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
    with keeping_interrupts():
        signal.raise_signal(signal.SIGINT)
    assert seen == [signal.SIGINT]
