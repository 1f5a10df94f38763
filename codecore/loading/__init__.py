"""From the options of a command, and any saved study that they name, to a study."""

from codecore.loading.whole import Loaded, load, saved_in

__all__ = ["Loaded", "load", "saved_in"]
