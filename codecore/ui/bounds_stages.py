"""The long work of the Bounds page. The functions run in a worker."""

from dataclasses import replace
from functools import lru_cache, partial

import pandas as pd

from codecore.analysis.bounds.model import Findings, FlowSpace
from codecore.export.bounds import bounds_summary, link_bounds, pair_bounds
from codecore.inputs import Inputs
from codecore.progress import Progress
from codecore.result import Result
from codecore.ui.stages import RESULT, Stage


def _space(inputs: Inputs, progress: Progress, result: Result) -> FlowSpace:
    from codecore.analysis.bounds.space import flow_space

    return flow_space(result.study.problem(), progress)


def _bounds(inputs: Inputs, progress: Progress, result: Result, space: FlowSpace) -> Findings:
    from codecore.analysis.bounds.flows import bound_flows

    trips = space.pair_values(result.paths, result.od_flows)
    # A study from the command may name pairs, which no control shows and a zone edit can remove.
    pairs = tuple(pair for pair in inputs.bounds.pairs if _is_joined(space, *pair))
    bounded = bound_flows(space, replace(inputs.bounds, pairs=pairs, links=()), trips, progress)
    return Findings(space, bounds_summary(bounded, result), pair_bounds(bounded, result))


def _is_joined(space: FlowSpace, origin: str, destination: str) -> bool:
    place = space.zones.index
    return len(space.paths.between(place.get(origin, -1), place.get(destination, -1))) > 0


def _one(
    pair: tuple[str, str] | None,
    link: str | None,
    inputs: Inputs,
    progress: Progress,
    result: Result,
    space: FlowSpace,
) -> pd.DataFrame:
    from codecore.analysis.bounds.flows import bound_flows, check_request

    settings = replace(
        inputs.bounds, largest=0, pairs=(pair,) if pair else (), links=(link,) if link else ()
    )
    check_request(settings, result.study.problem())
    trips = space.pair_values(result.paths, result.od_flows)
    bounded = bound_flows(space, settings, trips, progress, totals=False)
    return (pair_bounds if pair else link_bounds)(bounded, result)


SPACE = Stage("space", "Bounding the totals", "flows", _space, (), (RESULT,), effort=5)
BOUNDS = Stage(
    "bounds", "Bounding the pairs", "bounds", _bounds, ("bounds",), (RESULT, SPACE), effort=10
)


@lru_cache(maxsize=4096)
def on_demand(pair: tuple[str, str] | None, link: str | None) -> Stage[pd.DataFrame]:
    """Return the stage that bounds one pair or one link. It is the same for the same ids."""
    make = partial(_one, pair, link)
    return Stage("bound", "Finding the bounds", "bounds", make, ("bounds",), (RESULT, SPACE))
