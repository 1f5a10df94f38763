"""The answers as the files of `codecore estimate`, and of the exports."""

from typing import Any

import pandas as pd

from codecore.analysis.scenarios.model import Forecasts
from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.outputs.answers import drawn, tables, turn_tables
from codecore.outputs.answers.cordon_study import cordon_result
from codecore.outputs.export.about import readme
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.export.tables import csv_bytes, without_nan
from codecore.pipeline.answers import Answers

CONTENTS = {
    "sector_matrix": "the trips between sectors, with 80% ranges",
    "road_totals": "vehicle-km and vehicle-hours by road class, with 80% ranges",
    "cordon": "the internal, inbound, outbound and through trips of each cordon",
    "cordon_matrix": "the trips between each cordon's crossings and the zones inside it",
    "cordon_streets": "the streets that each cordon's through traffic uses",
    "junction_turns": "the flow from arm to arm at each reported junction, beside any count",
    "corridor_balance": "the counts and the balanced flows between the corridor's junctions",
    "corridor_matrix": "the trips between the corridor's outer arms",
}


def answer_tables(answers: Answers, *, overall: bool = True) -> dict[str, Any]:
    """Return those of the `CONTENTS` that there are. `overall` adds the two of every study."""
    found: dict[str, Any] = {}
    if overall:
        found |= {"sector_matrix": tables.sector_table(answers)}
        found |= {"road_totals": tables.all_road_totals(answers)}
    if cordons := answers.cordons:
        each = [tables.cordon_summary(answers, number) for number in range(len(cordons))]
        found["cordon"] = without_nan(each[0] | ({"cordons": each} if len(each) > 1 else {}))
        for name, make in (("matrix", tables.cordon_matrix), ("streets", tables.through_streets)):
            parts = [make(it, answers).assign(cordon=it.area.name) for it in cordons]
            found[f"cordon_{name}"] = pd.concat(parts, ignore_index=True)
    if answers.junctions:
        found["junction_turns"] = turn_tables.all_turns(answers.junctions, answers)
    if corridor := answers.corridor:
        found["corridor_balance"] = turn_tables.stretch_table(corridor)
        found["corridor_matrix"] = tables.cordon_matrix(corridor.cordon, answers)
    return found


def junction_files(answers: Answers, forecasts: Forecasts) -> dict[str, bytes]:
    """Return a diagram of each reported junction and of the corridor, and the models' tables."""
    if not answers.junctions:
        raise InputError(
            "No junction is reported. Choose some on the Explore page, or name them"
            + about("junctions")
            + "."
        )
    files = {}
    for number, turning in enumerate(answers.junctions, start=1):
        name, junction = f"junction_{number}", turning.junction
        files[f"{name}.svg"] = drawn.turning_picture(answers, turning).encode()
        files[f"{name}_vehicles.csv"] = csv_bytes(turn_tables.arm_square(junction, turning.flows))
        files[f"{name}_pcu.csv"] = csv_bytes(turn_tables.arm_square(junction, turning.pcu))
        for place, (title, forecast) in enumerate(forecasts.items(), start=1):
            if change := answers.turn_change(turning, forecast):
                own = f"{name}_scenario_{place}"
                files[f"{own}.svg"] = drawn.change_picture(answers, change, title).encode()
                for unit, cells in (("vehicles", change.flows), ("pcu", change.pcu)):
                    table = turn_tables.arm_square(change.junction, cells)
                    files[f"{own}_{unit}.csv"] = csv_bytes(table)
    if answers.corridor:
        files["corridor.svg"] = drawn.corridor_picture(answers, answers.corridor).encode()
    guidance = [
        "Each table has a row for each arm that traffic comes from, and a column for each that it "
        "leaves by. The junctions are:",
        *turn_tables.junction_titles(answers.junctions),
        *(f"Scenario {place} is {title}." for place, title in enumerate(forecasts, start=1)),
    ]
    return files | {"README_junctions.txt": readme(answers.result, "Junctions", guidance)}


def cordon_files(answers: Answers) -> dict[str, bytes]:
    """Return each cordon's own trips, and the corridor's, as OMX and for SUMO."""
    cordons = {f"cordon_{number}": it for number, it in enumerate(answers.cordons, start=1)}
    cordons |= {"corridor": answers.corridor.cordon} if answers.corridor else {}
    if not cordons:
        raise InputError(
            "The study has no cordon. Draw one on the Explore page, or give its file"
            + about("cordon")
            + "."
        )
    files: dict[str, bytes] = {}
    for prefix, cordon in cordons.items():
        result = cordon_result(cordon, answers)
        for form in (FORMATS["omx"], FORMATS["sumo"]):
            if form.obstacle(result) is None:
                files |= {f"{prefix}_{name}": it for name, it in form.files(result).items()}
    return files
