"""The examples in the README and the docs run as written, and their links lead somewhere."""

import argparse
import dataclasses
import inspect
import re
import shlex
import shutil
from pathlib import Path
from typing import get_type_hints

import pytest
from streamlit.web.cli import main_run

import codecore
from benchmarks.__main__ import _parser as benchmarks_parser
from codecore.cli import main, parser
from codecore.core.files import InputFile
from codecore.counts.corrections import read_corrections
from codecore.network.read import read_network
from codecore.tables.read import read_table
from codecore.zones.automatic import default_zones
from codecore.zones.read import read_zones
from codecore.zones.sizes import with_size_table
from tests.manual import FENCED, PAGES, ROOT, examples

STREETS = ROOT / "data" / "helsinki.osm.pbf"
# Each needs a server or takes minutes, and has tests of its own.
PARSED_ONLY = ("--scheduler", "codecore lab --out")
FLAG = re.compile(r"(?<![\w-])--[a-z][\w.-]*\w")
OF_OTHER_PROGRAMS = {
    "dask": {"--host", "--nthreads", "--nworkers"},
    "sumo": {"--lefthand", "--mesosim"},
}
API = ROOT / "docs" / "reference" / "python.md"
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def pages_with(*languages):
    found = [page for page in PAGES if any(its in languages for its, _ in examples(page))]
    return pytest.mark.parametrize("page", found, ids=name_of)


@pytest.mark.slow
@pages_with("sh", "python")
def test_the_commands_and_the_python_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    variables = {}
    for language, text in examples(page):
        if language == "python":
            exec(text, variables)
        for line in re.findall(r"^codecore .*", text, re.M) * (language == "sh"):
            words = shlex.split(line, comments=True)[1:]
            if words[0] == "app":
                # Streamlit passes a flag that it does not know on to the script.
                assert not main_run.make_context("run", ["app.py", *words[1:]]).params["args"]
            elif any(part in line for part in PARSED_ONLY):
                assert parser().parse_known_args(words)[1] == [], line
            else:
                assert main(words) == 0, line


def flags_of(command):
    """Return the long flags of a parser, and of the commands under it."""
    flags = set()
    for action in command._actions:
        flags |= {flag for flag in action.option_strings if FLAG.fullmatch(flag)}
        if isinstance(action, argparse._SubParsersAction):
            flags = flags.union(*map(flags_of, action.choices.values()))
    return flags


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_flag_in_the_manual_exists(page):
    known = flags_of(parser()).union(
        flags_of(benchmarks_parser()),
        *(option.opts for option in main_run.params),
        *OF_OTHER_PROGRAMS.values(),
    )
    assert set(FLAG.findall(page.read_text())) - known == set()


def test_every_flag_of_a_command_is_in_the_manual():
    named = {flag for page in PAGES for flag in FLAG.findall(page.read_text())}
    assert flags_of(parser()) >= {"--network", "--workers"}
    assert flags_of(parser()) - named - {"--help", "--version"} == set()


def names_in(text):
    return set(re.findall(r"`(\w+)`", text))


def api_sections():
    return dict(re.findall(r"^## `?(.*?)`?\n((?s:.*?))(?=^## |\Z)", API.read_text(), re.M))


@pytest.mark.parametrize("name", [name for name in codecore.__all__ if name.islower()])
def test_the_api_reference_has_a_functions_keywords_and_results_and_an_example(name):
    function, sections = getattr(codecore, name), api_sections()
    takes, returns = re.findall(r"^- \*\*(?:Takes|Returns).*(?:\n  .*)*", sections[name], re.M)
    groups = re.findall(r"^\| \[(\w+)\](.*)", sections["Keywords"], re.M)
    listed = names_in(takes).union(*(names_in(row) for group, row in groups if group in takes))
    assert listed | {"progress"} == set(inspect.signature(function).parameters)
    result = get_type_hints(inspect.unwrap(function))["return"]
    assert {result.__name__, *(it.name for it in dataclasses.fields(result))} <= names_in(returns)
    assert f"codecore.{name}(" in sections[name]


def test_the_api_reference_has_every_public_name():
    assert set(codecore.__all__) - names_in(API.read_text()) == set()


@pages_with("csv")
def test_the_tables_are_read_whole(page, tmp_path):
    for text in (text for language, text in examples(page) if language == "csv"):
        file, rows = InputFile("example.csv", text.encode()), text.count("\n") - 1
        if text.startswith("zone_id"):
            assert len(read_zones(file, read_network(STREETS))) == rows
        elif text.startswith("zone,population"):
            assert (
                with_size_table(default_zones(read_network(STREETS)), file).sizes > 0
            ).sum() == rows
        elif ",action," in text:
            assert len(read_corrections(file)) == rows
        elif text.startswith("Site,Northbound"):
            assert (
                "southbound_hgv"
                in read_table(InputFile("a.csv", file.data + b"A,1,2,3,4,10\n")).columns
            )
        else:
            (tmp_path / file.name).write_text(text)
            assert (
                codecore.check_counts(counts=tmp_path / file.name).counts_summary["observations"]
                == rows
            )


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_and_picture_is_reached():
    reached = set()
    for page in PAGES:
        for name, anchor in LINK.findall(page.read_text()):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)
            reached.add(target)
    assert set(filter(Path.is_file, (ROOT / "docs").rglob("*"))) <= reached
