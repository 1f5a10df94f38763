"""The bundled demo: real streets of central Helsinki, with counts simulated from a known demand."""

from dataclasses import dataclass

import pandas as pd

from codecore.core.files import InputFile, open_input
from codecore.core.resources import project_file
from codecore.network.model import Network
from codecore.network.read import read_network

STREETS = "helsinki.osm.pbf"
COUNTS = "helsinki_simulated_counts.csv"
DAY_COUNTS = "helsinki_simulated_day.csv"
TRUE_OD = "helsinki_simulated_od.csv"
TRUE_LINK_FLOWS = "helsinki_simulated_link_flows.csv"


@dataclass(frozen=True, eq=False)
class Truth:
    """The demand from which the counts were simulated, in vehicles an hour."""

    od: pd.DataFrame
    """`origin`, `destination` and `trips`, between the network's default zones."""
    link_flows: pd.DataFrame
    """`link_id` and `flow`, for every link."""


def demo_network() -> Network:
    """Return the streets."""
    return read_network(project_file("data") / STREETS)


def demo_counts_file() -> InputFile:
    """Return the simulated counts, as if a user had uploaded them."""
    return open_input(project_file("data") / COUNTS)


def demo_day_file() -> InputFile:
    """Return a simulated day of hourly counts at the same sites, whose mean hour is the truth."""
    return open_input(project_file("data") / DAY_COUNTS)


def demo_truth() -> Truth:
    """Return what a perfect estimate would find."""
    data = project_file("data")
    return Truth(
        od=pd.read_csv(data / TRUE_OD, dtype={"origin": str, "destination": str}),
        link_flows=pd.read_csv(data / TRUE_LINK_FLOWS, dtype={"link_id": str}),
    )
