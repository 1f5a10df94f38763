"""The stages that read the count files, and match them to the network."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.notices import about, warning
from codecore.core.progress import Progress, silent
from codecore.counts.cleaning.combine import SiteCounts, combine_rows
from codecore.counts.corrections import corrections_by_site, tied_to_sites
from codecore.counts.edits import Correction
from codecore.counts.model import Counts, MatchedCounts
from codecore.counts.reading.preview import CountPreview, preview_counts
from codecore.counts.reading.validation import preview_validation, shared_settings
from codecore.counts.settings import CountSettings
from codecore.network.model import Network
from codecore.network.settings import CountedPeriod
from codecore.pipeline.counted_period import counted_period, suits
from codecore.pipeline.inputs import EXACT, Inputs, read_by
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.network import NETWORK

if TYPE_CHECKING:
    from codecore.pipeline.workbench import Workbench

_ENDS = ("from_node", "to_node")


@dataclass(frozen=True, eq=False)
class Reading:
    """What was learned of a count file without a network. It has no sites if it has a problem."""

    preview: CountPreview
    sites: SiteCounts | None
    period: CountedPeriod | None = None

    @property
    def headings(self) -> list[str]:
        """The file's column names, each once."""
        return list(dict.fromkeys(self.preview.first_rows.columns))

    def counts(self) -> Counts:
        """Return the observations, or raise what stands in the way."""
        if self.preview.counts is None:
            raise self.preview.problem or InputError("The counts could not be read.")
        return self.preview.counts


@dataclass(frozen=True, eq=False)
class CountFile:
    """A file's rows as they were read, and as they lie on the network."""

    read: Counts
    matched: MatchedCounts


def _in_force(inputs: Inputs) -> CountSettings:
    # Exact counts come from a model, in which a constant or a zero is no fault.
    chosen = inputs.count_settings
    return replace(chosen, keep_flagged=chosen.keep_flagged or inputs.settings.is_exact)


def _reading(inputs: Inputs, progress: Progress) -> Reading:
    if inputs.counts_file is None:
        raise InputError("There are no counts. Give a count file" + about("counts") + ".")
    found = preview_counts(inputs.counts_file, _in_force(inputs), locations=inputs.locations_file)
    if (counts := found.counts) is None:
        return Reading(found, None)
    # The mapping that a user saves holds only what they chose.
    mapping = replace(counts.settings, keep_flagged=inputs.count_settings.keep_flagged)
    preview = replace(found, counts=replace(counts, settings=mapping))
    return Reading(preview, combine_rows(counts), counted_period(counts))


def _held_back(inputs: Inputs, progress: Progress) -> Reading | None:
    if (file := inputs.validation_file) is None:
        return None
    answers, settings = inputs.validation_settings, _in_force(inputs)
    try:
        if counts := inputs.counts_file:
            settings = shared_settings(
                file, counts, settings, answers, alone=inputs.validation_alone
            )
        return Reading(preview_validation(file, answers, settings, inputs.locations_file), None)
    except InputError as problem:
        return Reading(CountPreview(problem=problem), None)


def _counts(
    inputs: Inputs, progress: Progress, network: Network, reading: Reading, held: Reading | None
) -> CountFile:
    # A correction for a site of neither file stays with this one, which warns of it.
    read, others = reading.counts(), _own(inputs, held) - _own(inputs, reading)
    file = _matched(read, network, inputs, {*inputs.corrections} - others)
    if reading.period is None or suits(network, reading.period):
        return file
    fact = f"The network's timed restrictions are not those of the counts ({reading.period})."
    unsuited = warning("other_period", fact, "Load the network again.")
    return CountFile(read, replace(file.matched, notes=(*file.matched.notes, unsuited)))


def _validation(
    inputs: Inputs, progress: Progress, held: Reading | None, network: Network
) -> CountFile | None:
    return _matched(held.counts(), network, inputs, _own(inputs, held)) if held else None


def _own(inputs: Inputs, reading: Reading | None) -> set[Correction]:
    """Return the corrections that are for a file's sites."""
    if not (inputs.corrections and reading and (read := reading.preview.counts)):
        return set()
    sites = (reading.sites or combine_rows(read)).sites
    return {*inputs.corrections} - {*corrections_by_site(sites, inputs.corrections)[1]}


def tied_corrections(inputs: Inputs, reading: Reading | None = None) -> tuple[Correction, ...]:
    """Return the corrections, all tied to the count file's sites, before that file is replaced."""
    if inputs.counts_file is None or all(each.made_for for each in inputs.corrections):
        return inputs.corrections
    found = (reading or _reading(inputs, silent)).sites
    return tied_to_sites(inputs.corrections, found.sites) if found else inputs.corrections


def _matched(
    read: Counts, network: Network, inputs: Inputs, corrections: set[Correction]
) -> CountFile:
    from codecore.counts.matching.match import match_counts

    own = [each for each in inputs.corrections if each in corrections]
    rows, most = _up_to_barriers(read, network), inputs.max_distance_m
    return CountFile(read, match_counts(rows, network, max_distance_m=most, corrections=own))


def _up_to_barriers(read: Counts, network: Network) -> Counts:
    """Put a count that names the two ends of a street cut by a barrier on the part with its id."""
    nodes, links, rows = network.nodes, network.links, read.rows
    if nodes.closed is None or (rows["from_node"] == "").all():
        return read
    cut = np.flatnonzero(nodes.closed[links.tail] | nodes.closed[links.head])
    by_id = pd.DataFrame(network.link_columns(cut)).set_index("link_id")
    named = rows["from_node"] + "-" + rows["to_node"]
    is_cut = named.isin(by_id.index) & ~(named + "-2").isin(links.ids) & (rows["via_node"] == "")
    ends = {end: rows[end].mask(is_cut, named.map(by_id[end])) for end in _ENDS}
    return replace(read, rows=rows.assign(**ends))


READING = Stage(
    "reading",
    "Reading the counts",
    "counts",
    _reading,
    (*read_by("reading"), EXACT),
    requires="counts_file",
)
HELD_BACK = Stage(
    "held_back",
    "Reading the counts",
    "counts",
    _held_back,
    (*read_by("held_back"), *READING.reads),
)
"""The validation file's reading, whose problem must not keep the counts from being matched."""
_MATCHING = "Matching counts to streets"
COUNTS = Stage(
    "counts", _MATCHING, "counts", _counts, read_by("counts"), (NETWORK, READING, HELD_BACK)
)
VALIDATION = Stage(
    "validation", _MATCHING, "counts", _validation, read_by("counts"), (HELD_BACK, NETWORK)
)
COUNT_STAGES = (READING, HELD_BACK, COUNTS, VALIDATION)
"""What to make when the counts change. The first two need no network."""


def follow_counted_period(work: "Workbench") -> bool:
    """Give the network the counts' period, unless it suits them already. Return whether so."""
    reading, network = work.current(READING), work.current(NETWORK)
    period = reading.period if reading else None
    if (
        period is None
        or period == work.inputs.counted_period
        or (network and suits(network, period))
    ):
        return False
    work.change("counted_period", period)
    return True
