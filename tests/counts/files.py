"""Small count files, and the street maps to put them on."""

import json

import numpy as np

from codecore.core.files import InputFile
from codecore.core.notices import Level, at_level
from codecore.counts.cleaning.combine import combine_rows
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from tests.networks import make_network, text

METRE = 1 / 111_320
"""In degrees, near the equator."""


def file_of(content, name="c.csv"):
    if isinstance(content, InputFile):
        return content
    return InputFile(name, content if isinstance(content, bytes) else content.encode())


def read(content, locations=None, **settings):
    places = locations and file_of(locations, "sites.csv")
    return read_counts(file_of(content), locations=places, **settings)


def flows(content, *columns, **settings):
    """Return the count of each site in use, after any other columns that are asked for."""
    sites = combine_rows(read(content, **settings)).sites.query("status == 'used'")
    sites = sites.assign(count=sites["count"].round(6))
    return sites[[*columns, "count"]].to_numpy().tolist() if columns else sites["count"].tolist()


def hours(content, **settings):
    return sorted(set(read(content, **settings).rows["hours"].round(6)))


def warned(found):
    return {each.code for each in at_level(Level.WARNING, found.notes)}


def basis(found, topic):
    return next(each.basis for each in found.statements if each.topic == topic)


def streets(points, *links):
    """Build a network from points in metres and links of (tail, head, class, name)."""
    return make_network(
        [link[:2] for link in links],
        lonlat=np.array(points) * METRE + (10, 0),
        road_class=text(link[2] for link in links),
        names=text(link[3] for link in links),
    )


def crossroads():
    """Links 0 to 3 arrive from the north, east, south and west, and 4 to 7 leave by those arms."""
    arms = [(arm, "primary", ("Elm Road", "Oak Street")[(arm + 1) % 2]) for arm in (1, 2, 3, 4)]
    return streets(
        [(0, 0), (0, 200), (200, 0), (0, -200), (-200, 0)],
        *((arm, 0, *rest) for arm, *rest in arms),
        *((0, arm, *rest) for arm, *rest in arms),
    )


def at(x, y):
    """Return `lat,lon` for a point in metres."""
    return f"{y * METRE:.8f},{10 + x * METRE:.8f}"


def matched(network, content, corrections=(), **settings):
    return match_counts(read(content, **settings), network, corrections=corrections)


def on_links(found):
    """Return the count that lies on each set of links."""
    links = (tuple(np.flatnonzero(row).tolist()) for row in found.on_links.toarray())
    return {its: count for its, count in zip(links, found.sites["count"], strict=True) if its}


def geojson(*features):
    """Return a file of (kind, coordinates, properties)."""
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": where}, "properties": fields}
        for kind, where, fields in features
    ]
    return file_of(json.dumps({"type": "FeatureCollection", "features": listed}), "c.geojson")
