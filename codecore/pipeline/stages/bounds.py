"""The stages that bound the flows."""

from dataclasses import replace
from functools import lru_cache, partial

import pandas as pd

from codecore.analysis.bounds.model import Findings, FlowSpace
from codecore.core.progress import Progress
from codecore.pipeline.bound_tables import bounds_summary, link_bounds, pair_bounds
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.result import Result
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.graph import Stage


def _space(inputs: Inputs, progress: Progress, result: Result) -> FlowSpace:
    from codecore.analysis.bounds.space import flow_space

    return flow_space(result.study.problem(), progress)


def _bounds(inputs: Inputs, progress: Progress, result: Result, space: FlowSpace) -> Findings:
    from codecore.analysis.bounds.flows import bound_flows

    trips = space.pair_values(result.paths, result.od_flows)
    # A saved study may name pairs and links, which no control shows and an edit can remove.
    pairs = tuple(pair for pair in inputs.bounds.pairs if _is_joined(space, *pair))
    links = tuple(link for link in inputs.bounds.links if link in space.network.links.index)
    bounded = bound_flows(space, replace(inputs.bounds, pairs=pairs, links=links), trips, progress)
    tables = (table(bounded, result) for table in (pair_bounds, link_bounds))
    return Findings(space, bounds_summary(bounded, result), *tables)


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
