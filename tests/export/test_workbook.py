from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import codecore
from codecore.outputs.export import workbook
from codecore.pipeline.estimating import first_estimate
from tests.export.results import AWKWARD, awkward, trips_by_pair, unplaced, written
from tests.towns import counts_on


def opened(result, folder):
    return openpyxl.load_workbook(written("xlsx", result, folder) / "results.xlsx")


def rows(sheet):
    headings, *body = sheet.values
    return [dict(zip((h.partition(" (")[0] for h in headings), r, strict=True)) for r in body]


def words(sheet):
    return [unescape(v) for row in sheet.values for v in row if isinstance(v, str)]


def test_openpyxl_reads_the_same_trips_from_every_sheet(result, tmp_path):
    book, trips = opened(result, tmp_path), trips_by_pair(result)
    total = pytest.approx(sum(trips.values()))
    _, (_, _, *ids), *body, totals = book["Matrix"].values
    cells = {(row[1], to): cell for row in body for to, cell in zip(ids, row[2:], strict=True)}
    assert {pair: v for pair, v in cells.items() if v and pair[1]} == pytest.approx(trips)
    assert totals[-1] == total
    listed = {(r["From zone id"], r["To zone id"]): r["Trips"] for r in rows(book["Trips"])}
    assert {pair: v for pair, v in listed.items() if v} == pytest.approx(trips)
    assert sum(row["Flow"] for row in rows(book["Routes"])) == total
    assert {row[0]: row[1] for row in book["Summary"].values}["Trips"] == total
    flows = dict(zip(result.study.network.links.ids, result.link_flows, strict=True))
    assert {r["Link id"]: r["Flow"] for r in rows(book["Streets"])} == pytest.approx(flows)
    assert len(rows(book["Counts"])) == len(result.fit)


def test_text_stays_text(tmp_path):
    book = opened(awkward(), tmp_path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(AWKWARD) <= set(words(book["Streets"])) & set(words(book["Summary"]))
    assert "007" in words(book["Zones"])


def test_what_is_too_large_is_cut_and_the_summary_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 10)
    monkeypatch.setattr(workbook, "MOST_MATRIX_ZONES", 3)
    book, flows = opened(awkward(), tmp_path), sorted(awkward().flows, reverse=True)
    assert [row["Flow"] for row in rows(book["Routes"])] == pytest.approx(flows[:10])
    assert "Matrix" not in book
    said = " ".join(words(book["Summary"]))
    assert f"largest 10 of {len(flows)} rows, with {sum(flows[:10]) / sum(flows):.1%}" in said
    assert "no Matrix sheet" in said


def test_validation_counts_of_another_period_are_in_the_headings_unit(tmp_path):
    study = unplaced().study
    study = replace(study, validation=counts_on(study.network, [2], [100], hours=1))
    sheet = opened(first_estimate(study), tmp_path)["Counts"]
    assert "15 minutes" in " ".join(words(sheet))
    assert [row["Counted"] for row in rows(sheet) if row["Role"] == "validation"] == [25]


def test_counts_fit_has_validation_counts_in_the_unit_of_the_flows(tmp_path):
    (tmp_path / "link.csv").write_text("link_id,from_node_id,to_node_id\na,1,2\nb,2,3\n")
    (tmp_path / "node.csv").write_text("node_id,zone_id\n1,1\n2,\n3,3\n")
    counts, held_back = (
        pd.DataFrame({"link_id": [link], "count": count, "hours": hours})
        for link, count, hours in (("a", 2400, 24), ("b", 110, 1))
    )
    fit = codecore.estimate(network=tmp_path, counts=counts, validation=held_back).counts_fit
    assert fit[["observed", "estimated", "hours"]].iloc[1].tolist() == pytest.approx(
        [2640, 2400, 24], rel=0.02
    )
