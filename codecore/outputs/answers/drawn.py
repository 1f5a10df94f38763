"""Which figures a diagram shows, and the key that says so."""

import numpy as np

from codecore.analysis.answers.corridors import Corridor
from codecore.analysis.answers.turning import TurnChange, Turning
from codecore.outputs.answers.diagrams import Figures, corridor_diagram, junction_diagram
from codecore.outputs.export.about import SIMULATED, provenance
from codecore.outputs.figures.mapping.placing import driving_side
from codecore.outputs.figures.text import period
from codecore.pipeline.answers import Answers


def turning_picture(answers: Answers, turning: Turning, *, in_pcu: bool = False) -> str:
    """Return a junction's estimated turns, with any counts beside them."""
    figures = _figures(turning, in_pcu)
    return junction_diagram(figures, _key(answers, "Estimated", in_pcu, [figures]), _side(answers))


def change_picture(answers: Answers, change: TurnChange, name: str, *, in_pcu: bool = False) -> str:
    """Return a junction's turns in a scenario, with today's beside them."""
    after, before = (change.pcu, change.base_pcu) if in_pcu else (change.flows, change.base)
    key = _key(answers, "Forecast", in_pcu, []) + f" The scenario is {name}. In brackets: today."
    return junction_diagram(Figures(change.junction, after, before), key, _side(answers))


def corridor_picture(answers: Answers, corridor: Corridor, *, in_pcu: bool = False) -> str:
    """Return a corridor's balanced flows, with any counts beside them."""
    figures = [_figures(each, in_pcu) for each in corridor.turnings]
    key = _key(answers, "Balanced", in_pcu, figures) + " The road is drawn straight."
    return corridor_diagram(corridor, figures, key, _side(answers))


def _figures(turning: Turning, in_pcu: bool) -> Figures:
    if in_pcu:
        return Figures(turning.junction, turning.pcu, turning.counted * np.nan)
    return Figures(turning.junction, turning.flows, turning.counted)


def _key(answers: Answers, what: str, in_pcu: bool, figures: list[Figures]) -> str:
    study = answers.whole.study
    return (
        f"{what} flows, in {'PCU' if in_pcu else 'vehicles'} {period(study.counts.hours)}"
        + f", of the class {answers.vehicle_class}" * bool(answers.vehicle_class)
        + "."
        + " In brackets: counted." * any(np.isfinite(it.beside).any() for it in figures)
        + " The counts are simulated." * (SIMULATED in provenance(answers.whole))
        + " Streets © OpenStreetMap contributors." * study.network.from_osm
    )


def _side(answers: Answers) -> int:
    network = answers.whole.study.network
    return 1 if network.nodes.lonlat is None else driving_side(network)
