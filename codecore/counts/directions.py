"""Directions of travel, written as compass points or bearings, and turning movements."""

import math
import re
from collections.abc import Collection

from codecore.counts.vocabulary import is_total, plain_name

BOTH = "both"
"""The direction of a count that is stated to be a two-way total."""
ONE_WAY, INBOUND, OUTBOUND = UNPOINTED = ("one way", "inbound", "outbound")
"""The directions of a one-way count whose compass point only the map can show."""

SPLIT = re.compile(r"([^\W\d_][^\d:=/;|,]*)[:=]\s*(\d+(?:[.,]\d+)*)")
"""Finds each direction and its count in `North Bound: 7500 / South Bound: 8100`."""

_POINTS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
_WORDS = {
    "w": "ouest|oeste|ovest|westen|west|vaster|vest",
    "n": "norden|north|norte|noorden|noord|nord|norr",
    "s": "sueden|suden|south|sued|zuiden|zuid|soder|sud|sur|syd",
    "e": "oster|osten|oosten|oost|east|este|ost|øst|est",
}
POINT_IN_WORDS = "(?:{n}|{s})(?:[ -]?(?:{e}|{w}))?|{e}|{w}".format(**_WORDS)
_TWO_WAY = {
    *("both", "bothways", "bothdirections", "c", "combined", "twoway", "2way", "bidirectional"),
    *("all", "total", "ns", "sn", "ew", "we", "nbsb", "sbnb", "ebwb", "wbeb", "beide", "gesamt"),
    *("beiderichtungen", "querschnitt", "deuxsens", "doublesens", "ambos", "ambossentidos"),
    *("beiderichtingen", "totaal", "nands", "eandw", "nbandsb", "ebandwb", "alldirections"),
}
_DEGREES = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*(?:°|deg|degrees)?", re.IGNORECASE)
_LARGEST_CODE = 20
EXIT = "exit "
"""Begins a movement that is given by the side that it leaves on, as in `exit SW`."""
_MOVEMENTS = {
    "left": "l lt left leftturn links gauche izquierda sinistra linksaf",
    "through": "t th thru through straight ahead straighton geradeaus toutdroit recto rechtdoor",
    "right": "r rt right rightturn rechts droite derecha destra rechtsaf",
    "u-turn": "u ut uturn uturns wenden demitour",
}
MOVEMENTS = {word: movement for movement, words in _MOVEMENTS.items() for word in words.split()}


def _letters(text: str) -> str:
    word = re.sub(r"^(?:richtung|richting|vers|towards?|to|hacia)_", "", plain_name(text))
    word = word.replace("_", "")
    if word not in _TWO_WAY:
        for letter, names in _WORDS.items():
            word = re.sub(names, letter, word)
    return re.sub(r"bound|bnd|wards?", "b", word)


def standard_direction(text: str) -> str | None:
    """Return a compass point, a bearing such as `135°`, `BOTH` or ''; None if it is unknown."""
    if not text:
        return ""
    if number := _DEGREES.fullmatch(text):
        degrees = float(number[1].replace(",", "."))
        return f"{degrees % 360:g}°" if degrees <= 360 else None
    word = _letters(text)
    if word in _TWO_WAY or is_total(text):
        return BOTH
    point = word.removesuffix("b").upper()
    return point if point in _POINTS else None


def standard_directions(written: Collection[str], *, bearings: bool) -> dict[str, str | None]:
    """Return what each of a column's values means, where the others can show it.

    `bearings` says that numbers are degrees however small they all are.
    """
    found = {text: standard_direction(text) for text in written}
    numbers = {text: float(text) for text in written if re.fullmatch(r"[0-9]+(?:\.0)?", text)}
    if not bearings and 0 < max(numbers.values(), default=0) <= _LARGEST_CODE:
        found |= dict.fromkeys(numbers)
    words = {text: _letters(text) for text in written if text not in numbers}
    # O is Ost or Oost beside W, and Ouest or Oeste beside E.
    letters = set("".join(word for word in words.values() if re.fullmatch("[nszoew]{1,3}", word)))
    if "o" in letters and len(side := letters & {"e", "w"}) == 1:
        table = str.maketrans("oz", ("e" if "w" in side else "w") + "s")
        for text, word in words.items():
            if found[text] is None and re.fullmatch("[nszoew]{1,3}", word):
                words[text] = word.translate(table)
                found[text] = standard_direction(words[text])
    for text, word in words.items():
        if word == "z" and "n" in words.values():
            found[text] = "S"
        # N-S is a two-way total, unless S-N is there too.
        if word in ("ns", "sn", "ew", "we") and word[::-1] in words.values():
            found[text] = word[1].upper()
    return found


def standard_movement(text: str) -> tuple[str, str] | None:
    """Return the heading, if any, and the movement in `left` or `NBL`; None if it is unknown."""
    if text.startswith(EXIT) and text.removeprefix(EXIT) in _POINTS:
        return "", text
    word = plain_name(text).replace("_", "")
    if not word or word in MOVEMENTS:
        return "", MOVEMENTS.get(word, "")
    for cut in range(len(word) - 1, 0, -1):
        if word[cut:] in MOVEMENTS and (heading := standard_direction(word[:cut])) in _POINTS:
            return heading, MOVEMENTS[word[cut:]]
    return None


def bearing_of(direction: str) -> float:
    """Return a standard direction in degrees clockwise from north; NaN for a two-way total."""
    if direction in _POINTS:
        return 360 * _POINTS.index(direction) / len(_POINTS)
    return float(direction[:-1]) if direction.endswith("°") else math.nan


def opposite(direction: str) -> str:
    """Return the standard direction that runs against this one."""
    if direction in _POINTS:
        return _POINTS[_POINTS.index(direction) - len(_POINTS) // 2]
    return f"{(bearing_of(direction) + 180) % 360:g}°" if direction.endswith("°") else direction
