"""A count file for the user to fill in."""

import csv
import io
from collections.abc import Sequence

import numpy as np
import shapely

from codecore.counts.matching.streets import Streets
from codecore.network.bearings import compass_point
from codecore.network.model import Network, class_rank

_EXAMPLES = 4
_BY_POSITION = ("site_id", "street", "lat", "lon", "direction", "count")


def counts_template(network: Network | None) -> bytes:
    """Return a CSV file whose example rows lie on the network's main roads.

    The counts are left empty, so that an example that is not replaced cannot pass for data.
    """
    text = io.StringIO()
    csv.writer(text).writerows(_rows(network))
    return text.getvalue().encode("utf-8-sig")


def _rows(network: Network | None) -> Sequence[tuple[str, ...]]:
    if network is None:
        place = ("High Street", "51.50000", "-0.10000")
        return [_BY_POSITION, ("S1", *place, "N", ""), ("S2", *place, "S", "")]
    links, ids = network.links, network.nodes.ids
    examples = np.lexsort((-links.length, class_rank(links.road_class)))[:_EXAMPLES]
    if links.geometry is None:
        return [("site_id", "from_node", "to_node", "count")] + [
            (f"S{number}", _inert(ids[links.tail[link]]), _inert(ids[links.head[link]]), "")
            for number, link in enumerate(examples, start=1)
        ]
    streets = Streets(network)
    along = streets.lengths[examples] / 2
    middles = [
        shapely.line_interpolate_point(links.geometry[link], 0.5, normalized=True)
        for link in examples
    ]
    return [_BY_POSITION] + [
        (
            f"S{number}",
            _inert(links.names[link] or links.refs[link]),
            f"{middle.y:.6f}",
            f"{middle.x:.6f}",
            compass_point(bearing),
            "",
        )
        for number, (link, middle, bearing) in enumerate(
            zip(examples, middles, streets.local_bearings(examples, along), strict=True), start=1
        )
    ]


def _inert(text: str) -> str:
    """Return text that a spreadsheet will not run as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not text[1:].isdigit()
    return f"'{text}" if is_formula else text
