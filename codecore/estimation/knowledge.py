"""What an analyst knows besides the counts, with zones and nodes still under their ids."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Knowledge:
    """Tables from the readers in `codecore.tables.demand`; each is optional."""

    known_flows: pd.DataFrame | None = None
    """OD flows that the estimate must keep."""
    known_splits: pd.DataFrame | None = None
    """Shares of their pair's flow that paths must keep."""
    weights: pd.DataFrame | None = None
    """Weights of paths in weighted ℓ1; a path that is not listed has weight 1."""
    prior: pd.DataFrame | None = None
    """An earlier OD matrix."""

    @property
    def notes(self) -> tuple[str, ...]:
        """How the tables were read."""
        tables = [table for table in vars(self).values() if isinstance(table, pd.DataFrame)]
        return tuple(note for table in tables for note in table.attrs.get("notes", ()))
