"""The questions that a table can raise, whose answers come back as `TableHints`."""

from collections.abc import Sequence

from codecore.core.errors import Question
from codecore.core.files import InputFile, TableHints
from codecore.core.lists import first_few
from codecore.core.notices import about

__all__ = ["DATE_ORDERS", "DECIMALS", "TableHints", "hinted_sheet", "sheet_question"]

DECIMALS = {"point": "Decimal point: 1,234.5", "comma": "Decimal comma: 1.234,5"}
DATE_ORDERS = {"dmy": "Day first: 31/12/2024", "mdy": "Month first: 12/31/2024"}


def sheet_question(file: InputFile, names: Sequence[str], kind: str) -> Question:
    """Return the question of which of a file's sheets, or files, to read."""
    asked = file.hints.sheet
    problem = f"has {len(names)} {kind}s" if asked is None else f"has no {kind} {asked!r}"
    shown = first_few([*map(repr, names)], most=30)
    return Question(
        f"{file.name} {problem}. Choose one of {shown}" + about("sheet") + ".",
        file.name,
        "sheet",
        {name: name for name in names},
    )


def hinted_sheet(file: InputFile, names: Sequence[str]) -> str | None:
    """Return the name that the user chose, in any case or spacing, if it is one of these."""
    asked = file.hints.sheet
    if asked is None or asked in names:
        return asked
    alike = [name for name in names if name.strip().casefold() == asked.strip().casefold()]
    return alike[0] if len(alike) == 1 else None
