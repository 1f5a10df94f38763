"""Whether two spellings name the same street."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import lru_cache

_SHORT = {
    "street": "st",
    "saint": "st",
    "road": "rd",
    "avenue": "av",
    "ave": "av",
    "boulevard": "blvd",
    "drive": "dr",
    "lane": "ln",
    "place": "pl",
    "square": "sq",
    "highway": "hwy",
    "parkway": "pkwy",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}
_SIDES = ("n", "s", "e", "w")
_ROAD_NUMBER = re.compile(r"\b([a-z]{1,2})[ -]?(\d{1,4})\b")


@lru_cache(maxsize=65_536)
def name_keys(text: str) -> frozenset[str]:
    """Return the names and road numbers in a text such as `A501 / City Road`, spelt one way.

    A lone letter, which some agencies give to every unnumbered road, names nothing.
    """
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = re.sub(r"['’]|(?<=\d)(?:st|nd|rd|th)\b", "", plain)
    keys = set()
    for part in re.split(r"[;/,()]", plain):
        keys.add(_key(part))
        if number := _ROAD_NUMBER.match(part.strip()):
            keys |= {number[1] + number[2], _key(part.strip()[number.end() :])}
    return frozenset(key for key in keys if len(key) > 1)


def _key(name: str) -> str:
    words = [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", name)]
    if len(words) > 2 and words[0] in _SIDES:
        words = words[1:]
    return "".join(words).replace("strasse", "str")


def comparable(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    """Return whether both have a name or both a road number, so that a difference tells."""
    kinds = [{bool(_ROAD_NUMBER.fullmatch(key)) for key in keys} for keys in (ours, theirs)]
    return bool(kinds[0] & kinds[1])


def same_street(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    """Return whether two sets of keys share a name, allowing a slip in letters but not digits."""
    return bool(ours & theirs) or any(
        one.isalpha() and other.isalpha() and SequenceMatcher(None, one, other).ratio() >= 0.9
        for one in ours
        for other in theirs
    )
