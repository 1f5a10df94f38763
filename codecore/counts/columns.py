"""Which column of a count table plays which part."""

from collections.abc import Mapping

from codecore.errors import InputError
from codecore.tables.model import Table

DAILY_COUNTS = ("aadt", "aadf", "adt", "dtv", "daily_count", "daily_volume")

SYNONYMS: Mapping[str, tuple[str, ...]] = {
    "site_id": (
        *("site_id", "site", "site_no", "site_number", "site_ref", "station_id", "station"),
        *("count_point_id", "count_point", "count_id", "counter_id", "detector_id", "detector"),
        *("sensor_id", "location_id", "id"),
    ),
    "count": (
        *("count", "counts", "volume", "flow", "vehicles", "traffic_count", "traffic_volume"),
        *("vehicle_count", "observed", "obs_volume", "all_motor_vehicles", "total_volume"),
        *("total_vehicles", *DAILY_COUNTS, "total"),
    ),
    "street": ("street", "street_name", "road_name", "road", "roadway_name", "road_number"),
    "lat": ("lat", "latitude", "wgs84_lat"),
    "lon": ("lon", "longitude", "long", "lng", "wgs84_lon"),
    "x": ("x", "easting", "eastings", "x_coord", "x_coordinate"),
    "y": ("y", "northing", "northings", "y_coord", "y_coordinate"),
    "direction": (
        *("direction", "dir", "direction_of_travel", "travel_direction", "bearing", "heading"),
    ),
    "from_node": ("from_node", "from_node_id", "a_node", "init_node", "start_node"),
    "to_node": ("to_node", "to_node_id", "b_node", "term_node", "end_node"),
    "link_id": ("link_id", "link", "edge_id"),
    **{role: (role,) for role in ("via_node", "junction", "movement", "screenline")},
    **{role: (role,) for role in ("from_street", "to_street", "road_class")},
    "start": ("start", "datetime", "timestamp", "start_datetime", "interval_start"),
    "date": ("date", "count_date", "date_of_count", "start_date"),
    "time": ("time", "start_time", "hour"),
    "hours": ("hours", "duration_hours"),
    "error": ("error", "relative_error", "count_error"),
}
"""The names of each role, the likeliest first."""

_PAIRS = (("lat", "lon"), ("x", "y"), ("from_node", "to_node"))


def column_roles(table: Table) -> dict[str, str]:
    """Return the table's column for each role that it has: at least a count and a location."""
    roles = {role: column for role, names in SYNONYMS.items() if (column := table.find(*names))}
    roles["count"] = table.require(*SYNONYMS["count"])
    halves = []
    for pair in _PAIRS:
        if (pair[0] in roles) != (pair[1] in roles):
            halves.append(pair)
            roles = {role: column for role, column in roles.items() if role not in pair}
    if not roles.keys() & {"lat", "x", "from_node", "link_id", "junction", "to_street"}:
        for role in halves[0] if halves else ():
            table.require(*SYNONYMS[role])
        raise InputError(
            f"{table.name} does not say where its counts were made. Add the columns lat, lon and "
            f"direction; or from_node and to_node; or link_id. Its columns are "
            f"{table.listed_headings}."
        )
    return roles
