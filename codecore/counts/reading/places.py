"""Each row's site and place."""

from collections.abc import Mapping

import pandas as pd

from codecore.counts.model import ON_ARM, PLACE_COLUMNS
from codecore.counts.reading.columns import role_column
from codecore.counts.reading.positions import site_positions
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.stretches import stretch_in
from codecore.counts.reading.ways import has_ids, headings_from_arms, movements_from_arms
from codecore.counts.remarks import Remarks
from codecore.counts.settings import CountSettings
from codecore.counts.worded_ways import heading_in, side_in
from codecore.tables.model import Table

_AS_WRITTEN = ("site_id", "from_node", "via_node", "to_node", "link_id", "to_link", "junction")
TEXT = ("site_id", "street", "road_class", "direction", *PLACE_COLUMNS, "lane", "vehicle_class")


def row_places(
    table: Table, roles: Mapping[str, str], settings: CountSettings, remarks: Remarks
) -> pd.DataFrame:
    """Return the text and the position of each of the table's rows."""

    def text(role: str) -> "pd.Series[str]":
        if (column := roles.get(role)) is None:
            return pd.Series([""], dtype="str").repeat(len(table)).reset_index(drop=True)
        cells = table.cells[column]
        return cells if role in _AS_WRITTEN else cells.mask(table.missing(column), "")

    places = pd.DataFrame({role: text(role) for role in TEXT})
    for heading in dict(settings.columns).get("site_id", ())[1:]:
        places["site_id"] += " " + table.cells[role_column(table, heading, "site_id")]
    places["arm"], places["label"] = "", ""
    if "approach" in roles:
        places["arm"] = ON_ARM
        if "direction" not in roles:
            places["direction"] = headings_from_arms(text("approach"), remarks)
        if "exit" in roles and "movement" not in roles:
            places["movement"] = movements_from_arms(places["direction"], text("exit"))
    elif "direction" not in roles and (label := _naming_ways(table, roles)):
        places["label"] = table.cells[label]
    if "between" in roles:
        cells = text("between")
        ends = pd.DataFrame(map(stretch_in, kinds := cells.unique()), kinds, dtype="str").reindex(
            cells
        )
        street, start, end = (ends[at].to_numpy() for at in range(3))
        places["street"] = places["street"].mask(street != "", street)
        places["from_street"], places["to_street"] = start, end
    places["lon"], places["lat"], places["line_bearing"] = site_positions(
        table, roles, settings.crs, remarks
    )
    _share_positions(places, remarks)
    return places.assign(row=table.lines)


def _share_positions(places: pd.DataFrame, remarks: Remarks) -> None:
    """Give a row with no position that of its site, where the site has only one."""
    bare = places["lat"].isna() & (places["site_id"] != "")
    if not bare.any() or bare.all():
        return
    known = places[["site_id", "lat", "lon"]].dropna().drop_duplicates()
    known = known.drop_duplicates("site_id", keep=False).set_index("site_id")
    if (bare := bare & places["site_id"].isin(known.index)).any():
        places.loc[bare, ["lat", "lon"]] = known.loc[places["site_id"][bare]].to_numpy()
        fact = f"rows with no position took that of their site ({bare.sum():,})."
        remarks.note("positions_shared", fact)


def _naming_ways(table: Table, roles: Mapping[str, str]) -> str | None:
    """Return an unread column in which most names hold a direction or a side of a junction."""
    sample = Sample(table)
    texts = (it for it in table.columns if it not in sample.numeric and it not in roles.values())
    return next(
        (
            it
            for it in texts
            if sample.share(it, lambda cell: heading_in(cell) or side_in(cell)[1]) > 0.5
        ),
        None,
    )


def has_place(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Return which rows have a position or ids."""
    return rows["lat"].notna() | (rows["junction"] != "") | has_ids(rows)


def has_cross_streets(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Return which rows name a street and the two that cross it."""
    return (rows[["street", "from_street", "to_street"]] != "").all(axis=1)


def site_names(places: pd.DataFrame) -> "pd.Series[str]":
    """Return the ids, with a site that has none named after its location."""
    bare = places[places["site_id"] == ""]
    if bare.empty:
        return places["site_id"]
    names = bare["lat"].round(6).astype("str") + " " + bare["lon"].round(6).astype("str")
    between = bare["street"] + " from " + bare["from_street"] + " to " + bare["to_street"]
    names = names.fillna(between.where(bare["to_street"] != ""))
    names = names.fillna("line " + bare["row"].astype("str"))
    names = names.mask(bare["junction"] != "", bare["junction"])
    via = (bare["via_node"] + " → ").where(bare["via_node"] != "", "")
    names = names.mask(has_ids(bare), bare["from_node"] + " → " + via + bare["to_node"])
    onward = (" → " + bare["to_link"]).where(bare["to_link"] != "", "")
    names = names.mask(bare["link_id"] != "", bare["link_id"] + onward)
    return places["site_id"].mask(places["site_id"] == "", names)
