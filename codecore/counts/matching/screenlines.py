"""Screenlines: observations that add up several sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from codecore.counts.matching.placement import Placement
from codecore.counts.model import IN_A_SUM, INCOMPLETE, NO_COUNT, NO_LOCATION, USED


@dataclass(frozen=True, eq=False)
class Screenline:
    """A site that is not a row of the file."""

    site: dict[Any, Any]
    placement: Placement
    members: dict[int, Placement]
    """What becomes of the sites that it stands for."""
    counted: tuple[int, ...]
    """The sites whose counts it adds up."""


def screenlines(sites: pd.DataFrame, placements: Sequence[Placement]) -> Iterator[Screenline]:
    """Yield each screenline: the sum of its members' counts, or the one total among them."""
    for name, members in sites[sites["screenline"] != ""].groupby("screenline", sort=False):
        counted = members[members["count"].notna()]
        is_total = len(counted) == 1 and len(members) > 1
        found = {row: placements[row] for row in members.index}
        if is_total and found[total := counted.index[0]].status == NO_LOCATION:
            found[total] = Placement()
        placement = _screenline(members, found, is_total=is_total)
        blank = {column: "" for column, value in members.iloc[0].items() if isinstance(value, str)}
        site = blank | _added_up(counted, members) | {"site_id": name, "screenline": name}
        if placement.status != USED:
            site["count"] = np.nan
        word = "Added up in" if placement.status == USED else "Not used without the rest of"
        status = IN_A_SUM if placement.status == USED else INCOMPLETE
        reason = f"{word} screenline {name}."
        sound = {row: each for row, each in found.items() if each.status == USED}
        yield Screenline(
            site,
            placement,
            {row: replace(each, status=status, reason=reason) for row, each in sound.items()},
            tuple(counted.index),
        )


def _screenline(members: pd.DataFrame, found: dict[int, Placement], *, is_total: bool) -> Placement:
    def unusable(reason: str, advice: str = "") -> Placement:
        return Placement(status=INCOMPLETE, reason=reason, advice=advice)

    for row, each in found.items():
        label = f"Its member {members['site_id'][row]} {members['direction'][row]}".strip()
        if each.status != USED:
            return unusable(f"{label} cannot be used. {each.reason}")
        if members["status"][row] == NO_COUNT and not is_total:
            return unusable(
                f"{label} has no count.", "Give each member one, or the total just once."
            )
    links = [link for each in found.values() for link in each.links]
    turns = [turn for each in found.values() for turn in each.turns]
    if bool(links) == bool(turns):
        return unusable("Its members must be all links or all turns.")
    if not is_total and len({*links, *turns}) < len(links) + len(turns):
        return unusable("Two of its members lie on one link, which would be counted twice.")
    doubts = [
        f"{members['site_id'][row]}: {each.doubt}" for row, each in found.items() if each.doubt
    ]
    if is_total and all(each.first_link >= 0 for each in found.values()):
        doubts.append("Only one member has a count, which is taken as the total of all.")
    return Placement(
        tuple(dict.fromkeys(links)), turns=tuple(dict.fromkeys(turns)), doubt=" ".join(doubts)
    )


def _added_up(counted: pd.DataFrame, members: pd.DataFrame) -> dict[Any, Any]:
    """Return a screenline's count, place and error, which is the mean of those stated, by count."""
    stated = counted[counted["error"].notna()]
    weights = stated["count"] + 1e-9
    return {
        "count": counted["count"].sum(),
        "error": np.average(stated["error"], weights=weights) if len(stated) else np.nan,
        "lat": members["lat"].mean(),
        "lon": members["lon"].mean(),
        "row": members["row"].min(),
        "repeats": counted["repeats"].min() if len(counted) else 0,
    }
