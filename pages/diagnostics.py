"""Step 4: how well the estimate fits, and what it looks like."""

from dataclasses import replace

import streamlit as st

from codecore.core.units import flow_unit
from codecore.outputs.answers.charts import sector_heatmap
from codecore.outputs.export.tables import fit_table
from codecore.outputs.figures import charts
from codecore.outputs.report.findings import FIT_IS_NO_PROOF, bearing_words, fit_rows
from codecore.pipeline.stages.estimate import COMPARISON, ESTIMATE, RESULT
from codecore.ui.diagnostics.trust import (
    show_acceptance,
    show_hidden,
    show_prior_change,
    show_suspects,
)
from codecore.ui.diagnostics.truth import show_truth
from codecore.ui.explore.asking import answers_to
from codecore.ui.flows.method import show_method
from codecore.ui.navigation import heading, next_step
from codecore.ui.state.session import workspace
from codecore.ui.widgets import buttons, status
from codecore.ui.widgets.display import open_tab, show_chart, show_table
from codecore.ui.widgets.headline import show_cautions, show_checks, show_fit, show_trust
from codecore.ui.widgets.listings import fit_listing
from codecore.ui.widgets.vehicle_class import pick_class

work = workspace()
made = work.newest_result()

heading("diagnostics", "See how far to trust the estimate, and what kind of answer it is.")
if made is None:
    status.stop_for_want_of_flows("check", "charts")

with st.container(width=260):
    result = pick_class(made.value)
with st.container():
    status.show_failures(COMPARISON.lineage, here="diagnostics")
    status.mark_if_out_of_date(ESTIMATE, "These charts were", goal=RESULT)
    status.mark_if_simulated(ESTIMATE)

show_trust(result)
show_checks(result)

title, tab = open_tab(
    [
        "Hidden counts",
        "Acceptance",
        f"Suspect counts ({result.fit['suspect'].sum():,})",
        "Fit to counts",
        "Trips and routes",
        "Method",
        "True against recovered",
    ],
    key="diagnostics_tab",
)

with tab:
    if title == "Hidden counts":
        show_hidden(result)
    elif title == "Acceptance":
        show_acceptance(result)
        show_prior_change(result)
    elif title == "Suspect counts":
        show_suspects(result)
    elif title == "Fit to counts":
        show_fit(fit_rows(result, "calibration"))
        if len(held_back := fit_rows(result, "validation")):
            st.markdown("**Validation counts**, which the estimate never saw")
            show_fit(held_back)
        else:
            st.caption(FIT_IS_NO_PROOF)
        left, right = st.columns(2, gap="medium")
        with left:
            show_chart(charts.observed_vs_estimated, result)
        with right:
            show_chart(charts.pass_chart, result)
        show_chart(charts.residual_chart, result)
        unit = flow_unit(result.study.counts.hours)
        show_table(
            work.view("counts_fit", fit_table, result),
            "counts_fit",
            unit=unit,
            arranged=fit_listing,
        )
    elif title == "Trips and routes":
        st.markdown(bearing_words(result), width=760)
        show_chart(sector_heatmap, answers_to(made.value).showing(result))
        left, right = st.columns(2, gap="medium")
        with left:
            show_chart(charts.sorted_path_flows, result)
        with right:
            show_chart(charts.trip_lengths, result)
    elif title == "Method":
        with st.container(width=760):
            show_method(result)
        st.subheader("Sparse or spread (ℓ1 and ℓ2)", anchor=False)
        st.markdown(
            "Many sets of trips fit the same counts. The sparse method (ℓ1) picks one with few "
            "routes, and least squares (ℓ2) spreads trips over many. Where they differ, it is the "
            "method that decides and not the counts.",
            width=760,
        )
        if made.value.class_flows:
            st.caption("These two methods are compared for all vehicles as one.")
        if compared := work.last(COMPARISON):
            status.mark_if_out_of_date(COMPARISON, "This comparison was")
            show_chart(charts.l1_beside_l2, *compared.value)
        else:
            buttons.request("Solve both ways", COMPARISON)
    else:
        show_truth(replace(made, value=result))

show_cautions(result)
next_step("export", "save the study, or hand it over as a report or as files for other tools.")
