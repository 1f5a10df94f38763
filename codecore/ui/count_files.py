"""Count files as a worker reads and matches them for the pages. Nothing here draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from codecore.counts.combine import SiteCounts, combine_rows
from codecore.counts.corrections import Correction
from codecore.counts.model import Counts, MatchedCounts
from codecore.counts.preview import CountPreview, preview_counts
from codecore.counts.validation import read_validation
from codecore.figures.wording import for_page
from codecore.files import InputFile
from codecore.inputs import Inputs
from codecore.network.model import Network


@dataclass(frozen=True, eq=False)
class Reading:
    """What was learned of a count file without a network. It has no sites if it has a problem."""

    preview: CountPreview
    sites: SiteCounts | None

    @property
    def headings(self) -> list[str]:
        """The file's column names, each once."""
        return list(dict.fromkeys(self.preview.first_rows.columns))


@dataclass(frozen=True, eq=False)
class CountFile:
    """A file's rows as they were read, and as they lie on the network."""

    read: Counts
    matched: MatchedCounts


def reading_of(file: InputFile, inputs: Inputs) -> Reading:
    """Return as much as can be learned of the count file."""
    preview = preview_counts(file, inputs.count_settings, locations=inputs.locations_file)
    if preview.counts is None:
        return Reading(preview, None)
    found = combine_rows(preview.counts)
    sites = found.sites.assign(reason=found.sites["reason"].map(for_page))
    return Reading(preview, replace(found, sites=sites))


def on_network(
    read: Counts, network: Network, inputs: Inputs, corrections: Sequence[Correction]
) -> CountFile:
    """Return the counts matched to the network, with reasons and notes in a page's words."""
    from codecore.counts.match import match_counts

    found = match_counts(
        read, network, max_distance_m=inputs.max_distance_m, corrections=corrections
    )
    matched = replace(
        found,
        sites=found.sites.assign(reason=found.sites["reason"].map(for_page)),
        notes=tuple(map(for_page, found.notes)),
        warnings=tuple(map(for_page, found.warnings)),
    )
    return CountFile(read, matched)


def validation_counts(file: InputFile, inputs: Inputs, reading: Reading) -> Counts:
    """Read a validation file for the counts' period, and by their mapping if it fits."""
    settings = inputs.validation_settings, inputs.count_settings
    return read_validation(file, *settings, reading.headings, inputs.locations_file)
