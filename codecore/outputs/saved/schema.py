"""How a study is saved, parts before wholes. What is not said here follows from `records`."""

import pandas as pd
from shapely import Polygon

from codecore.analysis.bounds.model import Findings, FlowSpace, Span
from codecore.analysis.lab import catalogue
from codecore.analysis.scenarios.model import Forecast, Traffic
from codecore.analysis.siting.model import Suggestion, Survey
from codecore.core.files import InputFile
from codecore.counts.model import MatchedCounts
from codecore.estimation.observations.prior_data import PriorData
from codecore.estimation.sparse.feasible import FeasibleSet
from codecore.network.model import Links, Network, Nodes
from codecore.outputs.saved import checks
from codecore.outputs.saved.codecs import TEXT, Codec, Converted, Many, Maybe, OneOf, dictionary
from codecore.outputs.saved.members import (
    BY_COLUMN,
    BY_ROW,
    FLOAT_ROWS,
    INT_ROWS,
    LINES,
    RAGGED_INTS,
    Apart,
    Content,
    Summary,
    table,
)
from codecore.outputs.saved.model import SavedStudy
from codecore.outputs.saved.notices import WARNINGS
from codecore.outputs.saved.records import CODECS, codec_for, record
from codecore.paths.model import PathSet
from codecore.pipeline.day.model import Day, DayRun
from codecore.pipeline.inputs import Demo, Download, Inputs, Source, Upload
from codecore.pipeline.result import ClassFindings, Result
from codecore.pipeline.study import Study
from codecore.zones.boundaries import Boundaries
from codecore.zones.edits import ZoneEdit
from codecore.zones.model import Zones

_SHAPE = Converted(
    codec_for(tuple[tuple[tuple[float, float], ...], ...]),
    lambda shape: [ring.coords for ring in (shape.exterior, *shape.interiors)],
    lambda rings: Polygon(rings[0], rings[1:]),
)
_BOX = codec_for(tuple[float, float, float, float])
_AREA = OneOf({"place": (str, TEXT), "box": (tuple, _BOX), "shape": (Polygon, _SHAPE)})

record(InputFile, {"data": "content", "hints": "read_as"}, shared="files", data=Content())
record(Download, area=_AREA)
record(ZoneEdit, check=checks.zone_edit)
_SOURCES = {"demo": Demo, "download": Download, "upload": Upload}
CODECS[Source] = OneOf({name: (kind, codec_for(kind)) for name, kind in _SOURCES.items()})
record(Inputs, shared="inputs")

# All that an estimate depends on.

_SITE_TEXTS = "site_id street direction movement status reason"


def _known(numbers: str, texts: str = "origin destination") -> Codec:
    return Maybe(table(texts=f"{texts} file", numbers=numbers))


record(Nodes, lonlat=Maybe(FLOAT_ROWS))
record(
    Links,
    {"tail": "from_node", "head": "to_node", "refs": "road_numbers", "geometry": "shapes"},
    geometry=Maybe(LINES),
)
record(Network, check=checks.network, shared="networks", banned_turns=INT_ROWS)
record(Boundaries, check=checks.boundaries, lines=LINES)
record(Zones, shared="zones", nodes=RAGGED_INTS, lonlat=Maybe(FLOAT_ROWS))
record(PathSet, shared="paths")
record(
    MatchedCounts,
    {"source": "file_name"},
    shared="counts",
    sites=table(texts=_SITE_TEXTS, numbers="lat lon count error"),
    on_links=BY_ROW,
    on_turns=INT_ROWS,
)
_ROUTE = "origin destination nodes"
record(
    PriorData,
    shared="knowledge",
    known_flows=_known("trips"),
    known_splits=_known("share", _ROUTE),
    weights=_known("weight", _ROUTE),
    prior=_known("trips"),
    zone_totals=_known("trips_out trips_in error", "zone"),
    route_sample=_known("seen", _ROUTE),
    od_sample=_known("seen"),
)
record(Study, {"prior_data": "knowledge", "settings": "estimate_settings"}, check=checks.study)

# Results.

_FIT = table(
    texts=f"{_SITE_TEXTS} role",
    numbers="lat lon observed estimated geh expected expected_sd when_hidden by_regression",
    flags="passes suspect",
)
record(ClassFindings, fit=_FIT)
record(
    Result,
    {"reason": "method_reason", "chosen": "chosen_settings", "gap": "equilibrium_gap"},
    check=checks.result,
    shared="results",
    fit=_FIT,
    warnings=WARNINGS,
)

CODECS[Span] = Converted(codec_for(tuple[float, float]), tuple, Span._make)
record(FeasibleSet, matrix=BY_COLUMN)
record(
    FlowSpace,
    {"feasible": "constraints", "fewest": "fewest_trips", "alike": "alike_paths"}
    | {"only_optimum": "only_l1_optimum", "only_flows": "only_flows_that_fit"},
    check=checks.flow_space,
    warnings=WARNINGS,
)
record(
    Findings,
    {"space": "flows_that_fit"},
    summary=Summary(
        "trips vehicle_km assumed estimate unit paths uncounted_paths alike_paths pairs warnings"
    ),
    pairs=table(
        texts="origin destination origin_name destination_name",
        numbers="low high estimate",
        wholes="uncounted_paths",
    ),
    links=Maybe(table(texts="link_id", numbers="low high estimate")),
)

record(Suggestion, warnings=WARNINGS)
record(
    Survey,
    {"counted": "counted_links"},
    check=checks.survey,
    table=table(
        texts="link_id street direction", numbers="flow od_gain link_gain lat lon", wholes="rank"
    ),
)

_MOVED = table(
    texts="origin destination origin_name destination_name",
    numbers="moved minutes_before minutes_after stranded",
)
record(Traffic, development_flows=FLOAT_ROWS, moved=_MOVED)
record(Forecast, check=checks.forecast, development_flows=FLOAT_ROWS, moved=_MOVED)

_MOMENTS = Converted(
    Many(TEXT), lambda moments: [each.isoformat() for each in moments], pd.DatetimeIndex
)
record(
    Day,
    check=checks.day,
    starts=Apart("texts", _MOMENTS),
    pairs=INT_ROWS,
    sites=table(texts=f"{_SITE_TEXTS} role"),
    trips=FLOAT_ROWS,
    link_flows=FLOAT_ROWS,
    observed=FLOAT_ROWS,
    site_flows=FLOAT_ROWS,
)
record(
    DayRun,
    {"day": "slices", "is_lagged": "lags_used", "reason": "method_reason"},
    check=checks.day_run,
    warnings=WARNINGS,
)

_EXPERIMENTS = {it.name: it for it in (*catalogue.OF_THE_PAPER, catalogue.OWN)}
CODECS[catalogue.Experiment] = Converted(TEXT, lambda it: it.name, _EXPERIMENTS.__getitem__)
record(catalogue.Findings, tables=dictionary(TEXT, table()))

SAVED_STUDY = record(SavedStudy, {"comparison": "l1_and_l2"}, check=checks.saved_study)
