"""Whether two spellings name the same street."""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from codecore.counts.vocabulary import without_accents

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
    "expressway": "expy",
    "expwy": "expy",
    "freeway": "fwy",
    "turnpike": "tpke",
    "terrace": "ter",
    "court": "ct",
    "bridge": "br",
    "fort": "ft",
    "mount": "mt",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_SHORT |= {word: str(number) for number, word in enumerate(_ORDINALS.split(), start=1)}
_SIDES = ("n", "s", "e", "w")
_ROAD_NUMBER = re.compile(r"\b([a-z]{1,2})[ -]?(\d{1,4})\b")


@lru_cache(maxsize=65_536)
def name_keys(text: str) -> frozenset[str]:
    """Return the names and road numbers in a text such as `A501 / City Road`, spelt one way.

    A lone letter, which some agencies give to every unnumbered road, names nothing.
    """
    plain = re.sub(r"['’]|(?<=\d)(?:st|nd|rd|th)\b", "", _plain(text))
    keys = set()
    for part in re.split(r"[;/,()]", plain):
        keys.add(_key(part))
        if number := _ROAD_NUMBER.match(part.strip()):
            rest = _key(part.strip()[number.end() :])
            # "W 42 St" is a street's name, and not a road W42 that is called "St".
            if rest not in _SHORT.values():
                keys |= {number[1] + number[2], rest}
    return frozenset(key for key in keys if len(key) > 1)


@lru_cache(maxsize=65_536)
def long_words(text: str) -> frozenset[str]:
    """Return the words of a name that could tell it from others."""
    return frozenset(re.findall(r"[^\W\d_]{4,}", _plain(text))).difference(_SHORT)


def _plain(text: str) -> str:
    return without_accents(text[:200].casefold())


def side_of(name: str) -> str:
    """Return the `w` of `West 42nd Street`, which its keys leave out, or the empty string."""
    words = re.findall(r"[^\W_]+", name.casefold())
    first = _SHORT.get(words[0], words[0]) if len(words) > 2 else ""
    return first if first in _SIDES else ""


def _key(name: str) -> str:
    words = [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", name)]
    if len(words) > 2 and words[0] in _SIDES:
        words = words[1:]
    return "".join(words).replace("strasse", "str")


def comparable(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    """Return whether both have a name or both a road number, so that a difference tells."""
    kinds = [{bool(_ROAD_NUMBER.fullmatch(key)) for key in keys} for keys in (ours, theirs)]
    return bool(kinds[0] & kinds[1])


@lru_cache(maxsize=65_536)
def _nearly_equal(one: str, other: str) -> bool:
    matcher = SequenceMatcher(None, one, other)
    return matcher.quick_ratio() >= 0.9 and matcher.ratio() >= 0.9


def same_street(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    """Return whether two sets of keys share a name, allowing a slip in letters but not digits."""
    return bool(ours & theirs) or any(
        one.isalpha() and other.isalpha() and _nearly_equal(one, other)
        for one in ours
        for other in theirs
    )
