"""`codecore export`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from codecore.analysis.answers.settings import Questions
from codecore.cli.console import show_warnings
from codecore.cli.parsing import CORDONS, JUNCTIONS, REPORT
from codecore.core.errors import InputError
from codecore.core.lists import first_few
from codecore.outputs.answers.files import cordon_files, junction_files
from codecore.outputs.export import gmns_folder
from codecore.outputs.export.folder import write_files
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.report import report_html
from codecore.outputs.saved import read_study
from codecore.pipeline.answers import answers_for
from codecore.pipeline.inputs import in_words
from codecore.pipeline.stages.estimate import ESTIMATE


def run(
    out: str, study: str, kinds: Sequence[str], vehicle_class: str | None = None, **words: str
) -> None:
    """Write the results, and say what they hold."""
    if "gmns" in kinds:
        gmns_folder.refuse_own_model(Path(out))
    saved = read_study(study)
    if (estimate := saved.estimate) is None:
        raise InputError(
            f"{study} holds no estimate yet. Make one with: codecore estimate --study {study} "
            f"--save {study}"
        )
    if changed := saved.inputs.differences(estimate.inputs, ESTIMATE.depends_on):
        show_warnings([f"The flows were estimated before a change to {in_words(changed)[0]}."])
    if REPORT in kinds and saved.bounds and not saved.result_bounds:
        show_warnings(["The bounds are for other inputs, so the report leaves them out."])
    forecasts = saved.result_forecasts
    if left_out := [
        it.name for it in saved.inputs.scenarios if it.changes and it.name not in forecasts
    ]:
        show_warnings([f"Not forecast from these flows, and so left out: {first_few(left_out)}."])
    result, bounds = estimate.value, saved.result_bounds
    if vehicle_class is not None:
        if vehicle_class not in result.class_flows:
            raise InputError(_no_such_class(study, vehicle_class, [*result.class_flows]))
        if bounds and REPORT in kinds:
            show_warnings(["The bounds are of all vehicles, so the report leaves them out."])
        result, bounds = result.of_class(vehicle_class), None
        forecasts = {name: it.of_class(vehicle_class) for name, it in forecasts.items()}
    answers = answers_for(estimate.value, saved.inputs).showing(result)
    if saved.inputs.questions != Questions():
        show_warnings(answers.all_notes)
    files: dict[str, bytes] = {}
    for kind in dict.fromkeys(kinds):
        if kind == REPORT:
            files["report.html"] = report_html(
                result,
                inputs=estimate.inputs,
                bounds=bounds,
                forecasts=forecasts,
                answers=answers,
                **asdict(saved.inputs.report) | words,
            )
        elif kind == JUNCTIONS:
            files |= junction_files(answers, forecasts)
        elif kind == CORDONS:
            files |= cordon_files(answers)
        else:
            files |= FORMATS[kind].files(result, forecasts, answers)
    # An earlier export's turns would be read as all that this network allows.
    write_files(out, files, removing={gmns_folder.TURNS} - files.keys() if "gmns" in kinds else ())
    print(f"Written to {out}: {', '.join(files)}")


def _no_such_class(study: str, name: str, names: list[str]) -> str:
    remedy = "It was estimated without classes. Estimate it again with --by-class."
    if names:
        remedy = f"Choose from {', '.join(names)}."
    return f"{study} has no vehicle class {name!r} (--class). {remedy}"
