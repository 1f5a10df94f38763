import numpy as np
import openmatrix
import pandas as pd
import pytest
from openmatrix import validator

from codecore.core.files import open_input
from codecore.tables.formats.omx import read_omx
from tests.export.results import awkward, trips_by_pair, written


def test_openmatrix_reads_the_trips_through_the_lookup_and_its_key(result, tmp_path):
    written("omx", result, tmp_path)
    key = pd.read_csv(tmp_path / "od_matrix_zones.csv", dtype={"zone_id": str})
    ids = dict(zip(key["zone_number"], key["zone_id"].str.removeprefix("'"), strict=True))
    with openmatrix.open_file(tmp_path / "od_matrix.omx") as file:
        assert (file.list_matrices(), file.list_mappings()) == (["trips"], ["zone"])
        trips, zones = np.array(file["trips"]), [ids[n] for n in file.map_entries("zone")]
    read = {(zones[o], zones[d]): trips[o, d] for o, d in np.argwhere(trips)}
    assert read == pytest.approx(trips_by_pair(result))


def test_the_formats_validator_passes_it(tmp_path, capsys):
    validator.run_checks(str(written("omx", awkward(), tmp_path) / "od_matrix.omx"))
    assert "Overall : Pass" in " ".join(capsys.readouterr().out.split())


def test_whole_number_ids_keep_their_number_and_the_others_follow(tmp_path):
    key = pd.read_csv(written("omx", awkward(), tmp_path) / "od_matrix_zones.csv", dtype=str)
    assert key["zone_id"].tolist()[:3] == ["7", "12", "007"]
    assert key["zone_number"].tolist() == ["7", "12", "13", "14", "15", "16", "17"]


def test_it_comes_back_as_a_prior_with_the_zones_own_ids(result, tmp_path):
    prior = read_omx(open_input(written("omx", result, tmp_path) / "od_matrix.omx"))
    read = prior.set_index(["origin", "destination"])["trips"].to_dict()
    assert read == pytest.approx(trips_by_pair(result))
