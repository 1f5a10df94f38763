"""The answers in sentences, for the pages and the report alike."""

import numpy as np

from codecore.analysis.answers.cordons import Cordon
from codecore.analysis.answers.corridors import Corridor
from codecore.analysis.answers.sector_matrix import SectorMatrix
from codecore.outputs.figures.text import amount, figure, significant

ABOUT_RANGES = (
    "A range allows for other trips and routes that would fit the same counts. It is meant to hold "
    "the truth eight times in ten, and in tests did so a little less often. Ranges do not add up."
)
ABOUT_CORDONS = (
    "A vehicle counts each time that it comes in, as in a cordon survey. So inbound and through "
    "traffic add up to the flow on the roads that lead in."
)
ABOUT_BALANCE = (
    "The balanced flows are the estimate's. Every vehicle in it has a whole route, so what leaves "
    "one junction reaches the next, but for trips that join or leave by the streets between."
)
ABOUT_HOURS = (
    "Hours are at each link's congested speed. They leave out waiting at junctions, so real "
    "journeys in a town take longer."
)
ROAD_HEADINGS = {
    f"{prefix}vehicle_{measure}{end}": f"Vehicle-{measure}{when}{which}"
    for prefix, when in (("", ""), ("yearly_", " a year"))
    for measure in ("km", "hours")
    for end, which in (("", ""), ("_low", ": range, from"), ("_high", ": range, to"))
}
"""Of the columns of the totals by road."""
MEANINGS = {
    "internal": "Stays inside the line.",
    "inbound": "Comes in, and ends its trip inside.",
    "outbound": "Begins its trip inside, and goes out.",
    "through": "Comes in, and goes out again without stopping.",
}


def about(value: float) -> str:
    """Return a sum of trips to no more figures than it can bear."""
    return amount(significant(value))


def span(low: float, high: float) -> str:
    """Return a range, rounded outwards, so that it holds its value however that was rounded."""
    if not np.isfinite([low, high]).all():
        return "–"
    ends = ((low, np.floor), (high, np.ceil))
    steps = (10 ** (np.floor(np.log10(end or 1)) - 1) for end in (low, high))
    return " to ".join(
        amount(way(end / step) * step) for (end, way), step in zip(ends, steps, strict=True)
    )


def sector_finding(sectors: SectorMatrix, when: str) -> str:
    """Return the largest movement between two sectors, and the share that stays within one."""
    trips, low, high = sectors.trips
    between = trips * (1 - np.eye(len(trips)))
    if not between.any():
        return "No trip goes from one sector to another."
    cell = np.unravel_index(between.argmax(), between.shape)
    return (
        f"The largest movement is from {sectors.names[cell[0]]} to {sectors.names[cell[1]]}: about "
        f"{about(trips[cell])} trips {when} (range {span(low[cell], high[cell])}). "
        f"Of all trips, {np.trace(trips) / trips.sum():.0%} begin and end in the same sector."
    )


def cordon_finding(cordon: Cordon, when: str) -> str:
    """Return how much traffic comes in, and how much of it only passes through."""
    (trips, low, high), (share, least, most) = cordon.totals, cordon.through_share
    if not (coming := trips[1] + trips[3]):
        return "No traffic comes in across this line."
    return (
        f"About {about(coming)} vehicles {when} come in. Of those, {share:.0%} drive through "
        f"(range {least:.0%} to {most:.0%}), which is about {about(trips[3])} vehicles "
        f"({span(low[3], high[3])})."
    )


def corridor_finding(corridor: Corridor) -> str:
    """Return how well neighbouring counts agree."""
    counted = [it for it in corridor.stretches if np.isfinite(it.counted_in + it.counted_out)]
    if not counted:
        return "No stretch between these junctions is counted at both ends, so none can disagree."
    where = f"{len(counted)} stretches that are counted at both ends"
    if not (apart := [it for it in counted if it.disagrees]):
        return f"Neighbouring counts agree on all {where}."
    worst = max(apart, key=lambda it: abs(it.counted_in - it.counted_out))
    return (
        f"Neighbouring counts disagree on {len(apart)} of the {where}. At the worst, "
        f"{figure(worst.counted_out)} were counted leaving junction {worst.start + 1}, and "
        f"{figure(worst.counted_in)} arriving at junction {worst.end + 1}."
        + " The side streets between them may explain that."
        * bool(worst.side_streets)
    )
