"""Suggested count sites."""

from dataclasses import dataclass

from codecore.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Suggestion:
    """Links to count, the most useful first. Each is chosen given those before it."""

    links: Ints
    flow: Floats
    """The flow expected on each; NaN while there are no counts to set the scale."""
    od_gain: Floats
    """The share by which the expected error of OD trips falls, with this count and those before."""
    link_gain: Floats
    """The same for the flows on links."""
    warnings: tuple[str, ...] = ()
