"""The links of a network under the names of their streets, to choose from."""

import numpy as np
import pandas as pd

from codecore.core.units import flow_unit
from codecore.network.model import Network
from codecore.network.naming import link_labels, sections
from codecore.outputs.figures.text import amount
from codecore.pipeline.result import Result
from codecore.ui.state.session import workspace
from codecore.zones.names import distinct_names, natural_order


class StreetIndex:
    """`labels` has each link's street, and `in_order` each street once."""

    def __init__(self, network: Network) -> None:
        self.network, self.labels = network, link_labels(network, np.arange(len(network.links)))
        self.in_order = natural_order(set(self.labels))

    def sections(self, street: str, result: Result) -> "pd.Series[int]":
        """Return a street's links under distinct words, the busiest first."""
        flows, unit = result.link_flows, flow_unit(result.study.counts.hours)
        links = np.flatnonzero(self.labels == street)
        links = links[np.argsort(-flows[links], kind="stable")]
        words = distinct_names(
            " · ".join(filter(None, (f"{amount(flow)} {unit}", section)))
            for flow, section in zip(
                flows[links].tolist(), sections(self.network, links), strict=True
            )
        )
        return pd.Series(links, words)


def street_index(network: Network) -> StreetIndex:
    """Return the index, which is made once for each network."""
    return workspace().view("street_index", StreetIndex, network)
