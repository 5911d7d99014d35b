"""The one way to compile a function, and the way to learn that something is being compiled.

Numba's own `cache=True` is not used. It fails where no folder is writable, and it runs stale code after a
change to a function or a constant in another file. `compiled_cache` has what stands in its place.
Importing this module does not import Numba.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, TypeVar, cast, overload

from . import clock

Function = TypeVar("Function", bound=Callable[..., Any])
Notice = Callable[[], AbstractContextManager[object]]
"""Makes a context manager that is entered when compiling begins, and left when it ends."""

_notices: list[Notice] = []


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(
    *, inline: bool = False, inner: bool = False, allocates: bool = True
) -> Callable[[Function], Function]: ...
def compiled(
    function: Any = None, /, *, inline: bool = False, inner: bool = False, allocates: bool = True
) -> Any:
    """Compile a function with Numba at its first call, and keep the machine code for later runs.

    The code releases the GIL, and divides by zero as NumPy does. Time spent compiling or loading it is left
    out of the time limit. Of several processes that need it at once, one compiles and the others wait.

    Args:
        function: What to compile.
        inline: Copy the body into each compiled caller, which spares a hot loop the call.
        inner: Only compiled code calls it. It gets no wrapper for Python, and so compiles sooner.
        allocates: If false it may make no array, and counts no references. In a loop over many small
            functions of many arrays, counting can take longer than the work.

    Example:
        >>> compiled(lambda x: 2 * x)(21)
        42
    """

    def decorate(function: Function) -> Function:
        with clock.paused():
            from .compiled_cache import dispatcher

        options: dict[str, object] = {"nopython": True, "nogil": True, "error_model": "numpy"}
        options |= {"no_cfunc_wrapper": True, "no_cpython_wrapper": inner, "_nrt": allocates}
        if inline and inner:
            options["forceinline"] = True  # LLVM inlines it, which compiles sooner than if Numba does.
        elif inline:
            options["inline"] = "always"
        return cast(Function, dispatcher(function, options, _announced))

    return decorate if function is None else decorate(function)


@contextmanager
def announcing(notice: Notice) -> Iterator[None]:
    """Within the block, compile only inside `with notice():`. Loading kept code is not announced.

    Args:
        notice: Shows that compiling is under way, in whichever thread it happens.
    """
    _notices.append(notice)
    try:
        yield
    finally:
        _notices.remove(notice)


@contextmanager
def _announced() -> Iterator[None]:
    with ExitStack() as stack:
        for notice in _notices[-1:]:
            stack.enter_context(notice())
        yield
