"""The counts of a study that has none yet."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.counts.model import MatchedCounts


def no_counts(link_count: int) -> MatchedCounts:
    """Return no sites, on a network with this many links."""
    sites = pd.DataFrame(columns=["site_id", "count", "error", "lat", "lon", "status"])
    return MatchedCounts("", sites, csr_array((0, link_count)), np.empty((0, 3), dtype=int), 1.0)
