import io
from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest

import codecore
from codecore.assignment.turn_flows import turn_flows
from codecore.outputs.export.formats import FORMATS
from tests.figures.results import square_result
from tests.studies import example_files
from tests.towns import loaded_grid


def test_the_turns_of_example_1_add_up_its_paths(tmp_path):
    codecore.estimate(**example_files(tmp_path), noise=0).write(tmp_path / "out")
    turns = pd.read_csv(tmp_path / "out" / "turn_flows.csv")
    found = turns.set_index(["from_node", "via_node", "to_node"])["flow"]
    expected = {(3, 2, 1): 120, (3, 4, 1): 70, (4, 1, 2): 70, (4, 1, 3): 50, (1, 3, 2): 50}
    assert found.to_dict() == pytest.approx(expected | {(4, 3, 2): 150})


def test_a_path_without_flow_or_with_one_link_makes_no_turn():
    files = FORMATS["csv"].files(square_result(flows=(0, 300, 400)))
    turns = pd.read_csv(io.BytesIO(files["turn_flows.csv"]))
    [turn] = turns.to_numpy().tolist()
    assert turn[:8] == [0, 3, 2, 300, "L3", "L4", "West Street", "North Street"]
    assert turn[8:11] == ["North Street / West Street", "north", "east"]


@pytest.mark.parametrize("seed", range(3))
def test_the_turns_are_those_found_by_walking_every_path(seed):
    network, paths, flows = loaded_grid(seed)
    expected = Counter()
    for path, flow in enumerate(flows):
        expected.update(dict.fromkeys(pairwise(paths.links_of(path)), flow))
    before, after, flow = turn_flows(network.links, paths, flows)
    found = dict(zip(zip(before, after, strict=True), flow, strict=True))
    assert found == pytest.approx(dict(expected))
