"""The operator's settings. They come from the environment, never from a page."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path


@dataclass(frozen=True)
class Config:
    """Addresses, folders and limits. An empty `tiles_url` turns the background map off."""

    overpass_url: str
    nominatim_url: str
    tiles_url: str
    cache_dir: Path
    download_seconds: float


def config() -> Config:
    """Return the settings in force, from the `CODECORE_*` environment variables."""
    setting = os.environ.get
    return Config(
        overpass_url=setting("CODECORE_OVERPASS_URL", "https://overpass-api.de/api"),
        nominatim_url=setting("CODECORE_NOMINATIM_URL", "https://nominatim.openstreetmap.org/"),
        tiles_url=setting("CODECORE_TILES_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png"),
        cache_dir=Path(setting("CODECORE_CACHE_DIR") or user_cache_path("codecore")),
        download_seconds=float(setting("CODECORE_DOWNLOAD_SECONDS", "180")),
    )
