"""The same counts read the same in any layout, and a layout with two readings asks."""

import json

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.cli import main
from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile
from codecore.core.notices import Level, at_level
from codecore.counts.cleaning.combine import combine_rows, site_flows
from codecore.counts.mapping import mapping_bytes, mapping_json, read_mapping
from codecore.counts.reading.preview import preview_counts
from codecore.counts.reading.read import read_counts
from codecore.counts.settings import CountSettings

PLACES = InputFile("sites.csv", b"Site,Latitude,Longitude\n07,50,8\n")


def file_of(table):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return InputFile("c.csv", text.encode())


def flows(table, **settings):
    return combine_rows(read_counts(file_of(table), **settings)).sites["count"].tolist()


def clock(hour):
    return f"{hour % 12 or 12}:00"


@pytest.mark.parametrize(
    ("seed", "heading"),
    list(
        enumerate(
            [
                lambda h: f"{h:02}:00",
                lambda h: f"{h + 1:02}:00",
                lambda h: f"{h:02}00",
                lambda h: f"HR{h + 1}",
                lambda h: f"{h}-{h + 1} Uhr",
                lambda h: f"{h:02}:00-{h:02}:59",
                lambda h: f"{clock(h)}-{clock(h + 1)}{'AP'[h // 12]}M",
                lambda h: f"{h % 12 or 12} {'ap'[h // 12]}m",
            ]
        )
    ),
)
def test_a_column_for_each_hour(seed, heading):
    truth = np.random.default_rng(seed).integers(50, 900, (2, 24))
    wide = pd.DataFrame(truth, columns=map(heading, range(24)))
    rows = read_counts(file_of(wide.assign(link_id=["a", "b"], Total=truth.sum(axis=1)))).rows
    assert rows["count"].tolist() == truth.ravel().tolist()
    assert (rows["start"].dt.hour.tolist(), set(rows["hours"])) == ([*range(24)] * 2, {1})


def test_quarter_hours_of_numbered_detectors_add_up():
    truth = np.random.default_rng(0).integers(5, 90, (3, 96))
    wide = pd.DataFrame(truth, columns=[f"V{n:02}" for n in range(96)]).assign(
        NB_SCATS_SITE=7, QT_INTERVAL_COUNT="2024-03-05 00:00:00", NB_DETECTOR=[1, 2, 3]
    )
    assert flows(wide, locations=PLACES) == pytest.approx([truth.sum() / 96])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,lon,NB,SB,Total\n50,8,10,20,30\n", [10, 20]),
        ("site,lat,lon,lane,Kfz/24h\na,50,8,1,900\na,,,2,500\n", [1400]),
        ("lat,lon,NBL,NBT,NBR\n50,8,1,2,3\n", [1, 2, 3]),
        ("lat,lon,sb_cars_r,sb_cars_t,sb_bus_r,sb_bus_t,nx_peds\n50,8,10,20,1,2,9\n", [11, 22]),
        ("lat,lon,Cars,Trucks,Bicycles\n50,8,10,2,5\n", [12]),
        ("lat,lon,p,q,r,s\n50,8,10,2,5,17\n51,8,20,1,1,22\n", [17, 22]),
        ("link_id,lane,count\na,1,10\na,2,30\nb,1,5\nb,2,\n", [40, np.nan]),
        ("link_id,vehicle_type,count\na,car,10\na,bus,3\na,bicycle,9\n", [13]),
        (
            "Zst;Datum;Stunde;KFZ_R1;K_KFZ_R1;KFZ_R2;Lkw_R1;Lkw_R2;lat;lon\n"
            "9;240131;01;100;-;50;9;8;50;8\n9;240131;24;200;-;70;9;8;50;8\n",
            [210],
        ),
        (
            "Identifiant arc;Date et heure de comptage;Débit horaire;Taux d'occupation;"
            "geo_point_2d\n5;2024-03-05T08:00:00+01:00;640;7.5;48.85, 2.35\n",
            [640],
        ),
        (
            "id;fecha;intensidad;carga;error;latitud;longitud\n"
            "1;2024-03-05 08:00;400;7;N;40;-3\n1;2024-03-05 08:15;800;9;N;40;-3\n",
            [150],
        ),
        (
            "id_meetlocatie,start_meetperiode,eind_meetperiode,rijstrook_rijbaan,voertuigcategorie,"
            "gem_intensiteit,start_locatie_latitude,start_locatie_longitude\n"
            + "".join(
                f"R,2024-03-05 08:00,2024-03-05 09:00,{rest},52,5\n"
                for rest in ("lane1,anyVehicle,900", "lane2,anyVehicle,500", "lane2,lang,40")
            ),
            [1400],
        ),
    ],
)
def test_layouts_and_their_saved_mappings(text, expected):
    assert flows(text) == pytest.approx(expected, nan_ok=True)
    settings = read_counts(file_of(text)).settings
    saved = read_mapping(InputFile("m.json", mapping_bytes(settings)))
    assert hash(saved) == hash(settings)
    assert flows(text, settings=saved) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        ("link_id,p,q\na,1,7\n", "classes", "q", [7]),
        ("link_id,cars,bikes,total\na,9,2,11\n", "classes", "cars", [9]),
        ("link_id,time,count\na,8:00,5\na,8:00,7\n", "repeats", "add", [12]),
        ("link_id,time,count\na,8:00,5\na,8:00,7\n", "repeats", "average", [6]),
        ("lat,lon,dir,count\n50,8,1,5\n50,8,3,6\n", "direction", "1=N,3=E", [5, 6]),
    ],
)
def test_a_question_is_settled_by_one_of_its_choices(tmp_path, text, option, answer, expected):
    preview = preview_counts(file_of(text), CountSettings())
    assert isinstance(preview.problem, Question)
    assert (preview.problem.option, answer in preview.problem.choices) == (option, True)
    assert preview.columns.keys() & {"link_id", "lat"}
    (path := tmp_path / "c.csv").write_text(text)
    check = codecore.check_counts(counts=path, **{option: answer})
    assert check.counts_by_site["count"].tolist() == expected


