"""The same rows from any executor."""

import json
import os
import socket
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import ldpath as ld
from ldpath._base.workers import InProcess, WorkerDied, as_finished, worker_pool
from ldpath._cli import workers as cli_workers
from tests.explore.shared import SWITCHES, THEOREM_4, phase_diagram

LINE = "sweep jsq-theorem-4 --vary event.time=0.5,1.4,3 --runners-up 0 --json"


def test_threads_give_the_same_rows_and_stay_open():
    with ThreadPoolExecutor(2) as pool:
        found = ld.sweep(phase_diagram().problem, phase_diagram().grid, executor=pool)
        assert pool.submit(abs, -1).result() == 1
    assert str(found.rows) == str(phase_diagram().rows)


def test_the_local_pool_replaces_a_worker_that_dies():
    with worker_pool(workers=2) as pool:
        with pytest.raises(WorkerDied):
            list(as_finished(pool, os._exit, [1]))
        assert list(as_finished(pool, abs, [-1])) == [(-1, 1)]


class Mortal(InProcess):
    """Its worker dies on the point with the time 0.4. It is replaced if there are `spares`."""

    def __init__(self, spares):
        self.spares = spares

    def submit(self, function, task):
        if self.spares < 0 or "(0.4," in str(task):
            self.spares -= 1
            raise BrokenExecutor
        return super().submit(function, task)


def test_a_point_that_kills_its_worker_is_a_marked_row():
    vary = {"event.time": np.arange(1, 18) / 20, "event.point": [1.2]}
    found = ld.sweep(THEOREM_4, vary, executor=Mortal(9))
    assert [row.status for row in found.rows] == 7 * ["optimal"] + ["failed"] + 9 * ["optimal"]
    assert "died" in found.rows[7].note
    with pytest.raises(ld.ComputationError, match="died"):
        ld.sweep(THEOREM_4, vary, executor=Mortal(0))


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
