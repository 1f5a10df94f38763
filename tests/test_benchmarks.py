import io
import json
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.__main__ import main
from benchmarks.cases import load_case
from benchmarks.commands.closures import busy_links
from benchmarks.peers.gmns import network_files
from benchmarks.scores import od_error, total_error
from benchmarks.splits import fresh_split
from benchmarks.timing import timed
from codecore.core.errors import CodeError
from codecore.zones.automatic import default_zones
from tests.networks import make_network


@pytest.fixture
def cases(tmp_path):
    """Two centroids joined by a chain of ten links, which all count 1,000 but the hidden last."""
    folder = tmp_path / "chain"
    folder.mkdir()
    nodes = [1, *range(3, 12), 2]
    sites = pd.DataFrame({"from_node": nodes[:-1], "to_node": nodes[1:], "count": 1000, "fold": 0})
    sites.loc[9, ["count", "fold"]] = 2000, 1
    sites.to_csv(folder / "sites.csv", index_label="site_id")
    links = "".join(f"{s.from_node} {s.to_node} 9000 1 1 0.15 4 ;\n" for s in sites.itertuples())
    (folder / "chain_net.tntp").write_text("<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n" + links)
    (folder / "true_od.csv").write_text("origin,destination,trips\n1,2,1250\n")
    (folder / "case.json").write_text(json.dumps({"network": "chain_net.tntp", "args": []}))
    return tmp_path


def cells(output, label):
    row = next(line for line in output.splitlines() if f"| {label} |" in line)
    return row.strip("| ").split(" | ")


def test_accuracy_scores_a_count_that_it_hid(cases, capsys, monkeypatch):
    monkeypatch.setattr("benchmarks.commands.accuracy.warm_up", lambda: None)
    assert main(["accuracy", "--cases", str(cases), "--tools", "codecore", "--samples", "1"]) == 0
    hidden, od = map(float, cells(capsys.readouterr().out, "codecore")[2:4])
    assert (hidden, od) == pytest.approx((50, 20), abs=1)


def test_bad_counts_finds_the_one_fault(cases, capsys, monkeypatch):
    monkeypatch.setattr("benchmarks.commands.bad_counts.SHARE", 0.1)
    assert main(["bad-counts", "chain", "--cases", str(cases), "--samples", "1"]) == 0
    assert cells(capsys.readouterr().out, "Draw 1")[4:] == ["9", "1", "1", "0", "0", "0"]


def test_paths_agree_with_both_peers(cases, capsys):
    assert main(["paths", "--case", "chain", "--cases", str(cases)]) == 0
    output = capsys.readouterr().out
    assert cells(output, "SciPy")[-1] == cells(output, "osmnx")[-1] == "1 paths"


def test_solving_agrees_with_the_plain_statement(cases, capsys):
    assert main(["solving", "--case", "chain", "--cases", str(cases)]) == 0
    assert float(cells(capsys.readouterr().out, "Exact")[-1]) < 1e-5


def test_absent_cases_are_explained(tmp_path, capsys):
    assert main(["accuracy", "--cases", str(tmp_path / "nowhere")]) == 2
    assert "--cases" in capsys.readouterr().err


def test_other_samples_give_as_many_counts(cases):
    case = load_case(cases, "chain")
    splits = np.array([fresh_split(case, seed) for seed in range(5)])
    assert ((splits == 0).sum(axis=1) == 9).all()
    assert len(np.unique(splits, axis=0)) > 1


def test_the_peer_cannot_drive_through_a_centroid(cases):
    files = network_files(load_case(cases, "chain").study.network)
    node, link = (pd.read_csv(io.StringIO(text), dtype=str) for text in files.values())
    arrival = link["to_node_id"].iloc[-1]
    assert arrival != "2"
    assert set(node[node["zone_id"] == "2"]["node_id"]) == {"2", arrival}


def test_od_error_counts_cells_that_one_table_lacks():
    true = pd.DataFrame({"origin": ["a", "b"], "destination": ["b", "a"], "trips": [60, 40]})
    found = pd.DataFrame({"origin": ["a", "a"], "destination": ["b", "c"], "trips": [70, 5]})
    assert od_error(found, true) == pytest.approx(10 + 40 + 5)
    assert total_error(found, true) == pytest.approx(25)


def test_a_child_is_measured_and_its_failure_shown():
    hold = "import time; held = b'x' * 100_000_000; time.sleep(0.5)"
    assert 1e8 < timed([sys.executable, "-c", hold]).peak_bytes < 2e8
    with pytest.raises(CodeError, match="ZeroDivisionError"):
        timed([sys.executable, "-c", "1 / 0"])


def test_the_links_to_close_are_the_busiest_that_are_apart_and_strand_nobody():
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 3), (4, 5), (4, 6), (6, 5)]
    network = make_network([*edges, (5, 0)], minutes=[1, 1, 1, 1, 9, 1, 9, 9, 1], zones=[0, 5])
    assert busy_links(network, default_zones(network), [[0, 100], [1, 0]], 2) == [1, 5]
