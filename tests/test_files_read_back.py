"""Zone files and priors from end to end, and what we write read back as input."""

import numpy as np
import pandas as pd
import pytest

import codecore
from codecore.core.errors import InputError
from codecore.core.resources import project_file
from codecore.estimation.observations.prior import prior_trips
from codecore.outputs.saved import read_study
from codecore.pipeline.stages.network import ZONES
from tests.browser.test_zone_file import CENSUS, QUARTERS
from tests.studies import example_files, study_of
from tests.zones.test_read import layer

pytestmark = pytest.mark.slow


@pytest.fixture
def town():
    data = project_file("data")
    counts = pd.read_csv(data / "helsinki_simulated_counts.csv", comment="#").head(8)
    return {"network": data / "helsinki.osm.pbf", "counts": counts, "holdout": False}


def codes(estimate):
    return {it["code"] for it in estimate.summary["notices"]}


def test_our_matrix_is_a_prior_for_zones_whose_ids_look_like_formulas(town, tmp_path):
    ids = ["=1+1", "@a", "'-2+3"]
    places = {"lat": [60.1705, 60.1676, 60.1662], "lon": [24.9414, 24.9522, 24.9395]}
    town["zones"] = pd.DataFrame({"zone_id": ids} | places)
    first = codecore.estimate(**town)
    first.write(tmp_path)
    assert "'=1+1" in (tmp_path / "od_matrix.csv").read_text()
    again = codecore.estimate(**town, prior=tmp_path / "od_matrix.csv")
    assert not codes(again) & {"unknown_zones", "trips_without_paths", "zones_not_in_prior"}
    assert again.summary["prior_change"]


def test_a_prior_for_a_census_fits_once_the_field_is_named_and_all_is_saved(town, tmp_path):
    town |= {"zones": layer(QUARTERS, **CENSUS)}
    town |= {"prior": pd.DataFrame({"o": ["091A"], "d": ["091D"], "trips": [50]})}
    with pytest.raises(InputError, match=r"not zones.*--zone-id-field.*'GEOID'"):
        codecore.estimate(**town)
    codecore.estimate(**town, zone_id_field="GEOID", save=tmp_path / "a.codecore")
    work = read_study(tmp_path / "a.codecore").workbench()
    zones = work.current(ZONES)
    assert (work.inputs.zone_id_field, [*zones.boundaries.zone_ids]) == ("GEOID", CENSUS["GEOID"])
    assert zones.boundaries.lines[0].equals(QUARTERS[0].exterior)


def test_a_list_that_numpy_saved_names_the_zones(tmp_path):
    np.savetxt(tmp_path / "od.txt", [[3, 1, 40.5], [4, 2, 10]])
    study = study_of(example_files(tmp_path) | {"prior": tmp_path / "od.txt"})
    trips = prior_trips(study.prior_data, study.paths, study.zones).trips
    pairs = map(tuple, study.zones.ids[study.paths.pairs[trips > 0]])
    assert dict(zip(pairs, trips[trips > 0], strict=True)) == {("3", "1"): 40.5, ("4", "2"): 10}


@pytest.mark.parametrize("name", ["total_trips", "max_extra_turns", "toll_minutes"])
@pytest.mark.parametrize("value", [1e300, 10**400, float("inf"), float("nan")], ids=range(4))
def test_a_number_beyond_all_sense_is_refused_by_its_flag(town, name, value):
    with pytest.raises(InputError, match=name.replace("_", "-")):
        codecore.estimate(**town, **{name: value})
