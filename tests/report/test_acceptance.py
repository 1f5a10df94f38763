from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from codecore.outputs.report.acceptance import criteria_listing, pass_criteria, volume_listing
from tests.figures.results import square_result


def with_fit(hours=1, role="calibration", when_hidden=np.nan, **columns):
    fit = pd.DataFrame(columns).assign(role=role, geh=1.0, when_hidden=when_hidden)
    return replace(square_result(hours=hours), fit=fit)


def verdicts(result):
    return criteria_listing(pass_criteria(result))["Result"].tolist()


@pytest.mark.parametrize(("passing", "verdict"), [(17, "Fail"), (18, "Pass")])
def test_more_than_85_percent_must_pass(passing, verdict):
    estimated = [500] * passing + [900] * (20 - passing)
    assert verdicts(with_fit(observed=500, estimated=estimated)) == [verdict, "", ""]


def test_each_kind_of_count_is_judged_apart_and_by_the_hour():
    result = with_fit(24, observed=[12_000], estimated=[14_000], when_hidden=20_000)
    assert verdicts(result) == ["Pass", "Fail", ""]
    held_back = with_fit(role="validation", observed=[12_000], estimated=[14_000])
    assert verdicts(replace(result, fit=held_back.fit)) == ["", "", "Pass"]
    hourly = replace(result.study, validation=held_back.study.counts)
    assert verdicts(replace(held_back, study=hourly)) == ["", "", "Fail"]


def test_errors_are_grouped_by_hourly_volume():
    result = with_fit(2, observed=[0, 1400, 2600, 6000], estimated=[9, 1600, 2400, 9000])
    assert volume_listing(result).to_numpy().tolist() == [
        ["Under 100", "– (1)"],
        ["700 to 1,500", "10% (2)"],
        ["2,700 or more", "50% (1)"],
    ]
