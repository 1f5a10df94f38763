"""What a study keeps of how it is presented. No stage reads it, so it puts nothing out of date."""

from dataclasses import dataclass

from codecore.core.settings import Settings, setting

DEFAULT_TITLE = "Traffic flows estimated from counts"


@dataclass(frozen=True)
class ReportWords(Settings):
    """The analyst's own words in the report for a client."""

    title: str = setting("", "Title", empty=DEFAULT_TITLE)
    author: str = setting("", "Prepared by")
    notes: str = setting(
        "",
        "Notes",
        "They follow the summary, as plain text.",
        empty="Such as the study's purpose, and whom to credit for the counts.",
    )


@dataclass(frozen=True)
class DayPeriod:
    """Days and times, in the words of their controls. Where one is not on offer, the peak is."""

    days: str = ""
    start: str = ""
    end: str = ""


@dataclass(frozen=True)
class ComparedPeriods(Settings):
    """The two periods that the Day page compares."""

    first_period: DayPeriod = setting(DayPeriod(), "First period")  # noqa: RUF009
    second_period: DayPeriod = setting(DayPeriod(), "Second period")  # noqa: RUF009
