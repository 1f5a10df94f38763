"""A study as one file. `docs/saved-studies.md` describes the format."""

from codecore.saved.file import SUFFIX, read_study, study_bytes, study_in, write_study
from codecore.saved.model import SavedStudy

__all__ = ["SUFFIX", "SavedStudy", "read_study", "study_bytes", "study_in", "write_study"]
