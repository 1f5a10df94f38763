import json
import pickle

import numpy as np
import pytest

import codecore
from tests.studies import example_files


@pytest.fixture
def files(tmp_path):
    return example_files(tmp_path) | {"method": "l2", "holdout": np.False_}


def test_numpys_numbers_and_the_flags_own_texts_are_taken(files, tmp_path):
    given = {"k": np.int64(2), "noise": np.float32(0.25), "max_detour": "off", "cost": None}
    result = codecore.estimate(**files, **given, max_overlap="0.5", save=tmp_path / "a.codecore")
    result.write(tmp_path)
    settings = json.loads((tmp_path / "summary.json").read_text())["settings"]
    assert [settings[name] for name in (*given, "max_overlap")] == [2, 0.25, None, "time", 0.5]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"k": 2.5}, "--k is 2.5, but must be a whole number"),
        ({"k": np.nan}, "must be a whole number"),
        ({"noise": "5%"}, "--noise is '5%', but must be a number"),
        ({"max_detour": [1]}, "must be a number"),
        ({"prior": ""}, "--prior is empty"),
        ({"reset": "k"}, "Name one"),
        ({"road_classes": "primary,lane"}, "'lane'"),
        ({"bound_pair": ("3", "1", "2")}, "pairs of zone ids"),
        ({"largest": 1.5}, "--largest is 1.5"),
    ],
)
def test_a_wrong_value_is_bad_input(files, given, said):
    with pytest.raises(codecore.InputError, match=said):
        codecore.bounds(**files, **given)


@pytest.mark.parametrize("pair", [("3", "1"), [(3, 1)], np.array([[3, 1]])])
def test_one_pair_to_bound_needs_no_list_around_it(files, pair):
    found = codecore.bounds(**files, largest=np.int64(0), bound_pair=pair).od_bounds
    assert found[["origin", "destination"]].to_numpy().tolist() == [["3", "1"]]


def test_every_summary_has_the_unit_the_versions_and_the_unused_counts(files):
    with files["counts"].open("a") as counts:
        counts.write("lost,no such link,5\n")
    summaries = (
        codecore.estimate(**files, hours=24).summary,
        codecore.bounds(**files, hours=24).bounds,
        codecore.suggest_counts(**files, hours=24, number=np.int64(1)).suggestion_summary,
    )
    for summary in summaries:
        assert (summary["hours"], summary["unit"]) == (24, "vehicles a day")
        assert summary["versions"]["codecore"] == codecore.__version__
        assert b"codecore." not in pickle.dumps(summary)
        assert "not used, such as lost" in " ".join(summary["warnings"])


def test_a_list_may_be_given_as_nothing(files):
    nothing = {"classes": False, "years": 0, "times": False, "days": [], "rule_out": ""}
    found = codecore.suggest_counts(**files, **nothing, number=np.array(1))
    assert len(found.suggested_counts) == 1
