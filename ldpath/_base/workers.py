"""Where independent tasks run: in this process, on the local cores, or on the user's own executor.

The local pool is loky's. Unlike the standard library's it neither forks nor runs the user's script again,
so it is safe in notebooks and in scripts without a main guard, and it can send lambdas to its workers.
"""

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from .errors import ComputationError, ProblemError

MAX_WORKERS = 1024
MAX_QUEUED = 2 * MAX_WORKERS
"""No more tasks than this wait in an executor at once."""

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class WorkerDied(ComputationError):
    """A process ended in the middle of a task. The local pool and a Dask cluster replace it."""


class InProcess(Executor):
    """Runs each task in the calling thread, as it is submitted."""

    def submit(self, fn: Callable[..., Answer], /, *args: Any, **kwargs: Any) -> Future[Answer]:
        future: Future[Answer] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


@contextmanager
def worker_pool(
    executor: Executor | None = None, workers: int | None = None, *, tasks: int | None = None
) -> Iterator[Executor]:
    """The user's `executor`, left open afterwards; or else `workers` local processes, by default one a core.

    No more processes start than there are `tasks`, and one worker is this process itself.
    Leaving the block, for whatever reason, stops the local processes at once.
    """
    check_workers(executor, workers)
    if executor is not None:
        yield executor
        return
    count = min(int(workers or local_cores()), MAX_WORKERS if tasks is None else tasks)
    if count <= 1:
        yield InProcess()
        return
    pool = _LocalPool(count)
    try:
        yield pool
    finally:
        pool.shutdown()


def check_workers(executor: object, workers: object) -> None:
    """Raise `ProblemError` unless these are sound arguments for `worker_pool`."""
    if executor is not None and not isinstance(executor, Executor):
        reason = "must be a concurrent.futures executor; for a Dask client, give client.get_executor()"
        raise ProblemError(reason, "executor", executor)
    if workers is None:
        return
    if isinstance(workers, bool) or not isinstance(workers, Integral) or not 1 <= int(workers) <= MAX_WORKERS:
        raise ProblemError(f"must be a whole number from 1 to {MAX_WORKERS}", "workers", workers)
    if executor is not None:
        raise ProblemError("cannot stand beside executor; keep one of the two", "workers", workers)


def local_cores() -> int:
    """The cores that this process may use, within its affinity mask and its container's quota."""
    import loky

    return int(loky.cpu_count())


def as_finished(
    executor: Executor, function: Callable[[Task], Answer], tasks: Iterable[Task]
) -> Generator[tuple[Task, Answer], None, None]:
    """Each task with `function(task)`, as they finish. Closing the generator cancels those not yet begun."""
    waiting = iter(tasks)
    room = 1 if isinstance(executor, InProcess) else MAX_QUEUED
    running: dict[Future[Answer], Task] = {}
    try:
        while True:
            for task in islice(waiting, room - len(running)):
                running[executor.submit(function, task)] = task
            if not running:
                return
            # On Windows only a wait with a timeout notices Ctrl-C.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except CancelledError as error:
        raise ComputationError(
            "the executor cancelled the work; check that its cluster still runs"
        ) from error
    except Exception as error:
        # Dask's error is known by its name, since Dask need not be installed.
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise WorkerDied("a worker process died, perhaps out of memory; try fewer workers") from error
        raise
    finally:
        if not isinstance(executor, _LocalPool):
            for future in running:
                future.cancel()


def in_order(
    executor: Executor,
    function: Callable[[Task], Answer],
    tasks: Sequence[Task],
    report: Callable[[int], None],
) -> list[Answer]:
    """`function(task)` for each task. As they finish, `report` is told how many have."""
    answers = {}
    with closing(as_finished(executor, partial(_numbered, function), enumerate(tasks))) as finished:
        for (i, _), answer in finished:
            answers[i] = answer
            report(len(answers))
    return [answers[i] for i in range(len(tasks))]


def _numbered(function: Callable[[Task], Answer], task: tuple[int, Task]) -> Answer:
    return function(task[1])


def check_alive(executor: Executor) -> None:
    """Raise `WorkerDied` unless the executor still runs tasks."""
    list(as_finished(executor, abs, [0]))


class _LocalPool(Executor):
    """Processes that leave Ctrl-C to their parent, and die with it even if it is killed."""

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe

        import loky

        self._lifeline = Pipe(duplex=False)
        self._new_pool = partial(
            loky.ProcessPoolExecutor,
            count,
            initializer=_start_worker,
            initargs=(self._lifeline[0],),
            env=_ONE_THREAD,
        )
        self._pool = self._new_pool()

    def submit(self, fn: Callable[..., Answer], /, *args: Any, **kwargs: Any) -> Future[Answer]:
        with _interrupts_held():
            try:
                future: Future[Answer] = self._pool.submit(fn, *args, **kwargs)
            except BrokenExecutor:
                self._pool.shutdown(kill_workers=True)
                self._pool = self._new_pool()
                future = self._pool.submit(fn, *args, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait=wait, kill_workers=True)
        for end in self._lifeline:
            end.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started in this block inherits the mask, so Ctrl-C cannot hit it while it starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would clear the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(lifeline: Any) -> None:
    def die_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=die_with_parent, daemon=True).start()
