"""Tooltips that say which stretch of which street a line is."""

from collections.abc import Mapping

import numpy as np

from codecore.core.arrays import Ints
from codecore.network.model import Network
from codecore.network.naming import cross_streets, headings, link_labels
from codecore.outputs.figures.mapping.layers import Texts, Tips


def link_tips(network: Network, rows: Mapping[str, Texts], links: Ints | None = None) -> Tips:
    """Return the rows under each link's street, and then its heading and ends. None means all."""
    links = np.arange(len(network.links)) if links is None else links
    starts, ends = cross_streets(network, links)
    place = {"Heading": headings(network, links), "From": starts, "To": ends}
    return Tips(link_labels(network, links), {**rows, **place})


def street_tips(network: Network, rows: Mapping[str, Texts], links: Ints) -> Tips:
    """Return the same for links that stand for both directions."""
    starts, ends = cross_streets(network, links)
    return Tips(link_labels(network, links), {**rows, "Between": starts, "And": ends})
