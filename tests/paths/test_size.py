import re

import numpy as np
import psutil
import pytest

from codecore.core import config
from codecore.core.errors import InputError
from codecore.paths import size
from codecore.paths.search import find_paths
from codecore.paths.settings import PathSettings
from codecore.zones.automatic import default_zones
from tests.networks import grid_network

NETWORK = grid_network(20, zones=range(0, 400, 7))
ZONES = default_zones(NETWORK)


def within(monkeypatch, free, settings, **options):
    monkeypatch.setattr(size, "free_bytes", lambda: free)
    return find_paths(NETWORK, ZONES, settings, **options)


def bytes_held(paths):
    matrix = paths.incidence
    return 2 * (paths.links.nbytes + matrix.data.nbytes + matrix.indices.nbytes)


@pytest.mark.parametrize("settings", [PathSettings(k=100), PathSettings(k=8, max_overlap=None)])
def test_too_many_paths_are_refused_before_the_search_with_their_number(monkeypatch, settings):
    paths, steps = find_paths(NETWORK, ZONES, settings), []
    with pytest.raises(InputError, match=rf"3,306 pairs of 58 zones.*--k. from {settings.k}") as no:
        within(monkeypatch, bytes_held(paths) // 2, settings, progress=lambda *s: steps.append(s))
    assert not steps
    stated = re.search(r"about ([\d,]+) paths", str(no.value))[1].replace(",", "")
    assert int(stated) == pytest.approx(len(paths), rel=0.3)
    assert np.array_equal(within(monkeypatch, 2 * bytes_held(paths), settings).links, paths.links)


def test_each_remedy_that_is_named_makes_the_request_fit(monkeypatch):
    many, one = PathSettings(k=20, max_overlap=None), PathSettings(k=1, max_overlap=None)
    with pytest.raises(InputError, match=r"--k.*--pairs"):
        within(monkeypatch, 5_000_000, many)
    assert len(within(monkeypatch, 5_000_000, one)) == 3306
    assert len(within(monkeypatch, 5_000_000, many, pairs=np.array([[0, 57]]))) == 20
    with pytest.raises(InputError, match="make them fit, use fewer zones"):
        within(monkeypatch, 1000, one)


def test_chosen_pairs_get_the_paths_that_they_have_among_all():
    pairs = np.array([[5, 50], [31, 2], [57, 2]])
    chosen = find_paths(NETWORK, ZONES, PathSettings(), pairs=pairs)
    every = find_paths(NETWORK, ZONES, PathSettings())
    expected = every.take(np.concatenate([every.between(*pair) for pair in pairs]))
    assert np.array_equal(chosen.links, expected.links)


def test_the_limit_of_a_container_counts(monkeypatch, tmp_path):
    monkeypatch.setattr(config, "CONTAINER_LIMIT", tmp_path / "memory.max")
    config.CONTAINER_LIMIT.write_text(f"{psutil.Process().memory_info().rss + 50_000_000}\n")
    assert size.free_bytes() == pytest.approx(50_000_000, rel=0.5)
    config.CONTAINER_LIMIT.write_text("max\n")
    assert size.free_bytes() == pytest.approx(psutil.virtual_memory().available, rel=0.5)
