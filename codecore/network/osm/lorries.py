"""What a way's tags say about driving a lorry along it."""

import math
import re

from codecore.network.osm.extract import Tags

LIGHTEST_LORRY = 3.5
"""In tonnes. A road that is closed to all lorries has this limit."""
_CLOSED = {"no", "private", "destination", "delivery", "permit", "agricultural", "forestry"}
_LIMIT_KEYS = (
    "maxweight:hgv",
    "maxweightrating:hgv",
    "maxweight",
    "maxweightrating",
    "maxgcweight",
)
_TONNES = {"t": 1.0, "kg": 0.001, "st": 0.907, "lt": 1.016, "lbs": 0.000454}


def weight_limit(tags: Tags, side: str) -> float:
    """Return the tonnes above which a lorry may not drive through, `forward` or `backward`."""

    def given(key: str) -> str:
        return (tags.get(f"{key}:{side}") or tags.get(key) or "").strip().lower()

    if (access := given("hgv") or given("goods")) and {*access.split(";")} <= _CLOSED:
        return LIGHTEST_LORRY
    keys = _LIMIT_KEYS[:2] if given("maxweight:hgv") == "none" else _LIMIT_KEYS
    return min(_tonnes(given(key)) for key in keys)


def _tonnes(text: str) -> float:
    found = re.fullmatch(r"(\d{1,6}(?:[.,]\d{1,2})?) ?([a-z]+)?", text)
    if not found or (unit := found[2] or "t") not in _TONNES:
        return math.inf
    return float(found[1].replace(",", ".")) * _TONNES[unit] or math.inf
