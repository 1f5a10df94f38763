"""A study of the demo's streets with every part, and a comparison that ignores the schema."""

import io
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from codecore.analysis.answers.settings import Outline, Questions
from codecore.analysis.bounds.settings import BoundSettings
from codecore.analysis.lab.catalogue import WORKED
from codecore.analysis.scenarios.changes import Change, Scenario
from codecore.analysis.siting.settings import SitingSettings
from codecore.core.files import InputFile, TableHints
from codecore.counts.edits import Correction
from codecore.counts.settings import CountSettings
from codecore.estimation.dynamic.settings import DynamicSettings
from codecore.network.settings import CountedPeriod
from codecore.outputs.saved import saved_from
from codecore.paths.settings import PathSettings
from codecore.pipeline.demo import demo_day_file
from codecore.pipeline.inputs import Demo, Inputs
from codecore.pipeline.presentation import ComparedPeriods, DayPeriod, ReportWords
from codecore.pipeline.runs import Run
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import COMPARISON, RESULT
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.pipeline.stages.scenarios import ranges_stage
from codecore.pipeline.stages.siting import FIRST_SURVEY, NEXT_SURVEY
from codecore.pipeline.workbench import Workbench
from codecore.zones.edits import ZoneEdit

CHANGES = (
    Change("close", lat=60.165542, lon=24.940511),
    Change("new_road", 40, nodes=("25291564", "1369465861")),
    Change("development", lat=60.171797, lon=24.949034, arrivals=40, shares=(("G1", 1),)),
)


def whole_inputs():
    rows = pd.read_csv(io.BytesIO(demo_day_file().data)).rename(columns={"count": "Määrä"})
    rows = rows[rows["time"].isin(["07:00", "08:00", "09:00"])]
    is_held = rows["site_id"].isin(["S05", "S06"])
    totals = b"zone;trips_out\nG1;300,5\n"
    return Inputs(
        source=Demo(),
        counted_period=CountedPeriod(minutes=tuple(range(7 * 60, 9 * 60, 15))),
        inner_zones=2,
        zone_edits=(ZoneEdit("rename", "G1", name="Töölö <gate>"),),
        path_settings=PathSettings(k=2, max_overlap=None),
        counts_file=InputFile("hours.csv", rows[~is_held].to_csv(index=False).encode()),
        validation_file=InputFile("held.csv", rows[is_held].to_csv(index=False).encode()),
        count_settings=CountSettings(columns=(("count", ("Määrä",)),), times=(7, 9)),
        corrections=(Correction("S01", "", "exclude", made_for="60.1, 24.9"),),
        report=ReportWords("Töölö", "A & B", "One.\nTwo."),
        compared=ComparedPeriods(DayPeriod("", "07:00", "09:00")),
        zone_totals_file=InputFile("totals.csv", totals, TableHints(decimal="comma")),
        dynamic=DynamicSettings(lags="off"),
        bounds=BoundSettings(largest=3, assume_capacity=True),
        siting=SitingSettings(3, ("Annankatu",)),
        scenarios=(Scenario("Plan", CHANGES),),
        questions=Questions(
            sectors_file=InputFile("sectors.csv", b"zone,sector\nG1,West\n"),
            drawn_cordons=(Outline("Core", ((24.94, 60.165), (24.945, 60.165), (24.945, 60.168))),),
            junctions=("25291564",),
            year_factor=2500.0,
        ),
    )


def made(inputs, *goals):
    """Return a workbench with the goals made in this process."""
    work = Workbench(inputs)
    for goal in goals:
        work.make(goal)
    return work


def whole_study():
    inputs = whole_inputs()
    work = made(inputs, COMPARISON, BOUNDS, FIRST_SURVEY, NEXT_SURVEY, DAY, ranges_stage(CHANGES))
    work.make(PAPER_STAGES[WORKED])
    prior = InputFile("prior.csv", b"origin,destination,trips\nG1,G2,5\nG1,G4,70\nG4,G1,60\n")
    other = replace(inputs, prior_file=prior).changed("settings.holdout", False)
    work.runs = (Run("With a prior", other, made(other, RESULT).current(RESULT)),)
    return saved_from(work)


def assert_same(a, b, at="study"):
    if is_dataclass(a):
        assert type(a) is type(b), at
        for each in fields(a):
            assert_same(getattr(a, each.name), getattr(b, each.name), f"{at}.{each.name}")
    elif isinstance(a, pd.DataFrame):
        a, b = (each.reset_index(drop=True) for each in (a, b))
        pd.testing.assert_frame_equal(a, b, check_exact=True, check_dtype=False, obj=at)
    elif sparse.issparse(a):
        assert (a.format, a.shape, (a != b).nnz) == (b.format, b.shape, 0), at
    elif isinstance(a, np.ndarray) and a.size and isinstance(a.flat[0], shapely.Geometry):
        assert shapely.equals_exact(a, b).all(), at
    elif isinstance(a, np.ndarray | pd.Index):
        np.testing.assert_array_equal(a, b, err_msg=at)
    elif isinstance(a, dict):
        assert a.keys() == b.keys(), at
        for key in a:
            assert_same(a[key], b[key], f"{at}[{key}]")
    elif isinstance(a, tuple | list):
        for place, pair in enumerate(zip(a, b, strict=True)):
            assert_same(*pair, f"{at}[{place}]")
    else:
        assert a == b or (a != a and b != b), at
