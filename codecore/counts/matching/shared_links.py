"""Counts that share a link and differ too much to be of one flow. Only here do values matter."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from codecore.counts.matching.locate import Locator, Site
from codecore.counts.matching.placement import Placement
from codecore.counts.model import USED
from codecore.counts.remarks import Remarks, listed
from codecore.network.naming import link_label

_TIMES = 2.0
_FEWEST_APART = 100


def settle_shared_links(
    sites: list[Site],
    counts: "pd.Series[float]",
    placements: list[Placement],
    locator: Locator,
    remarks: Remarks,
) -> None:
    """Move the smaller count to a nearer road alongside, or else mark the sites as doubtful."""
    values = counts.tolist()

    def named(row: int) -> str:
        return f"{sites[row]['site_id']} ({values[row]:,.0f})"

    for row, largest in _far_below(values, placements).items():
        beside = locator.alongside(sites[row], placements[row])
        if beside is not None:
            road = link_label(locator.network, placements[row].links[0])
            doubt = f"It was put on the nearer road beside {road}, which has site {named(largest)}."
            placements[row] = replace(beside, doubt=doubt)
    pairs = _far_below(values, placements)
    for row, other in {**{large: small for small, large in pairs.items()}, **pairs}.items():
        doubt = f"Site {named(other)} is on the same link."
        placements[row] = replace(placements[row], doubt=f"{placements[row].doubt} {doubt}".strip())
    if pairs:
        examples = listed((f"{named(one)} and {named(other)}" for one, other in pairs.items()), 3)
        remarks.warn(
            "unlike_on_link",
            f"counts that share a link differ by more than {_TIMES:g} times: {examples}.",
            "One may be of a slip road, a side road or a single lane. Check them on the map.",
        )


def _far_below(values: list[float], placements: list[Placement]) -> dict[int, int]:
    """Return each site whose flow on a link is far below another's there, with that other."""
    on_link: dict[int, list[int]] = defaultdict(list)
    for row, found in enumerate(placements):
        for link in found.links if found.status == USED and values[row] >= 0 else ():
            on_link[link].append(row)
    below = {}
    for rows in on_link.values():
        largest = max(rows, key=lambda row: values[row] / len(placements[row].links))
        for row in rows:
            # A one-way count may be well under half of a two-way total, as in a peak hour.
            is_part = len(placements[row].links) < len(placements[largest].links)
            most = values[largest] / (_TIMES * (3 if is_part else 1))
            if values[row] < most and values[largest] - values[row] >= _FEWEST_APART:
                below[row] = largest
    return below
