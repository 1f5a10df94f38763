"""Match counts to the links that they measure."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from codecore.core.lists import first_few
from codecore.core.notices import about
from codecore.core.settings import check_range
from codecore.counts.cleaning.combine import class_counts, combine_rows
from codecore.counts.corrections import corrections_by_site
from codecore.counts.edits import EXCLUDE, FLIP, MOVE, Correction
from codecore.counts.matching.balance import imbalances
from codecore.counts.matching.corrected import doubt_flips, effective_corrections
from codecore.counts.matching.cross_streets import NEEDS_LOCATIONS
from codecore.counts.matching.extent import warn_if_outside
from codecore.counts.matching.locate import Locator, Site
from codecore.counts.matching.placement import Placement, UnplacedError
from codecore.counts.matching.screenlines import screenlines
from codecore.counts.matching.shared_links import settle_shared_links
from codecore.counts.model import (
    EXCLUDED,
    IN_A_SUM,
    NO_COUNT,
    NO_LOCATION,
    USED,
    Counts,
    MatchedCounts,
)
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import APPROACH, MOST_DISTANCE_M, USUAL_DISTANCE_M
from codecore.network.model import Network
from codecore.network.naming import link_labels

_LEADING = ["site_id", "street", "lat", "lon", "direction", "count", "error", "distance_m"]
_OPTIONAL = (
    *("via_node", "junction", "movement", "screenline"),
    *("from_street", "to_street", "road_class", "to_link"),
)
_DONE = {EXCLUDE: "excluded", FLIP: "flipped", MOVE: "moved"}
_FEWEST_FOR_A_MIDDLE = 10
_EXCLUDED = Placement(status=EXCLUDED, reason="The site was excluded by a correction.")


def match_counts(
    counts: Counts,
    network: Network,
    *,
    max_distance_m: float = USUAL_DISTANCE_M,
    corrections: Sequence[Correction] = (),
) -> MatchedCounts:
    """Return each site with its links or turns, followed by any screenlines."""
    limit = "The distance limit in metres" + about("max_distance")
    check_range(limit, max_distance_m, 0, MOST_DISTANCE_M)
    combined = combine_rows(counts)
    sites = combined.sites
    sites = sites.assign(**{name: "" for name in _OPTIONAL if name not in sites})
    spots = sites[["lon", "lat"]].dropna().drop_duplicates().to_numpy()
    middle = np.median(spots, axis=0) if len(spots) >= _FEWEST_FOR_A_MIDDLE else None
    locator = Locator(network, max_distance_m, middle)
    remarks = Remarks(counts.source, [*counts.notes, *combined.notes])
    changes = corrections_by_site(sites, corrections)[0]
    as_read, records, placements = sites, [], []
    for row, written in enumerate(sites.drop(columns="count").to_dict("records")):
        site, placement = _placed(locator, written, changes.get(row, []))
        records.append(site)
        placements.append(placement)
    sites = sites.assign(**{axis: [site[axis] for site in records] for axis in ("lat", "lon")})
    settle_shared_links(records, sites["count"], placements, locator, remarks)
    _describe_placements(sites["site_id"], placements, remarks)

    lines = list(screenlines(sites, placements))
    for each in lines:
        placements.append(each.placement)
        for row, placement in each.members.items():
            placements[row] = placement
    if lines:
        sites = pd.concat([sites, pd.DataFrame([each.site for each in lines])], ignore_index=True)
        sums = sites.iloc[len(as_read) :].assign(is_sum=True, lat=np.nan, lon=np.nan)
        as_read = pd.concat([as_read, sums])
    changes = effective_corrections(as_read, corrections, remarks)
    done = [""] * len(sites)
    for row, made in changes.items():
        done[row] = ", ".join(dict.fromkeys(_DONE[each.action] for each in made))
        if any(each.action == EXCLUDE for each in made):
            placements[row] = _EXCLUDED
    if changes:
        names = (sites["site_id"] + " " + sites["direction"]).str.strip().tolist()
        doubt_flips(names, changes, placements, remarks)

    sites = sites.assign(correction=done).drop(columns=["arm", "is_inferred"])
    matched = _assembled(counts.source, sites, placements, network)
    _describe(matched.sites, remarks)
    warn_if_outside(matched, network, remarks)
    if sum(found.lacks_streets for found in placements) > len(placements) / 2:
        text = "most sites could not be found by their streets' names."
        remarks.warn("streets_not_found", text, NEEDS_LOCATIONS)
    sites = _with_imbalances(matched, network, remarks)
    by_class = {
        name: np.append(values, [values[list(each.counted)].sum() for each in lines])
        for name, values in class_counts(counts, combined).items()
    }
    notes = tuple(remarks.notes)
    return replace(matched, sites=sites, hours=combined.hours, notes=notes, by_class=by_class)


def _placed(locator: Locator, site: Site, changes: list[Correction]) -> tuple[Site, Placement]:
    """Return the site as corrected, and where it lies."""
    actions = {each.action for each in changes}
    # A member of a screenline needs no count, and a site that is moved no location.
    excused = {NO_COUNT: bool(site["screenline"]), NO_LOCATION: MOVE in actions, USED: True}
    if EXCLUDE in actions:
        return site, _EXCLUDED
    if not excused.get(site["status"]):
        return site, Placement(status=site["status"], reason=site["reason"])
    try:
        site = locator.corrected(site, changes)
    except UnplacedError as error:
        return site, error.placement
    return site, locator.place(site)


def _assembled(
    source: str, sites: pd.DataFrame, placements: list[Placement], network: Network
) -> MatchedCounts:
    sites = sites.assign(
        distance_m=np.array([found.distance_m for found in placements], dtype=float),
        status=[found.status for found in placements],
        reason=[found.reason for found in placements],
        advice=[found.advice for found in placements],
        matched_to=[_label(found, network) for found in placements],
        doubt=[found.doubt if found.status == USED else "" for found in placements],
    )
    sites = _with_link_positions(sites, placements, network)
    links = np.array([link for found in placements for link in found.links], dtype=np.int64)
    starts = np.cumsum([0] + [len(found.links) for found in placements])
    on_links = csr_array((np.ones(len(links)), links, starts), (len(sites), len(network.links)))
    turns = [(row, *turn) for row, found in enumerate(placements) for turn in found.turns]
    return MatchedCounts(
        source=source,
        sites=sites[_LEADING + [name for name in sites.columns if name not in _LEADING]],
        on_links=on_links.sorted_indices(),
        on_turns=np.array(turns, dtype=np.int64).reshape(-1, 3),
        hours=1.0,
    )


def _label(found: Placement, network: Network) -> str:
    if found.turns:
        before, after = (
            ", ".join(dict.fromkeys(link_labels(network, side)))
            for side in zip(*found.turns, strict=True)
        )
        return f"{before} into {after}"
    shown = found.links[: 5 if len(found.links) > 2 else 1]  # More than two are a screenline's.
    return ", ".join(dict.fromkeys(link_labels(network, shown)))


def _with_link_positions(
    sites: pd.DataFrame, placements: list[Placement], network: Network
) -> pd.DataFrame:
    """Return the sites, with those that have no position put on their link or at their turn."""
    if network.links.geometry is None:
        return sites
    links = np.array([found.first_link for found in placements], dtype=int)
    share = np.array([1.0 if found.turns else 0.5 for found in placements])
    bare = sites["lat"].isna().to_numpy() & (links >= 0)
    lonlat = sites[["lon", "lat"]].to_numpy(dtype=float, copy=True)
    points = shapely.line_interpolate_point(
        network.links.geometry[links[bare]], share[bare], normalized=True
    )
    lonlat[bare] = shapely.get_coordinates(points)
    return sites.assign(lon=lonlat[:, 0], lat=lonlat[:, 1])


def _with_imbalances(matched: MatchedCounts, network: Network, remarks: Remarks) -> pd.DataFrame:
    if not (found := imbalances(matched, network)):
        return matched.sites
    doubts = matched.sites["doubt"].tolist()
    words = [
        f"{each.name}, with {each.entering:,.0f} in and {each.leaving:,.0f} out" for each in found
    ]
    for each, text in zip(found, words, strict=True):
        for row in each.sites:
            doubts[row] = f"{doubts[row]} The counts do not balance at {text}.".strip()
    where = first_few(words, most=3, between="; ")
    remarks.warn(
        "imbalance",
        f"the counts in and out differ by more than their errors allow at {where}.",
        "Check the sites there, and look for a road that the map lacks.",
    )
    return matched.sites.assign(doubt=doubts)


def _describe_placements(
    ids: "pd.Series[str]", placements: list[Placement], remarks: Remarks
) -> None:
    if any(unsure := [found.is_contradicted for found in placements]):
        remarks.warn(
            "id_contradicted",
            f"the link id disagrees with the nodes or the position at {listed(ids[unsure])}. Two "
            "nodes that are a link's ends were used instead, and otherwise the id.",
            "To use only one of them, switch off the other's column"
            + about("column", "link_id=")
            + ".",
        )
    leaving = [found.leaves_junction for found in placements]
    if sum(leaving) > sum(bool(found.links) for found in placements) / 4:
        remarks.warn(
            "leaves_junction",
            f"{listed(ids[leaving])} lie at junctions, and were put on roads that leave them.",
            "If they count arriving traffic, say so" + about("ways", APPROACH) + ".",
        )


def _describe(every: pd.DataFrame, remarks: Remarks) -> None:
    sites = every[every["status"] != IN_A_SUM]
    if len(unused := sites["status"][sites["status"] != USED]):
        causes = ", ".join(f"{status}: {size:,}" for status, size in unused.value_counts().items())
        fact = f"{len(unused):,} of {len(sites):,} sites not used ({causes})."
        remarks.note("unused_statuses", fact)
    for advice, ids in sites[sites["advice"] != ""].groupby("advice", sort=False)["site_id"]:
        remarks.advise("not_placed", f"{listed(ids)} could not be placed.", str(advice))
    if added := len(every) - len(sites):
        remarks.note("screenlines", f"sites added up into screenlines: {added:,}.")
    if len(doubtful := sites["site_id"][sites["doubt"] != ""]):
        remarks.advise("doubtful_match", f"check the match of {listed(doubtful)}.")
