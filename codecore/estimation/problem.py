"""What every estimator is given."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from codecore.assignment.costs import LinkCosts, congested_costs
from codecore.core.arrays import Bools, Floats, Ints
from codecore.counts.model import MatchedCounts
from codecore.counts.vehicle_classes import pcu_factors
from codecore.estimation.classes.lorries import LorryRoutes
from codecore.estimation.classes.pcu import link_pcu
from codecore.estimation.observations.counts import count_sigma, site_incidence
from codecore.estimation.observations.known import fixed_rows, given_weights
from codecore.estimation.observations.places import site_places
from codecore.estimation.observations.prior import PriorTrips, prior_trips
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.observations.routes import with_named_paths
from codecore.estimation.observations.samples import Evidence, sample_evidence
from codecore.estimation.observations.totals import PairRows, total_rows
from codecore.estimation.settings import EstimateSettings
from codecore.estimation.sparse.feasible import Fixed
from codecore.estimation.street_trips.model import Town
from codecore.estimation.street_trips.scope import is_town
from codecore.estimation.street_trips.town import model_town
from codecore.network.model import Network
from codecore.paths.costs import link_costs
from codecore.paths.model import PathSet
from codecore.paths.reach import Reach, Reacher
from codecore.paths.settings import PathSettings
from codecore.paths.supplied import pair_positions
from codecore.paths.turns import TurnGraph, turn_graph
from codecore.zones.model import Zones


@dataclass(frozen=True, eq=False)
class Problem:
    """A study without its validation counts, with the work that all fits of it share.

    An estimator also takes the sites that it may see, as rows of `counts.sites`. Nothing that is
    kept here depends on which those are, so a hidden count cannot leak through it.
    """

    network: Network
    zones: Zones
    listed_paths: PathSet
    counts: MatchedCounts
    prior_data: PriorData
    path_settings: PathSettings
    settings: EstimateSettings
    known_town: Town | None = None
    """The `town`, where the caller has kept it from an earlier estimate."""

    @cached_property
    def evidence(self) -> Evidence | None:
        """What the samples of routes and pairs saw."""
        return sample_evidence(self.prior_data, self._named_paths, self.network, self.zones)

    @property
    def paths(self) -> PathSet:
        """The listed paths, those that the user's splits and weights name, and sampled routes."""
        return self._named_paths if self.evidence is None else self.evidence.paths

    @cached_property
    def prior(self) -> PriorTrips | None:
        """The earlier matrix."""
        return prior_trips(self.prior_data, self.paths, self.zones)

    @cached_property
    def totals(self) -> PairRows | None:
        """The trips that zones, or all of them, are known to have."""
        return total_rows(self.prior_data, self.paths, self.zones)

    @cached_property
    def values(self) -> Floats:
        """The count at every site."""
        return self.counts.sites["count"].to_numpy(dtype=float)

    @cached_property
    def sigma(self) -> Floats:
        """Its standard error."""
        error = self.counts.sites["error"].fillna(self.settings.noise)
        return count_sigma(self.values, error.to_numpy(dtype=float))

    @cached_property
    def places(self) -> Ints:
        """A label for every site, the same for those that must be hidden together."""
        return site_places(self.counts, self.network)

    @cached_property
    def cost(self) -> Floats:
        """What drivers minimise on each link, at free flow."""
        return link_costs(self.network, self.path_settings)

    @property
    def pcu(self) -> dict[str, float]:
        """The passenger car units of one vehicle of each class."""
        return pcu_factors(self.counts.by_class, self.settings.pcu)

    @cached_property
    def graph(self) -> TurnGraph:
        """The legal moves."""
        return turn_graph(self.network, self.zones)

    @property
    def is_town(self) -> bool:
        """Whether the anchored estimator models trips from door to door."""
        return is_town(self.network, self.zones, self.listed_paths)

    @cached_property
    def town(self) -> Town:
        """Those trips, before any count is seen."""
        inputs = self.network, self.zones, self.listed_paths, self.path_settings
        return self.known_town or model_town(*inputs)

    @cached_property
    def from_door_to_door(self) -> "Problem":
        """The same problem, with the town's trips for its listed paths."""
        paths, listed = self.town.trips.paths, self.listed_paths
        if (splits := self.prior_data.known_splits) is not None:
            # The rest of a split needs another route, and the town may have drawn only one.
            named = listed.pair_rows(pair_positions(splits, self.zones))
            others = listed.take(np.flatnonzero(np.isin(listed.pair, named)))
            paths = PathSet.joined([paths, others], paths.link_count)
        return replace(self, listed_paths=paths, known_town=self.town)

    @cached_property
    def lorry_routes(self) -> LorryRoutes:
        """The ways round the roads that are closed to lorries."""
        drivers = self.town if self.is_town else self
        may_add = not self.listed_paths.supplied
        return LorryRoutes(self.zones, drivers.graph, drivers.cost, may_add=may_add)

    def congested_costs(self, sites: Ints) -> LinkCosts:
        """Return `cost` as it rises with the flow of all vehicles, in the mix that sites show."""
        costs = congested_costs(self.network, self.path_settings, self.counts.hours)
        if not self.counts.by_class:
            return costs
        return costs._replace(
            delay=costs.delay * link_pcu(self.counts, sites, self.pcu) ** costs.power
        )

    def place_count(self, sites: Ints | Bools) -> int:
        """Return at how many places these sites are."""
        return len(np.unique(self.places[sites]))

    def incidence(self, paths: PathSet) -> csr_array:
        """Return paths by sites: how many times the site counts a vehicle on the path."""
        return self._incidence if paths is self.paths else site_incidence(self.counts, paths)

    def prior_on(self, paths: PathSet) -> Floats | None:
        """Return the prior for each of `paths.pairs`, among which an estimator may have added."""
        if self.prior is None:
            return None
        trips = np.zeros(len(paths.pairs))
        trips[paths.pair_rows(self.paths.pairs)] = self.prior.trips
        return trips

    def fixed(self, paths: PathSet) -> Fixed | None:
        """Return the known flows and splits, over these paths."""
        return fixed_rows(self.prior_data, paths, self.network, self.zones)

    def weights(self, paths: PathSet) -> Floats | None:
        """Return the weights that the user gave, over these paths."""
        return given_weights(self.prior_data, paths, self.network, self.zones)

    def site_targets(self, sites: Ints) -> tuple[Ints, Ints]:
        """Return the links and turns of these sites, and the position in `sites` of each."""
        on_links, turns = self.counts.on_links[sites].tocoo(), self.counts.on_turns
        turns = turns[np.isin(turns[:, 0], sites)]
        targets = [np.column_stack([on_links.col, np.full(on_links.nnz, -1)]), turns[:, 1:]]
        return np.vstack(targets), np.append(on_links.row, np.searchsorted(sites, turns[:, 0]))

    def reach(self, targets: Ints) -> Reach:
        """Return paths through these links and turns."""
        return self._reacher.paths_through(targets)

    @cached_property
    def _named_paths(self) -> PathSet:
        paths = self.listed_paths
        for table in (self.prior_data.known_splits, self.prior_data.weights):
            paths = with_named_paths(paths, table, self.network, self.zones)
        return paths

    @cached_property
    def _incidence(self) -> csr_array:
        return site_incidence(self.counts, self.paths)

    @cached_property
    def _reacher(self) -> Reacher:
        wanted = np.full((len(self.zones), len(self.zones)), not self.listed_paths.pairs_chosen)
        wanted[self.paths.origin, self.paths.destination] = True
        return Reacher(self.network, self.zones, self.graph, self.cost, self.path_settings, wanted)
