"""Files of an earlier run that could pass for this one's. They are the user's to delete."""

import re
from collections.abc import Collection
from pathlib import Path

from codecore.core.progress import NEWS

_WITH_A_SUMMARY = (
    *("link_flows", "od_matrix", "path_flows", "turn_flows", "counts_fit", "slices"),
    *("sector_matrix", "road_totals", "cordon_matrix", "cordon_streets", "junction_turns"),
    *("corridor_balance", "corridor_matrix", "link_changes", "street_changes", "moved_trips"),
    r"scenario_\d+_(link_changes|moved_trips)",
)
_SETS = (
    rf"({'|'.join(_WITH_A_SUMMARY)})\.(csv|parquet)|(summary|cordon)\.json|README_csv\.txt",
    r"(links|scenario_\d+)\.geojson",
    r"README_junctions\.txt|corridor\.svg|junction_\d+(_scenario_\d+)?(\.svg|_(vehicles|pcu)\.csv)",
    r"(cordon_\d+|corridor)_(od_matrix|sumo|README_).*",
    r"lab\.html|(example_\d\w*|weighted_example|compressible|own_(errors|\w+_flows))\.csv",
)
"""The names of files that are read together, though a run may write only some."""


def warn_of_left_overs(folder: Path, written: Collection[str]) -> None:
    """Name the files in a folder that belong with those just written, but are older."""
    touched = [names for names in _SETS if any(re.fullmatch(names, it) for it in written)]
    others = sorted({path.name for path in folder.glob("*")} - {*written})
    if old := [it for it in others if any(re.fullmatch(names, it) for names in touched)]:
        NEWS.warning("These files in %s are not from this run: %s.", folder, ", ".join(old))
