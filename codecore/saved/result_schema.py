"""The keys under which results, and the whole study, are saved. A key is never renamed."""

import pandas as pd

from codecore.analysis.bounds.model import Findings, FlowSpace, Span
from codecore.analysis.prior_change import PriorChange
from codecore.analysis.siting.model import Suggestion, Survey
from codecore.analysis.verdict import HiddenFigures
from codecore.estimation.feasible import FeasibleSet
from codecore.figures.day.model import Day, DayRun
from codecore.inputs import Made
from codecore.result import Result
from codecore.runs import Run
from codecore.saved import checks
from codecore.saved.codecs import (
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    Codec,
    Converted,
    Many,
    Maybe,
    Record,
    Row,
    Shared,
    dictionary,
)
from codecore.saved.input_schema import INPUTS
from codecore.saved.members import (
    BY_COLUMN,
    FLAGS,
    FLOAT_ROWS,
    FLOATS,
    INT_ROWS,
    INTS,
    Apart,
    Summary,
    table,
)
from codecore.saved.model import SavedStudy
from codecore.saved.study_schema import NETWORK, PATHS, SITE_TEXTS, STUDY, ZONES

_HIDDEN = Record(
    HiddenFigures,
    {
        "sites": ("sites", WHOLE),
        "folds": ("folds", WHOLE),
        "percent_rmse": ("percent_rmse", NUMBER),
        "regression_percent_rmse": ("regression_percent_rmse", NUMBER),
        "pass_rate": ("pass_rate", NUMBER),
        "in_range": ("in_range", NUMBER),
        "verdict": ("verdict", TEXT),
    },
)
_PRIOR_CHANGE = Record(
    PriorChange,
    {
        "cells_slope": ("cells_slope", Maybe(NUMBER)),
        "cells_r2": ("cells_r2", Maybe(NUMBER)),
        "origins_slope": ("origins_slope", Maybe(NUMBER)),
        "origins_r2": ("origins_r2", Maybe(NUMBER)),
        "destinations_slope": ("destinations_slope", Maybe(NUMBER)),
        "destinations_r2": ("destinations_r2", Maybe(NUMBER)),
        "length_mean_change": ("length_mean_change", Maybe(NUMBER)),
        "length_sd_change": ("length_sd_change", Maybe(NUMBER)),
        "total_change": ("total_change", Maybe(NUMBER)),
    },
)
_FIT = table(
    texts=f"{SITE_TEXTS} role",
    numbers="lat lon observed estimated geh expected expected_sd when_hidden by_regression",
    flags="passes suspect",
)
_RESULT = Shared(
    "results",
    Record(
        Result,
        {
            "study": ("study", STUDY),
            "paths": ("paths", PATHS),
            "flows": ("flows", FLOATS),
            "method": ("method", TEXT),
            "method_reason": ("reason", TEXT),
            "fit": ("fit", _FIT),
            "delta": ("delta", Maybe(NUMBER)),
            "unique": ("unique", Maybe(FLAG)),
            "warnings": ("warnings", Many(TEXT)),
            "chosen_settings": ("chosen", dictionary(TEXT, NUMBER)),
            "equilibrium_gap": ("gap", Maybe(NUMBER)),
            "hidden": ("hidden", Maybe(_HIDDEN)),
            "link_ranges": ("link_ranges", Maybe(Row(FLOATS, FLOATS))),
            "prior_change": ("prior_change", Maybe(_PRIOR_CHANGE)),
            "awaits_test": ("awaits_test", FLAG),
        },
        checks.result,
    ),
)
_SPAN = Converted(Row(NUMBER, NUMBER), tuple, Span._make)
_CONSTRAINTS = Record(
    FeasibleSet,
    {
        "matrix": ("matrix", BY_COLUMN),
        "values": ("values", FLOATS),
        "noisy_rows": ("noisy_rows", WHOLE),
        "delta": ("delta", NUMBER),
    },
)
_SPACE = Record(
    FlowSpace,
    {
        "network": ("network", NETWORK),
        "zones": ("zones", ZONES),
        "paths": ("paths", PATHS),
        "hours": ("hours", NUMBER),
        "prior": ("prior", Maybe(FLOATS)),
        "constraints": ("feasible", _CONSTRAINTS),
        "fewest_trips": ("fewest", FLOATS),
        "only_l1_optimum": ("only_optimum", FLAG),
        "only_flows_that_fit": ("only_flows", FLAG),
        "trips": ("trips", _SPAN),
        "distance": ("distance", _SPAN),
        "unlimited": ("unlimited", FLAGS),
        "alike_paths": ("alike", INTS),
        "alike_pairs": ("alike_pairs", INTS),
        "warnings": ("warnings", Many(TEXT)),
    },
    checks.flow_space,
)
_BOUND_FIGURES = Summary(
    "trips vehicle_km assumed estimate unit paths uncounted_paths alike_paths pairs warnings"
)
_BOUNDED_PAIRS = table(
    texts="origin destination origin_name destination_name",
    numbers="low high estimate",
    wholes="uncounted_paths",
)
_BOUNDS = Record(
    Findings,
    {
        "flows_that_fit": ("space", _SPACE),
        "summary": ("summary", _BOUND_FIGURES),
        "pairs": ("pairs", _BOUNDED_PAIRS),
    },
)
_SUGGESTION = Record(
    Suggestion,
    {
        "links": ("links", INTS),
        "flow": ("flow", FLOATS),
        "od_gain": ("od_gain", FLOATS),
        "link_gain": ("link_gain", FLOATS),
        "warnings": ("warnings", Many(TEXT)),
    },
)
_SUGGESTED_SITES = table(
    texts="link_id street direction", numbers="flow od_gain link_gain lat lon", wholes="rank"
)
_SURVEY = Record(
    Survey,
    {
        "network": ("network", NETWORK),
        "counted_links": ("counted", INTS),
        "hours": ("hours", NUMBER),
        "suggestion": ("suggestion", _SUGGESTION),
        "table": ("table", _SUGGESTED_SITES),
    },
    checks.survey,
)
_MOMENTS = Converted(
    Many(TEXT), lambda moments: [each.isoformat() for each in moments], pd.DatetimeIndex
)
_SLICES = Record(
    Day,
    {
        "network": ("network", NETWORK),
        "zones": ("zones", ZONES),
        "starts": ("starts", Apart("texts", _MOMENTS)),
        "hours": ("hours", NUMBER),
        "has_dates": ("has_dates", FLAG),
        "pairs": ("pairs", INT_ROWS),
        "trips": ("trips", FLOAT_ROWS),
        "link_flows": ("link_flows", FLOAT_ROWS),
        "sites": ("sites", table(texts=f"{SITE_TEXTS} role")),
        "observed": ("observed", FLOAT_ROWS),
        "site_flows": ("site_flows", FLOAT_ROWS),
        "counted_links": ("counted_links", Maybe(FLAGS)),
        "counted_pairs": ("counted_pairs", Maybe(FLAGS)),
    },
    checks.day,
)
_DAY = Record(
    DayRun,
    {
        "slices": ("day", _SLICES),
        "method": ("method", TEXT),
        "lags_used": ("is_lagged", FLAG),
        "method_reason": ("reason", TEXT),
        "warnings": ("warnings", Many(TEXT)),
        "failures": ("failures", dictionary(WHOLE, TEXT)),
        "hidden_errors": ("hidden_errors", Maybe(Row(NUMBER, NUMBER))),
        "verdict": ("verdict", TEXT),
    },
    checks.day_run,
)
_RUN = Record(
    Run, {"name": ("name", TEXT), "inputs": ("inputs", INPUTS), "result": ("result", _RESULT)}
)


def _made(part: Codec) -> Codec:
    return Maybe(Record(Made, {"value": ("value", part), "made_from": ("inputs", INPUTS)}))


SAVED_STUDY = Record(
    SavedStudy,
    {
        "inputs": ("inputs", INPUTS),
        "network": ("network", _made(NETWORK)),
        "zones": ("zones", _made(ZONES)),
        "paths": ("paths", _made(PATHS)),
        "estimate": ("estimate", _made(_RESULT)),
        "l1_and_l2": ("comparison", _made(Row(_RESULT, _RESULT))),
        "bounds": ("bounds", _made(_BOUNDS)),
        "first_survey": ("first_survey", _made(_SURVEY)),
        "next_survey": ("next_survey", _made(_SURVEY)),
        "day": ("day", _made(_DAY)),
        "runs": ("runs", Many(_RUN)),
    },
    checks.saved_study,
)
