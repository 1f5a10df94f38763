import io
import json
import random
import zipfile
from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
from shapely import Polygon

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.outputs.saved import SavedStudy, read_study, study_bytes, study_in, write_study
from codecore.outputs.saved.codecs import Record
from codecore.outputs.saved.schema import SAVED_STUDY
from codecore.pipeline.inputs import Download, Inputs, Upload
from tests.saved.whole import assert_same, whole_study


@pytest.fixture(scope="module")
def whole():
    return whole_study()


@pytest.fixture(scope="module")
def content(whole):
    return study_bytes(whole)


@pytest.fixture
def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members, method=zipfile.ZIP_STORED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def opened(data):
    return study_in(InputFile("a.codecore", data))


def refusal(data):
    with pytest.raises(InputError) as caught:
        opened(data)
    return str(caught.value)


def records_in(codec):
    if isinstance(codec, Record):
        yield codec
    if isinstance(codec, tuple | dict):
        inner = codec.values() if isinstance(codec, dict) else codec
    else:
        inner = (
            vars(codec).values()
            if type(codec).__module__.startswith("codecore.outputs.saved")
            else ()
        )
    for each in inner:
        yield from records_in(each)


def unsaved(record):
    return {each.name for each in fields(record.kind)} ^ {name for name, _ in record.keys.values()}


def test_the_schema_has_every_field_of_what_it_stores():
    found = {record.kind.__name__: unsaved(record) for record in records_in(SAVED_STUDY)}
    assert {"Inputs", "ZoneEdit", "Links", "FeasibleSet", "Day", "TableHints"} <= found.keys()
    assert {kind: names for kind, names in found.items() if names} == {}, (
        "Give the field a default, and a key in codecore/outputs/saved/schema.py."
    )

    @dataclass(frozen=True, eq=False)
    class Grown(SavedStudy):
        title: str = ""

    assert unsaved(replace(SAVED_STUDY, kind=Grown)) == {"title"}


def test_every_part_comes_back_exactly(whole, content):
    assert all(vars(whole).values())
    back = opened(content)
    assert_same(whole, back)
    assert back.result.study.network is back.network.value is back.runs[0].result.study.network
    assert study_bytes(back) == content


@pytest.mark.parametrize(
    "source",
    [
        None,
        Download("Töölö"),
        Download((-0.1, 51.4, 0.1, 51.6)),
        Download(Polygon([(0, 0), (4, 0), (0, 4)], [[(1, 1), (2, 1), (1, 2)]])),
        Upload((InputFile("../node.csv", b"\x00\xff"), InputFile("link.csv", b""))),
    ],
)
def test_every_source_comes_back_and_no_file_name_names_a_member(source):
    data = study_bytes(SavedStudy(Inputs(source)))
    assert opened(data).inputs == Inputs(source)
    assert not any("csv" in name for name in zipfile.ZipFile(io.BytesIO(data)).namelist())


def test_json_and_numpy_read_it_as_the_manual_says(whole, members):
    manifest = json.loads(members["manifest.json"], parse_constant=pytest.fail)
    assert (manifest["format"], manifest["format_version"]) == ("codecore study", 2)
    result = manifest["shared"]["results"][manifest["study"]["estimate"]["value"]]
    arrays = {n: np.load(io.BytesIO(data)) for n, data in members.items() if n.endswith(".npy")}
    np.testing.assert_array_equal(arrays[result["flows"]], whole.result.flows)


def test_it_opens_when_zipped_again_in_a_folder(whole, members):
    again = {f"study/{name}": data for name, data in members.items()}
    assert_same(whole, opened(zipped(again | {"__MACOSX/study/._manifest.json": b"\0"})))


def test_other_files_are_told_apart(content):
    assert "is empty" in refusal(b"")
    for other in (b"site_id,count\n", zipped({"a": "b"}), zipped({"manifest.json": "[]"})):
        assert "is not a saved study" in refusal(other)
    for size in (4, 1000, len(content) // 2, len(content) - 1):
        assert "cut short" in refusal(content[:size])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"format_version": 2', '"format_version": 3', "newer version"),
        ('"runs": [', '"tolls": 1, "runs": [', "newer version of Codecore: it has the key 'tolls'"),
        ('"format_version": 2', '"format_version": "1"', "damaged"),
        ('"noise": 0.05', '"noise": -1', "damaged: Count error"),
        ('"content": "files/', '"content": "../files/', "is missing"),
        ('"link_count": ', '"link_count": 1', "do not fit together"),
    ],
)
def test_an_altered_manifest_is_refused_with_the_cause(members, old, new, said):
    changed = members["manifest.json"].decode().replace(old, new)
    assert said in refusal(zipped(members | {"manifest.json": changed}))


def test_an_array_of_objects_or_of_wild_indices_is_refused(members):
    name = json.loads(members["manifest.json"])["shared"]["paths"][0]["links"]
    links = np.load(io.BytesIO(members[name]))
    for array, said in ((links.astype(object), "not the array"), (links + 9999, "out of range")):
        np.save(file := io.BytesIO(), array)
        assert said in refusal(zipped(members | {name: file.getvalue()}))


def test_a_file_that_unpacks_to_too_much_is_refused_yet_never_written(members, monkeypatch):
    monkeypatch.setattr("codecore.outputs.saved.archive._ALWAYS_ALLOWED_BYTES", 0)
    zeros = bytes(20_000_000)
    name = next(name for name in members if name.startswith("files/"))
    assert "unpacks to far more" in refusal(zipped(members | {name: zeros}, zipfile.ZIP_DEFLATED))
    inputs = Inputs(counts_file=InputFile("zeros.csv", zeros))
    assert opened(study_bytes(SavedStudy(inputs))).inputs == inputs


def test_a_changed_byte_is_refused_or_changes_nothing(content):
    draw, refused = random.Random(1), 0
    for _ in range(25):
        data = bytearray(content)
        data[draw.randrange(len(data))] ^= 1 << draw.randrange(8)
        try:
            back = opened(bytes(data))
        except InputError:
            refused += 1
        else:
            assert study_bytes(back) == content
    assert refused > 15


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.codecore"
    write_study(path, SavedStudy(Inputs(inner_zones=1)))
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_study(path, SavedStudy(Inputs(inner_zones=2)))
    assert read_study(path).inputs.inner_zones == 1
    assert list(tmp_path.iterdir()) == [path]
