import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.estimation.settings import EstimateSettings
from codecore.outputs.report.acceptance import suspect_listing
from codecore.outputs.report.findings import bearing_words
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.graph import made_in_turn
from codecore.tables.demand import read_od_flows
from codecore.ui.widgets import listings
from tests.figures.results import HOSTILE, checked_result, square_result


@pytest.fixture
def made(ring, ring_counts):
    # The sparse method leaves most pairs empty, and its total can be worked out by hand.
    settings = EstimateSettings(method="sparse", noise=0)
    inputs = Inputs(source=Upload((ring,)), counts_file=ring_counts, settings=settings)
    values = made_in_turn(RESULT.lineage, {}, inputs, lambda share, doing: None)
    return {stage.name: value for stage, value in zip(RESULT.lineage, values, strict=True)}


def matrix(rows):
    return read_od_flows(InputFile("true.csv", f"origin,destination,trips\n{rows}".encode()))


def test_every_row_is_listed_once_as_used_or_with_a_reason(made):
    unused = listings.unused_listing(made["counts"].matched.sites)
    assert list(listings.site_listing(made["counts"])["site_id"]) == ["A", "B"]
    assert list(zip(unused["row"], unused["site_id"], strict=True)) == [(4, "C"), (5, "D")]
    assert unused["reason"].ne("").all()


def test_the_truth_is_compared_over_pairs_that_either_side_has(made):
    found = listings.od_recovery(made["result"], matrix("4,3,70\n1,3,250\n2,2,9\n"))
    assert sorted(found.true[found.true > 0]) == [70, 250]
    assert found.recovered[found.true == 70] == [0]
    assert found.recovered.sum() == pytest.approx(500)


def test_a_suspect_is_listed_with_its_street_and_evidence():
    (row,) = suspect_listing(checked_result()).itertuples()
    assert (row.observed, row.expected, row.expected_sd, row.standard_errors) == (880, 280, 50, 12)
    assert row.ratio == pytest.approx(880 / 280)
    assert HOSTILE in row.street


def test_what_no_count_bears_on_is_counted_with_its_share_of_trips():
    words = bearing_words(checked_result())
    assert "3 of the 5 links, or on 1 of the 2 pairs" in words
    assert "25% of the trips" in words
    assert bearing_words(square_result()).startswith("Some count bears on every")


def test_a_true_matrix_with_another_zone_names_its_row(made):
    with pytest.raises(InputError, match=r"true\.csv, row 3: the destination '77'"):
        listings.od_recovery(made["result"], matrix("1,2,5\n1,77,5\n"))
