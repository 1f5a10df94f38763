"""Long lists, as a message names them."""

from collections.abc import Collection
from itertools import islice


def first_few(labels: Collection[str], *, most: int = 8, between: str = ", ") -> str:
    """Return the first labels, and how many more there are."""
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return between.join(islice(labels, most)) + more
