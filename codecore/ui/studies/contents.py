"""What a saved study is called and holds, in a user's words."""

import re

from codecore.outputs.saved import SavedStudy
from codecore.ui.studies.shelf import LONGEST_NAME, UNTITLED

_FILE_ENDINGS = re.compile(r"(\.[a-z][a-z0-9]{1,6})+$")


def contents(saved: SavedStudy) -> list[str]:
    """Return the parts of a study, besides its settings."""
    runs, scenarios = len(saved.runs), len(saved.inputs.scenarios)
    parts = {
        "the network": saved.network,
        "the zones": saved.zones,
        "the count file": saved.inputs.counts_file,
        "the flows": saved.estimate,
        "the bounds": saved.bounds,
        "the suggested count sites": saved.first_survey or saved.next_survey,
        "the flows through the day": saved.day,
        f"{scenarios} scenario{'s' * (scenarios > 1)}": scenarios,
        f"{runs} kept run{'s' * (runs > 1)}": runs,
        "the lab's results": saved.experiments,
    }
    return [words for words, part in parts.items() if part]


def usual_name(saved: SavedStudy) -> str:
    """Return the name of a study that its owner has not named."""
    if saved.inputs.simulated:
        return "Demo"
    counts = saved.inputs.counts_file
    name = saved.network.value.name if saved.network else counts.name if counts else ""
    name = _FILE_ENDINGS.sub("", name)
    return name[:LONGEST_NAME] or UNTITLED


def first_page(saved: SavedStudy) -> str:
    """Return the page on which to go on with a study."""
    return "flows" if saved.estimate else "day" if saved.day else "network"
