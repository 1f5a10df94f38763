"""A list of sites beside the count file: which columns join the two, and what it adds."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import about
from codecore.counts.reading.columns import LOCATIONS, Sample, column_roles, whole_roles
from codecore.counts.reading.places import TEXT, row_places
from codecore.counts.reading.source import count_table
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import COUNTS, key_of
from codecore.tables.model import Table

_MOST_COLUMNS = 60


@dataclass(frozen=True, eq=False)
class SiteList:
    """The list, and the columns that join it. A list of one site may need none."""

    table: Table
    roles: dict[str, str]
    in_counts: str | None


def site_list(
    file: InputFile, counts: Sample, roles: Mapping[str, str], settings: CountSettings
) -> SiteList:
    """Return the list, joined by the ids' own columns, or else by any that hold the same values."""
    plain = CountSettings(crs=settings.crs)
    table = count_table(file, plain)
    own = whole_roles(column_roles(Sample(table), plain))
    if not own.keys() & LOCATIONS:
        raise InputError(
            f"{file.name} does not say where its sites are. Its columns are "
            f"{table.listed_headings}. Give a list with lat and lon, link_id or the like"
            + about("locations")
            + "."
        )
    given, ours, theirs = dict(settings.columns), roles.get("site_id"), own.get("site_id")
    if (
        ours
        and theirs
        and (len(given.get("site_id", ())) > 1 or _shared(counts.table, ours, table, theirs))
    ):
        return SiteList(table, own, ours)
    headings = counts.table.headings
    taken = {*roles.values()} - {ours, roles.get("street"), roles.get("lane")}
    taken |= {
        it for it in headings if headings[it] in (*given.get("count", ()), *given.get("rate", ()))
    }
    free = [it for it in headings if it not in taken and key_of(headings[it]) not in COUNTS]
    free = [ours] if ours and "site_id" in given else free[:_MOST_COLUMNS]
    ids = [it for it in table.columns[:_MOST_COLUMNS] if table.cells[it].nunique() > len(table) / 8]
    known = {it: set(_keys(table.cells[it]).dropna()) for it in ids}
    shares = {}
    for column in free:
        values = set(_keys(pd.Series(counts.filled(column), dtype="str")))
        for other, its in known.items():
            # Any small numbers are found among the numbers of a list's rows.
            is_telling = len(values & its) == len(values) or any(
                not it.isdigit() or len(it) > 2 for it in values & its
            )
            if len(values & its) > len(values) / 2 and is_telling:
                is_text = not all(map(str.isdigit, values))
                shares[column, other] = (
                    column == ours,
                    is_text,
                    len("".join(values & its)),
                    other == theirs,
                )
    if shares:
        column, other = max(shares, key=shares.__getitem__)
        return SiteList(
            table, {r: c for r, c in own.items() if r != "site_id"} | {"site_id": other}, column
        )
    if len(table) == 1 and (
        ours is None or (not theirs and counts.table.cells[ours].nunique() == 1)
    ):
        return SiteList(table, own, None)
    name = counts.table.name
    if ours is None:
        raise Question(
            f"{name} has no column with the ids in {file.name}, such as "
            f"{table.cells[theirs or table.columns[0]].iloc[0][:40]!r}. Its columns are "
            f"{counts.table.listed_headings}. Name the column of its sites"
            + about("column", "site_id=HEADING")
            + ", or for one site give a list with one row"
            + about("locations")
            + ".",
            name,
            "column",
            {f"site_id={headings[it]}": headings[it] for it in free},
        )
    raise InputError(
        f"No column of {file.name} has the sites of {name}, such as "
        f"{listed(map(repr, counts.filled(ours)[:3]))} in its column {headings[ours]!r}. Name "
        "another"
        + about("column", "site_id=HEADING")
        + ", or give the list that belongs to these counts"
        + about("locations")
        + "."
    )


def _keys(ids: "pd.Series[str]") -> "pd.Series[str]":
    # One of the two files has often lost its leading zeros in a spreadsheet.
    return ids.str.lstrip("0").where(ids != "")


def _shared(one: Table, column: str, other: Table, its: str) -> bool:
    ids = pd.Series(one.cells[column].unique(), dtype="str")
    return bool(_keys(ids).dropna().isin(_keys(other.cells[its])).any())


def with_locations(
    places: pd.DataFrame, listing: SiteList, settings: CountSettings, remarks: Remarks
) -> pd.DataFrame:
    """Return the rows with what the list says of their sites, where they say nothing themselves."""
    table, theirs = listing.table, Remarks(listing.table.name, remarks.notes)
    sites = row_places(table, listing.roles, CountSettings(crs=settings.crs), theirs)
    sites = sites.drop(columns=["row", "vehicle_class"])
    remarks.notes += table.notes
    if listing.in_counts is None:
        found = sites.take([0] * len(places)).reset_index(drop=True)
        remarks.note("sites_located", f"all its counts are of the one site in {table.name}.")
    else:
        by_site = sites.drop(columns="site_id").groupby(_keys(sites["site_id"]))
        agreed = by_site.first().where(by_site.nunique() <= 1)
        agreed[["lat", "lon"]] = by_site[["lat", "lon"]].first()
        ids = _keys(places["site_id"])
        found = agreed.reindex(ids).reset_index(drop=True)
        column = table.headings[listing.roles["site_id"]]
        size = ids[ids.isin(agreed.index)].nunique()
        remarks.note(
            "sites_located", f"sites located by the column {column!r} of {table.name}: {size:,}."
        )
    filled = {
        name: places[name].mask(places[name].isna() | (places[name] == ""), found[name])
        for name in found.columns
    }
    return places.assign(**filled).fillna(dict.fromkeys((*TEXT, "label", "arm"), ""))
