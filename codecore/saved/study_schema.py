"""The keys under which all that an estimate depends on is saved. A key is never renamed."""

from codecore.counts.model import MatchedCounts
from codecore.estimation.knowledge import Knowledge
from codecore.network.model import Links, Network, Nodes
from codecore.result import Study
from codecore.routes.model import PathSet
from codecore.saved import checks
from codecore.saved.codecs import FLAG, NUMBER, TEXT, WHOLE, Codec, Many, Maybe, Record, Shared
from codecore.saved.input_schema import ESTIMATE_SETTINGS, PATH_SETTINGS
from codecore.saved.members import (
    BY_ROW,
    FLAGS,
    FLOAT_ROWS,
    FLOATS,
    INT_ROWS,
    INTS,
    LINES,
    RAGGED_INTS,
    TEXTS,
    table,
)
from codecore.zones.model import Zones

SITE_TEXTS = "site_id street direction movement status reason"
_NODES = Record(
    Nodes,
    {
        "ids": ("ids", TEXTS),
        "lonlat": ("lonlat", Maybe(FLOAT_ROWS)),
        "through": ("through", FLAGS),
        "on_edge": ("on_edge", FLAGS),
        "zone_ids": ("zone_ids", TEXTS),
    },
)
_LINKS = Record(
    Links,
    {
        "ids": ("ids", TEXTS),
        "from_node": ("tail", INTS),
        "to_node": ("head", INTS),
        "length": ("length", FLOATS),
        "minutes": ("minutes", FLOATS),
        "capacity": ("capacity", FLOATS),
        "bpr_b": ("bpr_b", FLOATS),
        "bpr_power": ("bpr_power", FLOATS),
        "road_class": ("road_class", TEXTS),
        "lanes": ("lanes", FLOATS),
        "speed_limit": ("speed_limit", FLOATS),
        "names": ("names", TEXTS),
        "road_numbers": ("refs", TEXTS),
        "shapes": ("geometry", Maybe(LINES)),
    },
)
NETWORK = Shared(
    "networks",
    Record(
        Network,
        {
            "name": ("name", TEXT),
            "nodes": ("nodes", _NODES),
            "links": ("links", _LINKS),
            "km_per_unit": ("km_per_unit", Maybe(NUMBER)),
            "banned_turns": ("banned_turns", INT_ROWS),
            "from_osm": ("from_osm", FLAG),
            "notes": ("notes", Many(TEXT)),
        },
        checks.network,
    ),
)
ZONES = Shared(
    "zones",
    Record(
        Zones,
        {
            "ids": ("ids", TEXTS),
            "names": ("names", TEXTS),
            "kinds": ("kinds", TEXTS),
            "nodes": ("nodes", RAGGED_INTS),
            "lonlat": ("lonlat", Maybe(FLOAT_ROWS)),
            "territory": ("territory", INTS),
            "notes": ("notes", Many(TEXT)),
        },
    ),
)
PATHS = Shared(
    "paths",
    Record(
        PathSet,
        {
            "origin": ("origin", INTS),
            "destination": ("destination", INTS),
            "offsets": ("offsets", INTS),
            "links": ("links", INTS),
            "link_count": ("link_count", WHOLE),
            "weights": ("weights", Maybe(FLOATS)),
            "supplied": ("supplied", FLAG),
            "pairs_chosen": ("pairs_chosen", FLAG),
            "notes": ("notes", Many(TEXT)),
        },
    ),
)
_COUNTS = Shared(
    "counts",
    Record(
        MatchedCounts,
        {
            "file_name": ("source", TEXT),
            "sites": ("sites", table(texts=SITE_TEXTS, numbers="lat lon count error")),
            "on_links": ("on_links", BY_ROW),
            "on_turns": ("on_turns", INT_ROWS),
            "hours": ("hours", NUMBER),
            "notes": ("notes", Many(TEXT)),
            "warnings": ("warnings", Many(TEXT)),
        },
    ),
)


def _known(texts: str, numbers: str) -> Codec:
    return Maybe(table(texts=f"{texts} file", numbers=numbers))


_PAIR, _ROUTE = "origin destination", "origin destination nodes"
_KNOWLEDGE = Shared(
    "knowledge",
    Record(
        Knowledge,
        {
            "known_flows": ("known_flows", _known(_PAIR, "trips")),
            "known_splits": ("known_splits", _known(_ROUTE, "share")),
            "weights": ("weights", _known(_ROUTE, "weight")),
            "prior": ("prior", _known(_PAIR, "trips")),
            "prior_error": ("prior_error", Maybe(NUMBER)),
            "zone_totals": ("zone_totals", _known("zone", "trips_out trips_in error")),
            "total_trips": ("total_trips", Maybe(NUMBER)),
            "total_error": ("total_error", NUMBER),
            "route_sample": ("route_sample", _known(_ROUTE, "seen")),
            "od_sample": ("od_sample", _known(_PAIR, "seen")),
        },
    ),
)
STUDY = Record(
    Study,
    {
        "network": ("network", NETWORK),
        "zones": ("zones", ZONES),
        "paths": ("paths", PATHS),
        "counts": ("counts", _COUNTS),
        "validation": ("validation", Maybe(_COUNTS)),
        "knowledge": ("knowledge", _KNOWLEDGE),
        "path_settings": ("path_settings", PATH_SETTINGS),
        "estimate_settings": ("settings", ESTIMATE_SETTINGS),
    },
    checks.study,
)
