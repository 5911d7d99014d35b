"""A cache whose limit is on the total size of what it holds, so that memory stays flat for any model."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class SizedCache(Generic[Item]):
    """Call it as `make`. It drops the least recently used items, but never the last one made."""

    def __init__(self, make: Callable[..., Item], size: Callable[[Item], int], limit: int) -> None:
        self._make, self._size, self._room = make, size, limit
        self._items: OrderedDict[Hashable, Item] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, *arguments: Hashable) -> Item:
        with self._lock:
            item = self._items.pop(arguments, None)
            if item is None:
                item = self._make(*arguments)
                self._room -= self._size(item)
                while self._room < 0 and self._items:
                    self._room += self._size(self._items.popitem(last=False)[1])
            self._items[arguments] = item
            return item
