import io
import json
from dataclasses import replace

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import codecore
from codecore.cli import main
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.report import report_html
from codecore.pipeline.forecasting import first_forecast
from tests.answers.asked import CENTRE, ask, town_by_class
from tests.figures.results import HOSTILE
from tests.report.reading import number, read
from tests.scenarios.results import on
from tests.studies import LINKS, example_files

NAME = "=" + HOSTILE


@pytest.fixture(scope="module")
def asked():
    result = replace(town_by_class(), awaits_test=False)
    cordon = replace(CENTRE, name=NAME)
    answers = ask(result, drawn_cordons=(cordon,), corridor=("20", "22"), year_factor=365)
    return result, {"Shut": first_forecast(result, [on("close", 20, 21)])}, answers


def test_the_workbook_has_each_answer_with_the_sectors_first(asked):
    result, _, answers = asked
    content = io.BytesIO(FORMATS["xlsx"].download(*asked))
    book = openpyxl.load_workbook(content)
    assert book.sheetnames[:3] == ["Summary", "Sectors", "Totals by road"]
    totals = [
        max(it for it in row[1:] if it) for row in book["Sectors"].values if row[0] == "Total"
    ]
    assert totals == pytest.approx([result.flows.sum(), *map(sum, result.class_flows.values())])
    assert (book["Cordons"]["A2"].value, book["Cordons"]["A2"].data_type) == (NAME, "s")
    cordons = (
        pd.read_excel(content, "Cordons", engine="openpyxl")
        .set_index(["Vehicles", "Traffic"])
        .filter(like="Trips")
    )
    assert cordons.loc["hgv", "through"].item() == pytest.approx(
        answers.classes["hgv"].cordons[0].totals.value[3]
    )
    titles = [row[0] for row in book["Junction matrices"].values if row[0] and row[0][0].isdigit()]
    assert len(titles) == 2 * 4
    assert titles[3].endswith("Shut, PCU a day")
    assert {"Through streets", "Cordon matrices", "Corridor", "Corridor matrix"} < {
        *book.sheetnames
    }


def test_the_report_has_each_answer_and_no_single_pair_of_zones(asked):
    result, forecasts, answers = asked
    page = read(report_html(result, forecasts=forecasts, answers=answers))
    cells = [number(it.children[0]) for it in page["sector-matrix"].all("td")]
    assert sum(cells) == pytest.approx(result.flows.sum(), rel=0.02)
    assert page["cordons"].all("h3")[0].text == NAME
    assert [row[0] for row in page["cordon-1"].rows] == ["all vehicles", "car", "hgv"]
    assert len(page["junctions"].all("svg")) == 1 + 2 * 2
    assert number(page["junction-1-scenario-1"].rows[-1][2]) == 0
    assert number(page["road-totals-all"].rows[2][1]) == pytest.approx(result.vehicle_km, rel=0.05)
    assert not page.all("script")


def test_flags_give_the_files_and_are_saved_with_the_study(tmp_path, capsys):
    files = example_files(tmp_path, LINKS)
    (tmp_path / "sectors.csv").write_text("node_id,sector\n1,A\n2,A\n3,B\n4,B\n")
    (tmp_path / "ring.csv").write_text("node_id\n1\n")
    flags = files | {"sectors": tmp_path / "sectors.csv", "cordon": tmp_path / "ring.csv"}
    flags |= {
        "junctions": 4,
        "save": tmp_path / "s.codecore",
        "out": tmp_path / "out",
        "method": "sparse",
    }
    assert main(["estimate", "--noise=0", *(f"--{name}={it}" for name, it in flags.items())]) == 0
    assert "that enter ring, 50% drive through" in capsys.readouterr().out
    # The paper's flows: 120 end at node 1, and 70 + 50 go on through it to node 2.
    cordon = json.loads((tmp_path / "out/cordon.json").read_text())
    sectors = pd.read_csv(tmp_path / "out/sector_matrix.csv").set_index(["origin", "destination"])
    assert [cordon[it] for it in ("internal", "inbound", "outbound", "through")] == pytest.approx(
        [0, 120, 0, 120], abs=1e-3
    )
    assert sectors["trips"]["B", "A"] == pytest.approx(390)
    again = codecore.estimate(study=tmp_path / "s.codecore", reset="cordon")
    assert again.cordon is None
    assert again.sector_matrix["trips"].tolist() == pytest.approx(sectors["trips"].tolist())
    kinds = ["--as", "junctions", "cordons", "csv", "report", f"--out={tmp_path / 'more'}"]
    assert main(["export", f"--study={tmp_path / 's.codecore'}", *kinds]) == 0
    names = {it.name for it in (tmp_path / "more").iterdir()}
    assert names > {"junction_1.svg", "junction_1_pcu.csv", "cordon_1_od_matrix.omx", "cordon.json"}


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (
            {"cordon": geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326)},
            "has no coordinates",
        ),
        ({"sectors": pd.DataFrame({"node_id": [1, 1], "sector": ["A", "B"]})}, "another sector"),
        ({"corridor": [1, 9]}, "has no node '9'"),
    ],
)
def test_a_question_that_cannot_be_answered_saves_nothing(tmp_path, more, words):
    with pytest.raises(codecore.InputError, match=words):
        codecore.estimate(**example_files(tmp_path), **more, save=tmp_path / "s.codecore")
    assert not (tmp_path / "s.codecore").exists()


def test_a_run_through_the_day_takes_no_question(tmp_path):
    with pytest.raises(codecore.InputError, match="--year-factor is for one period"):
        codecore.estimate(**example_files(tmp_path), year_factor=365, dynamic=True)
