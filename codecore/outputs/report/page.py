"""The report as one HTML file, with no script and nothing to fetch."""

import math
import re
from datetime import datetime
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from codecore.analysis.bounds.model import CAVEAT
from codecore.analysis.scenarios.model import Forecasts
from codecore.analysis.validation.prior_change import change_criteria
from codecore.core.errors import InputError
from codecore.core.notices import Level, at_level, for_client
from codecore.core.units import flow_unit
from codecore.outputs.answers import drawn
from codecore.outputs.answers import words as answer_words
from codecore.outputs.export.tables import summary
from codecore.outputs.figures import charts, text
from codecore.outputs.report import acceptance, findings, given, method, scenarios, tables
from codecore.outputs.report import answers as answer_tables
from codecore.outputs.report import bounds as bounding
from codecore.outputs.report.answer_maps import cordon_picture, sector_picture
from codecore.outputs.report.bounds import FoundBounds
from codecore.outputs.report.still_charts import still_chart
from codecore.outputs.report.still_maps import change_picture, flow_picture
from codecore.outputs.scenarios import words as scenario_words
from codecore.pipeline.answers import Answers, answers_for
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.presentation import DEFAULT_TITLE
from codecore.pipeline.result import Result

_BOLD = re.compile(r"\*\*(.+?)\*\*")


def report_html(
    result: Result,
    *,
    inputs: Inputs | None = None,
    bounds: FoundBounds | None = None,
    forecasts: Forecasts | None = None,
    answers: Answers | None = None,
    title: str = "",
    author: str = "",
    notes: str = "",
) -> bytes:
    """Return the report, in UTF-8. It solves nothing.

    Parameters
    ----------
    inputs
        Those from which the result was made, for the names of its files and the period asked for.
    bounds
        Those of this result. Without them, the report says that none were computed.
    forecasts
        The scenarios that were forecast from this result.
    answers
        By default, those to the questions in `inputs`.

    Raises
    ------
    InputError
        If the result awaits its test on hidden counts, or the bounds are another result's.
    """
    _check(result, bounds)
    answers = answers or answers_for(result, inputs)
    page = (
        _templates()
        .get_template("report.html.jinja")
        .render(
            result=result,
            study=result.study,
            summary=summary(result),
            inputs=inputs,
            answers=answers,
            bounds=bounds,
            forecasts=forecasts or {},
            title=": ".join(filter(None, [title.strip() or DEFAULT_TITLE, result.vehicle_class])),
            author=author.strip(),
            notes=notes.strip(),
            today=datetime.now().astimezone().date(),
            simulated=given.is_simulated(result, inputs),
            unit=flow_unit(result.study.counts.hours),
            warnings=for_client(at_level(Level.WARNING, result.notices)),
            reading_notes=for_client(at_level(Level.NOTE, result.notices)),
            bound_warnings=for_client(bounds.summary["warnings"]) if bounds else [],
        )
    )
    # A file's name can hold bytes that are no character.
    return page.encode(errors="replace")


def _check(result: Result, bounds: FoundBounds | None) -> None:
    if result.awaits_test:
        raise InputError(
            "This estimate has not yet been tested on hidden counts, so it cannot be reported. "
            "Estimate the flows again, and let the test finish."
        )
    if bounds is not None:
        theirs = bounds.summary["estimate"]
        if theirs["method"] != result.method or not math.isclose(
            theirs["trips"], result.flows.sum()
        ):
            raise InputError("These bounds belong to another estimate. Find the bounds again.")


def _emphasised(words: str) -> Markup:
    return Markup(_BOLD.sub(r"<strong>\1</strong>", str(escape(words))))


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "emphasised": _emphasised,
        "figure": text.figure,
        "amount": text.amount,
    }
    templates.globals |= {
        "acceptance": acceptance,
        "answer_tables": answer_tables,
        "answer_words": answer_words,
        "cordon_picture": cordon_picture,
        "drawn": drawn,
        "for_client": for_client,
        "sector_picture": sector_picture,
        "bounding": bounding,
        "charts": charts,
        "findings": findings,
        "given": given,
        "method": method,
        "scenarios": scenarios,
        "scenario_words": scenario_words,
        "tables": tables,
        "text": text,
        "BOUNDS_CAVEAT": CAVEAT,
        "change_criteria": change_criteria,
        "change_picture": change_picture,
        "flow_picture": flow_picture,
        "still_chart": still_chart,
    }
    return templates
