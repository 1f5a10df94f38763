"""OpenStreetMap's public services, and the rules by which they may be used."""

from dataclasses import dataclass

BUSY = (429, 502, 503, 504)
BLOCKED = (403, 406)
TRIES = 3
AFTER_429_SECONDS = 30.0
"""The least that the keepers of Overpass ask for."""
AFTER_OVERLOAD_SECONDS = 10.0
"""For each try so far, unless the server names a time."""
AFTER_BLOCK_SECONDS = 300.0
LONGEST_REST_SECONDS = 24 * 3600.0
TILES_POLICY = "https://operations.osmfoundation.org/policies/tiles/"
UPLOAD = "upload a network file instead, such as an .osm.pbf extract"
RETRY = f"Try again later or with a smaller area, or {UPLOAD}."


@dataclass(frozen=True)
class Service:
    """`title` starts a sentence, and `policy` is the address of its rules."""

    name: str
    title: str
    policy: str


OVERPASS = Service(
    "overpass",
    "The OpenStreetMap server",
    "https://dev.overpass-api.de/overpass-doc/en/preface/commons.html",
)
NOMINATIM = Service(
    "nominatim", "The place search", "https://operations.osmfoundation.org/policies/nominatim/"
)
