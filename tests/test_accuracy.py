"""The manual's accuracy, measured again where that is quick."""

import re

import numpy as np
import pandas as pd

import codecore
from tests.manual import ROOT


def row(page, start):
    """Return the numbers in the first row of a table that starts so."""
    lines = (ROOT / page).read_text().splitlines()
    cells = next(line for line in lines if line.startswith(f"| {start}")).split("|", 2)[2]
    return [float(number) for number in re.findall(r"[\d.]+", cells)]


def test_the_readme_repeats_the_means_of_the_towns():
    starts = "Error, as", "The median miss", "The typical miss"
    ours, forest = zip(*(row("README.md", start) for start in starts), strict=True)
    assert [*ours, *forest] == row("docs/reference/accuracy.md", "**Mean**")[:6]


def test_oxford_is_as_a_reviewer_would_expect(shared):
    folder = shared / "streets" / "oxford"
    out = codecore.estimate(
        network=folder / "oxford.osm.bz2", counts=folder / "sites.csv", hours=24
    )
    assert (
        out.summary["hidden"]["percent_rmse"]
        < 1.25 * row("docs/reference/accuracy.md", "Oxford")[1]
    )
    assert all(check["passed"] for check in out.summary["checks"])
    largest = out.od_matrix.nlargest(4, "trips")
    pairs = {*zip(largest["origin_name"], largest["destination_name"], strict=True)}
    assert {("A34 (N)", "A34 (SW)"), ("A34 (SW)", "A34 (N)")} <= pairs
    homes = out.link_flows.query("road_class == 'residential'")["flow"]
    assert (homes < 0.5).mean() < 0.05
    assert homes.max() < 6000


def test_anaheim_has_the_hidden_error_that_the_manual_states(shared, tmp_path):
    stated = row("docs/reference/accuracy.md", "Anaheim")[0]
    folder = shared / "cases" / "anaheim"
    sites = pd.read_csv(folder / "sites.csv")
    given, hidden = (sites[sites["fold"] == fold].drop(columns="fold") for fold in (0, 1))
    assert len(given) + len(hidden) == len(sites)
    given.to_csv(tmp_path / "given.csv", index=False)
    hidden.assign(count=1000).to_csv(tmp_path / "blanked.csv", index=False)
    estimate = codecore.estimate(
        network=folder / "anaheim_net.tntp",
        counts=tmp_path / "given.csv",
        validation=tmp_path / "blanked.csv",
        holdout=False,
    )
    estimated = estimate.counts_fit.set_index("site_id").loc[hidden["site_id"], "estimated"]
    misses = estimated.to_numpy() - hidden["count"].to_numpy()
    assert round(100 * np.sqrt(np.mean(misses**2)) / hidden["count"].mean()) == round(stated)
