"""The errors that are shown to users, whose messages give the cause and the remedy."""

from codecore.core.notices import Message

ANY_SETTING = ""
"""The `option` of a question whose choices each name their own, as `repeats add` does."""


class CodeError(Exception):
    """Base of every error that this package raises on purpose."""

    @property
    def message(self) -> Message:
        """What went wrong, with the settings that it mentions."""
        return Message(*self.args)


class InputError(CodeError, ValueError):
    """A file or a setting cannot be used as it is."""


class Question(InputError):  # noqa: N818
    """The input has two readings, and only the user can choose.

    `file` is its name, and `option` the setting that settles it. `choices` gives a label for each
    of that setting's values, and is empty where the answer is free text.
    """

    def __init__(self, message: str, file: str, option: str, choices: dict[str, str]) -> None:
        super().__init__(message)
        self.file, self.option, self.choices = file, option, choices

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.message, self.file, self.option, self.choices)


class DownloadError(CodeError):
    """OpenStreetMap gave no complete network."""


class InfeasibleError(InputError):
    """No path flows can meet the counts."""


class SolverError(CodeError):
    """A solver stopped without an optimum."""
