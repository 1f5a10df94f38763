"""Sites and zones, as a message names them."""

from codecore.arrays import Strings

MOST_NAMED = 8


def listed(labels: Strings | list[str]) -> str:
    """Return the first few labels, and how many more there are."""
    more = f" and {len(labels) - MOST_NAMED:,} more" if len(labels) > MOST_NAMED else ""
    return ", ".join(labels[:MOST_NAMED]) + more
