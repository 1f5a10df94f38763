"""What a count table's columns are for: their roles, the counts, and the join to a site list."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from codecore.core.files import InputFile
from codecore.core.notices import about
from codecore.counts import vocabulary as names
from codecore.counts.reading.by_class import class_words
from codecore.counts.reading.columns import LOCATIONS, column_roles
from codecore.counts.reading.locations import OF_A_LIST, SiteList, site_list
from codecore.counts.reading.sample import Sample
from codecore.counts.reading.values import Candidates, Values
from codecore.counts.remarks import Remarks, listed
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.tables.model import Table

_AVERAGE = names.any_word("avg average mean")
_ACROSS = ("direction", "movement", "lane", "time", "year")


@dataclass(frozen=True, eq=False)
class Layout:
    """The column of each role, the columns of counts, and any list of their sites."""

    roles: dict[str, str]
    values: Values
    sites: SiteList | None


def layout_of(sample: Sample, settings: CountSettings, locations: InputFile | None) -> Layout:
    """Return what the user chose, and for the rest what the table shows."""
    own = own_columns(sample.table, settings, locations)
    roles, given = column_roles(sample, own), dict(own.columns)
    sites = site_list(locations, sample, roles, settings) if locations else None
    if sites and sites.in_counts:
        roles = {r: c for r, c in roles.items() if c != sites.in_counts or r == "street"}
        roles["site_id"] = sites.in_counts
    if "split" not in given and (given.get("count") or given.get("rate") or settings.has_classes):
        roles.pop("split", None)
    values = Candidates(sample, roles).choose(settings)
    has_turns = (
        "movement" in roles or "exit" in roles or any(each.movement for each in values.columns)
    )
    has_ways = roles.keys() & {"direction", "approach"} or any(
        it.direction for it in values.columns
    )
    is_only_place = has_ways and not sites and not roles.keys() & LOCATIONS - {"junction"}
    if not (has_turns or is_only_place or "junction" in given):
        roles.pop("junction", None)
    # A survey's length is not that of its peak hour, nor of the mean day that it gave.
    headings = [sample.table.headings[each.column] for each in values.columns[:1]]
    is_derived = values.are_rates or any(
        names.is_daily_name(it)
        or _AVERAGE.search(names.plain_name(it))
        or names.PART_OF_A_DAY.search(names.plain_name(it))
        for it in headings
    )
    if is_derived and "duration" not in given:
        roles.pop("duration", None)
    if any(map(names.is_daily_name, headings)) and "end" not in given:
        roles.pop("end", None)
    return Layout(roles, values, sites)


def own_columns(
    table: Table, settings: CountSettings, locations: InputFile | None
) -> CountSettings:
    """Return the settings less the columns of places that only the list of sites can have."""
    kept = (
        (role, headings)
        for role, headings in settings.columns
        if not (locations and role in OF_A_LIST and headings and not table.find(headings[0]))
    )
    return replace(settings, columns=tuple(kept))


def mapping_of(
    table: Table, roles: Mapping[str, str], values: Values | None, settings: CountSettings
) -> dict[str, tuple[str, ...]]:
    """Return the headings of each role, as settings that read the table the same way again."""
    mapping: dict[str, tuple[str, ...]] = {r: (table.headings[c],) for r, c in roles.items()}
    mapping |= dict(settings.columns)
    if values and (columns := values.total if values.classes else values.columns):
        mapping = {role: it for role, it in mapping.items() if role not in ("count", "rate")}
        headings = tuple(table.headings[each.column] for each in columns)
        mapping["rate" if values.are_rates else "count"] = headings
    return mapping


def state_layout(table: Table, layout: Layout, settings: CountSettings, remarks: Remarks) -> None:
    """Say what a row is, and which vehicles it counts."""
    values = layout.values
    labels = {each.label for each in values.columns}
    across = [
        name
        for name, its in zip(_ACROSS, zip(*labels, strict=True), strict=False)
        if len({*its}) > 1
    ]
    if values.are_vehicles:
        basis, fact = Basis.ASSUMED, "Each row is one vehicle."
        if not settings.each_row:
            remarks.warn(
                "rows_are_vehicles",
                "its times are to the second and no column is a count, so each row is one vehicle.",
                "If not, name the column of counts" + about("column", "count=HEADING") + ".",
            )
    elif across:
        basis, fact = (
            Basis.READ,
            f"Each row holds {len(labels):,} counts, by {' and '.join(across)}.",
        )
    else:
        basis, fact = Basis.READ, "Each row is one count."
    remarks.state(Topic.ROW, Basis.CHOSEN if settings.each_row else basis, fact, first=True)

    stems = list(dict.fromkeys(each.stem for each in values.columns))
    headings = listed(repr(table.headings[each.column]) for each in values.columns)
    source = f", from the column{'s' * (len(values.columns) > 1)} {headings}{values.why}" * bool(
        stems
    )
    is_named = any(names.key_of(it) in names.MOTOR_TOTALS + names.TOTALS for it in stems)
    if settings.by_class:
        basis, fact, source = Basis.CHOSEN, class_words(dict(settings.by_class)), ""
    elif settings.classes:
        basis, fact = Basis.CHOSEN, f"Only {listed(map(repr, settings.classes))}"
        source *= "vehicle_class" in layout.roles
    elif len(stems) > 1 or any(map(names.is_motor_class, stems)):
        basis, fact = Basis.READ, "These classes, added up" if len(stems) > 1 else "One class"
    elif is_named or "vehicle_class" in layout.roles:
        basis, fact = Basis.READ, "All motor vehicles"
    else:
        basis, fact = Basis.ASSUMED, "All motor vehicles"
    remarks.state(Topic.VEHICLES, basis, f"{fact}{source}.")
