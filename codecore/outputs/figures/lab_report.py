"""The lab's charts as one web page that needs no connection."""

from collections.abc import Sequence
from html import escape

from plotly.offline import get_plotlyjs

from codecore.analysis.lab.catalogue import CERTAIN_OR_LUCKY, Findings
from codecore.outputs.figures.charts.lab import lab_charts

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 1280px; margin: auto; padding: 1em; }
p { max-width: 48em; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(560px, 100%), 1fr)); }
figure { margin: 1em; min-width: 0; break-inside: avoid; }
figcaption { font-size: 13px; color: #5b6776; }
"""


def lab_report(findings: Sequence[Findings], seed: int) -> str:
    """Return the page, with plotly's script in it once."""
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Recovery lab</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script><h1>Recovery lab</h1>"
        f"<p>All trips here are invented, from seed {seed}. {escape(CERTAIN_OR_LUCKY)}</p>"
        f"{''.join(map(_section, findings))}</html>"
    )


def _section(findings: Findings) -> str:
    figures = [
        "<figure>"
        + figure.to_html(
            full_html=False, include_plotlyjs=False, div_id=name, config={"displaylogo": False}
        )
        + f"<figcaption>Data: {name}.csv</figcaption></figure>"
        for name, figure in lab_charts(findings).items()
    ]
    experiment = findings.experiment
    return (
        f"<h2>{escape(experiment.title)}</h2><p>{escape(experiment.about)}</p>"
        f'<p><b>{escape(findings.summary)}</b></p><div class="charts">{"".join(figures)}</div>'
    )
