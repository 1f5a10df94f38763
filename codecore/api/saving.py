"""What `save=` accepts."""

from pathlib import Path

from codecore.errors import InputError
from codecore.options import File
from codecore.saved import SUFFIX


def check_study_name(save: File) -> None:
    """Refuse another ending, which also keeps a slip from replacing one of the user's own files."""
    if Path(save).suffix.lower() != SUFFIX:
        raise InputError(
            f"A study's name (--save) must end in {SUFFIX}, as {Path(save).stem}{SUFFIX}."
        )
