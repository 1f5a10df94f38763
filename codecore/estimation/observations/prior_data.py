"""What an analyst knows besides the counts, with zones and nodes still under their ids."""

from dataclasses import dataclass

import pandas as pd

from codecore.core.notices import Notice
from codecore.estimation.settings import TOTAL_ERROR


@dataclass(frozen=True, eq=False)
class PriorData:
    """Tables from the readers in `codecore.tables`, and numbers; each is optional."""

    known_flows: pd.DataFrame | None = None
    """OD flows that the estimate must keep."""
    known_splits: pd.DataFrame | None = None
    """Shares of their pair's flow that paths must keep."""
    weights: pd.DataFrame | None = None
    """Weights of paths in weighted ℓ1; a path that is not listed has weight 1."""
    prior: pd.DataFrame | None = None
    """An earlier OD matrix."""
    prior_error: float | None = None
    """The relative error of one of its cells, or None to judge that from the counts."""
    zone_totals: pd.DataFrame | None = None
    """Trips out of and into zones, each with its relative error."""
    total_trips: float | None = None
    """All trips, in the time that the counts cover."""
    total_error: float = TOTAL_ERROR
    route_sample: pd.DataFrame | None = None
    """Routes on which vehicles were seen, and how many."""
    od_sample: pd.DataFrame | None = None
    """Pairs between which vehicles were seen, and how many."""

    @property
    def tables(self) -> list[pd.DataFrame]:
        """Those that were given."""
        return [table for table in vars(self).values() if isinstance(table, pd.DataFrame)]

    @property
    def notes(self) -> tuple[Notice, ...]:
        """How the tables were read."""
        return tuple(note for table in self.tables for note in table.attrs.get("notes", ()))

    @property
    def zones_named(self) -> set[str]:
        """The ids or names by which the tables refer to zones."""
        columns = "origin", "destination", "zone"
        named = (table[at].unique() for table in self.tables for at in columns if at in table)
        return {it for labels in named for it in labels}
