import os
import re
import tomllib

import pytest

from codecore.core.config import config
from codecore.core.errors import InputError
from codecore.ui.hosting.server import exit_on_bad_settings
from codecore.ui.launch import PRIVATE_DEFAULTS
from tests.manual import ROOT

ROWS = re.findall(r"^\| `(CODECORE_\w+)` \| (.*?) \|", (ROOT / "docs/hosting.md").read_text(), re.M)


@pytest.fixture(autouse=True)
def unset(offline, monkeypatch):
    for name in [name for name in os.environ if name.startswith("CODECORE_")]:
        monkeypatch.delenv(name)


def test_the_manual_lists_every_setting_with_its_default(monkeypatch):
    named = re.findall(r'"(CODECORE_\w+)"', (ROOT / "codecore/core/config.py").read_text())
    assert {name for name, _ in ROWS} == set(named)
    usual = config()
    for name, default in ROWS:
        if default.startswith("`"):
            monkeypatch.setenv(name, default.strip("`"))
    assert config() == usual


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("WORKERS", "0"), ("WORKERS", "1.5"), ("JOB_MINUTES", "ten"), ("CACHE_MB", "nan")),
        *(("JOB_MEMORY_GB", "4GB"), ("OVERPASS_URL", ""), ("NOMINATIM_URL", "example.org")),
        ("TILES_URL", "https://example.org/tiles"),
    ],
)
def test_a_bad_value_stops_the_server_by_name(monkeypatch, name, value):
    monkeypatch.setenv(f"CODECORE_{name}", value)
    with pytest.raises(InputError, match=f"CODECORE_{name} is"):
        config()
    with pytest.raises(SystemExit, match=f"CODECORE_{name} is"):
        exit_on_bad_settings()


def test_both_ways_to_start_have_the_same_private_defaults():
    file = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())
    in_file = [
        file["server"]["address"],
        str(file["browser"]["gatherUsageStats"]).lower(),
        file["client"]["showErrorDetails"],
    ]
    assert in_file == list(PRIVATE_DEFAULTS.values()) == ["localhost", "false", "none"]
