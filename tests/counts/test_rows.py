"""What a row is: a lane, a total, another measure, an estimate, one vehicle, or an absent zero."""

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.cli import main
from codecore.core.errors import InputError, Question
from codecore.counts.cleaning.combine import combine_rows
from codecore.counts.edits import Correction
from tests.counts.files import (
    at,
    basis,
    crossroads,
    flows,
    hours,
    matched,
    on_links,
    read,
    streets,
    warned,
)

MEASURES = "link_id,Art,2022,2023\na,DTV,21000,22000\na,DTVw,24000,25000\na,SV (%),5,6\n"


def test_a_column_that_tells_rows_apart_is_named_and_each_choice_is_a_setting(tmp_path):
    with pytest.raises(Question, match="'Art'") as asked:
        read(MEASURES)
    assert "where Art=DTV" in asked.value.choices
    (path := tmp_path / "c.csv").write_text(MEASURES)
    check = codecore.check_counts(counts=path, where="Art=DTV")
    assert check.counts_by_site[["count", "hours"]].to_numpy().tolist() == [[22_000, 24]]
    again = codecore.check_counts(counts=path, mapping=check.mapping, years=2022)
    assert again.counts_by_site["count"].tolist() == [21_000]


def test_an_average_of_unlike_rows_still_warns_of_their_column():
    (notice,) = (
        it for it in read(MEASURES, repeats="average").notes if it.code == "repeats_differ"
    )
    assert (notice.level, "'Art'" in notice) == ("warning", True)


def test_alike_rows_are_averaged_as_before_but_their_column_is_named():
    text = "link_id,observer,count\na,Ann,100\na,Bo,110\n"
    assert flows(text) == [105]
    assert any("'observer'" in each for each in read(text).notes)


def test_a_filter_that_keeps_nothing_lists_the_values():
    with pytest.raises(InputError, match="Choose from 'DTV', 'DTVw'"):
        read(MEASURES, where=(("Art", ("AADT",)),))


@pytest.mark.parametrize("total", ["Gesamt", "Querschnitt", "oba smery"])
def test_totals_among_the_rows_under_any_label(total):
    lines = [
        f"a,{month},{way},{kind},{size * share // 10}"
        for month, more in (("JAN", 0), ("FEB", 200))
        for way, size in (("Mitte", 6000 + more), ("Land", 5000), (total, 11_000 + more))
        for kind, share in (("Kfz", 10), ("Schwer", 1))
    ]
    assert flows("\n".join(["link_id,MONAT,ZIEL,TYP,count", *lines])) == [11_100]


@pytest.mark.parametrize(
    ("column", "rows", "expected"),
    [
        ("lane", {"1": 300, "2": 400, "Total to A": 300, "Total to B": 400, "Totalt": 700}, 700),
        ("lane", {"1": 300, "2": 400, "Total to A": 300, "Total to B": 400}, 700),
        ("lane", {"1": 300, "All lanes": 300}, 300),
        ("lane", {"1": 100, "2": 200, "3": 300}, 600),
        ("vehicle_type", {"VL": 500, "PL": 50, "TV": 550}, 550),
        ("vehicle_type", {"Kfz gesamt": 550, "Schwerverkehr": 50}, 550),
        ("vehicle_type", {"All cars": 500, "HGV": 50}, 550),
        ("vehicle_type", {"Car": 500, "HGV": 50, "PCU": 615}, 550),
    ],
)
def test_totals_among_lanes_and_classes_are_not_added_to_them(column, rows, expected):
    lines = [f"{link},{label},{count}" for link in "ab" for label, count in rows.items()]
    assert flows("\n".join([f"link_id,{column},count", *lines])) == [expected] * 2


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("Tag_Nacht", ("Tag", "Nacht")),
        ("survey_direction", "12"),
        ("towards", ("Marlow", "Sunbury")),
        ("measure", ("DTVw (Kfz/24h)", "DTV (Kfz/24h)")),
    ],
)
def test_only_days_and_months_are_taken_for_repeats(column, labels):
    with pytest.raises(Question, match=column):
        read(f"link_id,{column},count\na,{labels[0]},500\na,{labels[1]},300\n")


def test_speeds_by_class_are_not_vehicles():
    assert flows("link_id,q_pkw_hr,v_pkw_hr,q_lkw_hr,v_lkw_hr\na,480,77,20,60\n") == [500]


def test_a_logger_that_is_seconds_late_has_no_row_for_each_vehicle():
    lines = "".join(f"a,08:{5 * n:02}:{n + 3:02},{40 + n}\n" for n in range(12))
    with pytest.raises(Question, match="which holds the counts"):
        read("link_id,time,xyz\n" + lines)


