"""The paper's examples and variants, from files to flows."""

import re

import numpy as np
import pytest
from scipy.stats import chi2

import codecore
from codecore.analysis.lab.examples import four_nodes, three_nodes
from tests.studies import (
    LINKS,
    PATHS,
    TRUTH,
    WEIGHTED_EXAMPLE,
    example_files,
    flows_of,
    link_flow,
    path_rows,
    write_counts,
)


def rows(text):
    return [[int(digit) for digit in row] for row in text.split()]


def test_the_incidence_matrices_are_the_papers():
    assert three_nodes().matrix().tolist() == rows("1100001 0010000 0101100 0001011")
    assert four_nodes().matrix().tolist() == rows(
        """00000101010010 00000000001000 01001000000000 00100000000000 10000100000010
           01100010001001 00011001100000 00110001011000 00001000100100 00000000000011"""
    )


@pytest.mark.parametrize("method", ["sparse", "reweighted", "auto"])
def test_example_1_is_recovered_by_l1(tmp_path, method):
    result = codecore.estimate(**example_files(tmp_path), method=method, noise=0)
    assert flows_of(result) == pytest.approx(TRUTH, abs=1e-8)
    assert result.od_matrix["trips"].tolist() == pytest.approx([120, 70, 200])
    assert result.path_flows["share"].tolist() == pytest.approx([1, 1, 0.25, 0.75])
    assert result.link_flows["flow"].tolist() == pytest.approx([link_flow(i) for i in LINKS])


def test_example_1_is_met_but_not_recovered_by_l2(tmp_path):
    result = codecore.estimate(**example_files(tmp_path), method="l2", noise=0)
    assert result.counts_fit["geh"].max() < 1e-4
    assert np.linalg.norm(flows_of(result) - TRUTH) > 0.3 * np.linalg.norm(TRUTH)


@pytest.mark.parametrize("favoured", [[1, 7, 10, 13], [6, 7, 10, 13]])
@pytest.mark.parametrize("own_file", [False, True])
def test_weights_settle_the_tie_in_the_weighted_example(tmp_path, favoured, own_file):
    weights, expected = np.ones(14), np.zeros(14)
    weights[favoured], expected[favoured] = 0.1, TRUTH[TRUTH > 0]
    options = example_files(tmp_path, WEIGHTED_EXAMPLE, **{} if own_file else {"weight": weights})
    if own_file:
        options["weights"] = tmp_path / "weights.csv"
        path_rows([PATHS[p] for p in favoured], weight=0.1).to_csv(options["weights"], index=False)
    result = codecore.estimate(**options, method="weighted", noise=0)
    assert flows_of(result) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("method", ["sparse", "l2"])
def test_noisy_programs_use_up_delta_and_no_more(tmp_path, method):
    files = example_files(tmp_path)
    fit = codecore.estimate(**files, method=method, delta=7).counts_fit
    assert np.linalg.norm(fit.estimated - fit.observed) == pytest.approx(7, rel=1e-4)
    fit = codecore.estimate(**files, method=method, noise=0.1).counts_fit
    variance = (0.1 * fit.observed) ** 2 + np.maximum(fit.observed, 10)
    assert ((fit.estimated - fit.observed) ** 2 / variance).sum() == pytest.approx(
        chi2.ppf(0.95, 6), rel=1e-4
    )


@pytest.mark.parametrize("method", ["sparse", "l2", "reweighted"])
@pytest.mark.parametrize("noise", [0, 0.05])
def test_known_flows_and_splits_are_kept(tmp_path, method, noise):
    (tmp_path / "od.csv").write_text("origin,destination,trips\n4,2,260\n")
    path_rows(["4 2"], share=0.1).to_csv(tmp_path / "splits.csv", index=False)
    result = codecore.estimate(
        **example_files(tmp_path),
        known_flows=tmp_path / "od.csv",
        known_splits=tmp_path / "splits.csv",
        method=method,
        noise=noise,
    )
    assert flows_of(result)[9:].sum() == pytest.approx(260, rel=1e-5)
    assert flows_of(result)[11] == pytest.approx(26, rel=1e-5)


def test_conflicting_counts_are_named_with_the_smallest_delta(tmp_path):
    files = example_files(tmp_path)
    # Only p11 uses 1-3, and it goes on to 3-2; the closest fit is 60 on both.
    write_counts(files["counts"], {"1-3": 100, "3-2": 20, "3-4": 30})
    with pytest.raises(codecore.InputError, match=r"S1-3 \(counted 100, closest fit 60\)") as error:
        codecore.estimate(**files, method="sparse", noise=0)
    assert "S3-4" not in str(error.value)
    least = float(re.search(r"--delta ([\d.]+)", str(error.value))[1])
    assert least == pytest.approx(40 * np.sqrt(2), rel=1e-3)
    assert codecore.estimate(**files, method="sparse", delta=least).summary["trips"] > 0
    with pytest.raises(codecore.InputError, match="within δ = 56"):
        codecore.estimate(**files, method="sparse", delta=56)
    widened = codecore.estimate(**files, method="sparse").summary
    assert any("smallest δ" in warning and "S1-3" in warning for warning in widened["warnings"])


def test_a_count_on_no_path_is_named(tmp_path):
    files = example_files(tmp_path)
    path_rows(["3 1", "3 2"]).to_csv(files["paths"], index=False)
    write_counts(files["counts"], {"3-1": 100, "2-4": 30})
    with pytest.raises(codecore.InputError, match=r"lie on no path: S2-4.*--delta 30"):
        codecore.estimate(**files, method="sparse", noise=0)
    result = codecore.estimate(**files)
    assert result.counts_fit["status"].tolist() == ["used", "on no path"]
    assert any("S2-4" in warning for warning in result.summary["warnings"])
