"""The keys under which a user's files and settings are saved. A key is never renamed."""

from shapely import Polygon

from codecore.analysis.bounds.settings import BoundSettings
from codecore.analysis.siting.settings import SitingSettings
from codecore.counts.corrections import Correction
from codecore.counts.settings import CountSettings
from codecore.dynamic.settings import DynamicSettings
from codecore.files import InputFile, TableHints
from codecore.inputs import Demo, Download, Inputs, Upload
from codecore.lab.settings import LabSettings
from codecore.saved import checks
from codecore.saved.codecs import (
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    Converted,
    Many,
    Maybe,
    OneOf,
    Record,
    Row,
    Shared,
)
from codecore.saved.members import Content
from codecore.settings import EstimateSettings, PathSettings
from codecore.zones.edits import ZoneEdit

_HINT_KEYS = {
    "decimal": ("decimal", Maybe(TEXT)),
    "date_order": ("date_order", Maybe(TEXT)),
    "sheet": ("sheet", Maybe(TEXT)),
    "encoding": ("encoding", Maybe(TEXT)),
}
_FILE = Shared(
    "files",
    Record(
        InputFile,
        {
            "name": ("name", TEXT),
            "content": ("data", Content()),
            "read_as": ("hints", Record(TableHints, _HINT_KEYS)),
        },
    ),
)
_SHAPE = Converted(
    Many(Many(Row(NUMBER, NUMBER))),
    lambda shape: [ring.coords for ring in (shape.exterior, *shape.interiors)],
    lambda rings: Polygon(rings[0], rings[1:]),
)
_AREA = OneOf(
    {
        "place": (str, TEXT),
        "box": (tuple, Row(NUMBER, NUMBER, NUMBER, NUMBER)),
        "shape": (Polygon, _SHAPE),
    }
)
_SOURCE = OneOf(
    {
        "demo": (Demo, Record(Demo, {})),
        "download": (Download, Record(Download, {"area": ("area", _AREA)})),
        "upload": (Upload, Record(Upload, {"files": ("files", Many(_FILE))})),
    }
)
_ZONE_EDIT = Record(
    ZoneEdit,
    {
        "action": ("action", TEXT),
        "zone_id": ("zone_id", TEXT),
        "lon": ("lon", Maybe(NUMBER)),
        "lat": ("lat", Maybe(NUMBER)),
        "name": ("name", TEXT),
    },
    checks.zone_edit,
)
PATH_SETTINGS = Record(
    PathSettings,
    {
        "k": ("k", WHOLE),
        "cost": ("cost", TEXT),
        "max_detour": ("max_detour", Maybe(NUMBER)),
        "max_extra_turns": ("max_extra_turns", Maybe(WHOLE)),
        "max_overlap": ("max_overlap", Maybe(NUMBER)),
    },
)
_MAPPING = Record(
    CountSettings,
    {
        "columns": ("columns", Many(Row(TEXT, Many(TEXT)))),
        "classes": ("classes", Many(TEXT)),
        "directions": ("directions", Many(Row(TEXT, TEXT))),
        "repeats": ("repeats", Maybe(TEXT)),
        "years": ("years", Many(WHOLE)),
        "dates": ("dates", Maybe(Row(TEXT, TEXT))),
        "days": ("days", Many(TEXT)),
        "times": ("times", Maybe(Row(NUMBER, NUMBER))),
        "hours": ("hours", Maybe(NUMBER)),
        "crs": ("crs", Maybe(TEXT)),
        "keep_flagged": ("keep_flagged", FLAG),
        **_HINT_KEYS,
    },
)
_CORRECTION = Record(
    Correction,
    {
        "site_id": ("site_id", TEXT),
        "direction": ("direction", TEXT),
        "action": ("action", TEXT),
        "lat": ("lat", Maybe(NUMBER)),
        "lon": ("lon", Maybe(NUMBER)),
        "link_id": ("link_id", TEXT),
        "movement": ("movement", TEXT),
    },
)
ESTIMATE_SETTINGS = Record(
    EstimateSettings,
    {
        "method": ("method", TEXT),
        "noise": ("noise", NUMBER),
        "delta": ("delta", Maybe(NUMBER)),
        "holdout": ("holdout", FLAG),
    },
)
_DAY_SETTINGS = Record(
    DynamicSettings,
    {
        "slice_minutes": ("slice_minutes", Maybe(NUMBER)),
        "lags": ("lags", TEXT),
        "smooth_minutes": ("smooth_minutes", NUMBER),
        "slowdown": ("slowdown", NUMBER),
    },
)
_BOUND_SETTINGS = Record(
    BoundSettings,
    {
        "largest": ("largest", Maybe(WHOLE)),
        "pairs": ("pairs", Many(Row(TEXT, TEXT))),
        "links": ("links", Many(TEXT)),
        "assume_capacity": ("assume_capacity", FLAG),
        "assume_prior": ("assume_prior", Maybe(NUMBER)),
    },
)
_SURVEY_SETTINGS = Record(
    SitingSettings, {"number": ("number", WHOLE), "ruled_out": ("ruled_out", Many(TEXT))}
)
_LAB_SETTINGS = Record(
    LabSettings,
    {
        "seed": ("seed", WHOLE),
        "trials": ("trials", Maybe(WHOLE)),
        "demand": ("demand", TEXT),
        "draws": ("draws", WHOLE),
        "routes": ("routes", Maybe(WHOLE)),
    },
)
INPUTS = Shared(
    "inputs",
    Record(
        Inputs,
        {
            "source": ("source", Maybe(_SOURCE)),
            "road_classes": ("road_classes", Many(TEXT)),
            "network_crs": ("network_crs", Maybe(TEXT)),
            "length_unit": ("length_unit", Maybe(TEXT)),
            "zones": ("zones_file", Maybe(_FILE)),
            "zones_crs": ("zones_crs", Maybe(TEXT)),
            "inner_zones": ("inner_zones", Maybe(WHOLE)),
            "zone_edits": ("zone_edits", Many(_ZONE_EDIT)),
            "path_settings": ("path_settings", PATH_SETTINGS),
            "pairs": ("pairs_file", Maybe(_FILE)),
            "paths": ("paths_file", Maybe(_FILE)),
            "counts": ("counts_file", Maybe(_FILE)),
            "validation": ("validation_file", Maybe(_FILE)),
            "count_mapping": ("count_settings", _MAPPING),
            "validation_mapping": ("validation_settings", _MAPPING),
            "locations": ("locations_file", Maybe(_FILE)),
            "corrections": ("corrections", Many(_CORRECTION)),
            "max_distance_m": ("max_distance_m", NUMBER),
            "estimate_settings": ("settings", ESTIMATE_SETTINGS),
            "weights": ("weights_file", Maybe(_FILE)),
            "known_flows": ("known_flows_file", Maybe(_FILE)),
            "known_splits": ("known_splits_file", Maybe(_FILE)),
            "prior": ("prior_file", Maybe(_FILE)),
            "prior_matrix": ("prior_matrix", Maybe(TEXT)),
            "prior_error": ("prior_error", Maybe(NUMBER)),
            "zone_totals": ("zone_totals_file", Maybe(_FILE)),
            "total_trips": ("total_trips", Maybe(NUMBER)),
            "total_error": ("total_error", NUMBER),
            "route_sample": ("route_sample_file", Maybe(_FILE)),
            "od_sample": ("od_sample_file", Maybe(_FILE)),
            "day_settings": ("dynamic", _DAY_SETTINGS),
            "bound_settings": ("bounds", _BOUND_SETTINGS),
            "survey_settings": ("siting", _SURVEY_SETTINGS),
            "lab_settings": ("lab", _LAB_SETTINGS),
            "true_matrix": ("truth_file", Maybe(_FILE)),
        },
    ),
)
