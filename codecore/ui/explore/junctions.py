"""Explore's view of one junction's turning flows."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from codecore.analysis.answers.turning import TurnChange, Turning
from codecore.core.units import flow_unit
from codecore.outputs.answers import drawn, turn_tables
from codecore.outputs.answers.maps import junction_overlay
from codecore.outputs.figures.selection import explore_map
from codecore.pipeline.answers import Answers
from codecore.ui.explore.asking import show_fault, show_own_map
from codecore.ui.explore.junction_choice import choose_by_name, take_click
from codecore.ui.scenarios.keeping import current_forecasts
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.display import open_tab, show_table
from codecore.ui.widgets.squares import show_square
from codecore.ui.widgets.text import plain

_TODAY = "Today, beside any counts"


def show_junction(answers: Answers, side: DeltaGenerator, main: DeltaGenerator) -> None:
    """Show the chosen junction as a diagram and in tables."""
    network, work = answers.whole.study.network, workspace()
    first = answers.junctions[0].junction.node if answers.junctions else None
    node = network.nodes.index.get(st.session_state.get("junction", ""), first)
    turning = None if node is None else work.view("turning", Answers.turning, answers, node)

    def take(chosen: int) -> None:
        st.session_state["junction"] = network.nodes.ids[chosen]

    with side:
        choose_by_name(network, "Junction", node, take)
        if turning:
            in_pcu = choose_unit(answers)
            scenario, change = _choose_scenario(answers, turning)
            _offer_to_keep(answers, turning)
    with main:
        show_fault(answers, "junctions")
        name = f"**{plain(turning.junction.name)}**" if turning else ""
        st.markdown(name or "Click a junction on the map, or choose one by name.")
        show_own_map(
            "junction_map",
            answers,
            partial(explore_map, network, True),
            partial(junction_overlay, numbered=False),
            [turning.junction] if turning else [],
            on_request=partial(take_click, network, take),
            height=360,
        )
        if turning:
            status.show_notices(answers.cautions)
            _show_turns(answers, turning, scenario, change, in_pcu)


def choose_unit(answers: Answers) -> bool:
    """Offer vehicles or passenger car units, and return whether the latter are chosen."""
    unit = st.segmented_control(
        "Unit",
        ["Vehicles", "PCU"],
        default="Vehicles",
        required=True,
        width="stretch",
        key="turn_unit",
        persist_state="session",
    )
    with st.container():
        if unit == "PCU" and not answers.result.pcu_factors:
            controls.show("questions.mean_pcu")
    return unit == "PCU"


def show_diagram(picture: str, name: str) -> None:
    """Show a diagram, with a button to download it."""
    st.image(picture)
    label, kind = "Download the diagram", "image/svg+xml"
    buttons.download(label, f"{name}.svg", picture.encode, mime=kind, key=f"download_{name}")


def _choose_scenario(answers: Answers, turning: Turning) -> tuple[str, TurnChange | None]:
    work = workspace()
    with st.container():
        if not (forecasts := current_forecasts(work)):
            return "", None
        name = st.selectbox(
            "Show", [_TODAY, *forecasts], key="turn_scenario", persist_state="session"
        )
        if name not in forecasts:
            return "", None
        change = work.view("turn_change", Answers.turn_change, answers, turning, forecasts[name])
        if change is None:
            st.caption("This forecast was saved without its routes. Estimate the flows again.")
    return name, change


def _offer_to_keep(answers: Answers, turning: Turning) -> None:
    junction, kept = turning.junction, answers.questions.junctions
    here = set(junction.network.nodes.ids[junction.inside])
    others = tuple(each for each in kept if each not in here)
    is_reported = any(junction.is_part_of(each.junction) for each in answers.junctions)

    def keep(is_on: bool) -> None:
        controls.store("questions.junctions", (*others, *[junction.id] * is_on), ())

    st.toggle(
        "In the report and the workbook",
        disabled=is_reported and others == kept,
        help="Junctions with counted turns, and those of the corridor, are always there.",
        **controls.tied("keep_junction", is_reported, keep),
    )
    if answers.faults.get("junctions"):
        known = tuple(each for each in kept if each in junction.network.nodes.index)
        change = ("questions.junctions", known, ())
        st.button("Forget the missing junctions", on_click=controls.store, args=change)


def _show_turns(
    answers: Answers, turning: Turning, scenario: str, change: TurnChange | None, in_pcu: bool
) -> None:
    unit = flow_unit(answers.whole.study.counts.hours)
    title, tab = open_tab(["Diagram", "Turns", "Arm by arm"], key="junction_tab")
    with tab:
        if title == "Diagram" and change:
            show_diagram(drawn.change_picture(answers, change, scenario, in_pcu=in_pcu), "junction")
        elif title == "Diagram":
            show_diagram(drawn.turning_picture(answers, turning, in_pcu=in_pcu), "junction")
        elif title == "Turns":
            table = (
                turn_tables.change_table(change)
                if change
                else turn_tables.turn_table(turning, answers)
            )
            show_table(table, "junction_turns", unit=unit)
        else:
            shown = change or turning
            cells = shown.pcu if in_pcu else shown.flows
            table = turn_tables.arm_square(shown.junction, cells)
            show_square(table, "junction_arms", [*shown.junction.letters, "Within"])
        if not change:
            st.caption(
                "A turn that was not counted is far less sure than the flow on its arms. "
                "The tab Turns has each one's range."
            )
