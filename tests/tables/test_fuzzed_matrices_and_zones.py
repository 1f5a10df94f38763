"""Damaged priors and zone files give a sound result or a refusal, and never another error."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.demand import read_od_sample, read_prior
from codecore.zones.read import read_zones
from tests.tables.test_layers import written
from tests.tables.test_matrices import ASSUMED, SETTLED
from tests.zones.test_fields import UK
from tests.zones.test_read import GRID, layer, zipped

pytestmark = pytest.mark.slow

ROUNDS = 250
PIECES = [
    *("", "\n", "\n\n", " ", "\t", ",", ";", ":", '"', "'", "#", "*", "$", "-", "0", "1", "2", "²"),
    *("1e308", "1e999", "-1", "nan", "NaN", "null", "true", "[]", "{}", "[[]]", "Total", "Origin"),
    *("name", "id", "é", "\\ud800", "9" * 400, '"MultiPolygon"', '"MultiPoint"', '"Point"'),
]
ZONES = [
    layer(**UK, jobs=[1, 2]).to_json(),
    "zone_id,name,lat,lon,jobs\nA,Mill,60.001,24.002,4\nB,Quay,60.005,24.01,5\n",
    "name;code;node_id;zone_kind\nMill;1;3;inner\nQuay;2;9;gate\nMill;1;4;area\n",
]


def reworded(text, chance):
    parts = re.findall(r'"[\w ]*"|[\w.]+|\W', text)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(parts))
        parts[at : at + chance.choice([0, 1, 1, 1, 2, 9])] = [chance.choice(PIECES)]
    return "".join(parts[: chance.choice([None] * 7 + [at])]).encode()


def scrambled(data, chance):
    data = bytearray(data)
    used = [at for at, byte in enumerate(data) if byte]
    for at in chance.choices(used, k=chance.choice([1, 3, 20])):
        data[at] = chance.choice([0, 127, 255, chance.randrange(256)])
    return bytes(data)


def sound_zones(file):
    with suppress(InputError):
        zones = read_zones(file, GRID)
        assert len(set(zones.ids)) == len(zones) >= 2
        assert np.isfinite(zones.lonlat).all()
        return True
    return False


@pytest.mark.parametrize("read", [read_prior, read_od_sample])
def test_matrices(read):
    chance, texts, results = random.Random(read.__name__), [*(SETTLED | ASSUMED).values()], 0
    for _ in range(ROUNDS):
        with suppress(InputError):
            frame = read(InputFile("od", reworded(chance.choice(texts), chance)))
            assert frame.filter(["trips", "seen"]).iloc[:, 0].between(0, 1e10).all()
            assert (frame[["origin", "destination"]] != "").all(axis=None)
            results += 1
    assert 0 < results < ROUNDS


def test_zones_as_text():
    chance = random.Random(1)
    files = (InputFile("zones", reworded(chance.choice(ZONES), chance)) for _ in range(ROUNDS))
    assert 0 < sum(map(sound_zones, files)) < ROUNDS


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_zones_through_gdal(tmp_path, suffix):
    chance, results = random.Random(suffix), 0
    written(tmp_path, suffix)
    parts = {path: path.read_bytes() for path in sorted(tmp_path.iterdir())}
    for _ in range(ROUNDS // 3):
        path = chance.choice([*parts])
        path.write_bytes(data := scrambled(parts[path], chance))
        results += sound_zones(zipped(tmp_path) if suffix == "shp" else InputFile("z", data))
        path.write_bytes(parts[path])
    assert 0 < results < ROUNDS // 3
