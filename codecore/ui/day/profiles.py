"""The profiles of the whole area, a site, a street and a pair. A choice reruns only its own."""

import numpy as np
import streamlit as st

from codecore.counts.model import USED
from codecore.network.naming import link_labels, sections
from codecore.outputs.figures.day import charts
from codecore.outputs.figures.day.tables import distance_table, profile_table
from codecore.outputs.figures.text import amount
from codecore.pipeline.day.model import Day
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons
from codecore.ui.widgets.display import show_chart
from codecore.ui.widgets.pair_picker import pick_pair


def show_distance(day: Day) -> None:
    """Show the distance driven through the day."""
    show_chart(charts.distance_chart, day)
    buttons.download_table("distance_by_hour", lambda: distance_table(day))


@st.fragment
def show_site(day: Day) -> None:
    """Show a chosen site's counts against the estimate."""
    sites = workspace().view("day_sites", _sites, day)
    name = st.selectbox("Count site", list(sites), key="day_site", persist_state="session")
    site = sites[name]
    show_chart(charts.site_profile, day, site, name)
    values = {"observed": day.observed[:, site], "estimated": day.site_flows[:, site]}
    site_id = day.sites["site_id"].iloc[site]
    buttons.download_table(
        "site_profile", lambda: profile_table(day, **values).assign(site_id=site_id)
    )


def _sites(day: Day) -> dict[str, int]:
    found: dict[str, int] = {}
    for site in np.flatnonzero(day.sites["status"] == USED).tolist():
        row = day.sites.iloc[site]
        role = "validation" if row["role"] == "validation" else ""
        parts = (row["site_id"], row["street"] or row["matched_to"], row["direction"], role)
        name = " · ".join(filter(None, parts))
        found[f"{name} (line {row['row']})" if name in found else name] = site
    return found


@st.fragment
def show_link(day: Day) -> None:
    """Show the flow on a chosen stretch of a chosen street."""
    streets = workspace().view("day_streets", _streets, day)
    left, right = st.columns(2)
    street = left.selectbox(
        "Street",
        list(streets),
        key="day_street",
        persist_state="session",
        help="The busiest come first. Type to search.",
    )
    stretches = workspace().view("day_stretches", _stretches, day, streets[street])
    link = stretches[
        right.selectbox("Stretch", list(stretches), key="day_stretch", persist_state="session")
    ]
    show_chart(charts.link_profile, day, link)
    flow, link_id = day.link_flows[:, link], day.network.links.ids[link]
    buttons.download_table(
        "link_profile", lambda: profile_table(day, flow=flow).assign(link_id=link_id)
    )


def _streets(day: Day) -> dict[str, list[int]]:
    order = np.argsort(-day.link_flows[day.solved].mean(axis=0), kind="stable")
    found: dict[str, list[int]] = {}
    for link, name in zip(order.tolist(), link_labels(day.network, order), strict=True):
        found.setdefault(name, []).append(link)
    return found


def _stretches(day: Day, chosen: list[int]) -> dict[str, int]:
    """Name each link of a street by its heading, its ends and its flow."""
    found, links = {}, day.network.links
    for link, way in zip(chosen, sections(day.network, np.array(chosen)), strict=True):
        mean = f"mean {amount(float(day.link_flows[day.solved, link].mean()))} {day.unit}"
        found[" · ".join(filter(None, (way, mean, f"link {links.ids[link]}")))] = link
    return found


@st.fragment
def show_pair(day: Day) -> None:
    """Show the trips of a chosen pair, or else of the busiest."""
    totals = workspace().view("day_pair_totals", lambda _: np.nansum(day.trips, axis=0), day)
    with st.container(horizontal=True):
        chosen = pick_pair(day.zones, day.pairs, key="day", trips=totals)
    pair = int((totals if chosen is None else (day.pairs == chosen).all(axis=1)).argmax())
    if chosen is None:
        st.caption("Until you choose, this is the pair with the most trips.")
    show_chart(charts.pair_profile, day, pair)
    ends = dict(zip(("origin", "destination"), day.zones.ids[day.pairs[pair]], strict=True))
    buttons.download_table(
        "pair_profile", lambda: profile_table(day, trips=day.trips[:, pair]).assign(**ends)
    )