def test_a_month_with_only_a_part_is_not_averaged_with_the_totals():
    assert flows("link_id,month,k,count\na,Jan,p,6\na,Jan,q,5\na,Jan,Total,11\na,Feb,p,7\n") == [11]


def test_a_site_with_no_total_row_has_its_parts_added():
    text = "link_id,k,count\na,p,1\na,q,2\na,Total,3\nb,p,10\nb,q,20\n"
    assert flows(text) == flows(text, settings=read(text).settings) == [3, 30]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(("2019", "2023"), [700]), (("Nord", "Süd"), [500, 700]), (("Pkw", "Lkw"), [1200])],
)
def test_an_unknown_heading_is_understood_from_its_values(cells, expected):
    assert flows(f"lat,lon,qq,count\n1,1,{cells[0]},500\n1,1,{cells[1]},700\n") == expected


def test_a_two_way_total_beside_its_directions_is_not_a_third_count():
    assert flows("lat,lon,direction,count\n1,1,N,5\n1,1,S,70\n1,1,Total,75\n2,2,both,9") == [
        5,
        70,
        9,
    ]


@pytest.mark.parametrize("mark", ["*", "***", "k.A.", "-1"])
def test_a_common_placeholder_costs_only_its_own_cells(mark):
    text = f"lat,lon,NBL,NBT\n1,1,{mark},40\n2,2,{mark},41\n3,3,{mark},42\n4,4,7,43\n"
    assert (flows(text), warned(read(text))) == ([40, 41, 42, 7, 43], set())


@pytest.mark.parametrize("seed", range(3))
def test_a_file_without_its_zero_rows_gives_the_means_of_one_with_them(seed):
    start = pd.date_range("2024-03-05 08:00", periods=120, freq="min")
    parts = [
        pd.DataFrame({"junction": "J", "movement": turn, "start": start, "count": counts})
        for turn, mean in (("NBT", 12), ("NBL", 0.4), ("NBR", 1.5))
        for counts in [np.random.default_rng(seed).poisson(mean, 120)]
    ]
    text = pd.concat(parts).query("count > 0").to_csv(index=False)
    assert flows(text) == pytest.approx([part["count"].mean() for part in parts], abs=1e-5)
    assert "absent_are_zeros" in warned(read(text))
    assert flows(text, absent_rows="missing")[1] >= 1


def test_a_busy_detectors_gap_and_the_break_between_surveys_are_not_zeros():
    lines = [f"a,{h}:00,{h - 4}\nb,{h}:00,500" for h in (7, 8, 16, 17)]
    assert flows("\n".join(["link_id,time,count", *lines, "a,9:00,8"])) == [8, 500]


def test_a_row_for_each_vehicle():
    seconds = np.sort(np.random.default_rng(0).uniform(0, 7200, 900).astype(int))
    times = pd.Timestamp("2024-03-14 08:00") + pd.to_timedelta(seconds, unit="s")
    table = pd.DataFrame({"No.": range(900), "Date": times.date, "Time": times.time, "Speed": 30})
    table["Direction"] = np.where(seconds % 3, "N", "S")
    text = "Site Code:,77\n" + table.to_csv(index=False)
    with pytest.raises(Question, match="a row for each vehicle"):
        read(text)
    found = dict(flows(text, "direction", locations="lat,lon\n1,1\n"))
    assert found == (table["Direction"].value_counts() / 8).to_dict()
    assert hours(text, locations="lat,lon\n1,1\n") == [0.25]


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ("site_id,link_id,lane,count\nd1,0,1,300\nd2,0,2,500\n", True),
        (f"id,lat,lon,dir,lane,count\nd1,{at(2, 90)},S,R,300\nd2,{at(-2, 93)},S,L,500\n", True),
        ("detector_id,link_id,count\nd1,0,300\nd2,0,500\n", False),
    ],
)
def test_lane_detectors_with_their_own_ids_add_up(text, is_read):
    network = crossroads()
    text = text.replace(",0,", f",{network.links.ids[0]},")
    found = matched(network, text)
    assert (on_links(found), "lanes_added" in warned(found)) == ({(0,): 800}, not is_read)
    assert flows(text, same_place="apart") == [300, 500]
    direction = found.sites["direction"][0]
    assert not matched(network, text, [Correction("d2", direction, "exclude")]).used.any()


