"""What `codecore estimate --dynamic` does: into memory, or streamed into a folder."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from codecore.api.keywords import File
from codecore.api.loading import study_workbench
from codecore.core.errors import InputError
from codecore.core.progress import Progress, part_of, silent
from codecore.estimation.dynamic.model import Slices
from codecore.estimation.dynamic.solving import solve_batch
from codecore.outputs.export.day.parts import Parts
from codecore.outputs.export.day.summary import Tally, Totals
from codecore.outputs.export.day.tables import TABLES, Layout
from codecore.outputs.export.folder import writing_to
from codecore.pipeline.day.plan import Plan
from codecore.pipeline.execution.batches import BatchRunner, Failure
from codecore.pipeline.stages.day import DAY_PLAN

MOST_ROWS_IN_MEMORY = 20_000_000


def estimate_in_memory(options: dict[str, Any], progress: Progress) -> dict[str, Any]:
    """Return the content of each file, by its name, given parsed options."""
    with BatchRunner(options.get("workers"), options.get("scheduler")) as pool:
        plan = _plan(options, part_of(progress, 0, 0.3))
        layout = Layout(plan)
        if layout.rows > MOST_ROWS_IN_MEMORY:
            raise InputError(
                f"These {len(plan.starts):,} slices give about {layout.rows:,} rows, too many to "
                "hold in memory. Stream them to files with `codecore estimate --dynamic --format "
                "parquet --out DIR`, or choose fewer days (dates=) or longer slices."
            )
        tables, tallies = {}, {}
        for slices, _ in _solved(pool, plan, plan.batches, part_of(progress, 0.3, 1)):
            tables[slices.rows] = dict(layout.tables(slices))
            tallies[slices.rows] = Tally.of(plan, slices)
    totals = _totals(layout, tallies.__getitem__)
    totals.check_some_solved()
    files: dict[str, pd.DataFrame] = {
        name: pa.concat_tables(tables[rows].pop(name) for rows in plan.batches).to_pandas()
        for name in TABLES
    }
    paths = None if layout.paths is None else layout.paths.to_pandas()
    return files | {"slices": totals.slices(), "paths": paths, "summary": totals.summary()}


def estimate_to_folder(
    out: File,
    options: dict[str, Any],
    progress: Progress = silent,
    say: Callable[[str], None] = print,
) -> dict[str, Any]:
    """Write each batch as it finishes, resuming an interrupted run, and return the summary."""
    out, ending = Path(out), options.get("format", "csv")
    was_there = out.exists()
    with BatchRunner(options.get("workers"), options.get("scheduler")) as pool:
        plan = _plan(options, part_of(progress, 0, 0.2))
        layout = Layout(plan, for_spreadsheets=ending == "csv")
        if layout.paths is not None:
            _check_not_an_input(out / f"paths.{ending}", options)
        with writing_to(out):
            parts = Parts(out, layout, ending)
        left = [rows for rows in plan.batches if not parts.has(rows)]
        if parts.were_stale:
            say(
                f"The unfinished run in {out} had other inputs, settings or version. "
                "Starting afresh."
            )
        elif done := len(plan.starts) - sum(map(len, left)):
            say(f"Resuming: {done:,} of {len(plan.starts):,} slices are already done.")
        crashed = False
        for slices, is_final in _solved(pool, plan, left, part_of(progress, 0.2, 0.95)):
            with writing_to(out):
                parts.write(slices, is_final=is_final)
            crashed |= not is_final
    progress(0.95, "Joining the parts")
    with writing_to(out):
        totals = _totals(layout, parts.tally)
        if totals.all_failed:
            parts.remove()
            if not was_there:
                with suppress(OSError):
                    out.rmdir()
        totals.check_some_solved()
        summary = totals.summary()
        parts.join(totals, summary)
        if crashed:
            say("Run the same command again to retry only the batches that stopped.")
        else:
            parts.remove()
    return summary


def _plan(options: dict[str, Any], progress: Progress) -> Plan:
    if "save" in options:
        raise InputError(
            "--save does not hold a run with --dynamic. Save the study without --dynamic, and then "
            "give --study with it."
        )
    return study_workbench(options).make(DAY_PLAN, progress)


def _solved(
    pool: BatchRunner, plan: Plan, batches: Sequence[range], progress: Progress
) -> Iterator[tuple[Slices, bool]]:
    """Yield each batch as it finishes, and whether solving it again would give the same."""
    total = len(plan.starts)
    done = total - sum(map(len, batches))
    progress(done / total, f"{done:,} of {total:,} slices done")
    for rows, found in pool.as_finished(partial(solve_batch, plan.work), batches):
        if isinstance(found, Failure):
            widths = (len(plan.paths), plan.paths.link_count, len(plan.sites))
            departures, links, sites = (np.full((len(rows), width), np.nan) for width in widths)
            why = dict.fromkeys(rows, str(found.error))
            yield Slices(rows, departures, links, sites, why, stopped=True), False
        else:
            yield found, True
        done += len(rows)
        progress(done / total, f"{done:,} of {total:,} slices done")


def _totals(layout: Layout, tally: Callable[[range], Tally]) -> Totals:
    totals = Totals(layout)
    for rows in layout.plan.batches:
        totals.add(rows, tally(rows))
    return totals


def _check_not_an_input(file: Path, options: dict[str, Any]) -> None:
    given = options.get("paths")
    if isinstance(given, str | Path) and file.exists() and file.samefile(given):
        raise InputError(f"The results would replace {given}. Choose another folder (--out).")
