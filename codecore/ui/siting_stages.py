"""The work behind the page that suggests count sites."""

import numpy as np

from codecore.analysis.siting.model import Survey
from codecore.counts.empty import no_counts
from codecore.estimation.knowledge import Knowledge
from codecore.inputs import Inputs
from codecore.network.model import Network
from codecore.progress import Progress
from codecore.result import Study
from codecore.routes.model import PathSet
from codecore.ui.count_files import CountFile
from codecore.ui.stages import COUNTS, KNOWLEDGE, NETWORK, PATHS, ZONES, Stage
from codecore.zones.model import Zones


def _survey(
    inputs: Inputs,
    progress: Progress,
    knowledge: Knowledge,
    network: Network,
    zones: Zones,
    paths: PathSet,
    given: CountFile | None = None,
) -> Survey:
    from codecore.analysis.siting.suggest import suggest_links
    from codecore.export.siting import suggestion_table

    counts = given.matched if given else no_counts(len(network.links))
    study = Study(
        network, zones, paths, counts, None, knowledge, inputs.path_settings, inputs.settings
    )
    found = suggest_links(study.problem(), inputs.siting, progress)
    counted = np.unique(counts.on_links[np.flatnonzero(counts.used)].indices)
    return Survey(network, counted, counts.hours, found, suggestion_table(network, found))


FIRST_SURVEY, NEXT_SURVEY = (
    Stage(
        name,
        "Choosing where to count",
        "survey",
        _survey,
        reads=("siting", "settings"),
        needs=(KNOWLEDGE, NETWORK, ZONES, PATHS, *more),
        effort=6,
    )
    for name, more in (("first_survey", ()), ("next_survey", (COUNTS,)))
)
