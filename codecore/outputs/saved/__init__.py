"""A study as one file. `docs/reference/exports.md` describes the format."""

from codecore.outputs.saved.file import SUFFIX, read_study, study_bytes, study_in, write_study
from codecore.outputs.saved.model import SavedStudy, saved_from

__all__ = [
    "SUFFIX",
    "SavedStudy",
    "read_study",
    "saved_from",
    "study_bytes",
    "study_in",
    "write_study",
]
