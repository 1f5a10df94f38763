"""`codecore scenario`."""

from typing import Any

from codecore.api.forecasting import ScenarioForecast, scenario
from codecore.api.outputs import check_folder
from codecore.cli.console import show_progress, show_warnings
from codecore.outputs.export.replacement import together


def run(out: str, **options: Any) -> None:
    """Write the results, and say what they hold."""
    check_folder(out, ScenarioForecast)
    with together():
        found = scenario(progress=show_progress, **options)
        found.write(out)
    summary = found.summary
    show_warnings(summary["warnings"])
    for change in summary["changes"]:
        if not change["passed_over"]:
            print(f"- {change['change']}")
    print(*summary["findings"], summary["assumptions"])
    print(f"Flows are in {summary['unit']}. Results are in {out}.")
    if save := options.get("save"):
        print(f"The study is saved as {save}.")
