"""A place as a user gives it: `Cambridge`, or `Cambridge [R295355]` for one among namesakes."""

import re
from collections.abc import Iterable

from codecore.core.notices import Mention, Message, Notice, about

FOUND, POINT, DOUBT, OTHER = "place_found", "place_is_a_point", "place_in_doubt", "other_place"
NO_TOWN = "place_is_no_town"
"""The codes of the notices on what a search found."""


def split_place(text: str) -> tuple[str, str]:
    """Return the words to search for, and the id of the result that is meant, or ''."""
    text = " ".join(text.split())
    chosen = re.fullmatch(r"(.*?) ?\[([NWRP]\d+)\]", text, re.IGNORECASE)
    return (chosen[1], chosen[2].upper()) if chosen else (text, "")


def place_flag(text: str) -> Message:
    """Return the aside that tells a command's user what to type for a place."""
    return about("place", f'"{text}"')


def other_places(notices: Iterable[Notice]) -> dict[str, str]:
    """Return the full name of each place that a search passed over, by the text that gets it."""
    return {
        part.value[1:-1]: notice.text.worded().partition(": ")[2].removesuffix(".")
        for notice in notices
        for part in notice.parts
        if notice.code == OTHER and isinstance(part, Mention)
    }
