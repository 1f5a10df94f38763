"""The time and memory that reading a table takes, as it grows."""

import gzip
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.report import say, table
from benchmarks.timing import timed

_READ = """
import sys
from codecore.core.files import open_input
from codecore.tables.read import read_table
table = read_table(open_input(sys.argv[1]))
table.text("site_id"), table.times("start"), table.numbers("lat"), table.numbers("lon")
if table.numbers("count").sum() != int(sys.argv[2]):
    sys.exit("The counts that were read do not add up to those written.")
"""
_NOTES = (
    "Each figure is of a new process, from its start to its exit, which reads the file and parses "
    "its ids, times, positions and counts. The table has six columns, and a row for each site and "
    "hour of four weeks."
)


def _european(frame: pd.DataFrame, path: Path) -> None:
    codes, starts = pd.factorize(frame["start"])
    frame = frame.assign(start=pd.DatetimeIndex(starts).strftime("%d.%m.%Y %H:%M")[codes])
    frame.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252")


def _workbook(frame: pd.DataFrame, path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(list(frame))
    for row in frame.itertuples(index=False):
        sheet.append(row)
    book.save(path)


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "european.csv": _european,
    "csv.gz": lambda frame, path: path.write_bytes(
        gzip.compress(frame.to_csv(index=False).encode(), 1)
    ),
    "xlsx": _workbook,
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("--forms", nargs="+", choices=_WRITERS, default=list(_WRITERS))
    parser.add_argument(
        "--rows",
        nargs="+",
        type=int,
        default=[1_000, 250_000, 500_000, 1_000_000],
        metavar="N",
        help="default: 1000 250000 500000 1000000",
    )


def run(options: Namespace) -> Iterator[str]:
    """Yield a table with a row for each form and size."""
    rows = []
    with TemporaryDirectory() as folder:
        for form in options.forms:
            for size in options.rows:
                say(f"{form}, {size:,} rows")
                counts, path = _counts(size), Path(folder, f"counts.{form}")
                _WRITERS[form](counts, path)
                cost = timed([sys.executable, "-c", _READ, path, str(counts["count"].sum())])
                rows.append(
                    {
                        "Form": form,
                        "Rows": f"{size:,}",
                        "File, MB": path.stat().st_size / 1e6,
                        "Seconds": cost.seconds,
                        "Peak memory, MB": f"{cost.peak_bytes / 1e6:,.0f}",
                    }
                )
    yield table(rows)
    yield _NOTES


def _counts(size: int) -> pd.DataFrame:
    site, hour = np.divmod(np.arange(size), 28 * 24)
    return pd.DataFrame(
        {
            "site_id": pd.Series(site).map("{:05}".format),
            "street": pd.Series(site).map("Straße {}".format),
            "lat": (52.4 + site / 9973).round(6),
            "lon": (13.3 + site / 7919).round(6),
            "start": pd.Timestamp(2024, 3, 1) + pd.to_timedelta(hour, unit="h"),
            "count": np.random.default_rng(0).integers(3000, size=size),
        }
    )
