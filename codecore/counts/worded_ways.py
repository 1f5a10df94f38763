"""The directions that a text holds among other words, as in `Quais Sud > Nord` or `A34 NB`."""

import re

from codecore.counts.directions import (
    INBOUND,
    ONE_WAY,
    OUTBOUND,
    POINT_IN_WORDS,
    opposite,
    standard_direction,
)
from codecore.counts.vocabulary import without_accents

_POINT = rf"\b({POINT_IN_WORDS})"
_THE = r"\s+(?:the\s+|le\s+|l['’]\s*|el\s+|het\s+)?"
_ENDS = r"(?=\s*(?:$|[),;/-]))"
_ARROW = r"\s*(?:[-=]*>|→|\s(?:to|vers|nach|naar|a|til|till)\s)\s*"
_FROM_TO = re.compile(
    rf"{_POINT}{_ARROW}{_POINT}\b|\b(?:sens|sentido)\s+{_POINT}\s*[-/]\s*{_POINT}\b"
)
_TOWARDS = re.compile(
    rf"{_POINT}[ -]?(?:bound|wa?e?rts|waarts|gaende)\b"
    r"|\b(?:towards?|heading|direction|(?:fahrt)?richtung|ri\.|nach|vers|(?:rij)?richting|naar"
    rf"|hacia|sentido|verso|direzione|mod|mot):?{_THE}{_POINT}{_ENDS}"
)
_FROM = re.compile(rf"\b(?:from|von|aus|depuis|vanuit|desde|fra|fran){_THE}{_POINT}{_ENDS}")
_BOUND = re.compile(r"(?<![^\W_])([NS][EW]?|[EW])/?B(?![^\W_])")
_LETTERS = re.compile(r"(?<![^\W_])(N[->]S|S[->]N|E[->][OW]|[OW][->]E|O[->]W|W[->]O)(?![^\W_])")
_BY_LETTERS = {
    "NS": "S",
    "SN": "N",
    "EO": "W",
    "EW": "W",
    "OW": "W",
    "OE": "E",
    "WE": "E",
    "WO": "E",
}
_EITHER = re.compile(rf"{_POINT}\s*(?:/|&|and)\s*{_POINT}[ -]?bound")
_RAMP = re.compile(r"(?:bound|\b[nsew]b)\W+(?:\w+\W+)?(?:ramp|slip|exit|entry|off|on)\b")
_SIDE = re.compile(
    r"(?i)^(.+?)[\s,(]+([NS][EW]?|[EW]|(?:north|south|east|west){1,2})(?:\s+of\s|/o\s)(.+)$"
)
_TOWN_WAYS = {
    INBOUND: re.compile(r"\b(?:inbound|entrante?|\w*einwa?e?rts|\w*inwaarts|ingresso)\b|^in$"),
    OUTBOUND: re.compile(
        r"\b(?:outbound|sortante?|saliente|\w*auswa?e?rts|\w*uitwaarts|uscita)\b|^out$"
    ),
}
_DESTINATION = re.compile(r">|→|\b(?:towards?|vers|richtung|richting|hacia|verso)\b")


def _plain(text: str) -> str:
    return without_accents(text[:200].casefold().replace("ø", "o")).replace("_", " ")


def heading_in(text: str) -> str:
    """Return the one compass point that the text says traffic heads for, or ''."""
    plain = _plain(text)
    # The way of a ramp that a name mentions need not be that of the count.
    if is_both_ways(text) or _RAMP.search(plain):
        return ""
    found = {standard_direction(letters) for letters in _BOUND.findall(text[:200])}
    found |= {standard_direction(one or other) for one, other in _TOWARDS.findall(plain)}
    found |= {standard_direction(ends[1] or ends[3]) for ends in _FROM_TO.findall(plain)}
    found |= {_BY_LETTERS[pair[::2]] for pair in _LETTERS.findall(text[:200])}
    if not found:
        found = {opposite(standard_direction(side) or "") for side in _FROM.findall(plain)}
    return (found.pop() or "") if len(found) == 1 else ""


def is_both_ways(text: str) -> bool:
    """Return whether the text is like `North/Southbound`."""
    return bool(_EITHER.search(_plain(text)))


def side_in(text: str) -> tuple[str, str, str]:
    """Return the street, the side and the cross street in `MAIN ST N of 1ST AVE`, or nothing."""
    if match := _SIDE.match(text[:200].replace("_", " ")):
        return match[1], standard_direction(match[2]) or "", match[3]
    return "", "", ""


def one_way_in(text: str) -> str:
    """Return what the text shows of a single direction with no compass point, or ''."""
    plain = _plain(text)
    found = [way for way, pattern in _TOWN_WAYS.items() if pattern.search(plain)]
    return found[0] if len(found) == 1 else ONE_WAY * bool(_DESTINATION.search(plain))
