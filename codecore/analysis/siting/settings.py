"""What a user can choose about new count sites. Importing this is instant."""

from dataclasses import dataclass

from codecore.core.settings import Settings, setting


@dataclass(frozen=True)
class SitingSettings(Settings):
    """How many counts there is a budget for, and where they cannot go."""

    number: int = setting(
        10, "New counts", "Your budget. Each is one direction of a stretch.", low=1, high=500
    )
    ruled_out: tuple[str, ...] = setting(
        (),
        "Cannot be counted",
        "Street names, road numbers, road classes or link ids, with commas between them. A class "
        "includes its slip roads.",
        flag="rule_out",
    )
