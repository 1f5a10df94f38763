"""A user's changes to the zones, kept as a list so that they can be undone and saved."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ZoneEdit:
    """One change. `add` and `move` have a position, and `add` and `rename` a name.

    A field that the action does not need may hold the zone's own position or name at the time.
    Other zones can have the same ids, and the change is then not made to a stranger.
    """

    action: Literal["add", "move", "rename", "remove"]
    zone_id: str
    lon: float | None = None
    lat: float | None = None
    name: str = ""

    def __str__(self) -> str:
        done = self.action.removesuffix("e") + "ed"
        return f"{self.zone_id} {done}" + (f" ({self.name})" if self.name else "")
