"""A result as the files of `codecore estimate`, with a note on what they hold."""

from codecore.analysis.scenarios.model import Forecasts
from codecore.outputs.answers.files import CONTENTS, answer_tables
from codecore.outputs.export.about import congestion_words, readme
from codecore.outputs.export.folder import json_bytes
from codecore.outputs.export.named_files import file_name, named_files
from codecore.outputs.export.tables import (
    csv_bytes,
    fit_table,
    link_table,
    od_table,
    path_table,
    summary,
    turn_table,
)
from codecore.outputs.scenarios.tables import link_changes
from codecore.outputs.scenarios.words import about_scenario
from codecore.pipeline.answers import Answers
from codecore.pipeline.result import Result

_TABLES = {
    "link_flows.csv": (link_table, "the flow on each link, with its 80% range as low and high"),
    "od_matrix.csv": (od_table, "the trips between each pair of zones that has a route"),
    "path_flows.csv": (path_table, "the routes that carry traffic"),
    "turn_flows.csv": (turn_table, "the flow on each move from one link to the next"),
    "counts_fit.csv": (fit_table, "each count beside its estimate"),
}


def csv_files(result: Result, forecasts: Forecasts, answers: Answers | None) -> dict[str, bytes]:
    """Return the tables, the summary and a read-me."""
    found = answer_tables(answers or Answers(result))
    guidance = [
        *(f"{name} holds {content}." for name, (_, content) in _TABLES.items()),
        *(f"{file_name(name, it)} holds {CONTENTS[name]}." for name, it in found.items()),
        "summary.json holds the headline figures and the settings.",
        *congestion_words(result),
        "Text that a spreadsheet would run as a formula has an apostrophe before it.",
    ]
    files = {name: csv_bytes(table(result)) for name, (table, _) in _TABLES.items()}
    files |= named_files(found)
    for number, (name, forecast) in enumerate(forecasts.items(), start=1):
        files[f"scenario_{number}_link_changes.csv"] = csv_bytes(link_changes(forecast))
        files[f"scenario_{number}_moved_trips.csv"] = csv_bytes(forecast.moved)
        guidance += [f"The files scenario_{number}_… are of this:", *about_scenario(name, forecast)]
    return files | {
        "summary.json": json_bytes(summary(result)),
        "README_csv.txt": readme(result, "CSV tables", guidance),
    }
