"""The experiment on a user's network, and the command."""

import numpy as np
import pandas as pd
import pytest

from codecore.analysis.lab.settings import LabSettings
from codecore.cli import main
from codecore.estimation.observations.counts import count_sigma, site_matrix
from codecore.pipeline.lab import own
from codecore.pipeline.lab.simulation import simulated
from tests import studies
from tests.studies import LINKS, example_files, path_rows


def study_of(folder, **options):
    return studies.study_of(example_files(folder, LINKS) | options)


def residuals(study, seed):
    invented, truth = simulated(study, LabSettings(), np.random.default_rng(seed))
    exact = site_matrix(study.counts, study.paths) @ truth
    assert exact.mean() == pytest.approx(study.counts.sites["count"].mean())
    return invented.counts.sites["count"].to_numpy() - exact, exact


def test_simulated_counts_err_as_the_settings_state(tmp_path):
    study = study_of(tmp_path, noise=0.2)
    errors, exact = np.hstack([residuals(study, seed) for seed in range(100)])
    assert (errors / count_sigma(exact, 0.2))[exact > 30].std() == pytest.approx(1, abs=0.1)
    assert not residuals(study_of(tmp_path, noise=0), 0)[0].any()
    bounded = study_of(tmp_path, delta=5)
    assert all(0 < np.linalg.norm(residuals(bounded, seed)[0]) < 5.001 for seed in range(40))


def test_exact_counts_on_every_link_give_back_the_od_flows(tmp_path):
    (tmp_path / "od.csv").write_text("origin,destination,trips\n4,2,99999\n")
    # The known flow is about the real trips, and would conflict with the invented ones.
    study = study_of(tmp_path, method="sparse", noise=0, known_flows=tmp_path / "od.csv")
    errors = own.run(study, LabSettings(demand="sparse", routes=3)).tables["own_errors"]
    assert errors["true_routes"].tolist() == [3, 3, 3]
    assert errors["true_trips"].nunique() == 3
    assert errors[["od_error", "link_error", "total_error"]].abs().max().max() < 1e-6


def test_sites_on_no_path_are_left_out(tmp_path):
    files = example_files(tmp_path, LINKS)
    path_rows(["3 1", "3 2"]).to_csv(files["paths"], index=False)
    study = studies.study_of(files | {"method": "sparse", "noise": 0})
    assert own.run(study, LabSettings(draws=1)).tables["own_errors"]["sites"][0] == 2


def test_the_command_scores_the_flows_that_it_writes(tmp_path):
    files = example_files(tmp_path, LINKS[:4])
    flags = [f"--{name}={path}" for name, path in files.items()]
    assert main(["lab", *flags, "--method=sparse", "--draws=2", f"--out={tmp_path}"]) == 0
    errors, od = (pd.read_csv(tmp_path / f"own_{name}.csv") for name in ("errors", "od_flows"))
    missed = (od["true"] - od["recovered"]).abs().sum() / od["true"].sum()
    assert errors["od_error"][0] == pytest.approx(missed)
    assert missed > 0.1


def test_the_command_writes_one_page_and_a_table_for_each_chart(tmp_path):
    assert main(["lab", "--trials=2", f"--out={tmp_path}"]) == 0
    page, tables = (tmp_path / "lab.html").read_text("utf-8"), list(tmp_path.glob("*.csv"))
    assert len(tables) == 10
    assert all(f'id="{table.stem}"' in page for table in tables)
    assert "<script src" not in page


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--trials=0", "must be from 1"),
        ("--seed=-1", "0 or more"),
        ("--experiments=ratse", "Choose from worked"),
        ("--experiments=own", "--counts"),
        ("--experiments=noise --noise=0.2", "their own networks"),
        ("--demand=sparse", "your own network"),
        ("--experiments=own --routes=3", "--demand sparse"),
        ("--validation=more.csv", "Leave out --validation"),
    ],
)
def test_flags_that_cannot_be_honoured_are_refused(tmp_path, capsys, flags, words):
    assert main(["lab", *flags.split(), f"--out={tmp_path}"]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
