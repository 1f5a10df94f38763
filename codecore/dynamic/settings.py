"""What a user can choose about flows through the day. Importing this is instant."""

from dataclasses import dataclass

from codecore.errors import InputError
from codecore.settings import check_range

LAGS = {
    "auto": "Choose from the length of trips",
    "on": "Follow vehicles from one slice to the next",
    "off": "Estimate each slice on its own",
}


@dataclass(frozen=True)
class DynamicSettings:
    """How time is sliced, and how the slices bear on each other."""

    slice_minutes: float | None = None
    """None takes the length of the counts."""
    lags: str = "auto"
    smooth_minutes: float = 0
    """How long demand is expected to stay steady, where slices are solved together."""
    slowdown: float = 1
    """Real travel times over free-flow ones, for the lags."""

    def __post_init__(self) -> None:
        if self.lags not in LAGS:
            raise InputError(f"--lags is {self.lags!r}, but must be one of {', '.join(LAGS)}.")
        check_range("The length of a slice (--slice-minutes)", self.slice_minutes, 0.1, 7 * 24 * 60)
        check_range("The smoothing time (--smooth-minutes)", self.smooth_minutes, 0, 24 * 60)
        check_range("The slowdown (--slowdown)", self.slowdown, 0.2, 10)
