"""A setting is declared once, and its flag, keyword, control and saved key follow from that."""

import ast
import inspect
import pickle
from dataclasses import dataclass
from pathlib import Path

import pytest

import codecore
from codecore.api import keywords
from codecore.api.options import OPTIONS
from codecore.core.errors import InputError, Question
from codecore.core.notices import Audience, about, for_client, named, note, warning
from codecore.core.settings import SHARE, Settings, setting
from codecore.outputs.saved.archive import Writer
from codecore.outputs.saved.records import codec_for
from codecore.pipeline.inputs import SETTINGS
from codecore.ui.widgets.text import worded

ROOT = Path(__file__).parents[1]
COMMANDS = (
    "EstimateKeywords BoundsKeywords SurveyKeywords ScenarioKeywords AssignKeywords LabKeywords"
)
ONLY_ON_PAGES = {"source", "network_crs", "zones_crs", "zone_edits", "truth", "validation_alone"}
ONLY_ON_PAGES |= {"scenarios", "drawn_sectors", "drawn_cordons", "areas_crs"}
ONLY_ON_PAGES |= {"title", "author", "notes", "first_period", "second_period"}
FROM_THE_COUNTS = {"counted_period"}


def sources(*folders):
    return [path.read_text() for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_every_setting_has_a_typed_keyword():
    typed = keywords.names_in(*(getattr(keywords, name) for name in COMMANDS.split()))
    assert {*typed} == OPTIONS.keys() - ONLY_ON_PAGES - FROM_THE_COUNTS


def test_every_setting_has_a_control_or_is_asked_for_in_another_way():
    pages = "".join(sources("pages", "codecore/ui"))
    unplaced = {
        name
        for name, each in SETTINGS.items()
        if f'panel("{each.panel}"' not in pages
        and f'{name.rpartition(".")[2]}"' not in pages
        and not name.startswith("validation_settings")
    }
    on_a_map = {
        "bounds.pairs",
        "bounds.links",
        "questions.drawn_sectors",
        "questions.drawn_cordons",
    }
    assert unplaced - FROM_THE_COUNTS <= {*on_a_map, "count_settings.columns"}


def test_every_mention_is_of_a_setting():
    calls = [
        node.args[0].value
        for text in sources("codecore")
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("about", "named")
        if node.args and isinstance(node.args[0], ast.Constant)
    ]
    assert len(calls) > 20
    assert {*calls} - {"out"} <= OPTIONS.keys()


def test_a_new_setting_is_checked_and_saved_with_no_more_code():
    @dataclass(frozen=True)
    class Tolls(Settings):
        toll_share: float | None = setting(0.1, "Tolled", key="tolled", low=0, high=1, unit=SHARE)
        gates: tuple[str, ...] = setting((), "Gates", choices={"n": "North", "s": "South"})

    stored = codec_for(Tolls).write(Tolls(None, ("s",)), Writer())
    assert stored == {"tolled": None, "gates": ["s"]}
    assert codec_for(Tolls).read({"gates": ["n"]}, None) == Tolls(0.1, ("n",))
    with pytest.raises(
        InputError, match=r"Tolled \(--toll-share\).* is 5, but must be from 0 to 1"
    ):
        Tolls(5)
    with pytest.raises(InputError, match="is 'e', but must be one of n, s"):
        Tolls(gates=("n", "e"))


def test_each_door_words_a_notice_in_its_own_terms():
    advice = "Give the unit" + about("length_unit") + ", or leave out " + named("hours") + "."
    notice = pickle.loads(pickle.dumps(warning("a", "Site --crs {0} is odd.", advice)))
    assert notice == "Site --crs {0} is odd. Give the unit (--length-unit), or leave out --hours."
    assert worded(notice) == (
        "Site --crs {0} is odd. Give the unit (“Unit of link lengths”), or leave out "
        "“Hours that one count covers”."
    )
    private = note("b", "Try again.", to=Audience.ANALYST)
    assert for_client([notice, private]) == ["Site --crs {0} is odd."]
    asked = pickle.loads(
        pickle.dumps(Question("Say which" + about("sheet") + ".", "a", "sheet", {}))
    )
    assert worded(asked, points=False) == "Say which."


def test_the_api_shows_its_names_and_its_keywords():
    assert {*dir(codecore)} == {*codecore.__all__, "__version__"}
    taken = inspect.signature(codecore.estimate).parameters
    assert (taken["noise"].annotation, taken["max_detour"].default) == ("float | None", 0.3)
    assert "number" in inspect.signature(codecore.suggest_counts).parameters.keys() - taken.keys()


@pytest.mark.parametrize("function", ["estimate", "bounds", "suggest_counts", "check_counts"])
def test_a_mistyped_keyword_is_named(function):
    with pytest.raises(TypeError, match=rf"{function}\(\) .* 'netwrok'. Did you mean 'network'"):
        getattr(codecore, function)(netwrok="a")
