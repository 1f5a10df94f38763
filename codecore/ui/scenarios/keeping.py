"""A study's scenarios: choosing one, its list of changes, undoing, and files."""

from dataclasses import replace
from functools import partial

import streamlit as st

from codecore.analysis.scenarios.change_files import change_table, read_changes
from codecore.analysis.scenarios.changes import LONGEST_NAME, Change, Scenario, with_scenario
from codecore.analysis.scenarios.model import Applied, Forecast
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.figures.text import listed
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import ESTIMATE
from codecore.pipeline.stages.scenarios import (
    forecast_stage,
    newest_forecast,
    ranges_stage,
    scenario_stages,
)
from codecore.ui.state.session import workspace
from codecore.ui.state.workspace import Workspace
from codecore.ui.widgets import buttons, controls, status
from codecore.ui.widgets.text import plain

Scenarios = tuple[Scenario, ...]
_MOST_LISTED = 40


def in_hand() -> Scenario:
    """Return the chosen scenario. The first is not in the study until it has a change."""
    scenarios = workspace().inputs.scenarios
    chosen = (it for it in scenarios if it.name == st.session_state.get("scenario"))
    return next(chosen, scenarios[0] if scenarios else Scenario("Scenario 1"))


def add_change(change: Change) -> None:
    """Add a change to the scenario in hand, and have it forecast."""
    _keep(replace(in_hand(), changes=(*in_hand().changes, change)))


def current_forecasts(work: Workspace) -> dict[str, Forecast]:
    """Return by name the scenarios that have been forecast from the present inputs."""
    return {
        it.name: made.value
        for it in work.inputs.scenarios
        if work.is_current(forecast_stage(it.changes))
        and (made := newest_forecast(work, it.changes))
    }


def offer_missing(work: Workspace) -> None:
    """Name the scenarios that lack their forecast or its ranges, and offer to make those."""
    stages = scenario_stages(work.inputs)
    if not (missing := {name: it for name, it in stages.items() if not work.is_current(it)}):
        return

    def forecast_all() -> None:
        for stage in missing.values():
            work.request(stage)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(f"The forecast or its ranges are still missing for {plain(listed([*missing]))}.")
        is_coming = all(map(work.is_coming, missing.values()))
        st.button("Forecast them", on_click=forecast_all, disabled=is_coming, key="forecast_all")


def show_scenarios() -> Scenario:
    """Show the choice of scenario and what can be done with one, and return the one in hand."""
    scenario, names = in_hand(), [it.name for it in workspace().inputs.scenarios]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        binding = controls.tied("scenario_choice", scenario.name, _choose)
        st.selectbox("Scenario", names or [scenario.name], **binding)
        with st.popover("Manage", key="manage_scenarios"):
            # A form, since a field in a closed popover may send an earlier scenario's name again.
            with st.form("rename_scenario", clear_on_submit=True, border=False):
                st.text_input("Another name", max_chars=LONGEST_NAME, key="scenario_name")
                st.form_submit_button("Rename", on_click=_rename, args=(scenario,))
            with st.container(horizontal=True):
                st.button("New", icon=":material/add:", on_click=_start, args=((),))
                copy = partial(_start, scenario.changes)
                st.button("Copy", icon=":material/content_copy:", on_click=copy)
                delete = partial(_delete, scenario)
                st.button("Delete", icon=":material/delete:", on_click=delete, disabled=not names)
            controls.drop_files(
                "A new scenario from a file of changes",
                "changes_file",
                lambda files: _open(files[0]),
                help="A table with action, value and a location, as the button below writes.",
            )
            buttons.download_table("changes", lambda: change_table(scenario.changes))
    of, said = st.session_state.get("changes_notices", (None, ()))
    if of == scenario and isinstance(said, InputError):
        st.error(plain(said), icon=":material/error:")
    elif of == scenario:
        status.show_notices(said)
    return scenario


def show_changes(scenario: Scenario, result: Result) -> None:
    """List the changes, each with a button to remove it."""
    applied = workspace().view("applied_changes", _applied, scenario.changes, result)
    for number, each in enumerate(applied[:_MOST_LISTED]):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            words = f"{number + 1}\\. {plain(each.words)}"
            misfit = f"  \n:orange[**Passed over.** {plain(each.misfit)}]" if each.misfit else ""
            st.markdown(words + misfit, width="stretch")
            left = (*scenario.changes[:number], *scenario.changes[number + 1 :])
            st.button(
                "Remove",
                type="tertiary",
                icon=":material/close:",
                on_click=_keep,
                args=(replace(scenario, changes=left),),
                key=f"remove_change_{number}",
            )
    if len(applied) > _MOST_LISTED:
        st.caption(f"And {len(applied) - _MOST_LISTED:,} more, which the file of changes lists.")


def _applied(changes: tuple[Change, ...], result: Result) -> list[Applied]:
    from codecore.analysis.scenarios.altered import altered_by

    return altered_by(changes, result.study.network, result.study.zones).applied if changes else []


def _store(scenarios: Scenarios, chosen: str) -> None:
    work = workspace()
    with work.changing():
        work.change("scenarios", scenarios)
        # The history has the last few forecasts, for Undo.
        work.forget_orders(ranges_stage(it.changes) for it in scenarios)
        _choose(chosen)


def _choose(name: str) -> None:
    work, st.session_state["scenario"] = workspace(), name
    changes = in_hand().changes
    if changes and work.is_current(ESTIMATE) and not work.is_current(forecast_stage(changes)):
        work.put_first(ranges_stage(changes))


def _keep(scenario: Scenario, instead_of: str | None = None) -> None:
    scenarios = workspace().inputs.scenarios
    controls.attempt(lambda: _store(with_scenario(scenarios, scenario, instead_of), scenario.name))


def _rename(scenario: Scenario) -> None:
    name = st.session_state["scenario_name"]
    controls.attempt(lambda: _keep(replace(scenario, name=name.strip()), scenario.name))


def _start(changes: tuple[Change, ...], name: str = "") -> None:
    taken = {it.name for it in workspace().inputs.scenarios}
    names = (name, *(f"Scenario {number}" for number in range(1, len(taken) + 2)))
    _keep(Scenario(next(it for it in names if it and it not in taken), changes))


def _delete(scenario: Scenario) -> None:
    others = tuple(it for it in workspace().inputs.scenarios if it.name != scenario.name)
    controls.attempt(lambda: _store(others, ""))


def _open(file: InputFile) -> None:
    try:
        changes, notices = read_changes(file)
    except InputError as error:
        st.session_state["changes_notices"] = in_hand(), error
        return
    name = file.name.rpartition(".")[0].strip()[:LONGEST_NAME]
    _start(tuple(replace(each, line="") for each in changes), name)
    st.session_state["changes_notices"] = in_hand(), notices
