"""Each row's site and place, from the count file or from a file of locations beside it."""

from collections.abc import Mapping

import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.counts.model import PLACE_COLUMNS
from codecore.counts.reading.columns import Sample, column_named, column_roles, located_roles
from codecore.counts.reading.positions import site_positions
from codecore.counts.reading.ways import has_ids, headings_from_arms
from codecore.counts.remarks import Remarks
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import HEADINGS
from codecore.tables.model import Table
from codecore.tables.read import read_table

_AS_WRITTEN = ("site_id", "from_node", "via_node", "to_node", "link_id", "junction")
_TEXT = ("site_id", "street", "road_class", "direction", *PLACE_COLUMNS, "lane", "vehicle_class")


def row_places(
    table: Table, roles: Mapping[str, str], settings: CountSettings, remarks: Remarks
) -> pd.DataFrame:
    """Return the text and the position of each of the table's rows."""

    def text(role: str) -> "pd.Series[str]":
        if (column := roles.get(role)) is None:
            return pd.Series([""], dtype="str").repeat(len(table)).reset_index(drop=True)
        cells = table.cells[column]
        return cells if role in _AS_WRITTEN else cells.mask(table.missing(column), "")

    places = pd.DataFrame({role: text(role) for role in _TEXT})
    for heading in dict(settings.columns).get("site_id", ())[1:]:
        places["site_id"] += " " + table.cells[column_named(table, heading, "site_id")]
    if "approach" in roles and "direction" not in roles:
        places["direction"] = headings_from_arms(text("approach"), remarks)
    places["lon"], places["lat"] = site_positions(table, roles, settings.crs, remarks)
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


def with_locations(
    places: pd.DataFrame, file: InputFile, settings: CountSettings, remarks: Remarks
) -> pd.DataFrame:
    """Return the rows with what a table of sites says, where they say nothing themselves."""
    table = read_table(file, expected=HEADINGS)
    plain = CountSettings(crs=settings.crs)
    roles = located_roles(table, column_roles(Sample(table), plain), needed=False)
    if "site_id" not in roles or not len(table):
        raise InputError(f"{file.name} lists no sites. Give it the columns site_id, lat and lon.")
    sites = row_places(table, roles, plain, remarks).drop(columns=["row", "lane", "vehicle_class"])

    def keys(ids: "pd.Series[str]") -> "pd.Series[str]":
        # One of the two files has often lost its leading zeros in a spreadsheet.
        return ids.str.lstrip("0").where(ids != "")

    by_site = sites.drop(columns="site_id").groupby(keys(sites["site_id"]))
    agreed = by_site.first().where(by_site.nunique() <= 1)
    agreed[["lat", "lon"]] = by_site[["lat", "lon"]].first()
    found = agreed.reindex(keys(places["site_id"])).reset_index(drop=True)
    if not (known := keys(places["site_id"]).isin(agreed.index)).any():
        raise InputError(
            f"{file.name} has none of the sites of {remarks.source}, such as "
            f"{places['site_id'].iloc[0]!r}. Its column {table.headings[roles['site_id']]!r} was "
            "taken for the ids: rename the right one to site_id."
        )
    remarks.notes += table.notes
    fact = f"{places['site_id'][known].nunique():,} sites were located from {file.name}."
    remarks.note("sites_located", fact)
    filled = {
        name: places[name].mask(places[name].isna() | (places[name] == ""), found[name])
        for name in found.columns
    }
    return places.assign(**filled).fillna(dict.fromkeys(_TEXT, ""))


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
    names = names.mask(bare["link_id"] != "", bare["link_id"])
    return places["site_id"].mask(places["site_id"] == "", names)
