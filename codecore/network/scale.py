"""What the map and the lengths say of each other: the unit of length, and what is a map at all."""

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.core.notices import Notice, about, named, note, warning
from codecore.network.geometry import lengths_in_metres, straight_lines
from codecore.network.units import KM_PER_UNIT
from codecore.tables.coordinates import in_degree_range

USUAL_KM = (0.003, 100.0)
"""What the median link of any real network lies between."""
_FITS = (0.9, 1.3)
"""A usual link's length over its line's. The range is narrower than miles are to kilometres."""
_LONG_LINK_KM, _TOO_LONG_LINK_KM = 5.0, 30.0
"""A usual link in a sketch is a few hundredths of a unit or more, which in degrees is this long."""


def stretch(length: Floats, drawn: Floats | None) -> float | None:
    """Return the median of the lengths over those on the map, where both are known."""
    if drawn is None or not (both := (length > 0) & (drawn > 0)).any():
        return None
    return float(np.median(length[both] / drawn[both]))


def fitting_unit(length: Floats, drawn_km: Floats | None) -> str | None:
    """Return the unit in which most of the lengths agree with the map, if there is one."""
    if drawn_km is None or not (both := (length > 0) & (drawn_km > 0)).any():
        return None
    for unit, km in KM_PER_UNIT.items():
        ratio = km * length[both] / drawn_km[both]
        if ((_FITS[0] < ratio) & (ratio < _FITS[1])).mean() > 0.5:
            return unit
    return None


def length_unit(
    source: str,
    length: Floats,
    drawn_km: Floats | None,
    stated: str | None,
    chosen: str | None,
    notes: list[Notice],
) -> str | None:
    """Return the user's unit, else the one that fits the map, else the file's."""
    fitting = fitting_unit(length, drawn_km)
    advice = "If that is wrong, give the unit" + about("length_unit") + "."
    if chosen and stated not in (None, chosen) and chosen != fitting:
        # One unit may be given for many networks, and be meant for those that state none.
        usual_km = np.median(length[length > 0]) * KM_PER_UNIT[stated] if (length > 0).any() else 1
        is_sound = stated == fitting or (not fitting and USUAL_KM[0] < usual_km < USUAL_KM[1])
        taken, other = (stated, chosen) if is_sound else (chosen, stated)
        fact = f"{source} states its lengths in {stated}. They were read in {taken}, not {other}."
        notes.append(warning("unit_stated", fact, "Check " + named("length_unit") + "."))
        return taken
    if chosen:
        return chosen
    if fitting and stated is None:
        fact = f"The lengths in {source} were read in {fitting}, in which they agree with the map."
        notes.append(note("unit_from_map", fact, advice))
    elif fitting and stated and stated != fitting:
        fact = (
            f"The lengths in {source} are said to be in {stated}, which makes them "
            f"{times(KM_PER_UNIT[stated] / KM_PER_UNIT[fitting])} those on the map. They were "
            f"read in {fitting}, in which the two agree."
        )
        notes.append(warning("unit_corrected", fact, advice))
    return fitting or stated


def times(ratio: float) -> str:
    """Return words such as `5,280 times` or `1/1,000 of`."""
    size = max(ratio, 1 / ratio)
    number = f"{size:,.0f}" if size > 10 else f"{size:.1f}"
    return f"{number} times" if ratio > 1 else f"1/{number} of"


def are_degrees(points: Floats, tail: Ints, head: Ints, length: Floats, unit: str | None) -> bool:
    """Return whether nodes' (x, y) are more likely a place on Earth than a sketch's own grid."""
    if not in_degree_range(points):
        return False
    apart_km = lengths_in_metres(straight_lines(points[tail], points[head])) / 1000
    usual_km, fitting = np.median(apart_km), fitting_unit(length, apart_km)
    if usual_km < _LONG_LINK_KM:
        if fitting:
            return True
    elif unit and (ratio := stretch(length, apart_km)):
        # No road is shorter than the straight line.
        if ratio * KM_PER_UNIT[unit] < 1 / 3:
            return False
    elif usual_km > _TOO_LONG_LINK_KM and not fitting:
        return False
    on_a_grid = np.allclose(points, points.round(2), rtol=0, atol=1e-9)
    in_the_sea_at_zero = bool((np.abs(points) < 3).all())
    return not on_a_grid and not in_the_sea_at_zero and bool(np.ptp(points, axis=0).max() < 60)


def no_map(name: str) -> Notice:
    """Return the note on a file whose coordinates are in no known system."""
    return note(
        "no_map",
        f"There is no map, because the coordinates in {name} do not look like the longitude and "
        "latitude of these links.",
        "To get one, give their coordinate system"
        + about("crs")
        + ", which is EPSG:4326 if they are degrees after all.",
    )