def test_swapped_degrees_are_swapped_back():
    found = read_counts(file_of("lat,lon,count\n151.2,-33.9,1\n"))
    warnings = at_level(Level.WARNING, found.notes)
    assert (found.rows["lat"][0], "swapped" in warnings[0]) == (-33.9, True)


@pytest.fixture
def week():
    start = pd.date_range("2024-12-28", periods=168, freq="h")
    count = np.random.default_rng(1).poisson(300, (3, 168))
    frames = [
        pd.DataFrame({"link_id": link, "start": start, "count": count[n]})
        for n, link in enumerate("abc")
    ]
    return pd.concat(frames, ignore_index=True)


def test_the_chosen_period_is_averaged(week):
    assert flows(week) == pytest.approx(week.groupby("link_id")["count"].mean().tolist())
    peak = week[(week.start.dt.day_of_week < 5) & week.start.dt.hour.isin([7, 8])]
    assert flows(week, days=("weekdays",), times=(7, 9)) == pytest.approx(
        peak.groupby("link_id")["count"].mean().tolist()
    )
    with pytest.raises(InputError, match="2024-12-28 to 2025-01-03"):
        flows(week, years=(2019,))


def test_one_slice_combines_alone(week):
    rows = read_counts(file_of(week.drop(index=168))).rows
    first = site_flows(rows[rows["start"] == week.start[0]], 1)["count"]
    assert first.to_dict() == {0: week["count"][0], 2: week["count"][336]}


def test_only_the_planted_faults_are_flagged(week):
    week.loc[10:17, "count"], week.loc[200:209, "count"], week.loc[400, "count"] = 0, 287, 65535
    status = read_counts(file_of(pd.concat([week, week[50:51]]))).rows["status"]
    assert status[status != "used"].to_dict() == (
        dict.fromkeys(range(10, 18), "dead")
        | dict.fromkeys(range(200, 210), "stuck")
        | {400: "invalid", 504: "duplicate"}
    )


def test_the_command_writes_a_mapping_that_repeats_it(tmp_path, capsys):
    (path := tmp_path / "c.csv").write_text("Kante,p,q\n=a,1,7\n")
    command = ["check-counts", "--counts", str(path), "--out"]
    first, second = tmp_path / "first", tmp_path / "second"
    assert main([*command, str(first)]) == 2
    assert "--column count=" in capsys.readouterr().err
    assert not first.exists()
    assert main([*command, str(first), "--column", "count=q", "--column", "link_id=Kante"]) == 0
    assert main([*command, str(second), "--mapping", str(first / "mapping.json")]) == 0
    assert (second / "counts_clean.csv").read_text().splitlines()[1].startswith("'=a,,,,,1.0,7.0,")


@pytest.mark.parametrize(
    "change", [{"version": 2}, {"years": "x"}, {"columns": {"speed": "v"}}, {"hour": 1}]
)
def test_a_damaged_mapping_is_refused(change):
    text = json.dumps(mapping_json(CountSettings()) | change)
    with pytest.raises(InputError, match=r"m\.json cannot be used"):
        read_mapping(InputFile("m.json", text.encode()))
