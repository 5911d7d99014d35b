"""Ctrl-C that is never lost.

CasADi's bindings call back into Python to convert their arguments, and clear any exception that comes of it.
While programs are being built, that swallows about one `KeyboardInterrupt` in four.
"""

import _thread
import signal
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn


class _Interrupt(KeyboardInterrupt):
    """Unlike its base it can be weakly referenced, which shows when something drops it."""


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Raise Ctrl-C again whenever the block swallows it. A handler of the caller's own is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = ended = False

    def press_again() -> None:
        if not ended:
            _thread.interrupt_main()

    def when_dropped() -> None:
        # An exception cannot leave a finalizer, so the signal has to come a little later.
        if not ended:
            threading.Timer(0.01, press_again).start()

    def watched() -> _Interrupt:
        interrupt = _Interrupt()
        weakref.finalize(interrupt, when_dropped)
        return interrupt

    def handle(*_: object) -> NoReturn:
        nonlocal pressed
        pressed = True
        raise watched()

    try:
        signal.signal(signal.SIGINT, handle)
        yield
    finally:
        ended = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:
            raise KeyboardInterrupt from None
