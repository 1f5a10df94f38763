from dataclasses import replace

import openmatrix
import pytest

import codecore
from codecore.cli import main
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.saved import SavedStudy, read_study, saved_from, write_study
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.scenarios import forecast_stage
from tests.saved.whole import CHANGES, made, whole_inputs
from tests.studies import example_files


@pytest.fixture(scope="module")
def saved():
    return saved_from(made(whole_inputs(), BOUNDS, forecast_stage(CHANGES)))


def export(saved, folder, *words):
    write_study(folder / "a.codecore", saved)
    return main(["export", f"--study={folder}/a.codecore", f"--out={folder}/out", *words])


def test_every_format_goes_into_one_folder(saved, tmp_path, capsys):
    # The study's cordon has a warning of its own.
    saved = replace(saved, inputs=saved.inputs.changed("questions.drawn_cordons", ()))
    assert export(saved, tmp_path, "--as", *FORMATS, "report", "--title", "A <b> & c") == 0
    assert capsys.readouterr().err == ""
    with openmatrix.open_file(tmp_path / "out/od_matrix.omx") as file:
        assert file["trips"][:].sum() == pytest.approx(saved.result.flows.sum())
    report = (tmp_path / "out/report.html").read_text()
    assert "A &lt;b&gt; &amp; c" in report
    assert "not computed" not in report


def test_a_stale_estimate_is_named_and_another_estimates_bounds_are_left_out(
    saved, tmp_path, capsys
):
    later = saved.inputs.changed("settings.noise", 0.2)
    stale = replace(saved, inputs=later, bounds=replace(saved.bounds, inputs=later))
    assert export(stale, tmp_path, "--as", "report") == 0
    said = capsys.readouterr().err
    assert "before a change to the estimate's settings" in said
    assert "bounds are for other inputs" in said
    assert "not computed" in (tmp_path / "out/report.html").read_text()


def test_a_study_with_no_estimate_exits_2_and_writes_nothing(tmp_path, capsys):
    assert export(SavedStudy(Inputs()), tmp_path, "--as", "csv") == 2
    assert "holds no estimate" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_users_own_gmns_model_is_not_replaced(saved, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/link.csv").write_text("link_id,toll\n")
    assert export(saved, tmp_path, "--as", "csv", "gmns") == 2
    assert "would be lost: link.csv" in capsys.readouterr().err
    assert [file.read_text() for file in (tmp_path / "out").iterdir()] == ["link_id,toll\n"]


def test_an_earlier_exports_turns_do_not_outlast_it(saved, tmp_path):
    assert export(saved, tmp_path, "--as", "gmns") == 0
    assert (tmp_path / "out/movement.csv").exists()
    other = tmp_path / "other.codecore"
    codecore.estimate(**example_files(tmp_path), method="l2", save=other)
    assert main(["export", f"--study={other}", f"--out={tmp_path}/out", "--as=gmns"]) == 0
    assert not (tmp_path / "out/movement.csv").exists()
    (tmp_path / "out/movement.csv").write_text("the user's own")
    assert main(["export", f"--study={other}", f"--out={tmp_path}/out", "--as=gmns"]) == 2
    assert (tmp_path / "out/movement.csv").exists()


def test_the_commands_alone_make_a_report_with_bounds(tmp_path):
    study, out = tmp_path / "a.codecore", f"--out={tmp_path}/out"
    files = [f"--{name}={path}" for name, path in example_files(tmp_path).items()]
    assert main(["bounds", *files, "--largest=1", f"--save={study}", out]) == 0
    assert main(["export", f"--study={study}", "--as=report", out]) == 0
    assert "not computed" not in (tmp_path / "out/report.html").read_text()
    assert len(codecore.bounds(study=study).od_bounds) == 1
    assert read_study(study).inputs.settings.holdout
