"""Tooltips that say which stretch of which street a line is."""

from collections.abc import Mapping

import numpy as np

from codecore.core.arrays import Bools, Ints
from codecore.network.model import Network
from codecore.network.naming import cross_streets, headings, link_labels
from codecore.outputs.figures.mapping.layers import Texts, Tips
from codecore.outputs.figures.text import NO_COUNT_BEARS


def link_tips(
    network: Network,
    rows: Mapping[str, Texts],
    links: Ints | None = None,
    *,
    assumed: Bools | None = None,
) -> Tips:
    """Return each link's street, the rows, its heading and ends, and a caution if it is `assumed`.

    Without `links`, they are all of the network's.
    """
    links = np.arange(len(network.links)) if links is None else links
    starts, ends = cross_streets(network, links)
    place = {"Heading": headings(network, links), "From": starts, "To": ends}
    if assumed is not None and assumed.any():
        place["Caution"] = np.where(assumed, NO_COUNT_BEARS, "")
    return Tips(link_labels(network, links), {**rows, **place})


def street_tips(network: Network, rows: Mapping[str, Texts], links: Ints) -> Tips:
    """Return the same for links that stand for both directions."""
    starts, ends = cross_streets(network, links)
    return Tips(link_labels(network, links), {**rows, "Between": starts, "And": ends})
