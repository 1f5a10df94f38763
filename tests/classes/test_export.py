"""One class of a study that has a scenario, through the command."""

import pandas as pd
import pytest

from codecore.outputs.export.formats import FORMATS
from tests.classes.test_doors import saved  # noqa: F401
from tests.export.test_command import export

pytestmark = pytest.mark.slow


def test_one_class_has_its_own_counts_and_its_own_part_of_a_scenario(saved, tmp_path):  # noqa: F811
    assert export(saved, tmp_path, "--as", *FORMATS, "report", "--class=hgv") == 0
    flows, changes, fit = (
        pd.read_csv(tmp_path / "out" / f"{name}.csv")
        for name in ("link_flows", "scenario_1_link_changes", "counts_fit")
    )
    assert changes["base"][: len(flows)].tolist() == pytest.approx(flows["flow"].tolist())
    lorries = saved.result_forecasts["Plan"].of_class("hgv")
    assert changes["change"].tolist() == pytest.approx(lorries.change.tolist())
    assert fit["observed"].sum() == pytest.approx(saved.result.study.counts.by_class["hgv"].sum())
