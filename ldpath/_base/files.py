"""Output files: checked before the work starts, and replaced whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import ProblemError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    """`path` with `~` expanded, or a `ProblemError` if it cannot name a file."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise ProblemError("is not the name of a file", value=path)
    return Path(os.path.expanduser(name))


def check_writable(path: PathLike, suffixes: Collection[str] | None = None) -> Path:
    """Raise `ProblemError` unless `path` can be written and ends in one of `suffixes`, such as ".png"."""
    target = as_path(path)
    if os.path.isdir(target) or os.fspath(path).endswith(("/", os.sep)):
        raise ProblemError("is a folder; give the name of a file", str(path))
    if suffixes is not None and target.suffix.lower() not in suffixes:
        raise ProblemError(f"the name must end in one of {', '.join(suffixes)}", str(path))
    if not os.path.isdir(target.parent):
        raise ProblemError(f"there is no folder {target.parent}; create it first", str(path))
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise ProblemError("is read-only; choose another name", str(path))
    if not _is_stream(target):
        with _scratch_file(path) as scratch:
            scratch.touch()
    return target


@contextmanager
def replace_whole(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same name, which takes the place of `path` if the block succeeds."""
    target = check_writable(path)
    if _is_stream(target):
        with _as_problem(path):
            yield target
        return
    with _scratch_file(path) as scratch:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(os.path.realpath(target))


def write_text(path: PathLike, text: str) -> None:
    """Replace `path` whole by `text`, in UTF-8."""
    with replace_whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _is_stream(target: Path) -> bool:
    """A device or a named pipe is written to, never replaced."""
    return os.path.exists(target) and not os.path.isfile(target)


@contextmanager
def _scratch_file(path: PathLike) -> Iterator[Path]:
    """A name on the same file system as `path`, in a folder that is removed afterwards."""
    target = as_path(path)
    beside = os.path.dirname(os.path.realpath(target))
    with _as_problem(path), tempfile.TemporaryDirectory(prefix=".ldpath-", dir=beside) as folder:
        yield Path(folder, target.name)


@contextmanager
def _as_problem(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = f"cannot be written ({error.strerror or error}); choose another place"
        raise ProblemError(reason, str(path)) from None
