"""How long work reports on itself. The library never prints: the command line supplies the display."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called now and then with the share of the work that is done, from 0 to 1, and a few words on its state."""
