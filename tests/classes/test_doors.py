"""Classes through the command, a saved study and the pages."""

import io

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.scenarios.changes import Scenario
from codecore.cli import main
from codecore.core.files import InputFile
from codecore.outputs.saved import read_study, saved_from, study_bytes, study_in
from codecore.pipeline.demo import demo_counts_file, demo_day_file
from codecore.pipeline.inputs import Demo, Inputs
from codecore.pipeline.stages.estimate import COMPARISON
from codecore.pipeline.stages.scenarios import ranges_stage
from tests.classes.mixed_town import CLASSES
from tests.network.maps import HELSINKI
from tests.saved.whole import CHANGES, assert_same, made

pytestmark = pytest.mark.slow
FLAG = ["--by-class", "car=Cars,hgv=Lorries"]


def classified(file):
    rows = pd.read_csv(io.BytesIO(file.data))
    lorries = (rows["count"] * np.where(rows["lon"] > rows["lon"].median(), 0.15, 0.03)).round()
    rows = rows.assign(Cars=rows["count"] - lorries, Lorries=lorries)
    return InputFile("classes.csv", rows.to_csv(index=False).encode())


def command(folder, file, *flags):
    (counts := folder / "classes.csv").write_bytes(classified(file).data)
    given = ["--network", HELSINKI, "--counts", counts, "--out", folder, *flags]
    return main(["estimate", *map(str, given)])


@pytest.fixture(scope="module")
def saved():
    inputs = Inputs(
        source=Demo(),
        counts_file=classified(demo_counts_file()),
        scenarios=(Scenario("Plan", CHANGES),),
    ).changed("count_settings.by_class", CLASSES)
    return saved_from(made(inputs, COMPARISON, ranges_stage(CHANGES)))


def test_the_command_writes_classes_that_add_up_and_saves_them(tmp_path):
    flags = *FLAG, "--pcu", "hgv=2.3", "--no-holdout", "--save", tmp_path / "a.codecore"
    assert command(tmp_path, demo_counts_file(), *flags) == 0
    for name, column in (("link_flows", "flow"), ("od_matrix", "trips")):
        table = pd.read_csv(tmp_path / f"{name}.csv")
        parts = table[f"{column}_car"] + table[f"{column}_hgv"]
        assert parts.tolist() == pytest.approx(table[column].tolist(), abs=0.01)
    assert read_study(tmp_path / "a.codecore").result.pcu_factors == {"car": 1, "hgv": 2.3}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--dynamic"], "not by class"),
        (["--pcu", "bus=2"], "Choose from car, hgv"),
        (["--pcu", "hgv=50"], "must be from 0.1 to 10"),
    ],
)
def test_the_command_refuses_what_it_cannot_do(tmp_path, capsys, flags, message):
    assert command(tmp_path, demo_day_file(), *FLAG, *flags) == 2
    assert message in capsys.readouterr().err


def test_a_saved_study_keeps_every_part_of_every_class(saved):
    again = study_in(InputFile("a.codecore", study_bytes(saved)))
    assert_same(saved, again)
    assert again.result.of_class("hgv").hidden.sites
    whole = again.result_forecasts["Plan"]
    lorries = whole.of_class("hgv")
    assert 0 < lorries.ranges.high.max() < whole.ranges.high.max() / 3
    assert ((lorries.ranges.low <= lorries.change) & (lorries.change <= lorries.ranges.high)).all()
