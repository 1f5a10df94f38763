"""Counts as they were read, and as they lie on a network."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.core.notices import Level, Notice, at_level
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Statement

USED = "used"
"""The status of a row or site that goes into the estimate. Any other comes with a reason."""

NO_COUNT = "no count"
NO_LOCATION = "no location"
INVALID = "invalid"
NOT_IN_NETWORK = "not in network"
TOO_FAR = "too far"
NO_SUCH_DIRECTION = "no such direction"
AMBIGUOUS = "ambiguous"
EXCLUDED = "excluded"
IN_A_SUM = "in a sum"
UNKNOWN_DIRECTION = "unknown direction"
OTHER_PERIOD = "other period"
OTHER_CLASS = "other class"
INCOMPLETE = "incomplete"
DUPLICATE = "duplicate"
DEAD = "dead"
STUCK = "stuck"
TOO_LOW = "implausibly low"
ESTIMATED = "estimated"
NOT_CHOSEN = (OTHER_PERIOD, OTHER_CLASS, ESTIMATED)
"""The statuses of rows that have no fault."""
_ONLY_A_TOTAL = "The site has only a total, which counts towards all the classes together."

ON_ARM, AT_JUNCTION = "arm", "junction"
"""Where the position of a count of arriving traffic lies."""
JOINED_BY = " + "
"""Stands between the ids of detectors that are added into one site."""
MAX_OBSERVATIONS = 4_000_000

PLACE_COLUMNS = (
    *("from_node", "via_node", "to_node", "link_id", "junction", "movement", "screenline"),
    *("from_street", "to_street", "to_link"),
)
"""With the site, direction and position, these tell one counted flow from another."""


@dataclass(frozen=True, eq=False)
class Counts:
    """Every observation in a file, usable or not.

    `rows` has the columns `row` (its line in the file), `site_id`, `street`, `road_class`, `lat`,
    `lon`, `direction`, the `PLACE_COLUMNS`, `side`, `part`, `year`, `start`, `hours`, `count`,
    `error`, `status` and `reason`. Text that is absent is the empty string; numbers and times are
    NaN and NaT. A direction is a compass point, a bearing such as `135°`, or `both`. A movement is
    `left`, `through`, `right` or `u-turn`. Rows of one site and time add up where they differ in
    `side` (an agency's code for half of a two-way total) or `part` (a lane or a vehicle class).
    `arm` marks a count of the traffic that arrives at a junction, and `is_inferred` one whose
    direction no column gave. With classes to estimate, each has a `share_column`.
    """

    source: str
    rows: pd.DataFrame
    notes: tuple[Notice, ...] = ()
    settings: CountSettings = field(default_factory=CountSettings)
    """What was asked for, with the columns that were guessed: the mapping to save."""
    has_dates: bool = False
    """If not, a `start` lies on 1 January, and only its time of day has a meaning."""
    has_times: bool = False
    statements: tuple[Statement, ...] = ()


@dataclass(frozen=True, eq=False)
class MatchedCounts:
    """One value for each site and direction, and the links whose flows add up to it.

    `sites` has a range index and the columns `site_id`, `street`, `lat`, `lon`, `direction`,
    `count`, `error` (the site's own relative error, or NaN), `distance_m` (to the street that it
    was matched to, or NaN), `status` and `reason`. Sites that are not used stay in it. It also
    has the file's `from_node`, `to_node` and `link_id`, `row` (the site's first line), `repeats`
    (the rows averaged), `matched_to` (the street's name), `doubt` (why to check the match) and
    `advice` (what to do about a site that could not be placed).
    """

    source: str
    sites: pd.DataFrame
    on_links: csr_array
    """Sites by links: 1 where a vehicle on the link is counted at the site."""
    on_turns: Ints
    """Rows of (site, from link, to link): the site counts a vehicle on the one, then the other.

    Other links may lie between them, as across a median or round a roundabout.
    """
    hours: float
    """The time that each value of `count` covers, which is also the unit of the flows."""
    notes: tuple[Notice, ...] = ()
    by_class: dict[str, Floats] = field(default_factory=dict)
    """Each vehicle class's part of `count`, or NaN at a site that has only a total."""

    @property
    def warnings(self) -> list[Notice]:
        """Those of the notes that the user should act on."""
        return at_level(Level.WARNING, self.notes)

    @property
    def used(self) -> Bools:
        """Which sites go into the estimate."""
        return (self.sites["status"] == USED).to_numpy()

    def of_class(self, name: str) -> "MatchedCounts":
        """Return the counts of one vehicle class. A site with only a total is not used."""
        values = self.by_class.get(name, np.full(len(self.sites), np.nan))
        sites = self.sites.assign(count=values)
        sites.loc[self.used & np.isnan(values), ["status", "reason"]] = NO_COUNT, _ONLY_A_TOTAL
        return replace(self, sites=sites, by_class={})

    def canonical_order(self) -> Ints:
        """Return the sites in an order that follows from where they lie, and not from the file."""
        links = np.split(self.on_links.indices, self.on_links.indptr[1:-1])
        lies_on = [sorted((link, -1) for link in each.tolist()) for each in links]
        for site, *turn in sorted(self.on_turns.tolist()):
            lies_on[site].append((turn[0], turn[1]))
        values = self.sites[["count", "error"]].fillna(-1).to_numpy().tolist()
        ids = self.sites["site_id"].tolist()
        order = sorted(
            range(len(ids)), key=lambda n: (not lies_on[n], lies_on[n], values[n], ids[n])
        )
        return np.array(order, dtype=np.int64)

    def reordered(self, order: Ints) -> "MatchedCounts":
        """Return the same counts with site `order[i]` as the i-th."""
        turns = np.column_stack([np.argsort(order)[self.on_turns[:, 0]], self.on_turns[:, 1:]])
        return replace(
            self,
            sites=self.sites.take(order).reset_index(drop=True),
            on_links=self.on_links[order],
            on_turns=turns[np.lexsort(turns.T[::-1])],
            by_class={name: values[order] for name, values in self.by_class.items()},
        )


def check_count(source: str, counts: int) -> None:
    """Refuse more counts than would fit in a laptop's memory."""
    if counts > MAX_OBSERVATIONS:
        raise InputError(
            f"{source} holds more than the limit of {MAX_OBSERVATIONS:,} counts. Keep "
            "only the sites and days that you need."
        )


def share_column(vehicle_class: str) -> str:
    """Return the column of `Counts.rows` that has a class's share of each count."""
    return f"share of {vehicle_class}"


def ids_of(site_id: str) -> set[str]:
    """Return the ids that find a site: its own, and those of any detectors added into it."""
    return {site_id, *site_id.split(JOINED_BY)}


def no_counts(link_count: int) -> MatchedCounts:
    """Return no sites, on a network with this many links."""
    sites = pd.DataFrame(columns=["site_id", "count", "error", "lat", "lon", "status"])
    return MatchedCounts("", sites, csr_array((0, link_count)), np.empty((0, 3), dtype=int), 1.0)


def with_advice(sites: pd.DataFrame) -> pd.DataFrame:
    """Return the sites for the analyst, with what to do about each `reason` after it."""
    if "advice" not in sites:
        return sites
    return sites.assign(reason=(sites["reason"] + " " + sites["advice"].fillna("")).str.rstrip())


def named_sites(sites: pd.DataFrame) -> str:
    """Return the first few sites by id and street, for a message."""
    pairs = zip(sites["site_id"], sites["street"], strict=True)
    return first_few([f"{site} ({street})" if street else site for site, street in pairs])
