"""Reading a file of validation counts in step with the count file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.notices import Notice, note, warning
from codecore.counts.reading.preview import CountPreview, preview_counts
from codecore.counts.reading.source import count_table
from codecore.counts.settings import CountSettings
from codecore.tables.model import name_key

_OF_ONE_LAYOUT = ("header_rows", "each_row", "ways", "stamps", "absent_rows", "same_place")
_OF_ANY_FILE = ("years", "since", "dates", "days", "times", "hours", "crs", "keep_flagged")


def has_headings(file: InputFile, settings: CountSettings, headings: Sequence[str]) -> bool:
    """Return whether the file has these column names and no others, in any order."""
    try:
        return set(count_table(file, settings).headings.values()) == set(headings)
    except InputError:
        return False


def shared_settings(
    file: InputFile,
    counts: InputFile,
    settings: CountSettings,
    answers: CountSettings,
    *,
    alone: bool,
) -> CountSettings:
    """Return the counts' settings, less those that cannot be meant for other headings."""
    of_layout = {name: getattr(CountSettings(), name) for name in _OF_ONE_LAYOUT}
    if not alone and replace(settings, **of_layout) == settings:
        return settings
    headings = count_table(counts, settings).headings.values()
    if has_headings(file, replace(settings, sheet=answers.sheet), [*headings]):
        return settings
    if not alone:
        return replace(settings, **of_layout)
    return CountSettings(**{name: getattr(settings, name) for name in _OF_ANY_FILE})


def preview_validation(
    file: InputFile, answers: CountSettings, of_counts: CountSettings, locations: InputFile | None
) -> CountPreview:
    """Read the file by the counts' settings, less any that cannot apply. Its `answers` prevail."""
    # One workbook may hold both the counts and, on another sheet, those held back.
    own: dict[str, Any] = {"sheet": None} | {
        name: answer for name, answer in vars(answers).items() if answer and name != "columns"
    }

    def read_by(settings: CountSettings) -> CountPreview:
        return preview_counts(
            file, replace(settings.with_columns(answers.columns), **own), locations=locations
        )

    if (found := read_by(of_counts)).counts or found.first_rows.empty:
        return found
    settings, notices = _that_apply(file, replace(of_counts, **own))
    if counts := (found := read_by(settings)).counts:
        found.counts = replace(counts, notes=(*counts.notes, *notices))
    return found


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
    has = preview_counts(file, replace(settings, columns=columns, classes=(), by_class=()))
    classes, by_class = settings.classes, settings.by_class
    asked = [heading for _, headings in by_class for heading in headings] or classes
    # Where it has other classes than those chosen, only the user can say which are meant.
    is_one_total = len(has.columns.get("count", ())) == 1 and not has.columns.get("vehicle_class")
    if is_one_total and not set(map(name_key, has.classes)).issuperset(map(name_key, asked)):
        text = (
            f"{file.name}: it has no column for {', '.join(asked)}, so its counts may be of "
            "other vehicles than the estimate's."
        )
        notices.append(warning("validation_classes", text))
        classes, by_class = (), ()
    return replace(
        settings,
        columns=columns,
        classes=classes,
        by_class=by_class,
        directions=settings.directions if has.direction_codes else (),
        years=settings.years if has.years else (),
        since=settings.since if has.years else None,
        dates=settings.dates if has.dates else None,
        days=settings.days if has.dates else (),
        times=settings.times if has.has_times else None,
    ), notices
