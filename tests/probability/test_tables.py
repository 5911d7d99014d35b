"""The compiled form of a system says what the system itself says."""

import itertools
import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._probability.compiled import holds, make_move, move_rates
from ldpath._probability.tables import move_table, require_sound_at, set_table
from ldpath._system.rates import Operation, Variable
from ldpath._system.states import StateSet, compare
from ldpath._system.system import MarkovSystem, Mode, Move

A, B, PHASE = map(Variable, range(3))
EITHER = StateSet(((compare({0: 1, 1: -0.5}, "<", level=0.1),), (compare({2: 1}, "==", offset=3),)))
SERVED = Operation("*", (1.5, Operation("min", (A, 2.0, Operation("max", (B, PHASE))))))
SHARED = Operation("/", (Operation("-", (9.0, PHASE, 1.0)), Operation("+", (B, 1.0))))
SYSTEM = MarkovSystem(
    ("a", "b"),
    (
        Move("arrivals", 2.0, (1, 0, 0), EITHER),
        Move("service", SERVED, (-1, 1, 1)),
        Move("reset", SHARED, (0, -2, 0), assigns=((2, 1),)),
    ),
    (Mode("phase", range(1, 4)),),
)


def test_compiled_rates_and_moves_are_the_systems():
    table = move_table(SYSTEM, 10)
    states, rates = np.array(list(itertools.product(range(4), range(4), range(1, 4)))), table.rate_buffer()
    expected = np.column_stack([SYSTEM.rates(move, states, 10) for move in SYSTEM.moves])
    for state, row in zip(states, expected, strict=True):
        assert move_rates(table, state, rates) == pytest.approx(row.sum())
        assert rates[:3] == pytest.approx(row)
        for t, move in enumerate(SYSTEM.moves):
            make_move(table, t, following := state.copy())
            assert (following == move.applied(state)).all()


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        (Operation("-", (A, 1.0)), "is negative"),
        (Operation("min", (Operation("/", (1.0, A)), 2.0)), "by zero"),
    ],
)
def test_an_unsound_rate_is_noticed_and_named(rate, words):
    system = MarkovSystem(("a",), (Move("up", rate, (1,), key="model.rate"),))
    table, state = move_table(system, 1), np.array([0])
    assert math.isnan(move_rates(table, state, table.rate_buffer()))
    with pytest.raises(ld.ProblemError, match=f"model.rate: .*{words}"):
        require_sound_at(system, state, 1)


def test_real_states_are_not_rounded():
    table = set_table([StateSet(((compare({0: 1}, ">=", level=0.25),),))], 2, whole=False)
    assert [holds(table, 0, np.array([x])) for x in (0.49, 0.5)] == [False, True]
