"""Bad sources and job sizes, as a problem file would hold them."""

import pytest

import ldpath as ld
from ldpath._base.spec import Spec
from ldpath._sources import AnySource, JobSize


class Holder(Spec):
    source: AnySource = ld.Constant(value=1)
    size: JobSize = ld.Constant(value=1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            {"kind": "discrete", "values": [0, 1], "probabilities": [0.5, 0.4]},
            r"probabilities = .*sum to 0\.9;",
        ),
        (
            {"kind": "discrete", "values": [0, 1], "probabilities": [1]},
            "probabilities = .*one for each value",
        ),
        ({"kind": "discrete", "values": [0, -1], "probabilities": [1, 0]}, r"values\.2 = -1.*at least 0"),
        (
            {"kind": "markov", "values": [0, 1], "transitions": [[0.5, 0.5], [0.5, 0.6]]},
            r"transitions\.2 .*1\.1",
        ),
        (
            {"kind": "markov", "values": [0, 1], "transitions": [[0.5, 0.5], [0, 1]]},
            "tr.*reducible.*state 2 never",
        ),
        ({"kind": "markov", "values": [0, 1], "transitions": [[0.5, 0.5]]}, "transitions .*1 rows"),
        ({"kind": "markov_fluid", "values": [0, 1], "generator": [[0, 0], [1, -1]]}, "generator .*reducible"),
        (
            {"kind": "markov_fluid", "values": [0, 1], "generator": [[-1, 2], [1, -1]]},
            r"generator\.1 .*entry 1 -2",
        ),
        (
            {"kind": "markov_fluid", "values": [0, 1], "generator": [[1, -1], [1, -1]]},
            r"generator\.1\.2 = -1",
        ),
        ({"kind": "poison", "rate": 1}, "kind = 'poison'.*did you mean poisson"),
        ({"kind": "poisson", "rat": 1}, "rat = 1.*did you mean rate"),
        ({"kind": "poisson"}, "rate: is missing"),
        ({"kind": "gaussian", "variance": 1}, "mean: is missing"),
        ({"kind": "gaussian", "mean": -1, "variance": 1}, "mean = -1.*at least 0"),
        ({"kind": "poisson", "rate": 1, "copies": 0}, "copies = 0: must be at least 1"),
        ({"kind": "poisson", "rate": 1, "copies": 1.5}, "copies = 1.5: must be a whole number"),
        ({"rate": 1}, "kind: is missing"),
    ],
)
def test_a_bad_source_names_its_key_and_cause(table, message):
    with pytest.raises(ld.ProblemError, match=rf"^source\.{message}"):
        Holder(source=table)


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ({"kind": "pareto", "mean": 1}, "no exponential tail"),
        ({"kind": "poisson", "rate": 1}, "not a kind of job size"),
        (ld.Gaussian(mean=1, variance=1), "not a job size"),
        ({"kind": "constant", "value": 0}, "always 0"),
        (lambda t: t + t * t, "can be negative"),
        (1.0, "must be a job size, such as"),
    ],
)
def test_a_bad_job_size_names_its_cause(size, message):
    with pytest.raises(ld.ProblemError, match=f"^size.*{message}"):
        Holder(size=size)


def test_tables_are_read_as_people_type_them_and_dumped_with_their_kind():
    typed = Holder(source={"Kind": "Markov-Fluid", "VALUES": [0, "1/2"], "generator": [[-1, 1], [2, -2]]})
    assert typed.source == ld.MarkovFluid(values=[0, 0.5], generator=[[-1, 1], [2, -2]])
    held = Holder(source=ld.Gaussian(mean=1, variance=2, copies=3), size=ld.Gamma(mean=1, scv=2))
    assert held.model_dump()["source"] == {"kind": "gaussian", "mean": 1, "variance": 2, "copies": 3}
    assert Holder(**held.model_dump()) == held


@pytest.mark.parametrize("tilt", ["high", float("nan"), [1, [2]]])
def test_a_bad_tilt_is_refused(tilt):
    with pytest.raises(ld.ProblemError, match=r"^tilt"):
        ld.Poisson(rate=1).cumulant(tilt)
