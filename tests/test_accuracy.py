"""The README's accuracy, measured again."""

import re

import numpy as np
import pandas as pd

import codecore
from tests.manual import ROOT


def test_anaheim_has_the_hidden_error_that_the_readme_states(shared, tmp_path):
    (stated,) = re.findall(r"^\| Anaheim[^|]*\| (\d+) \|", (ROOT / "README.md").read_text(), re.M)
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
    assert round(100 * np.sqrt(np.mean(misses**2)) / hidden["count"].mean()) == int(stated)
