"""What the user has changed about where counts lie, kept apart from the count file."""

import math
from dataclasses import dataclass

from codecore.core.errors import InputError

EXCLUDE, FLIP, MOVE = ACTIONS = ("exclude", "flip", "move")


@dataclass(frozen=True)
class Correction:
    """One change to the site with this id and direction, as `MatchedCounts.sites` lists them."""

    site_id: str
    direction: str
    action: str
    lat: float | None = None
    lon: float | None = None
    link_id: str = ""
    """Where a move leads, in place of a position."""
    movement: str = ""
    """Narrows the change to one turning movement of the approach."""
    made_for: str = ""
    """Where its file put the site, in the words of `place_of`. If empty, the id is enough."""

    def __post_init__(self) -> None:
        if self.action not in ACTIONS:
            raise InputError(
                f"The action {self.action!r} is not known. Write exclude, flip or move."
            )
        lat, lon = (math.nan if value is None else value for value in (self.lat, self.lon))
        if self.action == MOVE and not (self.link_id or (abs(lat) <= 90 and abs(lon) <= 180)):
            raise InputError(
                f"The move of site {self.site_id!r} leads nowhere. Give lat and lon in degrees, "
                "or a link_id."
            )

    @property
    def site(self) -> str:
        """The site, as a message names it."""
        return " ".join(filter(None, (self.site_id, self.direction, self.movement)))

    def __str__(self) -> str:
        site = self.site
        if self.action != MOVE:
            return f"{site}: {'excluded' if self.action == EXCLUDE else 'flipped'}"
        place = f"link {self.link_id}" if self.link_id else f"{self.lat:.5f}, {self.lon:.5f}"
        return f"{site}: moved to {place}"
