"""Junctions and corridors as tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from codecore.analysis.answers.corridors import Corridor
from codecore.analysis.answers.junctions import Junction
from codecore.analysis.answers.turning import TurnChange, Turning
from codecore.core.arrays import Bools, Floats
from codecore.counts.matching.turns import U_TURN, movement_names
from codecore.network.bearings import turn_angle
from codecore.outputs.answers.tables import square
from codecore.pipeline.answers import Answers

WITHIN = "Within the junction"
CRUMB = 0.005


def arm_names(junction: Junction) -> list[str]:
    """Return each arm's letter and name, and last the words for trips that begin or end inside."""
    arms = zip(junction.letters, junction.arms, strict=True)
    return [*(f"{letter}: {arm.name}" for letter, arm in arms), WITHIN]


def movement(junction: Junction, start: int, end: int) -> str:
    """Return what a count file calls a turn, or nothing where there are no two bearings."""
    arms = junction.arms
    if max(start, end) >= len(arms) or np.isnan(arms[start].bearing):
        return ""
    if start == end:
        return U_TURN
    exits = [at for at, arm in enumerate(arms) if at == end or (arm.leaving and at != start)]
    angles = [float(turn_angle(arms[start].bearing + 180, arms[at].bearing)) for at in exits]
    return movement_names(angles)[exits.index(end)]


def turn_table(turning: Turning, answers: Answers) -> pd.DataFrame:
    """Return each turn that has traffic or a count."""
    junction, (flow, low, high) = turning.junction, turning.ranged
    cells = {
        "flow": flow,
        "low": low,
        "high": high,
        "observed": turning.counted,
        "pcu": turning.pcu,
    }
    cells |= {f"flow_{name}": turning.of(flows) for name, flows in answers.class_flows.items()}
    return _listed(junction, cells, (flow >= CRUMB) | ~np.isnan(turning.counted))


def change_table(change: TurnChange) -> pd.DataFrame:
    """Return each turn today and in a scenario."""
    cells = {"base": change.base, "scenario": change.flows, "change": change.flows - change.base}
    cells |= {"base_pcu": change.base_pcu, "scenario_pcu": change.pcu}
    return _listed(change.junction, cells, np.maximum(change.base, change.flows) >= CRUMB)


def all_turns(turnings: Sequence[Turning], answers: Answers) -> pd.DataFrame:
    """Return the turns of several junctions."""
    return pd.concat([turn_table(it, answers) for it in turnings], ignore_index=True)


def arm_square(junction: Junction, cells: Floats) -> pd.DataFrame:
    """Return origin arms by destination arms, as a junction model takes them."""
    size = len(junction.arms) + bool(np.nan_to_num([cells[-1], cells[:, -1]]).max() >= CRUMB)
    return square(arm_names(junction)[:size], cells[:size, :size], "From arm")


def stretch_table(corridor: Corridor) -> pd.DataFrame:
    """Return each direction between neighbours: what was counted at each end, and is estimated."""
    names = junction_titles(corridor.turnings)
    rows = [
        {
            "from_junction": names[it.start],
            "to_junction": names[it.end],
            "counted_out": it.counted_out,
            "counted_in": it.counted_in,
            "difference": it.counted_in - it.counted_out,
            "disagrees": it.disagrees,
            "side_streets": it.side_streets,
            "balanced_out": it.flow_out,
            "balanced_in": it.flow_in,
        }
        for it in corridor.stretches
    ]
    return pd.DataFrame(rows)


def junction_titles(turnings: Sequence[Turning]) -> list[str]:
    """Return each junction's number and name."""
    return [f"{n}. {each.junction.name}" for n, each in enumerate(turnings, start=1)]


def _listed(junction: Junction, cells: dict[str, Floats], is_shown: Bools) -> pd.DataFrame:
    start, end = np.nonzero(is_shown)
    names = np.array(arm_names(junction), dtype=object)
    columns = {
        "junction": junction.name,
        "from_arm": names[start],
        "to_arm": names[end],
        "movement": [
            movement(junction, *turn) for turn in zip(start.tolist(), end.tolist(), strict=True)
        ],
    }
    values = {name: each[start, end] for name, each in cells.items()}
    return pd.DataFrame(columns | values | {"via_node": junction.id})
