"""Models written in Python with `ldpath.extend`."""

from math import inf, log

import pytest

import ldpath as ld
from ldpath import extend
from ldpath.extend import Either, Flow, Region
from tests.networks.builders import regions_of

ARRIVE, SERVE = Flow("in", ld.Poisson(rate=1), {"a": 1}), Flow("out", ld.Poisson(rate=2), {"a": -1})
BUSY, EMPTY = Region("busy", None, [ARRIVE, SERVE]), Region("empty", "a == 0", [ARRIVE, Either(SERVE, [])])


def model_of(*regions, names=("a",)):
    class Stated(extend.Model):
        def coordinates(self):
            return names

        def regions(self):
            return regions

    return Stated()


class Tandem(extend.Model):
    exact = True

    arrivals: extend.Source
    first: extend.Positive
    second: extend.Positive

    def coordinates(self):
        return ["a", "b"]

    def regions(self):
        come = Flow("arrivals", self.arrivals, {"a": 1})
        move = Flow("first", ld.Poisson(rate=self.first), {"a": -1, "b": 1})
        leave = Flow("second", ld.Poisson(rate=self.second), {"b": -1})
        yield Region("busy", "a > 0 and b > 0", [come, move, leave])
        yield Region("a empty", "a == 0", [come, Either(move, []), leave])
        yield Region("b empty", "b == 0", [come, move, Either(leave, [])])
        yield Region("empty", "a + b <= 0", [come, Either(move, []), Either(leave, [])])

    def instability(self):
        return "a server is too slow" if self.arrivals.mean >= min(self.first, self.second) else None


@pytest.mark.parametrize("event", [{"buffer": [inf, 1]}, {"start": [0.3, 0.1], "point": [0.2, 1], "time": 3}])
def test_a_tandem_agrees_with_the_built_in_kind(event):
    own = Tandem(arrivals={"kind": "poisson", "rate": 1}, first=2, second=4)
    built_in = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 4], routing=[[0, 1], [0, 0]])
    result, known = (ld.solve(ld.Problem(model, ld.Event(**event))) for model in (own, built_in))
    assert (result.status, result.rate_function, result.notes) == ("optimal", "exact", ())
    assert result.exponent == pytest.approx(known.exponent, rel=1e-6)


def test_a_sweep_varies_the_fields():
    problem = ld.Problem(Tandem(arrivals=ld.Poisson(rate=1), first=2, second=4), ld.Event(buffer=[1, inf]))
    rows = ld.sweep(problem, {"model.first": [2, 3]}, workers=1).rows
    assert [row.exponent for row in rows] == pytest.approx([log(2), log(3)], rel=1e-6)


def test_a_model_claims_nothing_unless_its_author_does():
    result = ld.solve(ld.Problem(model_of(BUSY, EMPTY), ld.Event(buffer=1)))
    assert result.exponent == pytest.approx(log(2), rel=1e-6)
    assert result.rate_function == "lower_bound"
    assert "instability()" in result.notes[0]


def test_a_region_that_other_conditions_cut_keeps_its_own_shape():
    wheres = ["a <= 1", "a >= 1 and b <= 1", "a >= 1 and b >= 1", "a >= 1 and b == 1"]
    wheres += ["a == 1 and b <= 1", "a == 1 and b >= 1", "a == b == 1"]
    left = regions_of(model_of(*(Region(where, where, [ARRIVE]) for where in wheres), names=("a", "b")))[0]
    assert len(left.shape.constraints) == 3


def test_fields_and_events_are_checked():
    with pytest.raises(ld.ProblemError, match=r"first = -2.*greater than 0"):
        Tandem(arrivals=ld.Poisson(rate=1), first=-2, second=4)
    with pytest.raises(ld.ProblemError, match="a server is too slow"):
        ld.Problem(Tandem(arrivals=ld.Poisson(rate=3), first=2, second=4), ld.Event(total=1, stationary=True))
    with pytest.raises(ld.ProblemError, match=r"event\.start.*none of the model's regions"):
        ld.Problem(model_of(Region("room", "a <= 1", [ARRIVE])), ld.Event(start=[2], buffer=3))


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        ([], "must be a list of ldpath.extend.Region"),
        ([BUSY, Region("busy", "a == 0", [])], "two called 'busy'"),
        ([BUSY, Region("low", "a < 1", [ARRIVE])], "'busy' and 'low' overlap"),
        ([Region("low", "a < 1", []), Region("high", "a > 1", [])], r"meet at \(1\).*not a region"),
        (
            [BUSY, Region("empty", "a == 0", [ARRIVE])],
            "'empty': lies in 'busy' but has a smaller Hamiltonian",
        ),
        ([Region("ends", "a < 1 or a > 2", [])], "is not convex"),
        ([Region("none", "a < 0", [])], "holds no state"),
        ([Region("curved", "a*a < 1", [])], "region 'curved'.*is not linear"),
        ([Region("all", None, [Flow("in", ld.Poisson(rate=1), {"b": 1})])], "'b', which is not a coordinate"),
    ],
)
def test_regions_that_do_not_fit_together(regions, message):
    with pytest.raises(ld.ProblemError, match=message):
        model_of(*regions)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (extend.Model, r"no method coordinates\(\)"),
        (lambda: model_of(BUSY, names="ab"), "must be a list of names"),
        (lambda: model_of(BUSY, names=["a", "A"]), "a name twice"),
        (lambda: Flow("in", 2, {"a": 1}), "flow 'in' = 2: must be a source"),
        (lambda: Flow("in", ld.Poisson(rate=1), [1]), "a dictionary as its jump"),
        (lambda: Flow("in", ld.Poisson(rate=1), {"a": inf}), "a finite jump"),
        (Either, "needs options"),
        (lambda: Region("busy", None, ARRIVE), "a list of Flow and Either"),
    ],
)
def test_pieces_of_the_wrong_type(build, message):
    with pytest.raises(ld.ProblemError, match=message):
        build()
