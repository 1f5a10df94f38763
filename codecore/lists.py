"""Long lists, as a message names them."""

from codecore.arrays import Strings


def first_few(labels: Strings | list[str], *, most: int = 8) -> str:
    """Return the first labels, and how many more there are."""
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(labels[:most]) + more
