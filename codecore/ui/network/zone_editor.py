"""Adding, moving, renaming and removing zones, on the map or from a list."""

from typing import Any

import streamlit as st

from codecore.core.errors import InputError
from codecore.network.model import Network
from codecore.outputs.export.tables import csv_bytes
from codecore.outputs.figures.text import listed
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.stages.study import NAMING_ZONES
from codecore.pipeline.study import Study
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.text import plain
from codecore.zones.editing import Draft, recognising, unused_id, why_not_made
from codecore.zones.edits import ZoneEdit
from codecore.zones.model import Zones
from codecore.zones.node_table import node_table

_BENEATH = sorted(ZONES.depends_on - {"zone_edits"})
_NAMING_ZONES = (*NAMING_ZONES, "zone_sizes_file", "truth_file")
_BENEATH_ARMS = {*COUNTS.depends_on, *PATHS.depends_on, *NAMING_ZONES}
_MOST_LISTED = 20
_REFUSAL = "zone_refusal"


def zones_to_show() -> Zones | None:
    """Return the current zones, or the last while an edit is being made to them."""
    return workspace().meanwhile(ZONES, _BENEATH)


def junction_study() -> Study | None:
    """Return the last estimate's study, if its zones are a junction's arms and would be again."""
    work = workspace()
    made = work.newest_result()
    if made is None or work.inputs.differences(made.inputs, _BENEATH_ARMS):
        return None
    return made.value.study if made.value.study.zones.are_arms else None


def edit_on_map(asked: dict[str, Any]) -> None:
    """Make the change that the user asked for on the map."""
    place = {axis: round(asked[axis], 7) for axis in ("lat", "lon") if axis in asked}
    zone_id = _new_id() if asked["action"] == "add" else asked["zone_id"]
    _make(ZoneEdit(asked["action"], zone_id, name=asked.get("name", ""), **place))


def show_editor(zones: Zones) -> None:
    """Show why the last edit was refused, the edits so far, and a way to edit with no map."""
    if zones.are_arms:
        return
    edits, work = workspace().inputs.zone_edits, workspace()
    if refusal := st.session_state.get(_REFUSAL):
        st.error(f"**Nothing was changed.** {plain(refusal)}", icon=":material/error:")
    with st.container(horizontal=True, vertical_alignment="center"):
        ids = dict(zip(zones.names, zones.ids, strict=True))
        name = st.selectbox(
            "Zone to change",
            list(ids),
            None,
            placeholder="To rename or remove a zone, find it here"
            if zones.lonlat is None
            else "To change a zone, click it on the map or find it here",
            label_visibility="collapsed",
            key="zone_to_change",
        )
        if name is not None and name in ids:
            _rename_or_remove(ids[name], name)
        if edits:
            st.button("Undo", icon=":material/undo:", on_click=_keep, args=(edits[:-1],))
            st.button("Reset zones", on_click=_reset, help="Undo all the changes.")
        elif (reset := st.session_state.get("reset_edits")) and reset[0] == work.inputs.source:
            st.button("Bring the changes back", on_click=_keep, args=(reset[1],))


def show_edits(zones: Zones, network: Network) -> None:
    """List the last edits, and warn of any that do not fit, and of files that name zones."""
    inputs = workspace().inputs
    edits = inputs.zone_edits
    lines, unmade = [], 0
    for number, edit in enumerate(edits, start=1):
        why = why_not_made(zones, number)
        remark = f" **Not made.** {plain(why)}" if why else ""
        lines.append(f"{number}. {plain(_described(edit, zones))}.{remark}")
        unmade += bool(why)
    if unmade:
        st.warning(
            f"{unmade} of your {len(edits)} changes do not fit these zones. They are kept, and "
            "apply again if you go back to the zones that they were made to.",
            icon=status.WARNING_ICON,
        )
    files = [file.name for name in _NAMING_ZONES if (file := inputs.at(name))]
    if files and zones.edit_note:
        st.warning(
            f"**Check {plain(listed(files))} against the changed zones.** Rows for a moved zone "
            "now apply at its new place, and an added zone has no rows. Rows for a removed zone, "
            "or under a name that is no longer used, either stop the estimate or are left out "
            "with a warning.",
            icon=status.WARNING_ICON,
        )
    if lines:
        with st.expander(f"Changes to the zones ({len(edits)})", expanded=True):
            st.markdown("\n".join(lines if unmade else lines[-_MOST_LISTED:]))
            _offer_file(zones, network)
    elif zones.are_arms:
        st.caption("To rename or change the arms, edit their file and give it as your own zones.")
        _offer_file(zones, network)


def _offer_file(zones: Zones, network: Network) -> None:
    buttons.download(
        "Download as a zone file",
        "zone_nodes.csv",
        lambda: csv_bytes(node_table(zones, network)),
        help="Upload it as your own zones, or give it to a command.",
    )


def _rename_or_remove(zone_id: str, name: str) -> None:
    key = f"zone_name_{zone_id}"
    st.text_input("New name", name, label_visibility="collapsed", key=key)
    st.button(
        "Rename", on_click=lambda: _make(ZoneEdit("rename", zone_id, name=st.session_state[key]))
    )
    st.button("Remove", on_click=_make, args=(ZoneEdit("remove", zone_id),), key="remove_zone")


def _make(edit: ZoneEdit) -> None:
    work = workspace()
    work.advance()
    zones, network = work.current(ZONES), work.current(NETWORK)
    if zones is None or network is None:
        st.session_state[_REFUSAL] = "The zones were still being made. Try again."
        return
    zone = zones.index.get(edit.zone_id)
    if edit.action == "rename" and zone is not None and zones.names[zone] == edit.name.strip():
        st.session_state[_REFUSAL] = "The zone has that name already. Type another."
        return
    edit = recognising(edit, zones)
    try:
        Draft(zones, network).apply(edit)
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
        return
    st.session_state.setdefault("edited_zone_ids", set()).add(edit.zone_id)
    _keep((*work.inputs.zone_edits, edit))


def _new_id() -> str:
    """Return an id that no zone has had, even one that was undone: a file may still name it."""
    work = workspace()
    results = [run.result for run in work.runs]
    results += [made.value] if (made := work.newest_result()) else []
    known = [zones_to_show(), *(result.study.zones for result in results)]
    return unused_id(
        [
            *(zone_id for zones in known if zones for zone_id in zones.ids),
            *(edit.zone_id for edit in work.inputs.zone_edits),
            *st.session_state.get("edited_zone_ids", ()),
        ]
    )


def _keep(edits: tuple[ZoneEdit, ...]) -> None:
    st.session_state.update({_REFUSAL: None, "zone_to_change": None, "reset_edits": None})
    controls.store("zone_edits", edits, [ZONES])


def _reset() -> None:
    inputs = workspace().inputs
    _keep(())
    st.session_state["reset_edits"] = inputs.source, inputs.zone_edits


def _described(edit: ZoneEdit, zones: Zones) -> str:
    zone = zones.index.get(edit.zone_id)
    match edit.action:
        case "add" if zone is not None:
            kind = "zone" if zones.kinds[zone] == "inner" else "gate"
            return f"Add {edit.zone_id}, now the {kind} {zones.names[zone]}"
        case "rename":
            return f"Rename {edit.zone_id} to {edit.name}"
        case _:
            was = f", {edit.name}" if edit.name else ""
            return f"{edit.action.capitalize()} {edit.zone_id}{was}"
