"""The steps from inputs to results, each with the inputs and the earlier steps that it needs.

The functions run in a worker. They import what they call, so the server never loads the solvers.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from codecore.errors import InputError
from codecore.estimation.knowledge import Knowledge
from codecore.inputs import FOR_NETWORK, FOR_PATHS, FOR_ZONES, Inputs
from codecore.network.model import Network
from codecore.progress import Progress, part_of
from codecore.result import Result, Study
from codecore.routes.model import PathSet
from codecore.ui.count_files import CountFile, Reading, on_network, reading_of, validation_counts
from codecore.zones.model import Zones

if TYPE_CHECKING:
    from codecore.estimation.streets.features import StreetFeatures

T = TypeVar("T")
_SHOWING_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Stage(Generic[T]):
    """`make` takes the inputs, a `Progress`, and then the value of each stage in `needs`."""

    name: str
    doing: str
    page: str
    """Where its inputs are set."""
    make: Callable[..., T]
    reads: tuple[str, ...]
    """The fields of `Inputs` that `make` uses."""
    needs: tuple["Stage[Any]", ...] = ()
    requires: str | None = None
    """The field of `Inputs` that has no default to work from."""
    effort: float = 1
    """Its part of a progress bar."""
    shown_at_once: bool = False
    """Whether the page is redrawn as soon as it is made, while the job goes on."""

    @property
    def lineage(self) -> list["Stage[Any]"]:
        """All the stages that lead to this one, in the order that they are made, and then it."""
        return [*dict.fromkeys(stage for need in self.needs for stage in need.lineage), self]

    @property
    def depends_on(self) -> set[str]:
        """The fields of `Inputs` whose change puts this stage out of date."""
        return {name for stage in self.lineage for name in stage.reads}

    def lacks(self, inputs: Inputs) -> bool:
        """Return whether the user has yet to give what this stage requires."""
        return self.requires is not None and inputs.at(self.requires) is None


def made_in_turn(
    plan: Sequence[Stage[Any]], known: dict[str, Any], inputs: Inputs, progress: Progress
) -> Iterator[Any]:
    """Yield the value of each stage in a plan, given the values of the others by name."""
    total, done, pause = sum(stage.effort for stage in plan), 0.0, 0.0
    for stage in plan:
        report = part_of(progress, done / total, (done + stage.effort) / total)
        report(0, stage.doing)
        time.sleep(pause)
        began = time.monotonic()
        known[stage.name] = stage.make(inputs, report, *(known[s.name] for s in stage.needs))
        done += stage.effort
        # Otherwise the next stage takes the cores that the page needs to show this one.
        pause = stage.shown_at_once * min((time.monotonic() - began) / 2, _SHOWING_SECONDS)
        yield known[stage.name]


def _network(inputs: Inputs, progress: Progress) -> Network:
    from codecore.loading.parts import network_of

    return network_of(inputs, progress)


def _zones(inputs: Inputs, progress: Progress, network: Network) -> Zones:
    from codecore.loading.parts import zones_of

    return zones_of(inputs, network)


def _paths(inputs: Inputs, progress: Progress, network: Network, zones: Zones) -> PathSet:
    from codecore.loading.parts import paths_of

    return paths_of(inputs, network, zones, progress)


def _reading(inputs: Inputs, progress: Progress) -> Reading:
    if inputs.counts_file is None:
        raise InputError("There are no counts yet. Upload a file of them.")
    return reading_of(inputs.counts_file, inputs)


def _counts(inputs: Inputs, progress: Progress, network: Network, reading: Reading) -> CountFile:
    if (read := reading.preview.counts) is None:
        raise reading.preview.problem or InputError("The counts could not be read.")
    return on_network(read, network, inputs, inputs.corrections)


def _validation(
    inputs: Inputs, progress: Progress, network: Network, reading: Reading
) -> CountFile | None:
    if inputs.validation_file is None:
        return None
    read = validation_counts(inputs.validation_file, inputs, reading)
    sites = set(read.rows["site_id"].unique())
    return on_network(read, network, inputs, [c for c in inputs.corrections if c.site_id in sites])


def _knowledge(inputs: Inputs, progress: Progress) -> Knowledge:
    from codecore.loading.parts import knowledge_of

    return knowledge_of(inputs)


def _streets(inputs: Inputs, progress: Progress, network: Network) -> "StreetFeatures | None":
    from codecore.estimation.streets.features import street_features

    return street_features(network) if network.from_osm else None


def _estimate(
    inputs: Inputs,
    progress: Progress,
    knowledge: Knowledge,
    network: Network,
    counts: CountFile,
    validation: CountFile | None,
    zones: Zones,
    paths: PathSet,
    streets: "StreetFeatures | None",
) -> Result:
    from codecore.study import first_estimate

    study = study_of(inputs, knowledge, network, counts, validation, zones, paths)
    return first_estimate(study, progress, streets)


def study_of(
    inputs: Inputs,
    knowledge: Knowledge,
    network: Network,
    counts: CountFile,
    validation: CountFile | None,
    zones: Zones,
    paths: PathSet,
) -> Study:
    """Return the study that the stages' values make up."""
    return Study(
        network=network,
        zones=zones,
        paths=paths,
        counts=counts.matched,
        validation=validation.matched if validation else None,
        knowledge=knowledge,
        path_settings=inputs.path_settings,
        settings=inputs.settings,
    )


