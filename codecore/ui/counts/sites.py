"""The Counts page's sites: as they were read, and as they lie on the network."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.core.errors import InputError
from codecore.core.notices import Level, Notice, at_level
from codecore.core.units import flow_unit
from codecore.counts.cleaning.combine import SiteCounts
from codecore.counts.matching.extent import Box, area_to_offer, counts_extent
from codecore.counts.model import USED, Counts
from codecore.counts.statements import HOW_READ
from codecore.network.model import Network
from codecore.outputs.figures.maps import sites_map
from codecore.outputs.figures.text import figure, period
from codecore.pipeline.inputs import Download
from codecore.pipeline.stages.counts import COUNTS, VALIDATION, CountFile
from codecore.pipeline.stages.network import NETWORK, ZONES
from codecore.ui.counts.corrections import show_map_to_correct
from codecore.ui.counts.statements import mark_assumptions
from codecore.ui.navigation import link_to
from codecore.ui.network.source import policies
from codecore.ui.state.session import workspace
from codecore.ui.widgets import listings, status
from codecore.ui.widgets.display import open_tab, show_figures, show_table
from codecore.ui.widgets.map_view import show_map
from codecore.ui.widgets.text import worded

_Listing = tuple[str, str, pd.DataFrame, float]
"""A tab's title, a file's name, the table, and the hours that its counts cover."""


def show_unmatched(read: Counts, found: SiteCounts, for_map: DeltaGenerator) -> None:
    """Show a file that has been read and checked, and the way to its streets."""
    work, sites = workspace(), found.sites
    used, unused = sites[sites["status"] == USED], listings.unused_listing(sites)
    box = work.view("counts_extent", _extent, read)
    # A map that is moved among its neighbours loads again, and Streamlit then no longer hears it.
    with for_map:
        with st.container():
            mark_assumptions(read)
            if not work.is_coming(COUNTS):
                _show_way_to_streets(box)
        show_figures(
            ("Counts read", figure(len(used)), "One for each site and direction."),
            _not_used(unused),
            _median(used, found.hours),
        )
        _show_notices(read.source, read.notes + found.notes, Level.WARNING)
        with st.container():
            if box:
                show_map(work.view("sites_map", sites_map, found, box), key="sites_map")
    _show_notices(read.source, read.notes + found.notes, Level.NOTE)
    listed = used[["site_id", "street", "direction", "count", "repeats", "lat", "lon", "row"]]
    _show_tabs(
        [
            ("Not used", "unused_counts", unused, found.hours),
            ("Rows left out", "rows_left_out", _left_out("counts", read, sites), found.hours),
            ("Read", "counts_read", listed, found.hours),
        ]
    )


def _show_way_to_streets(box: Box | None) -> None:
    work = workspace()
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


def show_matched(
    network: Network, counts: CountFile, validation: CountFile | None, for_map: DeltaGenerator
) -> None:
    """Show the counts on their streets, and all that was held against any of them."""
    matched, hours = counts.matched, counts.matched.hours
    used, unused = listings.site_listing(counts), listings.unused_listing(matched.sites)
    doubtful = used[used["doubt"] != ""]
    notices = matched.notes + (validation.matched.notes if validation else ())
    with for_map:
        with st.container():
            with st.container(horizontal=True):
                status.mark_if_simulated(COUNTS)
                mark_assumptions(counts.read)
                status.mark_if_cautioned(at_level(Level.WARNING, notices))
            if network.links.geometry is not None and (box := area_to_offer(matched, network)):
                st.warning("Most of these sites are outside the network.", icon=status.WARNING_ICON)
                _offer_streets(box)
            elif used.empty:
                st.error("No count could be used. The table below gives the reason for each.")
        show_figures(
            ("Counts used", figure(len(used)), "One for each site and direction."),
            _not_used(unused),
            ("Matches to check", figure(len(doubtful)), "Used, but in some doubt."),
            _median(used, hours),
        )
        show_map_to_correct(network, matched)
        _show_notices(matched.source, notices, Level.WARNING)
    _show_notices(matched.source, notices, Level.NOTE)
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
            f"longitude {west:.3f} to {east:.3f}. {policies()}"
        )


def _show_notices(source: str, notices: Iterable[Notice], level: Level) -> None:
    """List those of one level, without the count file's name, which the page shows already."""
    lines = []
    for text in (worded(it) for it in at_level(level, notices) if it.code != HOW_READ):
        rest = text.removeprefix(f"{source}: ")
        lines.append(text if rest == text else rest[:1].upper() + rest[1:])
    with st.container():
        if level == Level.WARNING:
            status.show_list(lines, "Cautions", expanded=True, icon=status.WARNING_ICON)
        else:
            status.show_list(lines, "What was done with these counts", expanded=True)


def _show_tabs(tables: list[_Listing]) -> None:
    if not (tables := [entry for entry in tables if len(entry[2])]):
        return
    labels = [f"{title} ({len(table):,})" for title, _, table, _ in tables]
    chosen, tab = open_tab(labels, key="counts_tab")
    _, name, table, hours = next(entry for entry in tables if entry[0] == chosen)
    with tab:
        show_table(table, name, unit=flow_unit(hours))
