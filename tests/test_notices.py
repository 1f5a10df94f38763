import ast
import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import codecore
from codecore.core.files import InputFile
from codecore.core.notices import Audience, Mention, about, note, warning
from codecore.counts.matching.match import match_counts
from codecore.counts.reading.read import read_counts
from codecore.counts.unused import unused_warnings
from codecore.outputs.export.formats import FORMATS
from codecore.outputs.export.tables import summary
from codecore.outputs.report import report_html
from tests.export.results import demo
from tests.report.reading import read

PACKAGE = Path(codecore.__file__).parent
DOORS = ("cli/", "api/", "ui/", "pipeline/loading/", "pipeline/options.py")
SUMO_READ_ME = "outputs/export/sumo/scenario.py"
FLAG = re.compile(r"(?<![\w-])--[a-z]")
INPUTS = ("network", "zones", "paths", "counts")


def strings_in(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return [node for node in constants if isinstance(node.value, str) and node not in docstrings]


def test_no_string_of_domain_code_holds_a_flag():
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    found = [
        (name, node.lineno)
        for name, path in files.items()
        for node in strings_in(path)
        if FLAG.search(node.value) and not name.startswith(DOORS)
    ]
    assert SUMO_READ_ME in dict(found)
    assert [place for place in found if place[0] != SUMO_READ_ME] == []


def notices_on(part):
    advice = "Be advised" + about("max_detour") + "."
    return (
        warning("doubt", f"The {part} may be wrong" + about("crs") + ".", advice),
        note("how", f"The {part} came as usual.", advice),
        warning("private", f"Be advised of the {part}.", to=Audience.ANALYST),
    )


@pytest.fixture(scope="module")
def noticed():
    result = demo()
    parts = {name: replace(getattr(result.study, name), notes=notices_on(name)) for name in INPUTS}
    study = replace(result.study, **parts)
    warnings = notices_on("estimate")[::2] * 2
    return replace(result, study=study, warnings=warnings, awaits_test=False)


def test_the_demo_has_notes_and_no_warning():
    assert {notice.level for notice in demo().notices} == {"note"}


def test_the_summary_has_every_notice_once_with_its_advice_and_flags(noticed):
    figures = summary(noticed)
    every = [notice for part in (*INPUTS, "estimate") for notice in notices_on(part)]
    assert figures["warnings"] == [it for it in every if it.level == "warning"]
    assert figures["notes"] == every[:12]
    assert len(figures["notices"]) == 14
    assert figures["notices"][0] == {
        "code": "doubt",
        "level": "warning",
        "audience": "everyone",
        "text": "The network may be wrong (--crs). Be advised (--max-detour).",
    }


def test_the_report_shows_each_warning_in_the_open_and_no_advice(noticed):
    html = report_html(noticed)
    page = read(html)
    for part in (*INPUTS, "estimate"):
        assert page["caveats"].text.count(f"The {part} may be wrong.") == 1
    assert "raised 5 warnings" in page["summary"].text
    assert "The zones came as usual." in page["inputs"].text
    assert not page.all("details")
    assert not re.search(rb"Be advised|--crs|--max", html)


@pytest.mark.parametrize("key", ["xlsx", "csv", "gpkg", "geojson", "omx", "gmns", "sumo"])
def test_what_goes_with_an_export_has_each_warning_and_no_advice(noticed, key):
    files = FORMATS[key].files(noticed)
    files.pop("summary.json", None)
    if key == "xlsx":
        files = {
            key: zipfile.ZipFile(io.BytesIO(files["results.xlsx"])).read("xl/sharedStrings.xml")
        }
    text = b" ".join(b" ".join(files.values()).split())
    for part in (*INPUTS, "estimate"):
        assert f"The {part} may be wrong.".encode() in text
    assert not re.search(rb"Be advised|--crs|--max-detour", text)


def test_a_reason_is_a_fact_and_its_advice_is_in_a_notice():
    lon, lat = demo().study.network.nodes.lonlat[0]
    rows = f"a,{lat},{lon},,5\nb,{lat + 1},{lon},,5\nc,{lat},{lon},Q7,5\nd,{lat},{lon},,x\n"
    counts = read_counts(InputFile("c.csv", f"site_id,lat,lon,direction,count\n{rows}".encode()))
    matched = match_counts(counts, demo().study.network)
    _, far, coded, text = matched.sites["reason"]
    assert far.endswith("and the limit is 50 m.")
    assert (coded, text) == ("The direction 'Q7' is not known.", "The count 'x' is not a number.")
    assert any(Mention("direction", "CODE=N") in it.advice.parts for it in matched.warnings)
    (placing,) = (it for it in matched.notes if it.code == "not_placed")
    assert (placing.text, placing.audience) == ("c.csv: b could not be placed.", "analyst")
    assert placing.advice.startswith("Check the position")
    assert unused_warnings(matched)[0].advice == placing.advice