def _result(inputs: Inputs, progress: Progress, first: Result) -> Result:
    from codecore.study import with_hold_out

    return with_hold_out(first, progress)


def _comparison(inputs: Inputs, progress: Progress, result: Result) -> tuple[Result, Result]:
    from codecore.study import run_study

    def solved(method: str, start: float) -> Result:
        if result.method == method:
            return result
        settings = replace(result.study.settings, method=method, holdout=False)
        study = replace(result.study, settings=settings)
        return run_study(study, part_of(progress, start, start + 0.5))

    return solved("sparse", 0), solved("l2", 0.5)


_MATCHING = ("max_distance_m", "corrections")

NETWORK = Stage(
    "network",
    "Reading the network",
    "network",
    _network,
    reads=FOR_NETWORK,
    requires="source",
    effort=4,
)
ZONES = Stage(
    "zones",
    "Making zones",
    "network",
    _zones,
    reads=FOR_ZONES,
    needs=(NETWORK,),
)
PATHS = Stage(
    "paths",
    "Finding paths",
    "network",
    _paths,
    reads=FOR_PATHS,
    needs=(NETWORK, ZONES),
    effort=4,
)
READING = Stage(
    "reading",
    "Reading the counts",
    "counts",
    _reading,
    reads=("counts_file", "count_settings", "locations_file"),
    requires="counts_file",
)
COUNTS = Stage(
    "counts",
    "Matching counts to streets",
    "counts",
    _counts,
    reads=_MATCHING,
    needs=(NETWORK, READING),
)
VALIDATION = Stage(
    "validation",
    "Matching counts to streets",
    "counts",
    _validation,
    reads=("validation_file", "validation_settings", *_MATCHING),
    needs=(NETWORK, READING),
)
COUNT_STAGES = (READING, COUNTS, VALIDATION)
"""What to make when the counts change. Only the first needs no network."""
KNOWLEDGE = Stage(
    "knowledge",
    "Preparing the study",
    "flows",
    _knowledge,
    reads=(
        *("known_flows_file", "known_splits_file", "weights_file"),
        *("prior_file", "prior_matrix", "prior_error"),
        *("zone_totals_file", "total_trips", "total_error"),
        *("route_sample_file", "od_sample_file"),
    ),
    effort=0.1,
)
STREETS = Stage("streets", "Preparing the study", "network", _streets, (), (NETWORK,))
"""A stage of its own because it would be a quarter of every estimate on a street map."""
ESTIMATE = Stage(
    "estimate",
    "Estimating flows",
    "flows",
    _estimate,
    reads=("settings",),
    needs=(KNOWLEDGE, NETWORK, COUNTS, VALIDATION, ZONES, PATHS, STREETS),
    effort=4,
    shown_at_once=True,
)
RESULT = Stage("result", "Testing on hidden counts", "flows", _result, (), (ESTIMATE,), effort=6)
KEPT_TEST = replace(RESULT, name="kept_test", page="compare", needs=())
"""Stands for `RESULT` while that is made for a kept run, on which the inputs now have no effect."""
COMPARISON = Stage(
    "comparison",
    "Solving by ℓ1 and by ℓ2",
    "diagnostics",
    _comparison,
    reads=(),
    needs=(RESULT,),
    effort=10,
)
