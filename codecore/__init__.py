"""Origin-destination flows from traffic counts.

The names in `__all__` are the Python API. Every module of the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from codecore.errors import CodeError, InputError

if TYPE_CHECKING:
    from codecore.api import CountCheck, Estimate, check_counts, estimate

__all__ = ["CodeError", "CountCheck", "Estimate", "InputError", "check_counts", "estimate"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `codecore --help` answers at once.
    if name in __all__:
        return getattr(import_module("codecore.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
