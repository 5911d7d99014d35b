"""The same rows from any executor."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

import ldpath as ld
from ldpath._cli import workers as cli_workers
from tests.explore.shared import FRAGILE, SWITCHES, phase_diagram

LINE = "sweep jsq-theorem-4 --vary event.time=0.5,1.4,3 --runners-up 0 --json"


def test_threads_give_the_same_rows_and_stay_open():
    with ThreadPoolExecutor(2) as pool:
        found = ld.sweep(phase_diagram().problem, phase_diagram().grid, executor=pool)
        assert pool.submit(abs, -1).result() == 1
    assert str(found.rows) == str(phase_diagram().rows)


def test_a_point_that_kills_its_worker_is_a_marked_row():
    found = ld.sweep(FRAGILE, {"event.time": [0.4, 0.5], "event.point": [1.2]}, workers=2)
    assert [row.status for row in found.rows] == ["failed", "optimal"]
    assert "died" in found.rows[0].note


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **loopback) as made:
        yield made


def test_a_sweep_on_a_dask_cluster(cluster, ldpath_command):
    before = cluster.scheduler.n_tasks
    outcome = ldpath_command(f"{LINE} --scheduler {cluster.scheduler_address}")
    assert outcome.status == 0, outcome.err
    assert cluster.scheduler.n_tasks >= before + 3
    found = json.loads(outcome.out)
    assert found["rows"][1]["exponent"] == pytest.approx(3.9084633)
    assert [switch["at"] for switch in found["switches"]] == pytest.approx(SWITCHES, abs=1e-6)


def test_a_cluster_with_another_release_is_refused(cluster, ldpath_command, monkeypatch):
    monkeypatch.setattr(cli_workers, "__version__", "99")
    outcome = ldpath_command(f"{LINE} --scheduler {cluster.scheduler_address}")
    assert outcome.status == 2 and "install ldpath 99 on the whole cluster" in outcome.err


def test_workers_cannot_stand_beside_a_scheduler(cluster, ldpath_command):
    outcome = ldpath_command(f"{LINE} --scheduler {cluster.scheduler_address} --workers 2")
    assert outcome.status == 2 and "keep one of the two" in outcome.err


def test_a_scheduler_that_does_not_answer(ldpath_command, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cli_workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        outcome = ldpath_command(f"{LINE} --scheduler 127.0.0.1:{held.getsockname()[1]}")
    assert outcome.status == 1 and "no Dask scheduler answers" in outcome.err
