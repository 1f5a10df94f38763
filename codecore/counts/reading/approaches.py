"""Directions that no column of directions gives: of a junction's arms, in names, or of lines."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from codecore.core.arrays import Bools
from codecore.core.notices import about
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.directions import BOTH, ONE_WAY, bearing_of, opposite
from codecore.counts.model import AT_JUNCTION, NO_COUNT, ON_ARM
from codecore.counts.reading.ways import has_ids
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import APPROACH, ONE, TWO_WAYS, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import UPSTREAM, plain_name
from codecore.counts.worded_ways import heading_in, side_in
from codecore.network.bearings import angle_between

_ONE_JUNCTION_DEGREES = 0.001
_SAME_MIDDLE_DEGREES = 0.0003


def fill_directions(
    rows: pd.DataFrame, headings: Mapping[str, str], settings: CountSettings, remarks: Remarks
) -> None:
    """Give a direction to the counts that have none, where the user or the file shows one."""

    def bare() -> Bools:
        return ((rows["direction"] == "") & ~has_ids(rows)).to_numpy()

    was_bare = bare()
    if not was_bare.any():
        return
    if settings.ways == TWO_WAYS:
        remarks.state(Topic.WAYS, Basis.CHOSEN, "A count with no direction is of both ways.")
        return
    if settings.ways not in (None, ONE, APPROACH):
        rows.loc[was_bare, "direction"] = settings.ways
        remarks.state(Topic.WAYS, Basis.CHOSEN, f"A count with no direction heads {settings.ways}.")
    for column in ("label", "street", "site_id"):
        names = rows[column][bare()]
        found = names.map({name: heading_in(name) for name in names.unique()})
        found = found[found != ""]
        # Letters such as SB mean a direction only beside another.
        if found.nunique() > 1 or any(map(heading_in, names[found.index].str.lower().unique())):
            rows.loc[found.index, "direction"] = found
            fact = f"Directions are in names, such as {names[found.index[0]][:60]!r}."
            remarks.state(Topic.WAYS, Basis.READ, fact)
    for column in ("label", "street", "site_id"):
        if _from_sides(rows, rows[column][bare()], settings, remarks):
            break
    _from_lines(rows, bare() & rows["line_bearing"].notna().to_numpy(), headings, settings, remarks)
    if settings.ways and bare().any():
        rows.loc[bare(), "direction"] = ONE_WAY
        remarks.state(Topic.WAYS, Basis.CHOSEN, "A count with no direction is of one way.")
    rows["is_inferred"] |= was_bare & ~bare()


def _from_sides(
    rows: pd.DataFrame, names: "pd.Series[str]", settings: CountSettings, remarks: Remarks
) -> bool:
    """Read `MAIN ST N of 1ST AVE`: a stop line if it has others round it, or else a stretch."""
    parts = pd.DataFrame(
        map(side_in, distinct := names.unique()), distinct, ["street", "side", "other"]
    )
    if settings.ways == ONE or not (parts["side"] != "").mean() > 0.5:
        return False
    sited = rows.loc[names.index, ["site_id", "lat", "lon"]].join(
        parts.reindex(names).set_axis(names.index)
    )
    sited = sited[sited["side"] != ""]
    spots = sited.drop_duplicates()
    junction = (
        [*map(min, spots["street"], spots["other"])],
        [*map(max, spots["street"], spots["other"])],
    )
    by_junction = spots.groupby([np.array(it) for it in junction])
    spread = (
        by_junction[["lat", "lon"]].transform("max") - by_junction[["lat", "lon"]].transform("min")
    ).max(axis=1)
    is_round = (by_junction["side"].transform("nunique") > 1) & (spread < _ONE_JUNCTION_DEGREES)
    is_round |= spots.groupby("site_id")["side"].transform("nunique") > 1
    example = repr(names[sited.index[0]][:60])
    if settings.ways != APPROACH and is_round.mean() <= 0.5:
        remarks.warn(
            "sides_two_way",
            f"names such as {example} are taken as places, and each count as of both ways.",
            "If each counts only the traffic that arrives at the junction, say so"
            + about("ways", APPROACH)
            + ".",
        )
        return True
    rows.loc[sited.index, "direction"] = sited["side"].map(opposite)
    rows.loc[sited.index, "arm"] = ON_ARM
    rows.loc[sited.index, "street"] = sited["street"]
    fact = f"A name such as {example} is the arm by which traffic arrives at a junction."
    remarks.state(Topic.WAYS, Basis.CHOSEN if settings.ways else Basis.ASSUMED, fact)
    if not settings.ways:
        remarks.warn(
            "sides_are_arms",
            f"sites with names such as {example} lie round a junction, so each is taken to count "
            "only the traffic that arrives there.",
            "If they count both ways, say so" + about("ways", TWO_WAYS) + ".",
        )
    return True


def _from_lines(
    rows: pd.DataFrame,
    lines: Bools,
    headings: Mapping[str, str],
    settings: CountSettings,
    remarks: Remarks,
) -> None:
    """A line is one direction if the file has lines that run back, or names its upstream end."""
    if not lines.any():
        return
    spots = rows.loc[lines, ["lat", "lon", "line_bearing"]].drop_duplicates().to_numpy()
    near = KDTree(spots[:, :2]).query(spots[:, :2], 4, distance_upper_bound=_SAME_MIDDLE_DEGREES)[1]
    turned = angle_between(np.append(spots[:, 2], np.nan)[near], spots[:, 2:])
    has_twins = (turned > 150).any(axis=1).mean() > 0.2
    if (
        settings.ways
        or has_twins
        or any(UPSTREAM.search(plain_name(it)) for it in headings.values())
    ):
        rows.loc[lines, "direction"] = (rows["line_bearing"][lines].round() % 360).map(
            "{:g}°".format
        )
        fact = "A count runs the way that its line is drawn."
        remarks.state(Topic.WAYS, Basis.CHOSEN if settings.ways else Basis.READ, fact)
    else:
        remarks.warn(
            "lines_two_way",
            "the counts are on lines with no direction, and each is taken as both ways together.",
            "If each runs the way that its line is drawn, say so" + about("ways", ONE) + ".",
        )


def mark_arms(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """Mark the counts of traffic that arrives at a junction, which belong on its way in."""
    bearing = rows["direction"].map({it: bearing_of(it) for it in rows["direction"].unique()})
    may_be = (bearing.notna() & (rows["movement"] == "") & ~has_ids(rows)).to_numpy()
    rows["arm"] = rows["arm"].where(may_be, "")
    if not (may_be := may_be & (rows["lat"].notna() | (rows["junction"] != "")).to_numpy()).any():
        return
    own = rows.loc[may_be, ["site_id", "count", "arm"]].assign(
        place=group_numbers(rows[may_be], ["lat", "lon", "junction"]), bearing=bearing[may_be]
    )
    own["way"] = group_numbers(own, ["place", "bearing"])
    is_empty = own.groupby("way")["count"].transform("max") == 0
    ways = own[~is_empty].drop_duplicates("way")
    across = angle_between(
        ways["bearing"].to_numpy(), ways.groupby("place")["bearing"].transform("first").to_numpy()
    )
    crossed = pd.Series(np.abs(across - 90) <= 45, ways.index).groupby(ways["place"]).any()
    # Two directions at right angles may be those of a road that bends, but three cannot.
    is_junction = crossed & ((ways.groupby("place").size() > 2) | (crossed.mean() > 0.5))
    is_named = rows["junction"][may_be] != ""
    is_said = (own["arm"] != "") | (settings.ways == APPROACH) | is_named
    is_found = own["place"].isin(is_junction.index[is_junction]) & (settings.ways != ONE)
    at_junction = own["place"].isin(crossed.index[crossed]) | is_named
    arms = own.index[is_said | is_found]
    rows.loc[arms, "arm"] = np.where(at_junction[arms], AT_JUNCTION, ON_ARM)
    if (is_said & ~rows["is_inferred"][may_be]).any():
        fact = "A count on a junction's arm is of the traffic that arrives by it."
        remarks.state(Topic.WAYS, Basis.CHOSEN if settings.ways == APPROACH else Basis.READ, fact)
    if len(sites := own["site_id"][is_found & ~is_said].unique()):
        fact = f"Counts that cross at one point are of traffic arriving there: {listed(sites)}."
        remarks.state(Topic.WAYS, Basis.ASSUMED, fact)
    unused = np.zeros(len(rows), dtype=bool)
    unused[own.index[is_empty & (is_said | is_found) & own["place"].isin(crossed.index)]] = True
    reason = "No vehicle came by this arm, which is how a file marks an arm that is not there."
    set_aside(rows, unused, NO_COUNT, reason)


def state_ways(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """Say how many sites are of one way, and how many of both."""
    sites = rows[in_use(rows)].drop_duplicates("site")
    unstated = (sites["direction"] == "") & ~has_ids(sites) & (sites["screenline"] == "")
    both = (sites["direction"] == BOTH) & (sites["side"] == "")
    added = sites["side"] != ""
    kinds = (
        (~(unstated | both | added), Basis.READ, "of one direction"),
        (both, Basis.READ, "of both ways together"),
        (added, Basis.READ, "the sum of two directions that have no compass point"),
        (
            unstated,
            Basis.CHOSEN if settings.ways else Basis.ASSUMED,
            "of both ways together, as the file gives no direction",
        ),
    )
    for which, basis, what in reversed(kinds):
        if size := int(which.sum()):
            many = "One count is" if size == 1 else f"{size:,} counts are"
            remarks.state(
                Topic.WAYS, basis, f"{'Each count is' if which.all() else many} {what}.", first=True
            )
