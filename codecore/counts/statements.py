"""The few plain lines that say how a count file was read, and how far the file settled each."""

from dataclasses import dataclass
from enum import StrEnum

from codecore.core.notices import Message, named

HOW_READ = "how_read"
"""The code of the note that repeats a statement for the report."""


class Basis(StrEnum):
    """What a statement rests on. Where it has several parts, the last of these is shown."""

    READ = "read"
    CHOSEN = "chosen"
    ASSUMED = "assumed"


class Topic(StrEnum):
    """What changes the numbers if it is misread."""

    ROW = "row"
    WAYS = "ways"
    LENGTH = "length"
    STAMPS = "stamps"
    VEHICLES = "vehicles"
    YEARS = "years"


TOPICS = {
    Topic.ROW: ("Rows", ("where", "each_row", "repeats", "absent_rows", "same_place")),
    Topic.WAYS: ("Directions", ("ways", "direction")),
    Topic.LENGTH: ("Time covered", ("hours",)),
    Topic.STAMPS: ("Time stamps", ("stamps",)),
    Topic.VEHICLES: ("Vehicles", ("classes",)),
    Topic.YEARS: ("Years", ("years", "since", "counted_only")),
}
"""The title of each, and the settings that change it."""


@dataclass(frozen=True)
class Statement:
    """One of the lines."""

    topic: Topic
    basis: Basis
    text: str

    @property
    def title(self) -> str:
        """What the line is about."""
        return TOPICS[self.topic][0]

    @property
    def settings(self) -> Message:
        """The settings that change it, as a list."""
        first, *others = map(named, TOPICS[self.topic][1])
        return Message(first, *(", " + other for other in others))

    def __str__(self) -> str:
        return f"{self.title} ({self.basis}): {self.text}"
