"""The bounds of pairs and links: those found already, and any other on demand."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from codecore.analysis.bounds.model import Findings, FlowSpace
from codecore.core.arrays import Ints
from codecore.core.units import flow_unit
from codecore.network.naming import link_names
from codecore.outputs.figures.charts.bounds import bounds_chart, span_words
from codecore.outputs.figures.text import amount, pair_name
from codecore.outputs.report.bounds import (
    WHY_OUTSIDE,
    counted_words,
    is_outside,
    width_words,
    zero_words,
)
from codecore.pipeline.bound_tables import path_rows
from codecore.pipeline.stages.bounds import BOUNDS, on_demand
from codecore.pipeline.stages.graph import Stage
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import show_chart, show_table
from codecore.ui.widgets.pair_picker import pick_pair
from codecore.ui.widgets.text import plain

_CHARTED = 20
_NAMED = 5
_NUMBERS = {
    "low": "Lowest ({unit})",
    "estimate": "Estimate ({unit})",
    "high": "Highest ({unit})",
    "high_assumed": "Highest, as assumed ({unit})",
    "uncounted_paths": "Paths with no count",
    "group": "Look-alike group",
}


def show_pairs(found: Findings) -> None:
    """Show the largest pairs in their bounds, and every pair that was bounded."""
    summary, table = found.summary, found.pairs
    _show_reasons(zero_words(found))
    if len(table):
        show_chart(largest_pairs, found)
    if any(map(is_outside, table["estimate"], table["low"], table["high"])):
        st.caption(WHY_OUTSIDE)
    if len(table) < summary["pairs"] or workspace().inputs.bounds.largest is not None:
        st.markdown(
            f"Bounds were found for the **{len(table):,} of {summary['pairs']:,} pairs** with most "
            "trips. Ask for more here, or for any one under “One pair”."
        )
        controls.show("bounds.largest", then=[BOUNDS], width=240)
    unit = flow_unit(found.space.hours)
    numbers = {name: words.format(unit=unit) for name, words in _NUMBERS.items() if name in table}
    st.dataframe(
        table.sort_values("estimate", ascending=False).round().replace(math.inf, math.nan),
        hide_index=True,
        placeholder="",
        column_order=["origin_name", "destination_name", *numbers],
        column_config={"origin_name": "From", "destination_name": "To"}
        | {
            name: st.column_config.NumberColumn(words, format="localized", step=1)
            for name, words in numbers.items()
        },
    )
    st.caption(
        "Where Highest is empty there is no upper limit. The counts cannot tell apart the pairs "
        "of one look-alike group."
    )
    buttons.download_table("od_bounds", lambda: table)


def largest_pairs(found: Findings) -> go.Figure:
    """Return the chart of the pairs with most trips."""
    rows = found.pairs.nlargest(_CHARTED, "estimate")
    names = list(rows["origin_name"] + " → " + rows["destination_name"])
    unit = flow_unit(found.space.hours)
    return bounds_chart(rows, names, unit, "The largest pairs, and what the counts allow")


def show_one_pair(found: Findings) -> None:
    """Show the bounds of a chosen pair, and the pairs that its trips could belong to."""
    space, table = found.space, found.pairs
    with st.container(horizontal=True, width=760):
        chosen = pick_pair(space.zones, space.paths.pairs, key="bounded_pair")
    if chosen is None:
        return
    origin, destination = (str(space.zones.ids[zone]) for zone in chosen)
    row = table[(table["origin"] == origin) & (table["destination"] == destination)]
    own = space.paths.between(*chosen)
    asked = row if len(row) else _asked(on_demand((origin, destination), None), "pair")
    if asked is not None:
        _show_one(asked, pair_name(space.zones, *chosen), found, own, "pair")
    alike = np.isin(space.alike, space.alike[own]) & (space.alike > 0)
    others = space.paths.pairs[np.setdiff1d(space.paths.pair[alike], space.paths.pair[own])]
    if len(others):
        names = "; ".join(pair_name(space.zones, *pair) for pair in others[:_NAMED])
        more = f"; and {len(others) - _NAMED:,} more" if len(others) > _NAMED else ""
        st.markdown(
            f"On some path, the counts cannot tell its trips from those of {plain(names)}{more}.",
            width=760,
        )


def show_one_link(found: Findings) -> None:
    """Show the bounds of a chosen link."""
    space = found.space
    choices = workspace().view("bounded_links", _link_choices, space)
    chosen = st.selectbox(
        "Link",
        list(choices),
        index=None,
        placeholder="Type a street's name or a link's id",
        help="Only links that some path uses are listed.",
        key="bounded_link",
        persist_state="session",
        width=760,
    )
    if chosen is None:
        return
    link = choices[chosen]
    if (row := _asked(on_demand(None, str(space.network.links.ids[link])), "link")) is not None:
        places = np.flatnonzero(space.paths.links == link)
        through = np.unique(np.searchsorted(space.paths.offsets, places, side="right") - 1)
        _show_one(row, chosen, found, through, "link")


def _link_choices(space: FlowSpace) -> dict[str, int]:
    network, used = space.network, np.flatnonzero(np.bincount(space.paths.links)).tolist()
    named = zip(link_names(network, used), used, strict=True)
    return {f"{name} (link {network.links.ids[link]})": link for name, link in named}


def _asked(stage: Stage[pd.DataFrame], what: str) -> pd.DataFrame | None:
    """Return the stage's row, or else offer to make it."""
    work = workspace()
    if not work.is_current(BOUNDS):
        st.caption(f"Update the bounds first, and then this {what} can be bounded.")
        return None
    if (row := work.current(stage)) is None and not status.show_failures([stage], here="bounds"):
        buttons.request(f"Bound this {what}", stage)
    return row


def _show_reasons(*reasons: str) -> None:
    for words in filter(None, reasons):
        st.markdown(words, width=760)


def _show_one(table: pd.DataFrame, name: str, found: Findings, paths: Ints, what: str) -> None:
    row, space = table.iloc[0], found.space
    unit = flow_unit(space.hours)
    words = f"The counts allow **{span_words(row['low'], row['high'])}** {unit} for this {what}."
    if (assumed := row.get("high_assumed", math.inf)) < row["high"]:
        words += f" Under your assumption it is at most {amount(assumed)}."
    st.markdown(f"{words} The estimate is {amount(row['estimate'])}.")
    if what == "link":
        _show_reasons(counted_words(found, paths), width_words(found))
    if row["low"] == 0:
        _show_reasons(
            f"The lowest is 0 because other traffic could make up every count without this {what}."
        )
    if is_outside(row["estimate"], row["low"], row["high"]):
        st.caption(WHY_OUTSIDE)
    figure = bounds_chart(table, [name], unit, f"This {what}")
    st.plotly_chart(figure, key=f"one_{what}", config={"displaylogo": False})
    if len(at_fault := paths[space.unlimited[paths]]):
        st.markdown(f"Its paths that cross no count, and so have no limit: {len(at_fault):,}.")
        show_table(path_rows(space, at_fault), f"uncounted_paths_of_{what}")