def test_other_sites_at_one_place_are_kept_apart_with_a_warning():
    text = "site_id,link_id,count\np,a,300\nq,a,500\n"
    assert (flows(text), warned(read(text))) == ([300, 500], {"same_place"})
    assert flows(text, same_place="add") == [800]
    assert not warned(read("site_id,link_id,date,count\np,a,2024-03-05,300\nq,a,2024-04-05,500\n"))


def test_nodes_prevail_over_a_link_id_that_contradicts_them():
    network = crossroads()
    nodes, first = network.nodes.ids, network.links.ids[0]
    lines = f"{first},{nodes[1]},{nodes[0]},5\n{first},{nodes[2]},{nodes[0]},6\n"
    found = matched(network, "link_id,from_node,to_node,count\n" + lines)
    assert (on_links(found), warned(found)) == ({(0,): 5, (1,): 6}, {"id_contradicted"})
    far = matched(network, f"link_id,lat,lon,count\n{first},{at(900, 0)},5\n")
    assert warned(far) >= {"id_contradicted"}


def beside(road_class, name):
    """A carriageway heading north, and a road that leaves it and runs 31 m to its east."""
    return streets(
        [(0, -400), (0, -200), (0, 400), (31, -150), (31, 400)],
        *((0, 1, "trunk", "A34"), (1, 2, "trunk", "A34")),
        *((1, 3, road_class, name), (3, 4, road_class, name)),
    )


@pytest.mark.parametrize("side", [("trunk_link", ""), ("unclassified", "Frontage Lane")])
def test_a_count_goes_on_the_slip_or_side_road_that_it_lies_on(side):
    text = f"id,street,lat,lon,dir,count\nm,A34,{at(1, 200)},N,19524\ns,A34,{at(23, 0)},N,1464\n"
    assert on_links(matched(beside(*side), text, hours=24)) == {(1,): 19_524, (3,): 1464}


def test_a_slip_road_needs_no_other_count_to_be_chosen():
    text = f"street,lat,lon,dir,count\nA34,{at(23, 0)},N,1464\n"
    assert on_links(matched(beside("trunk_link", ""), text)) == {(3,): 1464}


def test_unlike_counts_on_one_link_are_doubtful():
    text = f"id,lat,lon,dir,count\nm,{at(0, 200)},N,1900\ns,{at(0, 0)},N,SMALL\n"
    network = beside("trunk_link", "")
    unlike, alike = (matched(network, text.replace("SMALL", n)) for n in ("140", "1700"))
    assert (warned(unlike), (unlike.sites["doubt"] != "").all()) == ({"unlike_on_link"}, True)
    assert (warned(alike), (alike.sites["doubt"] == "").all()) == (set(), True)


ESTIMATES = (
    "link_id,year,how,aadt\na,2023,Counted,9000\nb,2021,Counted,7000\nb,2023,Estimated,6400\n"
    "c,2023,Estimated,800\nd,1993,Counted,500\n"
)


def test_estimates_and_old_counts_are_named_and_trusted_less():
    found = read(ESTIMATES)
    assert warned(found) == {"estimates_used", "years_apart"}
    errors = combine_rows(found).sites["error"].tolist()
    assert errors == pytest.approx([np.nan, 0.2, 0.2, 0.6], nan_ok=True)


def test_estimates_and_old_counts_can_be_left_out():
    assert flows(ESTIMATES, "site_id", counted_only=True, since=2018) == [["a", 9000], ["b", 7000]]


def test_a_mean_is_not_called_a_sum():
    lines = "".join(f"{n},{1000 + n},{1000 + n},\n" for n in range(24))
    found = read(
        f"link_id,avg_daily_vol,weekday_daily_vol,weekend_daily_vol\n{lines}z,900,1000,650"
    )
    assert found.rows["count"].iloc[-1] == 900
    assert not any("sum" in each.text for each in found.statements)


def test_the_command_states_six_lines_with_their_basis_and_settings(tmp_path, capsys):
    (path := tmp_path / "c.csv").write_text("lat,lon,time,count\n1,1,08:00,5\n")
    assert main(["check-counts", "--counts", str(path), "--out", str(tmp_path / "o")]) == 0
    assert "Time stamps (assumed): A time marks the start of its count. [--stamps]" in (
        capsys.readouterr().out
    )
    reading = codecore.check_counts(counts=path, hours=2).counts_summary["reading"]
    assert {line["topic"]: line["basis"] for line in reading} == {
        "row": "read",
        "length": "chosen",
        **dict.fromkeys(("ways", "stamps", "vehicles", "years"), "assumed"),
    }
    assert basis(read("link_id,year,all_motor_vehicles\na,2020,5\n"), "vehicles") == "read"
