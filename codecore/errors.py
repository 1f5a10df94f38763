"""The errors that are shown to users, whose messages give the cause and the remedy."""


class CodeError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(CodeError, ValueError):
    """A file or a setting cannot be used as it is."""


class Question(InputError):  # noqa: N818
    """The input has two readings, and only the user can choose.

    `option` names the field of `Options` that settles it. `choices` gives a label for each of
    its values, and is empty where the answer is free text.
    """

    def __init__(self, message: str, option: str, choices: dict[str, str]) -> None:
        super().__init__(message)
        self.option, self.choices = option, choices

    def __reduce__(self) -> tuple[type["Question"], tuple[str, str, dict[str, str]]]:
        return type(self), (str(self), self.option, self.choices)


class DownloadError(CodeError):
    """OpenStreetMap gave no complete network."""


class InfeasibleError(InputError):
    """No path flows can meet the counts."""


class SolverError(CodeError):
    """A solver stopped without an optimum."""
