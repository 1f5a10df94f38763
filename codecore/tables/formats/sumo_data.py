"""SUMO's counts as a table: edge and lane data, turn counts, and loops with their output."""

from xml.parsers import expat

import numpy as np
import pandas as pd

from codecore.core.errors import InputError
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import note
from codecore.tables.model import Table

MAX_COUNTS = 2_000_000

_COLUMNS = (
    "site_id",
    "link_id",
    "to_link",
    "lane",
    "seconds_from_start",
    "minutes",
    "count",
    "data_set",
)
_DEEPEST = 20


def is_xml(file: InputFile) -> bool:
    """Return whether the file begins as XML does."""
    start = file.data[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
    return start.startswith(
        (b"<?xml", b"<!--", b"<data", b"<meandata", b"<detector", b"<edgeRel", b"<additional")
    )


def sumo_table(file: InputFile) -> Table:
    """Return a row for each edge, lane, turn or loop in each interval."""
    parser, rows = expat.ParserCreate(), list[tuple[int, tuple[str, ...]]]()
    above: list[tuple[str, dict[str, str]]] = []
    refusal = InputError(
        f"{file.name} holds XML, but not SUMO's edge data, turn counts or loop output. Export it "
        "as CSV."
    )

    def opened(tag: str, own: dict[str, str]) -> None:
        above.append((tag, own))
        if len(above) > _DEEPEST:
            raise refusal
        if row := _row(dict(above), tag):
            rows.append((parser.CurrentLineNumber, row))
        if len(rows) > MAX_COUNTS:
            raise InputError(
                f"{file.name} holds more than the limit of {MAX_COUNTS:,} counts. Keep only the "
                "edges and intervals that you need."
            )

    def declared(*_: object) -> None:
        raise refusal  # SUMO declares no entities, with which a small file can fill the memory.

    parser.StartElementHandler, parser.EndElementHandler = opened, lambda _: above.pop()
    parser.StartDoctypeDeclHandler = declared
    try:
        parser.Parse(file.data.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(
            f"{file.name}, line {parser.CurrentLineNumber}: the XML is damaged or cut short, or "
            "an interval's begin or end is not a time. Export it again."
        ) from error
    if not rows:
        raise refusal
    cells = pd.DataFrame([row for _, row in rows], columns=_COLUMNS, dtype="str")
    cells = cells.loc[:, (cells != "").any() | (cells.columns == "count")]
    fact = f"{file.name} was read as SUMO's data. An edge's count is of the vehicles on it."
    lines, headings = np.array([row[0] for row in rows]), {name: name for name in cells.columns}
    hints = TableHints(decimal="point")
    return Table(file.name, cells, lines, headings, "", (note("sumo_data", fact),), hints)


def _row(path: dict[str, dict[str, str]], tag: str) -> tuple[str, ...] | None:
    own, interval = path[tag], path.get("interval")
    count = next((own[it] for it in ("entered", "count", "nVehContrib") if it in own), None)
    if tag in ("inductionLoop", "e1Detector"):
        return own["id"], own["lane"].rpartition("_")[0], "", own["lane"], "", "", "", ""
    if interval is None or count is None:
        return None
    if tag in ("edge", "lane") and own.get("departed", "0") != "0":
        count = f"{float(count) + float(own['departed']):.10g}"
    begin, end = (_seconds(interval[name]) for name in ("begin", "end"))
    time = (
        f"{begin:.10g}",
        f"{(end - begin) / 60:.10g}",
        count,
        interval.get("id", "") * (tag != "interval"),
    )
    match tag:
        case "edge" | "lane":
            return "", path["edge"]["id"], "", own["id"] * (tag == "lane"), *time
        case "edgeRelation":
            return "", own["from"], own["to"], "", *time
        case "interval":
            return own["id"], "", "", "", *time
    return None


def _seconds(text: str) -> float:
    """Return the seconds in `3600`, `1:00:00`, or `1:01:00:00` with its day."""
    parts = map(float, reversed(text.split(":")))
    return sum(part * size for part, size in zip(parts, (1, 60, 3600, 86_400), strict=False))
