"""A list of sites beside the count file: which columns join the two, and what it adds."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import about
from codecore.counts.reading.columns import LOCATIONS, column_roles, whole_roles
from codecore.counts.reading.places import TEXT, row_places
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.source import count_table
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import COUNTS, key_of
from codecore.tables.model import Table

OF_A_LIST = (
    "lat",
    "lon",
    "x",
    "y",
    "position",
    "link_id",
    "from_node",
    "to_node",
    "direction",
    "street",
    "lane",
)
"""The roles that the user can name in the list, by a heading that the counts lack."""
_MOST_COLUMNS = 60


@dataclass(frozen=True, eq=False)
class SiteList:
    """The list, and the columns that join it. A list of one site may need none."""

    table: Table
    roles: dict[str, str]
    in_counts: str | None


def site_list(
    file: InputFile, counts: Sample, roles: Mapping[str, str], settings: CountSettings
) -> SiteList | None:
    """Return the list, joined by the ids' own columns, or else by any that hold the same values.

    A list of other sites gives None if the counts can do without it.
    """
    named = (it for it in settings.columns if it[0] in OF_A_LIST and it[1] and it[0] not in roles)
    plain = CountSettings(crs=settings.crs, columns=tuple(named))
    table = count_table(file, plain)
    own = whole_roles(column_roles(Sample(table), plain))
    if not own.keys() & LOCATIONS:
        raise InputError(
            f"{file.name} does not say where its sites are. Its columns are "
            f"{table.listed_headings}. Name those that do"
            + about("column", "lat=HEADING")
            + ", or give another list"
            + about("locations")
            + "."
        )
    given, ours, theirs = dict(settings.columns), roles.get("site_id"), own.get("site_id")
    is_joined = len(given.get("site_id", ())) > 1
    shared = _shared(counts.table, ours, table, theirs) if ours and theirs else 0
    if ours and theirs and (is_joined or shared > 0.5):
        return SiteList(table, own, ours)
    is_placed = whole_roles(roles).keys() & {"lat", "x", "position", "link_id", "from_node"}
    headings, counted = counts.table.headings, (*given.get("count", ()), *given.get("rate", ()))
    taken = {*roles.values()} - {ours, roles.get("street"), roles.get("lane")}
    free = [
        column
        for column, heading in headings.items()
        if column not in taken and heading not in counted and key_of(heading) not in COUNTS
    ]
    # Ids that join in part stand, unless they only number the rows.
    is_settled = ours and shared and not counts.table.cells[ours].is_unique
    if is_placed or is_settled or "site_id" in given:
        free = [column for column in free if column == ours]
    if pair := _joining(
        counts, free[:_MOST_COLUMNS], table, (ours, theirs), is_needed=not is_placed
    ):
        return SiteList(table, own | {"site_id": pair[1]}, pair[0])
    if shared:
        return SiteList(table, own, ours)
    if is_placed:
        return None
    is_one_site = ours is None or (not theirs and counts.table.cells[ours].nunique() == 1)
    if len(table) == 1 and is_one_site:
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


def _joining(
    counts: Sample,
    free: list[str],
    sites: Table,
    named: tuple[str | None, str | None],
    *,
    is_needed: bool,
) -> tuple[str, str] | None:
    """Return the column of the counts and that of the list which most surely hold the same ids."""
    ids = [it for it in sites.columns[:_MOST_COLUMNS] if sites.cells[it].nunique() > len(sites) / 8]
    known = {it: set(_keys(sites.cells[it]).dropna()) for it in ids}
    signs = {}
    for column in free:
        values = set(_keys(pd.Series(counts.filled(column), dtype="str")))
        is_text = not all(map(str.isdigit, values))
        for other, its in known.items():
            found = values & its
            # Many numbers are found by chance among those of a list's rows.
            if len(found) > len(values) * (0.5 if is_text else 0.9) and (is_text or is_needed):
                # Two sites may share a name, which has spaces where a code has none.
                is_code = not any(" " in it or it.isalpha() for it in found)
                size = len("".join(found))
                signs[column, other] = (
                    column == named[0],
                    len(found),
                    is_code,
                    size,
                    other == named[1],
                )
    return max(signs, key=signs.__getitem__, default=None)


def _keys(ids: "pd.Series[str]") -> "pd.Series[str]":
    # One of the two files has often lost its leading zeros in a spreadsheet.
    return ids.str.lstrip("0").where(ids != "")


def _shared(one: Table, column: str, other: Table, its: str) -> float:
    ids = pd.Series(one.cells[column].unique(), dtype="str")
    return float(_keys(ids).dropna().isin(_keys(other.cells[its])).sum() / len(ids))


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
