"""What the Explore page says of a link or a zone: figures, how sure they are, and tables."""

import numpy as np
import streamlit as st

from codecore.analysis.select_link import Selection, at_zone, on_links
from codecore.core.units import flow_unit
from codecore.network.naming import stretch_name
from codecore.outputs.export.selection import end_table, pair_table
from codecore.outputs.figures.sites import SUSPECT, judged_sites
from codecore.outputs.figures.text import amount, figure
from codecore.outputs.report.findings import STRETCHED
from codecore.pipeline.result import Result
from codecore.ui.explore.choice import Choice
from codecore.ui.state.session import workspace
from codecore.ui.widgets.display import open_tab, show_table
from codecore.ui.widgets.text import plain

_MOST_SITES = 4


def selected(result: Result, choice: Choice) -> Selection:
    """Return the trips that a choice stands for."""
    if choice.zone is None:
        return on_links(result.paths, result.flows, choice.links)
    return at_zone(result.paths, result.flows, choice.zone, out=choice.out, into=choice.into)


def headline(result: Result, choice: Choice | None) -> str:
    """Return one line of Markdown with what is chosen and its total."""
    network, unit = result.study.network, flow_unit(result.study.counts.hours)
    if choice is None:
        on_map = "Click a street or a zone on the map, or choose one by name."
        return "Choose a street or a zone." if network.links.geometry is None else on_map
    if choice.zone is not None:
        ends = result.paths.origin, result.paths.destination
        out, into = (amount(result.flows[end == choice.zone].sum()) for end in ends)
        name = result.study.zones.names[choice.zone]
        return f"**{plain(name)}**: {out} {unit} out, and {into} {unit} in"
    name = stretch_name(network, choice.links)
    return f"**{plain(name)}**: {amount(result.link_flows[list(choice.links)].sum())} {unit}"


def show_how_sure(result: Result, choice: Choice, selection: Selection) -> None:
    """Say what the counts have to do with the total, and that they say less of the rest."""
    share = figure(selection.counted_share(result.study.counts), "{:.0%}")
    with st.container(border=True, gap="xsmall"):
        st.markdown("**How sure is this?**")
        for link in choice.links:
            name = stretch_name(result.study.network, [link]) if len(choice.links) > 1 else ""
            st.markdown(f"{plain(name)}{': ' * bool(name)}{_evidence(result, link)}")
        if not selection.total:
            return
        st.markdown(
            f"Of these trips, {share} pass a count somewhere. **Where they begin and end is much "
            "less sure than the flow on a street.** Counts do not see it, so quite different "
            "trips could fit them as well."
        )


def show_tables(result: Result, choice: Choice, selection: Selection) -> None:
    """Show a link's pairs, origins and destinations, or a zone's trips out and in."""
    unit = flow_unit(result.study.counts.hours)
    if choice.zone is None:
        title, tab = open_tab(["Pairs", "Origins", "Destinations"], key="explore_link_tab")
        name = f"link_{title.lower()}"
        if title == "Pairs":
            table = pair_table(result, selection)
        else:
            table = end_table(result, selection, title.lower().removesuffix("s"))
    else:
        title, tab = open_tab(["Trips out", "Trips in"], key="explore_zone_tab")
        name, out = f"zone_{title.lower().replace(' ', '_')}", title == "Trips out"
        one_way = at_zone(result.paths, result.flows, choice.zone, out=out, into=not out)
        table = pair_table(result, one_way).drop(columns="share")
    with tab:
        if len(table):
            show_table(table, name, unit=unit)
        else:
            st.caption("The estimate has no such trips.")


def _evidence(result: Result, link: int) -> str:
    counts, unit = result.study.counts, flow_unit(result.study.counts.hours)
    sites = workspace().view("explore_sites", judged_sites, result)
    here = np.flatnonzero(counts.on_links[:, [link]].toarray().ravel() * counts.used)
    counted = sites[sites.index.isin(here)].head(_MOST_SITES)
    if len(counted):
        is_sum = counts.on_links.sum(axis=1) > 1
        words = "It is counted. " + " ".join(
            f"Site {plain(site['site_id'])} counted {amount(site['observed'])} {unit}"
            + " on this and other links together" * bool(is_sum[row])
            + f", where the estimate has {amount(site['estimated'])}."
            + " That count is suspect." * (site["verdict"] == SUSPECT)
            for row, site in zip(counted.index, counted.to_dict("records"), strict=True)
        )
    elif result.counted_links[link]:
        words = "It has no count of its own in the estimate, but counts elsewhere bear on it."
    else:
        words = "**No count bears on it**, so even its total rests on the model's assumptions."
    if result.link_ranges is not None:
        low, high = (amount(end[link]) for end in result.link_ranges)
        words += f" The 80% range of its flow is {low} to {high} {unit}."
        flow = result.link_flows[link]
        if flow > 0 and flow in (end[link] for end in result.link_ranges):
            words += f" {STRETCHED}"
    return words
