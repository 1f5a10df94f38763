"""What the user has asked of the estimate. None of it changes a flow."""

# ruff: noqa: RUF009 - `setting` returns a dataclass field

from dataclasses import dataclass

from codecore.core.files import InputFile
from codecore.core.settings import Settings, crs_setting, setting

INNER_SECTORS = 5
MOST_SECTORS = 60


@dataclass(frozen=True)
class Outline:
    """A line that was drawn on the map, as its corners' longitudes and latitudes."""

    name: str
    corners: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Questions(Settings):
    """Junctions are node ids, so that a question outlasts a new estimate."""

    sectors_file: InputFile | None = setting(
        None,
        "Your own sectors",
        "Polygons with a field 'name', or a table with sector and either node_id or zone_id.",
    )
    drawn_sectors: tuple[Outline, ...] = setting((), "Drawn sectors")
    inner_sectors: int | None = setting(
        None,
        "Sectors inside the area",
        "For automatic sectors. The roads across the edge are grouped by compass besides.",
        low=1,
        high=20,
        empty=str(INNER_SECTORS),
    )
    cordon_file: InputFile | None = setting(
        None,
        "Cordon file",
        "A polygon for each cordon, with an optional field 'name', or a table of the node_id of "
        "each junction inside.",
    )
    drawn_cordons: tuple[Outline, ...] = setting((), "Drawn cordons")
    areas_crs: str | None = crs_setting("Sectors' and cordons' coordinate system")
    junctions: tuple[str, ...] = setting(
        (),
        "Junctions to report",
        "The id of any node of each. Those with counted turns are reported anyway.",
        metavar="NODES",
    )
    corridor: tuple[str, ...] = setting(
        (),
        "Junctions of a corridor",
        "The id of any node of each.",
        empty="Those with counted turns, if they are in a row",
        metavar="NODES",
    )
    mean_pcu: float = setting(
        1.0,
        "PCU of the average vehicle",
        "For junctions in a study without vehicle classes.",
        low=0.1,
        high=5,
        step=0.05,
    )
    year_factor: float | None = setting(
        None,
        "Factor to a year",
        "A year's traffic over that of the counted period: 365 for annual average daily counts.",
        low=1e-3,
        high=1e7,
        empty="No yearly totals",
    )
