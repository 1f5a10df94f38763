"""A network, its counts and a demand, as the GMNS files that Path4GMNS reads."""

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats, Ints, Strings
from codecore.network.model import Network


def network_files(network: Network) -> dict[str, str]:
    """Return the text of `node.csv` and `link.csv`. A link's id is its position."""
    nodes, links = network.nodes, network.links
    arrivals = _arrival_ids(network)
    node = pd.DataFrame(
        {"node_id": np.append(nodes.ids, arrivals), "zone_id": np.tile(nodes.zone_ids, 2)}
    )
    link = pd.DataFrame(
        {
            "link_id": np.arange(len(links)),
            "from_node_id": nodes.ids[links.tail],
            "to_node_id": arrivals[links.head],
            # It stops reading links at the first of length 0, which it takes for a connector.
            "length": np.maximum(links.length, 1e-6),
            "lanes": 1,
            "free_speed": 60,
            # These overrule length, speed and lanes, so no unit needs converting, and a
            # capacity of 1 with the real one folded into B gives the right times.
            "VDF_fftt1": links.minutes,
            "VDF_cap1": links.capacity,
            "VDF_alpha1": links.bpr_b,
            "VDF_beta1": links.bpr_power,
        }
    )
    return {
        "node.csv": node.drop_duplicates().assign(x_coord=0, y_coord=0).to_csv(index=False),
        "link.csv": link.to_csv(index=False),
    }


def demand_file(trips: pd.DataFrame) -> dict[str, str]:
    """Return the text of `demand.csv`."""
    names = {"origin": "o_zone_id", "destination": "d_zone_id", "trips": "volume"}
    return {"demand.csv": trips[list(names)].rename(columns=names).to_csv(index=False)}


def measurement_file(network: Network, counted: Ints, counts: Floats) -> dict[str, str]:
    """Return the text of `measurement.csv`, for counts on these links."""
    columns = {
        "measurement_type": "link",
        "from_node_id": network.nodes.ids[network.links.tail[counted]],
        "to_node_id": _arrival_ids(network)[network.links.head[counted]],
        # It would ignore a count below 1.
        "count": np.maximum(counts, 1),
    }
    return {"measurement.csv": pd.DataFrame(columns).to_csv(index=False)}


def _arrival_ids(network: Network) -> Strings:
    """GMNS has no first through node, so links into a centroid end at a twin with no way out."""
    nodes = network.nodes
    return np.where(nodes.through, nodes.ids, nodes.ids + "_in")
