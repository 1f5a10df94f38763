import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openmatrix
import openpyxl
import pandas as pd
import pyogrio
import pytest

from codecore.outputs.export.formats import FORMATS
from codecore.outputs.saved import saved_from
from codecore.pipeline.stages.estimate import RESULT
from tests.export.results import awkward, in_classes, written
from tests.export.test_command import export
from tests.export.test_sumo import driven
from tests.saved.whole import made, whole_inputs


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("link_flows", "flow"),
        ("od_matrix", "trips"),
        ("path_flows", "flow"),
        ("turn_flows", "flow"),
    ],
)
def test_the_classes_add_up_and_each_is_what_it_is_alone(result, name, column):
    result = in_classes(result)
    both, alone = (
        pd.read_csv(io.BytesIO(FORMATS["csv"].files(it)[f"{name}.csv"]))
        for it in (result, result.of_class("hgv"))
    )
    assert np.allclose(both[f"{column}_car"] + both[f"{column}_hgv"], both[column])
    assert np.allclose(
        both[f"{column}_hgv"].replace(0, None).dropna().astype(float),
        alone[column][alone[column] > 0],
    )
    assert {*alone["vehicle_class"]} == {"hgv"}
    assert "vehicle_class" not in both


def test_the_summary_has_each_classs_trips():
    result = in_classes(awkward())
    both, alone = (
        json.loads(FORMATS["csv"].files(it)["summary.json"])
        for it in (result, result.of_class("hgv"))
    )
    assert both["trips_car"] + both["trips_hgv"] == pytest.approx(both["trips"])
    assert (alone["vehicle_class"], alone["trips"]) == ("hgv", both["trips_hgv"])
    assert both["pcu_factors"] == {"car": 1, "hgv": 2}


@pytest.mark.parametrize("names", [("car", "hgv"), ("=1+1 {x}", "a/b --> <c>")])
def test_the_workbook_the_layers_and_the_matrices_have_each_class(names, tmp_path):
    result = in_classes(awkward(), names)
    lorries = result.of_class(names[1])
    for key in ("xlsx", "gpkg", "omx"):
        written(key, result, tmp_path)
    heading, *rows = openpyxl.load_workbook(tmp_path / "results.xlsx")["Streets"].values
    place = heading.index(f"Flow, {names[1]} (vehicles an hour)")
    assert sum(row[place] for row in rows) == pytest.approx(lorries.link_flows.sum())
    links, zones = (
        pyogrio.read_dataframe(tmp_path / "results.gpkg", layer=it) for it in ("links", "zones")
    )
    assert np.allclose(links[f"flow_{names[1]}"], lorries.link_flows)
    assert zones[f"trips_in_{names[1]}"].sum() == pytest.approx(lorries.flows.sum())
    with openmatrix.open_file(tmp_path / "od_matrix.omx") as file:
        total, *parts = (file[name][:] for name in file.list_matrices())
    assert len(parts) == 2
    assert np.allclose(total, sum(parts))
    assert pytest.approx(lorries.flows.sum()) in [part.sum() for part in parts]


def test_sumo_drives_each_class_as_its_own_type(tmp_path):
    result = in_classes(awkward())
    arrived, _ = driven(result, tmp_path, "--mesosim")
    types = pd.Series([trip.get("vType") for trip in arrived]).value_counts().to_dict()
    assert types == {name: round(flows.sum()) for name, flows in result.class_flows.items()}
    declared = ElementTree.parse(tmp_path / "sumo.rou.xml").iter("vType")
    assert [it.get("vClass") for it in declared] == ["passenger", "truck"]


def test_a_classs_name_cannot_break_sumos_files():
    name = "a --> <b> \x07"
    files = FORMATS["sumo"].files(in_classes(awkward(), ("car", name)).of_class(name))
    assert ElementTree.fromstring(files["sumo.rou.xml"]).find("flow").get("type") == "a_--___b___"


def test_the_command_writes_one_class_and_every_format_says_which(tmp_path, capsys):
    saved = saved_from(made(whole_inputs(), RESULT))
    assert export(saved, tmp_path, "--as=csv", "--class=hgv") == 2
    assert "without classes" in capsys.readouterr().err
    result = in_classes(saved.result)
    saved = replace(saved, estimate=replace(saved.estimate, value=result))
    assert export(saved, tmp_path, "--as=csv", "--class=bus") == 2
    assert "car, hgv" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

    assert export(saved, tmp_path, "--as", *FORMATS, "report", "--class=hgv") == 0
    out, said = tmp_path / "out", "one vehicle class alone: hgv"
    assert np.allclose(
        pd.read_csv(out / "link_flows.csv")["flow"], result.of_class("hgv").link_flows
    )
    for file in [*out.glob("README*"), *out.glob("*.geojson"), out / "sumo.rou.xml"]:
        assert said in " ".join(file.read_text().split())
    assert said.encode() in (out / "results.gpkg").read_bytes()
    assert said in str([*openpyxl.load_workbook(out / "results.xlsx")["Summary"].values])
    assert "hgv alone" in (out / "report.html").read_text()
