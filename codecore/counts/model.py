"""Counts as they were read, and as they lie on a network."""

from dataclasses import dataclass

import pandas as pd
from scipy.sparse import csr_array

from codecore.arrays import Bools, Ints

USED = "used"
"""The status of a row or site that goes into the estimate. Any other comes with a reason."""


@dataclass(frozen=True, eq=False)
class Counts:
    """Every observation in a file, usable or not.

    `rows` has the columns `row` (its line in the file), `site_id`, `street`, `lat`, `lon`,
    `direction`, `from_node`, `to_node`, `link_id`, `start`, `hours`, `count`, `status` and
    `reason`. Text that is absent is the empty string; numbers and times are NaN and NaT.
    """

    source: str
    rows: pd.DataFrame
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class MatchedCounts:
    """One value for each site and direction, and the links whose flows add up to it.

    `sites` has a range index and the columns `site_id`, `street`, `lat`, `lon`, `direction`,
    `count`, `error` (the site's own relative error, or NaN), `distance_m` (to the street that it
    was matched to, or NaN), `status` and `reason`. Sites that are not used stay in it.
    """

    source: str
    sites: pd.DataFrame
    on_links: csr_array
    """Sites by links: 1 where a vehicle on the link is counted at the site."""
    on_turns: Ints
    """Rows of (site, from link, to link): a vehicle that makes the turn is counted at the site."""
    hours: float
    """The time that each value of `count` covers, which is also the unit of the flows."""
    notes: tuple[str, ...] = ()

    @property
    def used(self) -> Bools:
        """Which sites go into the estimate."""
        return (self.sites["status"] == USED).to_numpy()
