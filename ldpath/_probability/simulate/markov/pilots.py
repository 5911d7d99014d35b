"""Pilot runs: try a subsolution, fit it to where they went, and try again. Their gains are not used."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...._base import clock
from ...._geometry.polyhedra import Vector
from . import limits
from .beginnings import Beginning
from .evidence import evidence
from .fitting import Fit
from .generations import Generation, TiltedChain, log_sum
from .paths import ScaledPath
from .windows import Windows


@dataclass(frozen=True, eq=False)
class Pilot:
    """A tilted chain, what a population showed of it, and all that is needed to go on tuning it."""

    chain: TiltedChain
    fit: Fit
    beginning: Beginning
    paths: tuple[ScaledPath, ...]
    length: float
    """The mean number of steps in a run."""
    repeats: float = 1.0
    """How often a window has each of its states."""
    size: int = 0
    spread: float = math.inf
    """About log(1 + the relative variance) of a lone run; inf if the population gained nothing."""
    events: int = 0
    """Of all the pilots so far."""
    is_cut_short: bool = False
    """Whether the time limit ended the tuning before any round was good."""

    def tuned(self, size: int, rounds: int) -> "Pilot":
        """After some rounds with populations of this size. The seed is fixed, so it is always the same."""
        tried: list[Pilot] = []
        is_cut_short = False
        try:
            with clock.limited(limits.TUNING_SHARE * clock.remaining()):
                for pilot in islice(replace(self, size=size).rounds(np.random.default_rng(size)), rounds):
                    tried.append(pilot)
                    if _is_done(tried):
                        break
        except clock.TimeUp:
            if not tried:
                raise
            is_cut_short = not _is_steady(tried) or min(_faults(tried)) > limits.GOOD_SPREAD
        # A later fit has seen more, and a small spread may only mean that something was missed.
        faults = _faults(tried)
        best = max(k for k, fault in enumerate(faults) if fault <= min(faults) + limits.GOOD_SPREAD)
        return replace(tried[best], events=tried[-1].events, is_cut_short=is_cut_short)

    def rounds(self, generator: np.random.Generator) -> Iterator["Pilot"]:
        """Try, fit and try again, without end."""
        pilot, older = self, list[Windows]()
        while True:
            pilot, fresh = pilot.flown(generator)
            yield pilot
            windows = pilot.fit.select(Windows.joined([*older, fresh]), generator)
            pilot = replace(pilot, fit=pilot.fit.improved(windows))
            # Older windows fade, but keep the fit from returning to a fault that they showed.
            older = [replace(windows, weights=windows.weights * limits.FADING)]

    def flown(self, generator: np.random.Generator) -> tuple["Pilot", Windows]:
        """What one population shows of the fit as it stands, and the windows for the next fit."""
        size = int(
            np.clip(
                limits.PILOT_STEPS * self.size / limits.FIRST_PILOT / self.length,
                limits.LEAST_PILOT,
                self.size,
            )
        )
        steps = min(self.length / limits.WINDOWS_PER_RUN, limits.VISITS_PER_WINDOW * self.repeats)
        chain = TiltedChain(
            self.chain.chain,
            self.chain.rules,
            self.fit.subsolution,
            int(np.clip(steps, *limits.GENERATION_STEPS)),
        )
        runs, _, events = self.beginning.outset(size, generator)
        most_steps = min(
            limits.PILOT_OVERRUN * self.length + limits.PILOT_GRACE, limits.MOST_PILOT_STEPS / size
        )
        generations: list[Generation] = []
        spread, log_gained = 0.0, -math.inf
        for generation in chain.generations(runs, generator, size=size, keeps_states=True):
            before, after = generation.log_promises
            # With a shared outset, the first generation only sorts out those that end at once.
            if generations or not self.beginning.is_shared:
                spread += _spread(before, np.logaddexp(after, generation.record.log_gains), log_gained)
            log_gained = float(np.logaddexp(log_gained, log_sum(generation.record.log_gains)))
            generations.append(generation)
            if len(generations) * chain.steps > most_steps:
                break
        taken = sum(int(generation.record.steps.sum()) for generation in generations)
        has_gained = log_gained > -math.inf
        length = max(taken / size, 1.0) if has_gained else max(self.length, taken / size / 2)
        chain = replace(
            chain,
            patience=limits.PATIENCE * max(length, chain.steps),
            log_mean=log_gained - log_sum(runs.log_weights) if has_gained else -math.inf,
        )
        windows, probed = evidence(chain, generations, self.paths, size, generator)
        amounts = windows.visits.amounts
        return replace(
            self,
            chain=chain,
            length=length,
            repeats=1.0
            if math.isfinite(chain.rules.time)
            else float(amounts.sum() / max(len(amounts), 1)) or 1.0,
            spread=spread if has_gained else math.inf,
            events=self.events + events + taken + probed,
        ), windows

    def tuned_chain(self) -> TiltedChain:
        """Under the event's own rules."""
        return replace(self.chain, rules=self.beginning.rules)


def _faults(tried: list[Pilot]) -> list[float]:
    """The spreads, raised where an estimate falls far short of another, and so must have missed something."""
    highest = max(-sys.float_info.max, *(one.chain.log_mean for one in tried))
    return [one.spread + 2 * max(highest - one.chain.log_mean - limits.SHORTFALL, 0.0) for one in tried]


def _is_steady(tried: list[Pilot]) -> bool:
    """Runs that grow longer have found a place to linger, and there may be more beyond it."""
    return len(tried) > 1 and tried[-1].length <= limits.STEADY_LENGTH * tried[-2].length


def _is_done(tried: list[Pilot]) -> bool:
    """Whether the last two rounds were good, or the last few gained nothing on those before."""
    spreads = _faults(tried)
    if min(spreads) == math.inf:
        return len(tried) >= limits.FRUITLESS_PILOTS
    if not _is_steady(tried):
        return False
    recent, earlier = spreads[-limits.PILOT_PATIENCE :], spreads[: -limits.PILOT_PATIENCE]
    has_stalled = min(recent) > (1 - limits.LEAST_GAIN) * min(earlier, default=math.inf)
    return has_stalled or max(spreads[-2:]) < limits.GOOD_SPREAD


def _spread(before: Vector, after: Vector, log_gained: float) -> float:
    """log(1 + the relative variance) of the factors by which a generation changed the runs' promise."""
    before, after = np.append(before, log_gained), np.append(after, log_gained)
    counted = after > -math.inf
    if not counted.any():
        return math.inf
    return log_sum(2 * after[counted] - before[counted]) + log_sum(before) - 2 * log_sum(after)
