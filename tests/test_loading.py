import numpy as np
import openmatrix
import pytest

from codecore.cli import main
from tests.studies import example_files, study_of


@pytest.fixture
def files(tmp_path):
    with openmatrix.open_file(tmp_path / "od.omx", "w") as file:
        file["am"], file["pm"] = np.ones((4, 4)), np.full((4, 4), 2.0)
    return example_files(tmp_path)


def test_every_option_reaches_the_study(files, tmp_path):
    tables = {
        "zone_totals": "zone,trips_in\n2,270\n",
        "route_sample": "origin,destination,nodes,seen\n3,1,3 2 1,4\n",
        "od_sample": "origin,destination,seen\n4,2,9\n",
    }
    for name, text in tables.items():
        files[name] = tmp_path / f"{name}.csv"
        files[name].write_text(text)
    numbers = {"prior_error": 0.4, "total_trips": 390, "total_error": 0.02}
    options = files | numbers | {"prior": tmp_path / "od.omx", "prior_matrix": "pm"}
    known = study_of(options).prior_data
    assert {name: getattr(known, name) for name in numbers} == numbers
    assert known.prior["trips"].sum() == 32
    assert known.zone_totals["trips_in"].tolist() == [270]
    assert (known.route_sample["seen"].sum(), known.od_sample["seen"].sum()) == (4, 9)


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--prior", "od.omx"], "(--prior-matrix) of 'am', 'pm'"),
        (["--prior-error", "0.3"], "(--prior)"),
        (["--total-error", "0.3"], "--total-trips"),
        (["--total-trips", "-5"], "(--total-trips) is -5"),
    ],
)
def test_a_flag_that_cannot_be_used_exits_2(files, flags, remedy, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["estimate", *(f"--{name}={path}" for name, path in files.items()), *flags]) == 2
    assert remedy in capsys.readouterr().err
    assert not (tmp_path / "results").exists()
