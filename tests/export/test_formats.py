import io
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from codecore.core.errors import InputError
from codecore.outputs.export.formats import FORMATS
from tests.export.results import CREDIT, awkward, demo, unplaced


def everything_in(content):
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize("key", FORMATS)
def test_credit_and_cautions_travel_where_they_are_owed(key):
    town = awkward()
    own = replace(town.study, network=replace(town.study.network, from_osm=False))
    simulated, plain = (
        everything_in(FORMATS[key].download(each)) for each in (demo(), replace(town, study=own))
    )
    for words in (CREDIT.encode(), b"counts are simulated"):
        assert words in simulated
        assert words not in plain
    assert b"not tested on hidden counts" in plain


def test_all_formats_fit_in_one_folder():
    names = [name for form in FORMATS.values() for name in form.files(awkward())]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("key", ["gpkg", "geojson"])
def test_a_map_layer_needs_coordinates(key):
    with pytest.raises(InputError, match=r"no longitude and latitude.*--crs"):
        FORMATS[key].files(unplaced())


def test_sumo_needs_a_length_unit():
    study = unplaced().study
    study = replace(study, network=replace(study.network, km_per_unit=None))
    with pytest.raises(InputError, match="--length-unit"):
        FORMATS["sumo"].files(replace(unplaced(), study=study))


@pytest.mark.parametrize("key", FORMATS)
def test_a_result_with_no_trips_is_still_written(key):
    assert FORMATS[key].download(replace(awkward(), flows=awkward().flows * 0))


def test_listing_the_formats_loads_no_writer():
    code = "import sys, codecore.outputs.export.formats; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"h5py", "xlsxwriter", "pyogrio"} & set(loaded)
