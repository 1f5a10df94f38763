"""Reading a file of validation counts in step with the count file."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note, warning
from codecore.counts.model import Counts
from codecore.counts.reading.preview import preview_counts
from codecore.counts.reading.read import read_counts
from codecore.counts.reading.source import count_table
from codecore.counts.settings import CountSettings
from codecore.tables.model import name_key


def has_headings(file: InputFile, settings: CountSettings, headings: Sequence[str]) -> bool:
    """Return whether the file has these column names and no others, in any order."""
    try:
        return set(count_table(file, settings).headings.values()) == set(headings)
    except InputError:
        return False


def unless_unlike(
    file: InputFile, counts: InputFile, settings: CountSettings, sheet: str | None
) -> CountSettings:
    """Return the counts' settings, or for a file with other headings only what any file shares."""
    headings = count_table(counts, settings).headings.values()
    if has_headings(file, replace(settings, sheet=sheet), [*headings]):
        return settings
    shared = ("years", "dates", "days", "times", "since", "hours", "crs", "keep_flagged")
    return CountSettings(**{name: getattr(settings, name) for name in shared})


def read_validation(
    file: InputFile, answers: CountSettings, of_counts: CountSettings, locations: InputFile | None
) -> Counts:
    """Read the file by the counts' settings, less any that cannot apply. Its `answers` prevail."""
    # One workbook may hold both the counts and, on another sheet, those held back.
    own: dict[str, Any] = {"sheet": None} | {
        name: answer for name, answer in vars(answers).items() if answer
    }
    settings = replace(of_counts, **own)
    with suppress(InputError):
        return read_counts(file, settings, locations=locations)
    settings, notices = _that_apply(file, settings)
    counts = read_counts(file, settings, locations=locations, **own)
    return replace(counts, notes=(*counts.notes, *notices))


def _that_apply(file: InputFile, settings: CountSettings) -> tuple[CountSettings, list[Notice]]:
    notices, keys = [], set(map(name_key, count_table(file, settings).headings.values()))
    columns = tuple(pair for pair in settings.columns if keys.issuperset(map(name_key, pair[1])))
    if columns != settings.columns:
        text = (
            f"{file.name}: it lacks columns that were named for the counts, so they were guessed."
        )
        notices.append(note("validation_columns", text))
    settings = replace(
        settings, where=tuple(it for it in settings.where if name_key(it[0]) in keys)
    )
    has = preview_counts(file, replace(settings, columns=columns, classes=()))
    classes = settings.classes
    # Where it has other classes than those chosen, only the user can say which are meant.
    is_one_total = len(has.columns.get("count", ())) == 1 and not has.columns.get("vehicle_class")
    if is_one_total and not set(map(name_key, has.classes)).issuperset(map(name_key, classes)):
        text = (
            f"{file.name}: it has no column for {', '.join(classes)}, so its counts may be of "
            "other vehicles than the estimate's."
        )
        notices.append(warning("validation_classes", text))
        classes = ()
    return replace(
        settings,
        columns=columns,
        classes=classes,
        directions=settings.directions if has.direction_codes else (),
        years=settings.years if has.years else (),
        since=settings.since if has.years else None,
        dates=settings.dates if has.dates else None,
        days=settings.days if has.dates else (),
        times=settings.times if has.has_times else None,
    ), notices
