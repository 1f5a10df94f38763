"""What a forecast found: its map, its streets, and whose trips it moved."""

from functools import partial
from typing import Any

import streamlit as st
from folium import FeatureGroup

from codecore.analysis.scenarios.model import Forecast
from codecore.core.units import flow_unit
from codecore.outputs.figures.mapping.overlay import clickable, overlay
from codecore.outputs.figures.mapping.placing import driving_side
from codecore.outputs.figures.maps import flow_layer
from codecore.outputs.figures.selection import explore_map
from codecore.outputs.scenarios import maps, tables, words
from codecore.pipeline.result import Result
from codecore.ui.scenarios.keeping import current_forecasts, offer_missing
from codecore.ui.scenarios.placing import choose_on_map, draft
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons
from codecore.ui.widgets.display import open_tab, show_figures, show_streets, show_table
from codecore.ui.widgets.text import plain

_VIEWS = _CHANGE, _OWN, _TODAY = ("Change in flow", "The development's trips", "Today's flows")


def show_headline(forecast: Forecast) -> None:
    """Show the changes in the totals."""
    show_figures(*words.total_cards(forecast))


def show_forecast_map(result: Result, forecast: Forecast | None, *, is_coming: bool) -> None:
    """Show the changes, or today's flows while there are none, and take clicks.

    While a forecast `is_coming`, the last drawing stays, since a redraw would only delay it.
    """
    work, network, view = workspace(), result.study.network, _TODAY
    # The map keeps its place on the page, so that it is not loaded again.
    with st.container():
        if forecast and network.links.geometry is not None:
            views = [it for it in _VIEWS if it != _OWN or forecast.developments]
            view = st.segmented_control(
                "Map",
                views,
                default=_CHANGE,
                required=True,
                label_visibility="collapsed",
                key="scenario_view",
                persist_state="session",
            )
    if network.links.geometry is None:
        return
    last: list[Any] = work.view("scenario_last", lambda _: [None, view, draft()], result)
    if not is_coming or draft().at() != draft():
        last[:] = None if view == _TODAY else forecast, view, draft()
    shown, view, chosen = last
    drawing = work.view("scenario_drawing", _drawing, result, shown, view)

    def with_choice(*_: object) -> FeatureGroup:
        layers, keys = maps.choice_drawing(network, chosen.affected(network), chosen.on(network)[1])
        return overlay([*drawing[0], *layers], [*drawing[1], *keys])

    show_streets(
        "scenario_map",
        network,
        explore_map,
        network,
        True,
        on_request=partial(choose_on_map, result),
        overlay=work.view("scenario_overlay", with_choice, result, shown, view, chosen),
    )


def show_tables(forecast: Forecast, vehicle_class: str | None) -> None:
    """Show the findings in words, and a tab for each table."""
    work, unit = workspace(), flow_unit(forecast.hours)
    st.markdown(" ".join(words.findings(forecast)))
    st.caption(words.ASSUMPTIONS + (f" {words.ABOUT_RANGES}" if forecast.ranges else ""))
    labels = ["Streets that gain", "Streets that lose", "Whose trips"]
    labels += ["The development's trips"] * bool(forecast.developments)
    labels += ["Side by side"] * (len(work.inputs.scenarios) > 1)
    title, tab = open_tab(labels, key="scenario_tab")
    with tab:
        if title.startswith("Streets"):
            _show_streets(forecast, gain=title.endswith("gain"))
        elif title == "Whose trips":
            _show_moved(forecast)
        elif title == "Side by side":
            _show_together(unit, vehicle_class)
        else:
            for number, name in enumerate(forecast.developments):
                st.markdown(f"**{plain(name)}**, on each street where it has most trips:")
                streets = tables.development_streets(forecast, number)
                show_table(streets, f"development_{number + 1}_streets", unit=unit)


def _drawing(result: Result, forecast: Forecast | None, view: str) -> maps.Drawing:
    if forecast is None:
        side = driving_side(result.study.network)
        links, key = flow_layer(result, side)
        return clickable(links, "link", side=side), [key]
    return (maps.development_drawing if view == _OWN else maps.change_drawing)(forecast)


def _show_streets(forecast: Forecast, *, gain: bool) -> None:
    streets = workspace().view("scenario_streets", tables.street_changes, forecast)
    streets = streets[streets["change"] > 0] if gain else streets[streets["change"] < 0][::-1]
    if streets["residential"].any() and st.toggle(
        "Only residential streets", key="only_homes", persist_state="session"
    ):
        streets = streets[streets["residential"]]
    if len(streets):
        st.caption("Each street is listed once, where it changes most, in one direction.")
        name = "streets_that_gain" if gain else "streets_that_lose"
        show_table(streets, name, unit=flow_unit(forecast.hours))
    else:
        st.caption("There are none.")
    buttons.download_table("link_changes", lambda: tables.link_changes(forecast), type="tertiary")


def _show_moved(forecast: Forecast) -> None:
    if not len(forecast.moved):
        st.caption("None of today's trips takes another route.")
    elif st.toggle(
        "By pair of zones, which is much less sure", key="moved_by_pair", persist_state="session"
    ):
        show_table(forecast.moved, "moved_trips", unit=flow_unit(forecast.hours))
    else:
        show_table(tables.moved_by_zone(forecast), "moved_by_zone", unit=flow_unit(forecast.hours))


def _show_together(unit: str, vehicle_class: str | None) -> None:
    offer_missing(workspace())
    current = current_forecasts(workspace())
    # The flows on the page may be from before the classes were changed.
    if forecasts := {
        name: it.of_class(vehicle_class)
        for name, it in current.items()
        if vehicle_class in (None, *it.classes)
    }:
        totals = words.totals_side_by_side(forecasts).map(plain)
        st.table(totals, border="horizontal", hide_index=True)
        show_table(tables.side_by_side(forecasts), "scenarios_side_by_side", unit=unit)
