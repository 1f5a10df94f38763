"""Reading a file of validation counts in step with the count file."""

from collections.abc import Sequence
from dataclasses import replace

from codecore.counts.model import Counts
from codecore.counts.preview import preview_counts
from codecore.counts.read import count_table, read_counts
from codecore.counts.settings import CountSettings
from codecore.errors import InputError
from codecore.files import InputFile


def headings_of(file: InputFile, settings: CountSettings) -> list[str]:
    """Return a count file's column names."""
    return list(count_table(file, settings).headings.values())


def has_headings(file: InputFile, settings: CountSettings, headings: Sequence[str]) -> bool:
    """Return whether the file has these column names and no others, in any order."""
    try:
        return set(headings_of(file, settings)) == set(headings)
    except InputError:
        return False


def read_validation(
    file: InputFile,
    answers: CountSettings,
    of_counts: CountSettings,
    count_headings: Sequence[str],
    locations: InputFile | None,
) -> Counts:
    """Read the file for the counts' period, and by their mapping if it fits. `answers` prevail."""
    # One workbook may hold both the counts and, on another sheet, those held back.
    settings = replace(of_counts, sheet=answers.sheet)
    if not has_headings(file, settings, count_headings):
        own = preview_counts(file, answers)
        settings = CountSettings(
            years=settings.years if own.years else (),
            dates=settings.dates if own.dates else None,
            days=settings.days if own.dates else (),
            times=settings.times if own.has_times else None,
            hours=settings.hours,
            crs=settings.crs,
            keep_flagged=settings.keep_flagged,
        )
    given = {name: answer for name, answer in vars(answers).items() if answer}
    return read_counts(file, settings, locations=locations, **given)
