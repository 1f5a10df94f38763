"""Long lists, as a message names them."""

from collections.abc import Iterable

_LONGEST_NAME = 80


def first_few(names: Iterable[object], *, most: int = 6) -> str:
    """Return the first distinct names, and how many more there are."""
    distinct = list(dict.fromkeys(map(str, names)))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(name[:_LONGEST_NAME] for name in distinct[:most]) + more
