"""What a user can choose about flows through the day. Importing this is instant."""

from dataclasses import dataclass

from codecore.core.settings import Settings, setting


@dataclass(frozen=True)
class DynamicSettings(Settings):
    """How time is sliced, and how the slices bear on each other."""

    slice_minutes: float | None = setting(
        None,
        "Length of a slice",
        "Flows are estimated for each slice. It must hold a whole number of counts.",
        low=0.1,
        high=7 * 24 * 60,
        step=5,
        unit="minutes",
        empty="As the counts",
    )
    lags: str = setting(
        "auto",
        "Trips that outlast a slice",
        "A vehicle is counted later than it sets out. Following it matters where a trip takes a "
        "good part of a slice, and is slower.",
        choices={
            "auto": "Choose from the length of trips",
            "on": "Follow vehicles from one slice to the next",
            "off": "Estimate each slice on its own",
        },
        panel="day",
    )
    smooth_minutes: float = setting(
        0,
        "Smooth over",
        "How long you expect demand to stay steady. It calms noisy counts, and flattens sharper "
        "peaks. It applies only where vehicles are followed; 0 is none.",
        low=0,
        high=24 * 60,
        step=5,
        unit="minutes",
        panel="day",
    )
    slowdown: float = setting(
        1,
        "Travel time ÷ free-flow time",
        "For following vehicles. 1.5 means that trips take half as long again as on empty roads.",
        low=0.2,
        high=10,
        step=0.1,
        panel="day",
    )
