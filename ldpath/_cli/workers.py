"""The options `--workers` and `--scheduler`, for commands that spread their work."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, TypeVar

import click

from .._base.errors import ComputationError, ProblemError
from .._base.version import __version__
from .._base.workers import MAX_WORKERS
from .console import warn

CONNECT_SECONDS = 10

Command = TypeVar("Command", bound=Callable[..., Any])


def worker_options(command: Command) -> Command:
    """Give `command` the arguments `workers` and `scheduler`."""
    workers = click.option(
        "--workers",
        type=click.IntRange(1, MAX_WORKERS),
        metavar="N",
        help="Use this many local processes.  [default: one for each core]",
    )
    scheduler = click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Use the Dask cluster at this address (needs the extra 'dask').",
    )
    return workers(scheduler(command))


@contextmanager
def cluster(scheduler: str | None, workers: int | None) -> Iterator[Executor | None]:
    """The executor of the Dask cluster at `scheduler`, or None if there is no address."""
    if scheduler is None:
        yield None
        return
    if workers is not None:
        raise ProblemError("cannot stand beside --scheduler; keep one of the two", "--workers", workers)
    with _connect(scheduler) as client:
        _check_cluster(client, scheduler)
        # Left to itself, Dask would hash every task's arguments to look for repeats.
        yield client.get_executor(pure=False)


def _check_cluster(client: Any, address: str) -> None:
    """Tasks name ldpath's functions and do not carry them, so every worker needs this same release."""
    releases = client.run(version, "ldpath", on_error="return")
    if not releases:
        warn(f"the cluster at {address} has no workers yet; waiting for one")
    for worker, release in releases.items():
        if release != __version__:
            has = f"ldpath {release}" if isinstance(release, str) else "no ldpath"
            reason = f"its worker {worker} has {has}; install ldpath {__version__} on the whole cluster"
            raise ProblemError(reason, "--scheduler", address)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        reason = "needs Dask; install it with: pip install 'dask[distributed]'"
        raise ProblemError(reason, "--scheduler", address) from None
    try:
        get_address_host_port(address, strict=False)
    except (ValueError, NotImplementedError):
        raise ProblemError("must be an address such as tcp://HOST:8786", "--scheduler", address) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise ComputationError(f"no Dask scheduler answers at {address}; check that it runs") from error
