import io
import zipfile
from dataclasses import replace

import numpy as np
import openmatrix
import pandas as pd
import pytest
from playwright.sync_api import expect

from codecore.outputs.export.day.matrices import omx_archive
from codecore.outputs.figures.day.charts import link_profile, pair_profile, site_profile
from codecore.outputs.figures.day.maps import change_map, playback_map
from codecore.outputs.figures.day.tables import (
    distance_table,
    link_changes,
    link_flow_table,
    pair_changes,
    trips_table,
)
from codecore.outputs.figures.mapping.scale import change_scale
from codecore.pipeline.day.model import Day
from tests.browser.dashboard import Tab
from tests.figures.results import HOSTILE, square_result
from tests.figures.test_in_browser import open_alone, see_tip


def square_day(levels, steps=None, hours=1.0):
    """The links carry 900, 400, 900, 300 and 300 times each level: 2,660 vehicle-km."""
    result, levels = square_result(), np.array(levels, dtype=np.float32)[:, None]
    steps = np.arange(len(levels)) if steps is None else np.array(steps)
    return Day(
        network=result.study.network,
        zones=result.study.zones,
        starts=pd.Timestamp("2024-03-04 07:00") + pd.to_timedelta(steps * hours, unit="h"),
        hours=hours,
        has_dates=True,
        pairs=result.paths.pairs,
        trips=levels * result.od_flows,
        link_flows=levels * result.link_flows,
        sites=pd.DataFrame({"role": ["validation"]}),
        observed=levels * [880],
        site_flows=levels * [900],
    )


def test_every_slices_matrix_is_in_the_table_and_each_solved_one_in_the_omx_file(tmp_path):
    day = square_day([1, np.nan, 3])
    table = trips_table(day)
    np.testing.assert_allclose(table[[f"2024-03-04 0{at}:00" for at in (7, 8, 9)]].T, day.trips)
    assert table["origin"].tolist() == day.zones.ids[day.pairs[:, 0]].tolist()
    zipfile.ZipFile(io.BytesIO(omx_archive(day))).extractall(tmp_path)
    key = pd.read_csv(tmp_path / "od_matrix_zones.csv", dtype=str)["zone_id"].tolist()
    cells = tuple([key.index(it) for it in table[end]] for end in ("origin", "destination"))
    with openmatrix.open_file(tmp_path / "od_matrix_by_slice.omx") as file:
        assert file.list_matrices() == ["trips_20240304_0700", "trips_20240304_0900"]
        np.testing.assert_allclose(file["trips_20240304_0900"][:][cells], day.trips[2])


def test_quarter_hours_add_up_to_hours_and_an_incomplete_hour_is_left_empty():
    table = distance_table(square_day([1, 2, 3, 4, 1, 1, np.nan, 1, 5], hours=0.25))
    assert table["start"].tolist() == [f"2024-03-04 0{hour}:00" for hour in (7, 8, 9)]
    np.testing.assert_allclose(table["vehicle_km"], [26_600, np.nan, np.nan])


def test_a_profile_breaks_at_a_missing_count_and_at_slices_that_were_skipped():
    figure = site_profile(square_day([1, np.nan, 2, 3], steps=[0, 1, 2, 9]), 0, HOSTILE)
    np.testing.assert_array_equal(figure.data[1].y, [880, np.nan, 1760, np.nan, 2640])
    assert "<" not in figure.layout.title.text + link_profile(square_day([1]), 0).layout.title.text


def test_periods_are_compared_by_their_mean_slices():
    day = square_day([1, 3, 0.5])
    assert link_changes(day, (0, 1), (2,))["change"].tolist() == [-1350, -600, -1350, -450, -450]
    assert pair_changes(day, (0, 1), (2,))["change"].tolist() == [-1800, -600]
    assert link_flow_table(day)["2024-03-04 08:00"].tolist() == [2700, 1200, 2700, 900, 900]


def test_a_pair_on_which_no_count_bears_says_so():
    day = replace(square_day([1, 2]), counted_pairs=np.array([True, False]))
    findings = [pair_profile(day, pair).layout.title.subtitle.text for pair in (0, 1)]
    assert ["No count bears" in finding for finding in findings] == [False, True]
    assert pair_changes(day, (0,), (1,))["counts_bear"].tolist() == [True, False]


@pytest.mark.parametrize("seed", range(10))
def test_a_rise_and_a_fall_of_one_size_look_alike_but_for_their_hue(seed):
    random = np.random.default_rng(seed)
    changes = random.normal(1, 1, 200) * 10 ** random.uniform(-2, 4)
    scale = change_scale(changes)
    assert (np.diff(scale.breaks) > 0).all()
    assert (scale.classes(changes) + scale.classes(-changes) == len(scale.colours) - 1).all()


def test_tooltips_follow_the_slider(browser, monkeypatch):
    monkeypatch.setenv("CODECORE_TILES_URL", "")
    day = square_day([0.001, 20, np.nan, 0, 1])
    page = Tab(browser, "").page
    frame = open_alone(page, playback_map(day))
    tip = [HOSTILE, "Flow", "18,000 veh/h", "When", "Mon 4 Mar 2024, 08:00–09:00"]
    see_tip(frame, 24.01, 60, np.s_[:5], tip, down=3)
    for row, flow in enumerate(["0.9 veh/h", "18,000 veh/h", "No estimate", "0 veh/h"]):
        frame.get_by_label("Time").fill(str(row))
        expect(frame.locator(".cc-tip:visible > *").nth(2)).to_have_text(flow)
    frame = open_alone(page, change_map(day, link_changes(day, (4,), (3,))))
    see_tip(frame, 24.01, 60, np.s_[2:7:2], ["-900 veh/h", "900 veh/h", "0 veh/h"], down=3)
