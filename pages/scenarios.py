"""What if: change the streets or the demand, and see where the traffic goes."""

import streamlit as st

from codecore.core.notices import Level, at_level
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.scenarios import READY, newest_forecast, ranges_stage
from codecore.ui.navigation import heading
from codecore.ui.scenarios.answer import show_forecast_map, show_headline, show_tables
from codecore.ui.scenarios.drafting import show_form
from codecore.ui.scenarios.keeping import show_changes, show_scenarios
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.layout import side_and_main
from codecore.ui.widgets.vehicle_class import mark_class, pick_class

work = workspace()
made = work.last(ESTIMATE)

heading("scenarios", "Close a street or add a development, and see where the traffic goes.")
if made is None:
    status.stop_for_want_of_flows("forecast from", "map")

if work.is_current(ESTIMATE) and not (
    work.running or work.is_current(READY) or work.failure(READY)
):
    work.request(READY)

side, main = side_and_main()
with side:
    with st.container():
        result = pick_class(made.value)
    with st.container():
        scenario = show_scenarios()
        show_changes(scenario, made.value)
    with st.container(border=True):
        show_form(made.value)

stage, last = ranges_stage(scenario.changes), newest_forecast(work, scenario.changes)
is_of_these_flows = last and not last.inputs.differences(made.inputs, ESTIMATE.depends_on)
forecast = last.value.of_class(result.vehicle_class) if last and is_of_these_flows else None

with main:
    with st.container():
        status.show_failures(stage.lineage, here="scenarios")
        goal = stage if scenario.changes else RESULT
        status.mark_if_out_of_date(ESTIMATE, "Today's flows were", goal=goal)
        status.mark_if_simulated(ESTIMATE)
        mark_class(result)
        if scenario.changes and work.is_current(ESTIMATE) and not work.is_current(stage):
            if not work.is_coming(stage):
                buttons.request("Find the ranges" if forecast else "Forecast", stage)
            elif forecast is None:
                st.info("Forecasting. The map does not show the last change yet.")
        if forecast:
            show_headline(forecast)
            status.mark_if_cautioned(at_level(Level.WARNING, forecast.notices))
    show_forecast_map(result, forecast, is_coming=not forecast and work.is_coming(stage))
    if forecast:
        status.show_notices(forecast.notices)
        show_tables(forecast, result.vehicle_class)
