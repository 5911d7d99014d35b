"""No kind of model passes over a key of the event in silence."""

import pytest

import ldpath as ld

LEVELS = "start point buffer total time deadline stationary"
TAKEN = {
    "jsq-free-time": f"{LEVELS} reach avoid start_counts loss wait",
    "tandem": f"{LEVELS} reach avoid start_counts",
    "hysteresis": f"{LEVELS} reach avoid start_counts start_modes",
    "queue-varying-service": f"{LEVELS} loss wait",
    "polling-voice-and-data": LEVELS,
    "resequencing-slow-path": "start buffer time deadline stationary",
    "priority-two-classes": "traffic_class wait stationary",
}
VALUES = {
    "total": 1,
    "deadline": 1,
    "reach": "q1 > 1",
    "avoid": "q1 > 2",
    "start_counts": {"q1": 1},
    "start_modes": {"gear": "fast"},
    "loss": 1,
    "wait": 1,
    "traffic_class": 1,
}


@pytest.mark.parametrize("name", TAKEN)
def test_a_key_that_the_kind_does_not_take_is_refused(name):
    for key in VALUES.keys() - TAKEN[name].split():
        with pytest.raises(ld.ProblemError, match=rf"event\.{key} = .*does not apply to"):
            ld.load(name).replace({f"event.{key}": VALUES[key]})


@pytest.mark.parametrize("keys", [{"start": [1, 1]}, {"avoid": "q1 > 2"}, {"time": 1}, {"stationary": False}])
def test_loss_and_wait_are_about_the_steady_state(keys):
    for target in ("loss", "wait"):
        with pytest.raises(
            ld.ProblemError, match=f"does not apply to {target}, which is about the steady state"
        ):
            ld.Problem(ld.load("jsq-free-time").model, ld.Event(**{target: 1}, **keys))
