"""The errors that are shown to users, whose messages give the cause and the remedy."""


class CodeError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(CodeError, ValueError):
    """A file or a setting cannot be used as it is."""


class DownloadError(CodeError):
    """OpenStreetMap gave no complete network."""


class InfeasibleError(InputError):
    """No path flows can meet the counts."""


class SolverError(CodeError):
    """A solver stopped without an optimum."""
