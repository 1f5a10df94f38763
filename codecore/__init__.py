"""Origin-destination flows from traffic counts."""

__version__ = "0.1.0"
