"""Lists as a user gives them: typed with commas between the items, or as a Python sequence."""

from collections.abc import Iterable
from typing import Any


def is_many(given: Any) -> bool:
    """Return whether a value is a collection, and not a text or a number."""
    return isinstance(given, Iterable) and not isinstance(given, str)


def items(given: Any) -> tuple[str, ...]:
    """Return the items of `a,b`, or of a sequence."""
    return tuple(str(item).strip() for item in (given if is_many(given) else str(given).split(",")))
