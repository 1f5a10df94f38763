"""Where a zone that is placed by hand joins the streets, and what the place is called."""

import numpy as np
import shapely

from codecore.core.arrays import Floats, Ints
from codecore.core.errors import InputError
from codecore.network.geometry import to_metres
from codecore.network.model import Network
from codecore.tables.coordinates import in_degree_range
from codecore.zones.automatic import from_the_middle
from codecore.zones.connectors import FURTHEST_M, street_gaps
from codecore.zones.external_stations import possible_stations
from codecore.zones.names import junction_name, station_name, street_names
from codecore.zones.streets import survey_streets


class Junctions:
    """The nodes of a network at which a zone can be."""

    def __init__(self, network: Network) -> None:
        self._network, self._project = network, to_metres(network)
        lonlat, geometry = network.nodes.lonlat, network.links.geometry
        assert lonlat is not None
        assert geometry is not None
        streets = survey_streets(network, lonlat)
        self._xy, self._lines = streets.xy, shapely.transform(geometry, self._project)
        # In a planning network, a dead end is a centroid and not a road that goes on.
        is_planned = any(network.nodes.zone_ids)
        stations = [] if is_planned else possible_stations(network, streets)
        self._station_at = {node: station for station in stations for node in station.nodes}
        at_station = np.isin(np.arange(len(lonlat)), list(self._station_at))
        self._nodes = np.flatnonzero(streets.suits_zone | at_station)

    def nearest(self, lonlat: Floats) -> tuple[Ints, str]:
        """Return the nodes and the kind of a zone at a point, as a zone file would have them."""
        if not in_degree_range(lonlat):
            raise InputError("That is not a position on Earth. Choose a place on the streets.")
        xy = self._project(lonlat)
        gap = street_gaps(np.array([shapely.Point(xy)]), self._lines)[0]
        if gap > FURTHEST_M:
            raise InputError(
                f"That place is {gap / 1000:,.1f} km from the nearest street. Choose one within "
                f"{FURTHEST_M:.0f} m of the streets."
            )
        if not len(self._nodes):
            raise InputError("No junction here can take a zone. Give a zone file with node ids.")
        node = int(self._nodes[np.linalg.norm(self._xy[self._nodes] - xy, axis=1).argmin()])
        station = self._station_at.get(node)
        return (np.array(station.nodes), station.kind) if station else (np.array([node]), "inner")

    def name(self, nodes: Ints, kind: str) -> str:
        """Return what an automatic zone there would be called. It may be empty."""
        (streets,) = street_names(self._network, nodes[:1])
        if kind == "inner":
            return junction_name(streets)
        return station_name(streets, from_the_middle(self._xy, [nodes[0]])[0])
