"""Checks that a network from any source could be real: lengths against the map, and speeds."""

from collections.abc import Iterable, Iterator

import numpy as np

from codecore.core.arrays import Bools, Floats
from codecore.core.lists import first_few
from codecore.core.notices import Mention, Message, Notice, about, note, warning
from codecore.network.geometry import lengths_in_metres
from codecore.network.model import Network
from codecore.network.scale import USUAL_KM, fitting_unit, stretch, times
from codecore.network.units import KM_PER_UNIT, TIME

_USUAL_STRETCH = (0.75, 1.55)
_ODD_STRETCH, _ODD_KM = 10.0, 1.0
_USUAL_KMH, _ANY_KMH = (4.0, 170.0), (1.0, 250.0)
_LIKELY_KMH = (15.0, 130.0)
_MANY = 0.1


def doubts(network: Network) -> Iterator[Notice]:
    """Yield what speaks against the network's lengths and times."""
    links, nodes = network.links, network.nodes
    # A centroid's connector stands for many streets, and may have any length and time.
    is_road = nodes.through[links.tail] & nodes.through[links.head]
    is_road |= not is_road.any()
    drawn_km = None if links.geometry is None else lengths_in_metres(links.geometry) / 1000
    if network.km_per_unit and drawn_km is not None:
        yield from _against_map(network, network.km_per_unit, drawn_km, is_road)
    elif network.km_per_unit and (measured := is_road & (links.length > 0)).any():
        usual_km = float(np.median(links.length[measured])) * network.km_per_unit
        if not USUAL_KM[0] < usual_km < USUAL_KM[1]:
            fact = f"A usual link is {_figure(usual_km)} km long, which is unlikely."
            yield warning("odd_lengths", fact, "Check the unit" + about("length_unit") + ".")
    if (timed := is_road & (links.length > 0) & (links.minutes > 0)).any():
        yield from _of_speeds(network, timed)


def mentioned(messages: Iterable[Message]) -> set[str]:
    """Return the settings that the messages mention."""
    return {part.setting for it in messages for part in it.parts if isinstance(part, Mention)}


def _against_map(network: Network, km: float, drawn_km: Floats, is_road: Bools) -> Iterator[Notice]:
    length, drawn_km = network.links.length, np.where(is_road, drawn_km, np.nan)
    if (ratio := stretch(length * km, drawn_km)) is None:
        return
    if not _USUAL_STRETCH[0] < ratio < _USUAL_STRETCH[1]:
        if unit := fitting_unit(length, drawn_km):
            advice = f"They agree in {unit}. Give that unit" + about("length_unit", unit) + "."
        else:
            advice = "Check their unit" + about("length_unit")
            advice += " and the coordinate system" + about("crs") + "."
        fact = f"The links' lengths are about {times(ratio)} those on the map."
        yield warning("lengths_off_map", fact, advice)
        return
    longer, shorter = np.maximum(length * km, drawn_km), np.minimum(length * km, drawn_km)
    if (odd := (longer > _ODD_STRETCH * shorter) & (longer > shorter + _ODD_KM)).any():
        fact = f"Links over {_ODD_STRETCH:g} times as long or as short as on the map: "
        yield warning("odd_lengths", fact + _named(network, odd))


def _of_speeds(network: Network, timed: Bools) -> Iterator[Notice]:
    links, km = network.links, network.km_per_unit
    an_hour = 60 * links.length / np.where(timed, links.minutes, np.nan)
    usual = float(np.nanmedian(an_hour))
    if km is None:
        if not any(_LIKELY_KMH[0] / 2 < usual * it < _USUAL_KMH[1] for it in KM_PER_UNIT.values()):
            fact = (
                f"A usual link is driven at {_figure(usual)} units of length an hour, which is no "
                "road's speed in any unit."
            )
            # No usual link is 50 km or miles long.
            likely_km = KM_PER_UNIT["m" if np.median(links.length[timed]) > 50 else "km"]
            yield warning("odd_speeds", fact, _remedy(network, usual * likely_km))
    elif not _USUAL_KMH[0] < usual * km < _USUAL_KMH[1]:
        fact = f"A usual link is driven at {_figure(usual * km)} km/h, which is no road's speed."
        yield warning("odd_speeds", fact, _remedy(network, usual * km))
    elif (odd := (an_hour * km < _ANY_KMH[0]) | (an_hour * km > _ANY_KMH[1])).any():
        fact = "Links driven at under {:g} or over {:g} km/h: ".format(*_ANY_KMH)
        say = warning if odd.sum() > _MANY * timed.sum() else note
        yield say("odd_link_speeds", fact + _named(network, odd))


def _remedy(network: Network, kmh: float) -> Message:
    """Offer the units that bore on the network, which its notes have mentioned."""
    used, advice = mentioned(network.notes), Message("Check")
    if "time_unit" in used:
        for unit, minutes in TIME.sizes.items():
            if _LIKELY_KMH[0] < kmh / minutes < _LIKELY_KMH[1]:
                words = TIME.spellings[unit].split()[-1]
                advice = f"If the times are {words}, say so" + about("time_unit", unit)
                advice += ". Otherwise check"
        advice += " the unit of the times" + about("time_unit") + " and"
    if "speed_unit" in used:
        advice += " the unit of the speeds" + about("speed_unit") + " and"
    return advice + " the unit of the lengths" + about("length_unit") + "."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value > 10 else f"{value:.2g}"


def _named(network: Network, chosen: Bools) -> str:
    return first_few(network.links.ids[chosen].tolist()) + "."
