"""Excluding, flipping and moving counts, on the map or from a list."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from codecore.core.files import InputFile
from codecore.counts.corrections import corrections_csv, read_corrections
from codecore.counts.edits import EXCLUDE, FLIP, Correction
from codecore.counts.model import MatchedCounts
from codecore.network.model import Network
from codecore.outputs.figures.maps import counts_map
from codecore.outputs.figures.sites import named_sites
from codecore.pipeline.stages.counts import COUNT_STAGES
from codecore.ui.state.errands import read_aside
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls
from codecore.ui.widgets.display import show_streets
from codecore.ui.widgets.text import plain

_MOST_LISTED = 50


def correct(
    site: "pd.Series[Any]", action: str, *, then: controls.Then = COUNT_STAGES, **place: Any
) -> None:
    """Add a correction to a site. A second flip undoes the first."""
    made = Correction(
        site["site_id"], site["direction"], action, movement=site["movement"], **place
    )
    earlier = workspace().inputs.corrections
    kept = tuple(each for each in earlier if _subject(each) != _subject(made))
    is_undone = action == FLIP and len(earlier) - len(kept) == 1
    controls.store("corrections", kept if is_undone else (*kept, made), then)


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
    made = workspace().inputs.corrections
    with st.expander(
        f"Corrections ({len(made):,})" if made else "Corrections", expanded=bool(made)
    ):
        for place in reversed(range(len(made))[-_MOST_LISTED:]):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(plain(made[place]), width="stretch")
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
    replaced = set(map(_subject, saved))
    made = workspace().inputs.corrections
    _keep([*(each for each in made if _subject(each) not in replaced), *saved])


def _keep(corrections: Sequence[Correction]) -> None:
    controls.store("corrections", tuple(corrections), COUNT_STAGES)
