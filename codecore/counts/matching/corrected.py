"""What the user's corrections did, and a warning of each that did nothing or did harm."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from codecore.counts.corrections import corrections_by_site, why_idle
from codecore.counts.edits import FLIP, Correction
from codecore.counts.matching.placement import Placement
from codecore.counts.model import USED
from codecore.counts.remarks import Remarks, listed
from codecore.counts.site_places import metres_moved

_FAR_MOVE_M = 500.0


def effective_corrections(
    sites: pd.DataFrame, corrections: Sequence[Correction], remarks: Remarks
) -> dict[int, list[Correction]]:
    """Return the corrections that change each row of `sites`, which are as the file has them."""
    changes, unfit = corrections_by_site(sites, corrections)
    _warn_of_unfit(sites, unfit, remarks)
    effective: dict[int, list[Correction]] = defaultdict(list)
    idle, far = defaultdict(list), []
    for row, made in changes.items():
        site = sites.iloc[row].to_dict()
        for each in made:
            if why := why_idle(each.action, site):
                idle[why].append(each.site)
                continue
            effective[row].append(each)
            if not each.made_for and (metres := metres_moved(each, site)) > _FAR_MOVE_M:
                far.append(f"{each.site} by {metres / 1000:,.1f} km")
    for why, names in idle.items():
        remarks.warn("correction_idle", f"a correction changes nothing at {listed(names)}. {why}")
    if far:
        remarks.warn(
            "moved_far",
            f"corrections move {listed(far)}.",
            "They do not say where their sites were, so check that they were made for this file.",
        )
    return effective


def _warn_of_unfit(sites: pd.DataFrame, unfit: list[Correction], remarks: Remarks) -> None:
    _, absent = corrections_by_site(sites, [replace(each, made_for="") for each in unfit])
    elsewhere = [each for each in unfit if replace(each, made_for="") not in absent]
    if names := [f"{each.site_id} {each.direction}".strip() for each in absent]:
        text = f"the file has no site {listed(names)}, so no correction was made there."
        remarks.warn("correction_unused", text)
    if elsewhere:
        remarks.warn(
            "correction_set_aside",
            "corrections that were made for other sites with the same ids were set aside: "
            f"{listed(f'{each.site} (then at {each.made_for})' for each in elsewhere)}.",
            "They apply again to the file that they were made for.",
        )


def doubt_flips(
    names: Sequence[str],
    changes: Mapping[int, list[Correction]],
    placements: list[Placement],
    remarks: Remarks,
) -> None:
    """Mark each count that was flipped onto the very link or turn that another counts."""
    rows_at = defaultdict(list)
    for row, found in enumerate(placements):
        if found.status == USED:
            rows_at[found.links, found.turns].append(row)
    clashes = []
    for row, made in changes.items():
        found = placements[row]
        others = [it for it in rows_at[found.links, found.turns] if it != row]
        if others and sum(each.action == FLIP for each in made) % 2:
            other = names[others[0]]
            doubt = f"It was flipped onto the direction that {other} counts. {found.doubt}"
            placements[row] = replace(found, doubt=doubt.strip())
            clashes.append(f"{names[row]} onto {other}")
    if clashes:
        remarks.warn(
            "flipped_onto_count",
            f"a flip has put two counts on one direction of a street: {listed(clashes)}.",
            "If their directions were swapped, flip the other too. If not, undo the flip.",
        )
