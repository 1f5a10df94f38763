"""Seeded damage to small networks gives a sound network or a refusal, and nothing else."""

import json
import random
import re

import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.outputs.saved import checks
from tests.network import test_gmns as gmns
from tests.network.maps import upload
from tests.network.test_lines import line
from tests.network.test_sumo import FORK
from tests.network.test_units import ON_EARTH, tntp

ROUNDS = 60
ODD = (
    *("", "0", "-1", "0.0", "2.5", "nan", "inf", "-inf", "NaN", "Infinity", "1e308", "1e-320"),
    *("9" * 400, "1e14", "null", "true", "all", "a", "b", "٣", "²", "\0", '"', "<", "[[]]", "1,5"),
)
GRAPHML = """<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/>
<key id="h" attr.name="highway"/><key id="g" attr.name="geometry"/><graph edgedefault="directed">
<node id="1"><data key="x">24.1</data><data key="y">60.1</data></node>
<node id="2"><data key="x">24.2</data><data key="y">60.1</data></node>
<edge source="1" target="2"><data key="h">primary</data>
<data key="g">LINESTRING (24.1 60.1, 24.15 60.11, 24.2 60.1)</data></edge></graph></graphml>"""


def lines(*fields):
    shapes = [(0, 0), (1, 0), (2, 0)], [(1, 0), (1, 1)], [(2, 0), (3, 1)]
    features = [line(*points, **own) for points, own in zip(shapes, fields, strict=True)]
    return {"a_geojson": json.dumps({"type": "FeatureCollection", "features": features})}


SAMPLES = {
    "tntp": {"a_net_tntp": tntp(rest="0 5 1", more="<TOLL FACTOR> 2\n"), "a_node_tntp": ON_EARTH},
    "gmns": {
        "node_csv": gmns.NODES,
        "link_csv": gmns.links_csv({"geometry": "LINESTRING (7.0103 46.0001, 7.0203 46.0001)"}),
        "config_csv": "long_length,speed,crs\nm,kph,4326\n",
        "use_group_csv": 'use_group,uses\nall,"bus, auto"\n',
        "movement_csv": gmns.TURNS + "1,2,a,b,bus\n2,2,a,d,\n",
        "time_set_definitions_csv": gmns.SETS,
        "link_tod_csv": gmns.TIMED["time set"]["link_tod"],
        **{f"{name}_csv": text for name, text in gmns.TIMED["segment's lane"].items()},
    },
    "sumo": {"a_xml": FORK.replace('"!"', '"+proj=utm +zone=35"')},
    "graphml": {"a_graphml": GRAPHML},
    "lines": lines(
        {"id": 1, "oneway": "FT", "speed": "30 mph", "lanes": 2, "length": 222, "capacity": 900},
        {"id": 2, "oneway": "B", "speed": 40, "class": "primary", "fftt": 1},
        {"id": 3, "lanes": "2;3", "length": 160},
    ),
    "named nodes": lines(
        *({"a": a, "b": b, "class": "local"} for a, b in ((1, 2), (3, 4), (2, 5)))
    ),
    "osmnx": lines(*({"u": u, "v": u + 1, "key": 0, "highway": "primary"} for u in (1, 5, 2))),
    "ways": lines(*({"osm_id": n, "highway": "primary", "lanes": 2} for n in (1, 2, 3))),
}


def damaged(text, chance):
    words = list(re.finditer(r"[\w.+-]+", text))
    if not words:
        return text
    word, rows = chance.choice(words), text.splitlines(keepends=True)
    numbers = [it for it in words if it[0][-1].isdigit()] or words
    match chance.randrange(8):
        case 0:
            return text[: word.start()]
        case 1:
            return "".join(rows[:1] + chance.choices(rows, k=len(rows)))
        case 2:
            return text.replace(word[0], chance.choice(ODD))
        case 3:
            return text[: word.start()] + chance.choice(words)[0] + text[word.end() :]
    word = chance.choice(numbers)
    return text[: word.start()] + chance.choice(ODD) + text[word.end() :]


def is_read(kind, seed):
    chance, files = random.Random(seed), dict(SAMPLES[kind])
    for name in chance.choices(
        [*files], [len(it) for it in files.values()], k=chance.randint(1, 2)
    ):
        files[name] = damaged(files[name], chance)
    try:
        network = upload(**files)
    except InputError:
        return False
    checks.network(network)
    links = network.links
    assert len(set(links.ids)) == len(links)
    assert np.isfinite([links.capacity, links.bpr_b, links.bpr_power]).all()
    return True


@pytest.mark.slow
@pytest.mark.parametrize("kind", SAMPLES)
def test_damage_is_read_or_refused(kind):
    assert 0 < sum(is_read(kind, seed) for seed in range(ROUNDS)) < ROUNDS
