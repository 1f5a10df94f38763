"""Excluding, flipping and moving counts, on the map or from a list."""

from collections.abc import Sequence
from itertools import filterfalse
from typing import Any

import pandas as pd
import streamlit as st

from codecore.core.files import InputFile
from codecore.counts.cleaning.combine import combine_rows
from codecore.counts.corrections import (
    corrections_by_site,
    corrections_csv,
    read_corrections,
    why_idle,
)
from codecore.counts.edits import EXCLUDE, FLIP, Correction
from codecore.counts.model import MatchedCounts
from codecore.counts.site_places import is_made_for, place_of
from codecore.network.model import Network
from codecore.outputs.figures.maps import counts_map
from codecore.outputs.figures.sites import named_sites
from codecore.pipeline.stages.counts import COUNT_STAGES, HELD_BACK, READING, Reading
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import show_streets
from codecore.ui.widgets.text import plain

_MOST_LISTED = 50


def correct(
    site: "pd.Series[Any]", action: str, *, then: controls.Then = COUNT_STAGES, **place: Any
) -> None:
    """Correct a site, unless that would change nothing. A second flip undoes the first."""
    as_read = _as_read(site)
    made = Correction(
        site["site_id"],
        site["direction"],
        action,
        movement=site["movement"],
        made_for="" if as_read is None else place_of(as_read),
        **place,
    )
    if why := why_idle(action, as_read or {"is_sum": True}):
        st.toast(f"**Nothing was changed.** {why}", icon=":material/error:", duration="long")
        return

    def is_replaced(each: Correction) -> bool:
        is_alike = _subject(each) == _subject(made)
        return is_alike and (as_read is None or is_made_for(each, as_read))

    earlier = workspace().inputs.corrections
    kept = tuple(each for each in earlier if not is_replaced(each))
    is_undone = action == FLIP and len(earlier) - len(kept) == 1
    controls.store("corrections", kept if is_undone else (*kept, made), then)


def _as_read(site: "pd.Series[Any]") -> dict[Any, Any] | None:
    """Return a matched site as its file has it, or None for a screenline's sum."""
    made = workspace().last(READING)
    if made is None or made.value.sites is None:
        return None
    sites, same = made.value.sites.sites, ["site_id", "direction", "movement"]
    alike = sites[(sites[same] == site[same].tolist()).all(axis=1)]
    # One id may be at several places, and the line in the file then tells which.
    rows = alike.sort_values("row", key=lambda lines: lines != site["row"]).to_dict("records")
    return rows[0] if rows else None


def _remarks(made: Sequence[Correction], *readings: Reading | None) -> dict[Correction, str]:
    """Return a few words on each correction that has no effect on these files."""
    files = [it.preview.counts for it in readings if it and it.preview.counts]
    if not (files and made):
        return {}
    sites = pd.concat([combine_rows(each).sites for each in files], ignore_index=True)
    changes, unfit = corrections_by_site(sites, made)
    remarks = {it: "Set aside" for it in unfit if it.site_id not in {*sites["screenline"]}}
    for row, own in changes.items():
        remarks |= {it: "No effect" for it in own if why_idle(it.action, sites.iloc[row].to_dict())}
    return remarks


def show_map_to_correct(network: Network, counts: MatchedCounts) -> None:
    """Show the matched counts, each of which can be clicked or picked from a list."""
    names = workspace().view("site_names", _site_names, network, counts)
    if st.session_state.get("picked_site") not in names:
        st.session_state["picked_site"] = None
    picked = names.get(st.session_state["picked_site"])

    def act(row: int, action: str, **place: Any) -> None:
        st.session_state["picked_site"] = None
        correct(counts.sites.iloc[row], action, **place)

    def on_map(asked: dict[str, Any]) -> None:
        place = {axis: round(asked[axis], 6) for axis in ("lat", "lon") if axis in asked}
        act(asked["site"], asked["action"], **place)

    with st.container(horizontal=True, vertical_alignment="center"):
        has_map = network.links.geometry is not None
        st.selectbox(
            "Count to correct",
            list(names),
            None,
            placeholder="To exclude, flip or move a count, click it on the map or find it here"
            if has_map
            else "To exclude or flip a count, find it here",
            label_visibility="collapsed",
            key="picked_site",
        )
        if picked is not None:
            st.button("Exclude", on_click=act, args=(picked, EXCLUDE))
            st.button("Flip", on_click=act, args=(picked, FLIP), help="Count the other direction.")
    show_streets("counts_map", network, _map, network, counts, picked, on_request=on_map)


def show_corrections() -> None:
    """List the corrections, each with its undo, and offer to save them or take saved ones."""
    work = workspace()
    made = work.inputs.corrections
    readings = work.current(READING), work.current(HELD_BACK)
    remarks = work.view("correction_remarks", _remarks, made, *readings)
    with st.expander(
        f"Corrections ({len(made):,})" if made else "Corrections", expanded=bool(made)
    ):
        for place in reversed(range(len(made))[-_MOST_LISTED:]):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                remark = remarks.get(made[place])
                badge = f":orange-badge[{remark}] " if remark else ""
                st.markdown(badge + plain(made[place]), width="stretch")
                st.button(
                    "Undo",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=_keep,
                    args=(made[:place] + made[place + 1 :],),
                    key=f"undo_{place}",
                )
        if len(made) > _MOST_LISTED:
            st.caption(f"These are the last {_MOST_LISTED}. The file has them all.")
        if made:
            buttons.download("Save corrections", "corrections.csv", lambda: corrections_csv(made))
        controls.drop_files(
            "Add saved corrections",
            "corrections_file",
            lambda files: controls.attempt(lambda: _load(files)),
        )


def _map(network: Network, counts: MatchedCounts, picked: int | None) -> Any:
    return counts_map(network, counts, editable=True, picked=picked)


def _site_names(network: Network, counts: MatchedCounts) -> dict[str, int]:
    """Return each site's row under a name that no other has, the doubtful ones first."""
    sites = named_sites(network, counts)
    names = (sites["name"] + " " + sites["movement"]).str.strip()
    names = names.mask(names.duplicated(keep=False), names + ", line " + sites["row"].astype(str))
    names = names.mask(sites["doubt"] != "", names + " · to check")
    order = (sites["doubt"] == "").sort_values(kind="stable").index
    return dict(zip(names[order], order.tolist(), strict=True))


def _subject(made: Correction) -> tuple[str, ...]:
    return made.site_id, made.direction, made.movement, made.action


def _load(files: tuple[InputFile, ...]) -> None:
    saved = read_aside(read_corrections, files[0])

    def is_replaced(old: Correction) -> bool:
        # One that does not say where its site is stands for the site wherever it is.
        places = [new.made_for for new in saved if _subject(new) == _subject(old)]
        return any(old.made_for == place or not (place and old.made_for) for place in places)

    _keep([*filterfalse(is_replaced, workspace().inputs.corrections), *saved])


def _keep(corrections: Sequence[Correction]) -> None:
    controls.store("corrections", tuple(corrections), COUNT_STAGES)
