"""What `codecore estimate --dynamic` does: into memory, or streamed into a folder."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from codecore.dynamic.model import Plan, Slices
from codecore.dynamic.planning import plan_run
from codecore.dynamic.settings import DynamicSettings
from codecore.dynamic.solving import solve_batch
from codecore.errors import InputError
from codecore.export.dynamic_parts import Parts
from codecore.export.dynamic_summary import Tally, Totals
from codecore.export.dynamic_tables import TABLES, Layout
from codecore.export.folder import writing_to
from codecore.loading import load, saved_in
from codecore.loading.arguments import number
from codecore.options import File
from codecore.parallel.pool import Failure, Pool
from codecore.progress import Progress, part_of, silent
from codecore.settings import overridden

MOST_ROWS_IN_MEMORY = 20_000_000


def estimate_in_memory(
    progress: Progress, workers: int | None = None, scheduler: str | None = None, **options: Any
) -> dict[str, Any]:
    """Return the content of each file, by its name."""
    with Pool(workers, scheduler) as pool:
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
    ending: str = "csv",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    say: Callable[[str], None] = print,
    **options: Any,
) -> dict[str, Any]:
    """Write each batch as it finishes, resuming an interrupted run, and return the summary."""
    out = Path(out)
    was_there = out.exists()
    with Pool(workers, scheduler) as pool:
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
    own = {each.name for each in fields(DynamicSettings)}
    given = {name: options[name] for name in set(options) - own}
    earlier = saved_in(given)
    numbers = {name: number(name, options.get(name)) for name in own - {"lags"}}
    settings = overridden(earlier.inputs.dynamic, lags=options.get("lags"), **numbers)
    loaded = load(given, part_of(progress, 0, 0.4), earlier=earlier)
    assert loaded.counts is not None
    later = part_of(progress, 0.4, 1)
    return plan_run(
        loaded.study, loaded.counts, settings, validation=loaded.validation, progress=later
    )


def _solved(
    pool: Pool, plan: Plan, batches: Sequence[range], progress: Progress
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
    if given is not None and file.exists() and file.samefile(given):
        raise InputError(f"The results would replace {given}. Choose another folder (--out).")
