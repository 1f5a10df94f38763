"""A small result whose flows are known, with names that try to be code."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.analysis.validation.fit import site_fit
from codecore.counts.model import MatchedCounts
from codecore.paths.model import PathSet
from codecore.pipeline.result import Result
from codecore.pipeline.study import Study
from codecore.zones.model import Zones
from tests.networks import make_network, text

HOSTILE = (
    "</script><img src=x onerror=window.ran=1><b>b</b> ${window.ran=1} `\\ $x$ &amp; "
    "{{ 'a' }} {% x %} {# %{y} map_div2 alert(coords); \"ß"
)
ZONE = "<i>$z$</i>&lt;"
LONLAT = [(24, 60), (24.02, 60), (24.02, 60.006), (24, 60.006)]


def square_result(*, lonlat=LONLAT, flows=(900, 300, 400), hours=1, km_per_unit=1.0):
    """Paths 0→1→2 and 0→3→2 share a pair, and 1→0 runs back along the southern street."""
    network = make_network(
        [(0, 1), (1, 0), (1, 2), (0, 3), (3, 2)],
        minutes=[2, 2, 1, 1, 4],
        length=np.array([1.1, 1.1, 0.7, 0.7, 1.3]),
        lonlat=lonlat,
        names=text([HOSTILE, HOSTILE, "East Street", "West Street", "North Street"]),
    )
    network = replace(network, km_per_unit=km_per_unit, from_osm=True, is_street_map=True)
    zones = Zones(
        ids=text("abc"),
        names=text([ZONE, "Harbour", "Station"]),
        kinds=text(["gate", "inner", "exit"]),
        nodes=tuple(np.arange(3)[:, None]),
        lonlat=None if lonlat is None else network.nodes.lonlat[:3],
        territory=np.full(4, -1),
    )
    paths = PathSet(*map(np.array, ([0, 0, 1], [2, 2, 0], [0, 2, 4, 5], [0, 2, 3, 4, 1])), 5)
    sites = pd.DataFrame(
        {
            "site_id": [HOSTILE, "B", "C", "D"],
            "street": "",
            "lat": [60.0001, np.nan, np.nan, 60.003],
            "lon": [24.005, np.nan, np.nan, 24.01],
            "direction": ["E", "", "", ""],
            "count": [880.0, 100, 800, 50],
            "error": np.nan,
            "distance_m": [11, np.nan, np.nan, 330],
            "status": ["used", "used", "used", "too far"],
            "reason": ["", "", "", f"Far from {HOSTILE}"],
        }
    )
    on_links = csr_array((np.ones(3), ([0, 1, 2], [0, 1, 4])), shape=(4, 5))
    counts = MatchedCounts("counts.csv", sites, on_links, np.empty((0, 3), dtype=int), hours)
    flows = np.array(flows, dtype=float)
    fit = site_fit(counts, paths, flows, role="calibration", flow_hours=hours)
    return Result(Study(network, zones, paths, counts), paths, flows, "sparse", fit)


def checked_result():
    """Only site one, on 0→1, is used. It is suspect, and its path alone passes a count."""
    result = square_result()
    counts = result.study.counts
    counts = replace(counts, sites=counts.sites.assign(status=["used", *["too far"] * 3]))
    fit = site_fit(counts, result.paths, result.flows, role="calibration", flow_hours=1)
    evidence = ["suspect", "expected", "expected_sd", "when_hidden", "by_regression"]
    fit.loc[0, evidence] = [True, 280, 50, 310, 640]
    ranges = (result.link_flows / 2, result.link_flows * 2)
    return replace(result, study=replace(result.study, counts=counts), fit=fit, link_ranges=ranges)
