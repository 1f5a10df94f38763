"""Origin-destination flows from traffic counts.

The names in `__all__` are the Python API. Every module of the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from codecore.core.errors import CodeError, InputError

if TYPE_CHECKING:
    from codecore.api.assigning import Assigned, assign
    from codecore.api.bounding import Bounds, bounds
    from codecore.api.checking import CountCheck, check_counts
    from codecore.api.estimating import Estimate, estimate
    from codecore.api.forecasting import ScenarioForecast, scenario
    from codecore.api.suggesting import Suggestions, suggest_counts

__all__ = [
    "Assigned",
    "Bounds",
    "CodeError",
    "CountCheck",
    "Estimate",
    "InputError",
    "ScenarioForecast",
    "Suggestions",
    "assign",
    "bounds",
    "check_counts",
    "estimate",
    "scenario",
    "suggest_counts",
]
__version__ = "0.1.0"
_HOMES = {
    "assigning": ("Assigned", "assign"),
    "bounding": ("Bounds", "bounds"),
    "checking": ("CountCheck", "check_counts"),
    "estimating": ("Estimate", "estimate"),
    "forecasting": ("ScenarioForecast", "scenario"),
    "suggesting": ("Suggestions", "suggest_counts"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `codecore --help` answers at once.
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"codecore.api.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
