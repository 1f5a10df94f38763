"""The Counts page's sites: as they were read, and as they lie on the network."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd
import streamlit as st

from codecore.counts.combine import SiteCounts
from codecore.counts.extent import Box, area_to_offer, counts_extent
from codecore.counts.model import USED, Counts
from codecore.errors import InputError
from codecore.figures.maps import sites_map
from codecore.figures.text import flow_unit
from codecore.inputs import Download
from codecore.network.model import Network
from codecore.ui import listings, status
from codecore.ui.correction_panel import show_map_to_correct
from codecore.ui.count_files import CountFile
from codecore.ui.display import open_tab, show_figures, show_table
from codecore.ui.map_view import show_map
from codecore.ui.navigation import link_to
from codecore.ui.session import workspace
from codecore.ui.stages import COUNTS, NETWORK, VALIDATION, ZONES
from codecore.ui.text import figure, period

_Listing = tuple[str, str, pd.DataFrame, float]
"""A tab's title, a file's name, the table, and the hours that its counts cover."""


def show_unmatched(read: Counts, found: SiteCounts) -> None:
    """Show a file that has been read and checked, and the way to its streets."""
    work, sites = workspace(), found.sites
    used, unused = sites[sites["status"] == USED], listings.unused_listing(sites)
    box = work.view("counts_extent", _extent, read)
    if not work.is_coming(COUNTS):
        if work.can_make(COUNTS) and not work.failure(NETWORK):
            if not work.failure(COUNTS):
                st.info("These counts have not been matched to the network as it is now.")
                st.button("Match counts", type="primary", on_click=_match)
        elif box:
            st.info("These counts have no street network yet.", icon=":material/info:")
            _offer_streets(box)
        else:
            st.info("This file has no positions, so choose its street network yourself.")
            link_to("network")
    show_figures(
        ("Counts read", figure(len(used)), "One for each site and direction."),
        _not_used(unused),
        _median(used, found.hours),
    )
    _show_warnings(read.source, read.warnings)
    if box:
        show_map(work.view("sites_map", sites_map, found, box), key="sites_map", height=480)
    _show_notes(read.source, read.notes + found.notes, read.warnings)
    listed = used[["site_id", "street", "direction", "count", "repeats", "lat", "lon", "row"]]
    _show_tabs(
        [
            ("Not used", "unused_counts", unused, found.hours),
            ("Rows left out", "rows_left_out", _left_out("counts", read, sites), found.hours),
            ("Read", "counts_read", listed, found.hours),
        ]
    )


def show_matched(network: Network, counts: CountFile, validation: CountFile | None) -> None:
    """Show the counts on their streets, and all that was held against any of them."""
    matched, hours = counts.matched, counts.matched.hours
    used, unused = listings.site_listing(counts), listings.unused_listing(matched.sites)
    doubtful = used[used["doubt"] != ""]
    with st.container():
        status.mark_if_simulated(COUNTS)
        if network.links.geometry is not None and (box := area_to_offer(matched, network)):
            st.warning("Most of these sites are outside the network.", icon=":material/warning:")
            _offer_streets(box)
        elif used.empty:
            st.error("No count could be used. The table below gives the reason for each.")
    show_figures(
        ("Counts used", figure(len(used)), "One for each site and direction."),
        _not_used(unused),
        ("Matches to check", figure(len(doubtful)), "Used, but in some doubt."),
        _median(used, hours),
    )
    files = [each.matched for each in (counts, validation) if each]
    warnings = [warning for file in files for warning in file.warnings]
    _show_warnings(matched.source, warnings)
    show_map_to_correct(network, matched)
    _show_notes(matched.source, (note for file in files for note in file.notes), warnings)
    tables = [
        ("Not used", "unused_counts", unused, hours),
        ("To check", "counts_to_check", doubtful, hours),
        ("Rows left out", "rows_left_out", _left_out("counts", counts.read, matched.sites), hours),
        ("Used", "used_counts", used, hours),
    ]
    if validation:
        sites, hours = validation.matched.sites, validation.matched.hours
        rows = _left_out("validation", validation.read, sites)
        tables += [
            ("Validation, not used", "unused_validation", listings.unused_listing(sites), hours),
            ("Validation, rows left out", "validation_left_out", rows, hours),
            ("Validation, used", "used_validation", listings.site_listing(validation), hours),
        ]
    _show_tabs(tables)


def _left_out(name: str, read: Counts, sites: pd.DataFrame) -> pd.DataFrame:
    rows = workspace().view(f"{name}_left_out", listings.left_out_listing, read)
    # A site that is not used for this very cause is listed already.
    is_listed = sites["status"].to_numpy()[rows["site"]] == rows["status"].to_numpy()
    return rows[~is_listed].drop(columns="site")


def _not_used(unused: pd.DataFrame) -> tuple[str, str, str]:
    return "Not used", figure(len(unused)), "Each is listed under the map, with its reason."


def _median(used: pd.DataFrame, hours: float) -> tuple[str, str, str]:
    remedy = "If the period is wrong, set the hours that one count covers."
    return f"Median, vehicles {period(hours)}", figure(used["count"].median()), remedy


def _extent(read: Counts) -> Box | None:
    try:
        return counts_extent(read)
    except InputError:
        return None


def _match() -> None:
    for stage in (COUNTS, VALIDATION):
        workspace().request(stage)


def _offer_streets(box: Box) -> None:
    def download() -> None:
        workspace().choose_source(Download(box))
        _match()
        workspace().request(ZONES)

    west, south, east, north = box
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Get the streets around these counts",
            type="primary",
            icon=":material/download:",
            on_click=download,
        )
        st.caption(
            f"From OpenStreetMap: latitude {south:.3f} to {north:.3f}, "
            f"longitude {west:.3f} to {east:.3f}."
        )


def _show_warnings(source: str, warnings: Iterable[str]) -> None:
    with st.container():
        lines = _unprefixed(source, warnings)
        status.show_notes(lines, "Warnings", expanded=True, icon=":material/warning:")


def _show_notes(source: str, notes: Iterable[str], warnings: Sequence[str]) -> None:
    with st.container():
        lines = _unprefixed(source, (note for note in notes if note not in warnings))
        status.show_notes(lines, "What was done with these counts", expanded=True)


def _unprefixed(source: str, notes: Iterable[str]) -> Iterator[str]:
    """Yield the notes without the count file's name, which the page shows already."""
    for note in notes:
        rest = note.removeprefix(f"{source}: ")
        yield note if rest == note else rest[:1].upper() + rest[1:]


def _show_tabs(tables: list[_Listing]) -> None:
    if not (tables := [entry for entry in tables if len(entry[2])]):
        return
    labels = [f"{title} ({len(table):,})" for title, _, table, _ in tables]
    chosen, tab = open_tab(labels, key="counts_tab")
    _, name, table, hours = next(entry for entry in tables if entry[0] == chosen)
    with tab:
        show_table(table, name, unit=flow_unit(hours))
