"""What a GMNS network states of its links' lengths, times and capacities, and in which units."""

from collections.abc import Mapping

from codecore.core.arrays import Strings
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.network.columns import measure_column
from codecore.network.gmns.access import Access
from codecore.network.measures import Given
from codecore.network.settings import Answers
from codecore.network.units import LENGTH, SPEED, TIME, Quantity
from codecore.tables.read import Table


def given_measures(
    link: Table, access: Access, kinds: Strings, config: Mapping[str, str], answers: Answers
) -> Given:
    """Return the values of every row of link.csv."""
    length, length_unit = measure_column(link, LENGTH, "length")
    time, time_unit = measure_column(link, TIME, "vdf_fftt", "vdf_fftt1", "free_flow_time")
    speed_unit = measure_column(link, SPEED, "free_speed")[1]
    # osm2gmns writes no config.csv. From version 1, which dropped from_biway, it multiplies out
    # the capacity.
    by_osm2gmns = link.find("osm_way_id") and "long_length" not in config
    is_whole = by_osm2gmns and link.find("facility_type") and not link.find("from_biway")
    length_unit = length_unit or _stated(config, "long_length", LENGTH, answers.length_unit)
    return Given(
        source=link.name,
        length=link.numbers(length, minimum=0),
        time=link.numbers(time, minimum=0),
        speed=access.free_speed,
        lanes=access.lanes,
        capacity=access.capacity,
        kinds=kinds,
        length_unit=length_unit or ("m" if by_osm2gmns else None),
        time_unit=time_unit,
        speed_unit=speed_unit or _stated(config, "speed", SPEED, answers.speed_unit),
        usual_capacity_per="link" if is_whole else "lane",
    )


def _stated(
    config: Mapping[str, str], key: str, quantity: Quantity, chosen: str | None
) -> str | None:
    unit = quantity.named(config.get(key, ""))
    if key in config and not unit and not chosen:
        raise InputError(
            f"config.csv, column '{key}': '{config[key][:60]}' is not a unit of {quantity.name}. "
            f"Give one of {', '.join(quantity.sizes)}" + about(f"{quantity.name}_unit") + "."
        )
    return unit
