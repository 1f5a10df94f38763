"""The time that a count covers, and whether its stamp starts or ends it."""

import numpy as np
import pandas as pd
import pytest

from tests.counts.files import basis, flows, hours, read, warned


@pytest.mark.parametrize(
    "heading",
    ["TMJA_2021", "tmjo", "DTVMS", "MJO_VAL", "IMD2019", "ÅDT_total", "Kfz/24h", "veh_par_jour",
     "Tagesverkehr", "etmaal_werkdag", "trafico_diario", "årsdøgntrafik"],
)  # fmt: skip
def test_daily_headings(heading):
    assert hours(f"lat,lon,{heading}\n1,1,480\n") == [24]


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Flow (Veh/5 Minutes)", 0.083333),
        ("total_12h", 12),
        ("ktj_7_19", 12),
        ("peak_hour_adt", 1),
        ("Volume 17-18h", 1),
        ("debit_17h", 1),
        ("7h-9h", 2),
    ],
)
def test_a_length_in_the_heading(heading, expected):
    assert hours(f"lat,lon,{heading}\n1,1,480\n", columns=(("count", (heading,)),)) == [expected]


def test_a_daily_flow_under_an_unknown_heading_is_not_hourly_in_silence():
    found = read("lat,lon,xyz\n1,1,4800\n2,2,5400\n", columns=(("count", ("xyz",)),))
    assert (basis(found, "length"), warned(found)) == ("assumed", {"hour_assumed"})


def test_a_count_for_each_date_is_daily():
    assert hours("link_id,date,count\n" + "".join(f"a,2024-03-1{d},9{d}\n" for d in range(4))) == [
        24
    ]


def test_a_day_with_no_vehicle_may_be_a_cycle_paths():
    assert warned(read("lat,lon,aadt\n1,1,0\n2,2,900\n")) == {"no_traffic"}


def test_a_busy_daily_flow_is_not_told_to_be_daily():
    assert not warned(read("lat,lon,aadt\n1,1,380000\n"))
    (too_high,) = (it for it in read("lat,lon,aadt\n1,1,3800000\n").notes if "reach" in it)
    assert "--hours" not in too_high


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("count_duration", ("14", "8S"), [8, 14]),
        ("Dauer", ("15 min", "2 h"), [0.25, 2]),
        ("duration", ("00:15", "PT30M"), [0.25, 0.5]),
        ("duration (days)", ("2", "7"), [48, 168]),
        ("durée", ("900", "3600"), [0.25, 1]),
    ],
)
def test_a_column_of_durations(heading, cells, expected):
    assert hours(f"link_id,{heading},count\na,{cells[0]},700\nb,{cells[1]},800\n") == expected


@pytest.mark.parametrize("cells", [(12, 12, 12), (428, 431, 440)])
def test_a_duration_that_does_not_suit_the_step_is_of_something_else(cells):
    lines = "".join(f"a,08:{15 * n:02},{cell},90\n" for n, cell in enumerate(cells))
    heading = "survey_duration_hours" if cells[0] == 12 else "green_duration_s"
    assert hours(f"link_id,time,{heading},count\n{lines}") == [0.25]


@pytest.mark.parametrize(
    ("text", "start", "length"),
    [
        ("TimeFrom,TimeTo,date\n07:00,09:00,2024-03-05", "07:00", 2),
        ("time,interval,date\n07:00,15,2024-03-05", "07:00", 0.25),
        ("End_Time\n20240305090000", "08:00", 1),
        ("STUDY_DATE\n2024/03/05 08:15:00 PM", "20:15", 1),
        ("date\n1709596800000", "00:00", 1),
    ],
)
def test_other_ways_to_write_a_time(text, start, length):
    row = read("link_id,count," + text.replace("\n", "\na,5,")).rows.iloc[0]
    assert (row["start"], row["hours"]) == (pd.Timestamp(f"2024-03-05 {start}"), length)


def test_a_row_with_no_duration_among_others_is_named():
    assert "length_missing" in warned(read("link_id,hours,count\na,8,700\nb,,800\n"))


def test_a_surveys_duration_is_not_that_of_its_peak_or_its_mean_day():
    text = "link_id,duration,adt,peak_flow\na,48,9000,800\n"
    assert (hours(text), hours(text, columns=(("count", ("peak_flow",)),))) == ([24], [1])


@pytest.mark.parametrize(
    ("times", "length"), [((0, 5, 10), 5), ((0, 60, 120), 60), ((0, 900, 1800, 2700), 15)]
)
def test_times_from_the_start(times, length):
    found = read("link_id,Time,count\n" + "".join(f"a,{time},60\n" for time in times))
    assert found.rows["hours"].tolist() == pytest.approx([length / 60] * len(times))
    assert (found.rows["start"][1].strftime("%H%M"), warned(found)) == (
        f"{length // 60:02}{length % 60:02}",
        {"times_elapsed"},
    )


def test_hours_of_the_day_are_not_minutes():
    assert flows("link_id,time,count\na,5,10\na,10,20\na,15,60\n", times=(15, 16)) == [60]


@pytest.mark.parametrize(
    ("heading", "shift", "settings"),
    [
        ("Period Ending", "15min", {}),
        ("end_time", "15min", {}),
        ("Zeit bis", "15min", {}),
        ("time", "14min", {}),
        ("Messung", "899s", {}),
        ("time", "15min", {"stamps": "end"}),
    ],
)
def test_stamps_that_end_their_counts(heading, shift, settings):
    start = pd.date_range("2024-03-05 07:00", periods=12, freq="15min")
    count = np.random.default_rng(0).integers(50, 200, 12)
    stamps = (start + pd.Timedelta(shift)).strftime("%H:%M:%S")
    table = pd.DataFrame({"link_id": "a", "date": "2024-03-05", heading: stamps, "count": count})
    assert read(table.to_csv(index=False), **settings).rows["start"].tolist() == start.tolist()


def test_a_bare_stamp_is_assumed_to_start_its_count_also_in_a_heading():
    for text in ("link_id,time,count\na,08:00,1\na,09:00,2\n", "link_id,08:00,09:00\na,1,2\n"):
        assert basis(read(text), "stamps") == "assumed"
        assert (flows(text, times=(8, 9)), flows(text, times=(8, 9), stamps="end")) == ([1], [2])


def test_a_whole_day_beside_a_peak_hour_is_a_warning_but_not_beside_24_hours():
    head = "link_id,start,hours,count\na,2024-03-05 00:00,24,12000\n"
    assert warned(read(head + "b,2024-03-05 08:00,1,1200\n")) == {"mixed_lengths"}
    assert not warned(
        read(head + "".join(f"b,2024-03-05 {h:02}:00,1,{h + 300}\n" for h in range(24)))
    )
