"""Units of length, time and speed."""

from collections.abc import Mapping
from typing import NamedTuple

from codecore.core.errors import InputError

KM_PER_UNIT: dict[str, float] = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}


class Quantity(NamedTuple):
    """What a network measures, and the units that it may come in."""

    name: str
    sizes: Mapping[str, float]
    """In kilometres, minutes or km/h."""
    spellings: Mapping[str, str]

    def named(self, text: str) -> str | None:
        """Return the key of `sizes` that `text` spells, if any."""
        word = "".join(text.lower().split()).rstrip(".")
        found = (unit for unit in self.sizes if word in (unit, *self.spellings[unit].split()))
        return next(found, None)

    def required(self, text: str) -> str:
        """Return the key of `sizes` for a unit that the user has named."""
        if unit := self.named(text):
            return unit
        raise InputError(
            f"'{text}' is not a unit of {self.name}. Use one of {', '.join(self.sizes)}."
        )


LENGTH = Quantity(
    "length",
    KM_PER_UNIT,
    {
        "m": "meter meters metre metres",
        "km": "kms kilometer kilometers kilometre kilometres",
        "ft": "foot feet",
        "mi": "mile miles",
    },
)
TIME = Quantity(
    "time",
    {"min": 1.0, "h": 60.0, "s": 1 / 60},
    {"min": "mins minute minutes", "h": "hr hrs hour hours", "s": "sec secs second seconds"},
)
SPEED = Quantity(
    "speed",
    {"km/h": 1.0, "mph": KM_PER_UNIT["mi"], "m/s": 3.6},
    {"km/h": "kph kmh kmph km/hr km/hour", "mph": "mi/h mi/hr miles/hour", "m/s": "mps"},
)
