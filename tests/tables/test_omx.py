import numpy as np
import openmatrix
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile, open_input
from codecore.tables.demand import read_prior

CELLS = np.array([[0, 1.5, 2], [30, 0, 0], [0, 600, 7]])


@pytest.fixture
def omx(tmp_path):
    def written(matrices, attrs=None, **lookups):
        with openmatrix.open_file(tmp_path / "od.omx", "w") as file:
            for name, cells in matrices.items():
                file.create_matrix(name, obj=cells, attrs=attrs)
            for name, entries in lookups.items():
                file.create_mapping(name, entries)
        return open_input(tmp_path / "od.omx")

    return written


def cells(frame):
    return {(row.origin, row.destination): row.trips for row in frame.itertuples()}


@pytest.mark.parametrize(
    ("lookups", "ids"),
    [
        ({}, ["1", "2", "3"]),
        ({"anything": [30, 10, 20]}, ["30", "10", "20"]),
        ({"taz": [30.0, 10.0, 20.0]}, ["30", "10", "20"]),
        ({"names": np.array([b"07", "Töölö".encode(), b"C "])}, ["07", "Töölö", "C"]),
        ({"district": [1, 1, 2], "model": [9, 8, 7]}, ["9", "8", "7"]),
        ({"area": [5, 6, 4], "Zone Number": [9, 8, 7]}, ["9", "8", "7"]),
    ],
)
def test_rows_are_origins_under_the_lookups_ids(omx, lookups, ids):
    a, b, c = ids
    expected = {(a, b): 1.5, (a, c): 2, (b, a): 30, (c, b): 600, (c, c): 7}
    assert cells(read_prior(omx({"car": CELLS}, **lookups))) == expected


def test_one_of_several_matrices_must_be_named(omx):
    file = omx({"am": CELLS, "pm": 2 * CELLS.astype(np.int32)})
    assert read_prior(file, "pm")["trips"].sum() == 1280
    for asked in (None, "noon"):
        with pytest.raises(InputError, match=r"--prior-matrix.*'am', 'pm'"):
            read_prior(file, asked)


def test_cells_marked_as_missing_state_no_flow(omx):
    marked = np.array([[np.nan, -0.1], [4, 0]], dtype=np.float32)
    prior = read_prior(omx({"car": marked}, attrs={"NA": -0.1}))
    assert cells(prior) == {("2", "1"): 4}
    assert "without a value (2)" in prior.attrs["notes"][0]


@pytest.mark.parametrize(
    ("matrices", "lookups", "message"),
    [
        ({}, {}, "no matrix"),
        ({"car": CELLS[:2]}, {}, "not a square matrix"),
        ({"car": -CELLS}, {"zone": [7, 8, 9]}, "from 7 to 8 is -1.5"),
        ({"car": 0 * CELLS}, {}, "no number above 0"),
        ({"car": CELLS}, {"old": [1, 2, 3], "new": [4, 5, 6]}, "which lookup"),
        ({"car": CELLS}, {"zone": [1, 1, 2]}, "3 different ids"),
    ],
)
def test_faults_are_named(omx, matrices, lookups, message):
    with pytest.raises(InputError, match=message):
        read_prior(omx(matrices, **lookups))


def test_content_tells_omx_from_csv_and_a_cut_file_is_refused(omx):
    data = omx({"car": CELLS}).data
    assert len(read_prior(InputFile("od.h5", data))) == 5
    for length in (0, 8, len(data) // 2, len(data) - 1):
        with pytest.raises(InputError, match="cannot be read as OMX"):
            read_prior(InputFile("od.omx", data[:length]))
    with pytest.raises(InputError, match="Leave out --prior-matrix"):
        read_prior(InputFile("od.csv", b"origin,destination,trips\n1,2,3\n"), "car")
