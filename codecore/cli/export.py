"""`codecore export`."""

from collections.abc import Sequence
from pathlib import Path

from codecore.cli.console import show_warnings
from codecore.cli.parsing import Commands, add_command
from codecore.errors import InputError
from codecore.formats import FORMATS

_REPORT = "report"


def add_to(commands: Commands) -> None:
    """Add the command."""
    purpose = "write a saved study's flows for other tools, or as a report"
    add = add_command(commands, _run, "export", purpose).add_argument
    add("--study", required=True, metavar="FILE", help="a .codecore file that holds an estimate")
    kinds = [*FORMATS, _REPORT]
    add(
        "--as",
        dest="kinds",
        required=True,
        nargs="+",
        action="extend",
        choices=kinds,
        metavar="FORMAT",
        help=f"one or more of {', '.join(kinds)}",
    )
    add("--title", default="", help="of the report")
    add("--author", default="", help="of the report")
    add("--notes", default="", metavar="TEXT", help="to follow the report's summary")


def _run(out: str, study: str, kinds: Sequence[str], **words: str) -> None:
    from codecore.export import gmns_folder
    from codecore.export.folder import write_files
    from codecore.inputs import FOR_ESTIMATE, in_words
    from codecore.report import report_html
    from codecore.saved import read_study

    if "gmns" in kinds:
        gmns_folder.refuse_own_model(Path(out))
    saved = read_study(study)
    if (estimate := saved.estimate) is None:
        raise InputError(
            f"{study} holds no estimate yet. Make one with: codecore estimate --study {study} "
            f"--save {study}"
        )
    changed = [name for name in FOR_ESTIMATE if not saved.inputs.agrees(estimate.inputs, [name])]
    if changed:
        show_warnings([f"The flows were estimated before a change to {in_words(changed)[0]}."])
    if _REPORT in kinds and saved.bounds and not saved.result_bounds:
        show_warnings(["The bounds are for other inputs, so the report leaves them out."])
    files: dict[str, bytes] = {}
    for kind in dict.fromkeys(kinds):
        if kind == _REPORT:
            files["report.html"] = report_html(
                estimate.value, inputs=estimate.inputs, bounds=saved.result_bounds, **words
            )
        else:
            files |= FORMATS[kind].files(estimate.value)
    write_files(out, files)
    if "gmns" in kinds:
        gmns_folder.remove_old_turns(Path(out), files)
    print(f"Written to {out}: {', '.join(files)}")
