"""What to say of the sites that cannot be used."""

import pandas as pd

from codecore.core.notices import Notice, warning
from codecore.counts.model import EXCLUDED, IN_A_SUM, USED, MatchedCounts


def count_warnings(counts: MatchedCounts) -> list[Notice]:
    """Return what is amiss with the counts, for work that rests on them but is no estimate."""
    return [*counts.warnings, *unused_warnings(counts)]


def unused_warnings(*files: MatchedCounts | None) -> list[Notice]:
    """Return a warning for each file with sites that cannot be used."""
    found = ((each.source, unused_sites(each)) for each in files if each and len(_faulty(each)))
    return [warning(it.code, f"{source}: " + it.text, it.advice) for source, it in found]


def unused_sites(counts: MatchedCounts) -> Notice:
    """Return how many sites cannot be used, with an example and what to do about it."""
    if (unused := _faulty(counts)).empty:
        text = "Corrections exclude them all." if len(counts.sites) else "It has no rows."
        return warning("unused_sites", text)
    first = unused.iloc[0]
    return warning(
        "unused_sites",
        f"{len(unused):,} of {len(counts.sites):,} sites are not used, "
        f"such as {first['site_id']}: {first['reason'].rstrip('.')}.",
        first.get("advice", ""),
    )


def _faulty(counts: MatchedCounts) -> pd.DataFrame:
    """Return the unused sites, less a screenline's members and those that the user left out."""
    return counts.sites[~counts.sites["status"].isin([USED, IN_A_SUM, EXCLUDED])]
