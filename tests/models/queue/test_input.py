"""What the two models accept, and what they say to the rest."""

import numpy as np
import pytest

import ldpath as ld
from tests.models.queue.systems import coin

SOUND = {"servers": 2, "capacity": 1, "stay": [0.9, 0.5], "arrivals": [coin(0.5), coin(0.5)]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stay": [1, 1]}, r"stay = \[1, 1\]: does not say at which queue"),
        ({"stay": [[0.5, 0.5], [0.5, 1.5]]}, r"stay\.2\.2 = 1.5: is a probability"),
        ({"stay": [0.5, "half"]}, r"stay\.2 = 'half': must be a number"),
        ({"stay": 0.5}, r"stay = 0.5: must be \[p1, p2\]"),
        ({"stay": []}, r"stay = \[\]: must be \[p1, p2\]"),
        ({"stay": [[0.5, 0.5], 0.5]}, r"stay\.2 = 0.5: must be \[p1, p2\]"),
        ({"stay": [[0.5, 0.5]] * 3}, r"stay = .*has 3 pairs; give one for each server \(2\)"),
        ({"servers": 0}, "servers = 0: must be at least 1"),
        ({"capacity": 0}, "capacity = 0.*must be greater than 0"),
        ({"arrivals": [coin(0.5)]}, r"arrivals = .*one for each queue \(2\)"),
        ({"arrivals": [0.5, 0.5]}, r"arrivals\.1 = 0.5: must be a source"),
        (
            {"arrivals": [coin(0.5), {"kind": "discrete", "values": [0, 1], "probabilities": [0.5, 0.6]}]},
            r"arrivals\.2\.probabilities = .*sum to 1.1",
        ),
    ],
)
def test_bad_polling_keys(change, message):
    with pytest.raises(ld.ProblemError, match=f"^{message}"):
        ld.Polling(**SOUND | change)


def test_bad_queue_keys():
    with pytest.raises(ld.ProblemError, match=r"^arrivals = \[\]: needs at least 1"):
        ld.Queue(arrivals=[], service=coin(0.5))
    with pytest.raises(ld.ProblemError, match=r'^service = 5: must be a source.*kind = "constant"'):
        ld.Queue(arrivals=[coin(0.5)], service=5)


def test_arrays_fractions_and_a_lone_source_are_accepted():
    assert ld.Polling(**SOUND | {"stay": np.array([0.9, 0.5])}) == ld.Polling(
        **SOUND | {"stay": ["9/10", 0.5]}
    )
    assert ld.Polling(**SOUND | {"stay": np.full((2, 2), 0.5)}).stay == ((0.5, 0.5), (0.5, 0.5))
    assert ld.Queue(arrivals=coin(0.2), service=coin(0.5)).arrivals == (coin(0.2),)


@pytest.mark.parametrize(
    ("model", "figures"),
    [
        (ld.Polling(**SOUND | {"capacity": 0.4}), "average 1 a slot and the servers can serve only 0.8"),
        (ld.Polling(**SOUND | {"capacity": 0.5}), "average 1 a slot and the servers can serve only 1"),
        (
            ld.Queue(arrivals=coin(0.1, copies=3), service=ld.Constant(value=0.3)),
            "average 0.3 and the service",
        ),
    ],
)
def test_an_unstable_system_has_no_steady_state_but_may_be_given_a_time(model, figures):
    with pytest.raises(ld.ProblemError, match=f"^model: is unstable.*{figures}"):
        ld.Problem(model, ld.Event(total=1))
    assert ld.Problem(model, ld.Event(total=1, time=2)).model is model
