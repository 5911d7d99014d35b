"""Problems and models behave as Python objects are expected to."""

import array
import copy
import pydoc
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ldpath as ld

JSQ = ld.JSQ(arrival_rate=1, service_rates=[1.5, 6])
PROBLEM = ld.Problem(JSQ, ld.Event(start=[1, 1], point=[2, 2], time=1), "Two servers")


def test_replace_gives_a_checked_copy():
    other = PROBLEM.replace({"event.total": 3, "event.time": None, "model.service_rates.1": 2})
    model = ld.JSQ(arrival_rate=1, service_rates=[2, 6])
    assert other == ld.Problem(model, ld.Event(start=[1, 1], total=3), "Two servers")
    assert other.replace({"model": JSQ, "event": PROBLEM.event}) == PROBLEM == PROBLEM.replace({})
    assert PROBLEM.model.service_rates == (1.5, 6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"event.tme": 2}, "did you mean time"),
        ({"model.arrival_rate": -1}, "model.arrival_rate = -1.0: must be at least 0"),
        ({"model.service_rates": [1, 2, 3]}, "event.start = .*one for each queue"),
        ("event.time=2", "must be a dictionary"),
    ],
)
def test_replace_refuses(values, message):
    with pytest.raises(ld.ProblemError, match=message):
        PROBLEM.replace(values)


def test_model_copy_checks_its_keys_and_values():
    assert JSQ.model_copy(update={"service_rates": [2, 3]}).service_rates == (2, 3)
    assert ld.Gaussian(mean=1, variance=2).model_copy(update={"mean": 3}) == ld.Gaussian(mean=3, variance=2)
    assert JSQ.model_copy() == JSQ.model_copy(deep=True) == copy.deepcopy(JSQ) == JSQ
    with pytest.raises(ld.ProblemError, match="did you mean arrival_rate"):
        JSQ.model_copy(update={"arival_rate": 2})
    with pytest.raises(ld.ProblemError, match="one for each queue"):
        JSQ.model_copy(update={"weights": [1]})


@pytest.mark.parametrize(
    "rates",
    [
        np.array([1.5, 6], np.float32),
        array.array("d", [1.5, 6]),
        {"a": 1.5, "b": 6}.values(),
        [Decimal("1.5"), Fraction(6)],
    ],
    ids=["numpy", "array", "values", "exact numbers"],
)
def test_anything_with_an_order_does_as_a_list(rates):
    assert ld.JSQ(arrival_rate=np.array(1), service_rates=rates) == JSQ
    assert ld.Event(buffer=rates).buffer == (1.5, 6)


@pytest.mark.parametrize("rates", [{1.5, 6}, {"a": 1.5}, "12", b"12"], ids=["set", "dict", "text", "bytes"])
def test_what_has_no_order_of_numbers_is_refused(rates):
    with pytest.raises(ld.ProblemError, match="must be a list"):
        ld.JSQ(arrival_rate=1, service_rates=rates)


def test_pandas_objects_as_input():
    pd = pytest.importorskip("pandas")
    rates = pd.Series([1.5, 6], index=["slow", "fast"])
    assert ld.JSQ(arrival_rate=1, service_rates=rates) == JSQ
    assert PROBLEM.replace({"event.point": rates, "event.point.2": 3}).event.point == (1.5, 3)
    assert ld.Event(buffer=rates, start_counts=pd.Series({"q1": 2})).start_counts == {"q1": 2}
    tandem = ld.Jackson(arrival_rates=[1, 0], service_rates=rates, routing=pd.DataFrame([[0, 1], [0, 0]]))
    assert tandem.routing == ((0, 1), (0, 0))
    assert ld.Discrete(values=rates, probabilities=rates / rates.sum()).mean == pytest.approx(5.1)
    with pytest.raises(ld.ProblemError, match=r"service_rates\.2 = .*must be a number"):
        ld.JSQ(arrival_rate=1, service_rates=pd.Series([1, None], dtype="Int64"))


def test_a_repr_is_short_and_builds_a_small_problem_again():
    assert eval(repr(PROBLEM), {name: getattr(ld, name) for name in ("Problem", "JSQ", "Event")}) == PROBLEM
    assert (
        repr(ld.JSQ(arrival_rate=1, service_rates=[2] * 500))
        == "JSQ(arrival_rate=1.0, service_rates=<500 entries>)"
    )
    assert len(repr(ld.load("tandem-slow-down"))) < 200


@pytest.mark.parametrize("subject", [ld.JSQ, ld.Network, ld.Event, ld.Markov])
def test_help_shows_our_members_and_not_pydantics(subject):
    page = pydoc.render_doc(subject, renderer=pydoc.plaintext)
    assert all(key in page for key in subject.model_fields)
    assert not any(word in page for word in ("model_dump", "Validator", "__pydantic", "Annotated"))


def test_completion_offers_the_fields():
    assert {"arrival_rate", "service_rates", "weights", "kind"} <= set(dir(JSQ))
    assert not [name for name in dir(JSQ) if name.startswith(("_", "model_"))]


def test_threads_may_race_to_build_the_first_model():
    program = """if True:
        import sys
        from concurrent.futures import ThreadPoolExecutor
        from threading import Barrier
        from ldpath import Event
        sys.setswitchinterval(1e-6)
        ready = Barrier(8)
        def build(_):
            ready.wait()
            return Event(buffer=1).buffer
        assert list(ThreadPoolExecutor(8).map(build, range(8))) == [1] * 8
    """
    subprocess.run([sys.executable, "-c", program], check=True)
