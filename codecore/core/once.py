"""A cached property for values that take seconds, in a server with a thread for each user."""

import threading
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

T = TypeVar("T")


class once(cached_property[T]):  # noqa: N801
    """Threads wait for each other only on the same object, which must be hashable.

    In Python 3.11, `cached_property` has one lock for all objects of a class. Later it has none.
    """

    def __set_name__(self, owner: type[Any], name: str) -> None:
        super().__set_name__(owner, name)
        self._turns: WeakKeyDictionary[object, threading.RLock] = WeakKeyDictionary()

    def __get__(self, instance: Any, owner: type[Any] | None = None) -> Any:
        if instance is None:
            return self
        with self._turns.setdefault(instance, threading.RLock()):
            if self.attrname not in instance.__dict__:
                instance.__dict__[self.attrname] = self.func(instance)
            return instance.__dict__[self.attrname]
