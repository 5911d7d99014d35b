"""`sweep`: solve a problem at every point of a grid."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

from numpy.typing import ArrayLike

from .._base.files import PathLike
from .._base.progress import Progress
from .._base.workers import WorkerDied, as_finished, check_alive, check_workers, worker_pool
from .._problem.problem import Problem
from .._problem.tables import python_part, to_table
from . import tolerances
from .curve import CurveFindings, CurveStudy
from .grid import ParameterGrid, spread
from .options import checked_count, checked_time_limit
from .parametric import ParametricProblem, Values
from .point_solver import PointSolver
from .result import Sweep
from .rows import FAILED, Row, is_exact
from .table_file import TableFile
from .ties import without_flicker

MAX_RUNNERS_UP = 20


Run = tuple[tuple[int, Values], ...]
"""Neighbouring points with their values, to be solved in this order."""


def sweep(
    problem: Problem,
    vary: Mapping[str, ArrayLike],
    *,
    out: PathLike | None = None,
    restart: bool = False,
    runners_up: int = 3,
    time_limit: float = 60.0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve a problem at every point of a grid. With one key, locate each switch of topology too.

    Args:
        problem: the problem, whose other keys stay as they are.
        vary: dotted keys, each with its values. Every combination is solved.
        out: a CSV file that the rows reach as they finish. If it holds rows of this same sweep, only the
            missing ones are solved. If it holds anything else, the sweep is refused.
        restart: replace `out` instead.
        runners_up: with one key, trace the costs of this many topologies besides those that win somewhere.
        time_limit: the seconds for each point, and again for each switch and each traced topology.
        executor: a `concurrent.futures` executor to do the work.
        workers: otherwise, the number of local processes; by default one for each core.
        progress: is called with the share of the work that is done, and a few words.

    Returns:
        A `Sweep`, with `rows`, `exponents`, `switches`, `plot`, `save` and `to_pandas`. A point that is
        invalid or fails is a marked row.

    Example:
        >>> queue = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(buffer=1))
        >>> ld.sweep(queue, {"model.service_rates.1": [2, 4]}, workers=1).exponents.round(4).tolist()
        [0.6931, 1.3863]
    """
    parametric, grid = ParametricProblem.of(problem, vary), ParameterGrid.of(vary)
    time_limit = checked_time_limit(time_limit)
    runners_up = checked_count(runners_up, "runners_up", 0, MAX_RUNNERS_UP)
    check_workers(executor, workers)
    whole = parametric.whole_keys(parametric.first_sound(grid.samples()))
    report = progress or (lambda share, words: None)
    is_curve = len(parametric.keys) == 1
    share = 0.6 if is_curve else 1.0

    axes = dict(zip(parametric.keys, grid.axes, strict=True))
    file = None if out is None else TableFile(out, problem, axes)
    known = {} if file is None or restart else _resumed(file, PointSolver(parametric, time_limit))
    if file:
        file.replace(known)
    with worker_pool(executor, workers, tasks=len(grid)) as pool:
        report(share * len(known) / len(grid), f"{len(known)} of {len(grid)} points")
        for new in _solve_missing(parametric, grid, time_limit, set(known), pool):
            known |= new
            if file:
                file.append(new)
            report(share * len(known) / len(grid), f"{len(known)} of {len(grid)} points")
        rows = without_flicker(
            [known[point] for point in range(len(grid))], grid, PointSolver(parametric, time_limit)
        )
        if file:
            file.replace(dict(enumerate(rows)))
        study = CurveStudy(
            parametric,
            time_limit,
            whole[0],
            pool,
            lambda part, words: report(share + (1 - share) * part, words),
        )
        found = study.findings(rows, runners_up) if is_curve else CurveFindings()
    report(1.0, "done")
    return Sweep(problem, axes, tuple(rows), found.switches, found.runners_up, found.windows, time_limit)


def _resumed(file: TableFile, solver: PointSolver) -> dict[int, Row]:
    """The file's rows. Its digest cannot see into Python code, so a few are solved again if there is any."""
    known = file.read()
    if python_part(to_table(solver.parametric.problem)):
        proved = [row for row in known.values() if row.status == "optimal" and is_exact(row)]
        for old in (proved[i] for i in spread(len(proved), 3)):
            new = solver.row(tuple(old.values.values()))
            if not (
                new.status == old.status
                and math.isclose(new.exponent, old.exponent, rel_tol=tolerances.SAME_SOLUTION)
            ):
                raise file.refusal()
    return known


def _solve_missing(
    parametric: ParametricProblem, grid: ParameterGrid, time_limit: float, done: set[int], pool: Executor
) -> Iterator[dict[int, Row]]:
    """The rows that are not `done`, a few at a time.

    A run that was left unfinished starts again from its first point. Each solve then has the same warm
    start as in a sweep that was never interrupted, and gives the same digits.
    """
    solve = partial(_solve_run, parametric, time_limit)

    def solved(runs: Sequence[Sequence[int]]) -> Iterator[dict[int, Row]]:
        tasks = (tuple((point, grid.values(point)) for point in run) for run in runs)
        with closing(as_finished(pool, solve, tasks)) as finished:
            for _, rows in finished:
                yield {point: row for point, row in rows.items() if point not in done}
                done.update(rows)

    def one_by_one(points: Sequence[int]) -> Iterator[dict[int, Row]]:
        """Find out which of the points kill their worker, if any do."""
        for point in points:
            try:
                yield from solved([[point]])
            except WorkerDied as error:
                check_alive(pool)
                yield {point: Row(parametric.named(grid.values(point)), FAILED, note=str(error))}
                done.add(point)

    runs = [run for run in grid.runs() if not done.issuperset(run)]
    while runs:
        try:
            yield from solved(runs)
        except WorkerDied:
            check_alive(pool)
            suspect = next((run for run in runs if not done.issuperset(run)), [])
            yield from one_by_one([point for point in suspect if point not in done])
        runs = [rest for run in runs if (rest := [point for point in run if point not in done])]


def _solve_run(parametric: ParametricProblem, time_limit: float, run: Run) -> dict[int, Row]:
    solver, began, rows = PointSolver(parametric, time_limit), time.thread_time(), {}
    for point, values in run:
        rows[point] = solver.row(values)
        if time.thread_time() - began > tolerances.SLICE_SECONDS:
            break
    return rows
