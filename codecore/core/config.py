"""The operator's settings. They come from the environment, never from a page."""

import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from platformdirs import user_cache_path, user_data_path

from codecore.core.errors import InputError

CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
JOBS_SHARE_OF_MEMORY = 0.8
JOB_BYTES_VARIABLE = "_CODECORE_JOB_BYTES"
"""How the dashboard tells a worker its memory limit. A command has none."""


@dataclass(frozen=True)
class Config:
    """Addresses, folders and limits. An empty `tiles_url` turns the background map off."""

    overpass_url: str
    nominatim_url: str
    tiles_url: str
    contact: str
    """An address at which the public servers' keepers can reach the operator, or empty."""
    cache_dir: Path
    cache_bytes: float
    cache_seconds: float
    download_seconds: float
    download_km2: float
    workers: int
    job_seconds: float
    job_bytes: float
    workspaces: int
    keep_hours: float
    studies_dir: Path
    studies_bytes: float
    """For all users together. With 0, no study is kept on disk."""
    user_bytes: float
    studies_seconds: float
    allowed_users: tuple[str, ...] | None
    """None without the variable. An empty list is not the same: it admits nobody."""


def config() -> Config:
    """Return the settings in force, or raise `InputError` about a `CODECORE_*` variable."""
    tiles_are_off = os.environ.get("CODECORE_TILES_URL") == ""
    users = os.environ.get("CODECORE_ALLOWED_USERS")
    jobs_gb = JOBS_SHARE_OF_MEMORY * machine_bytes() / 1e9
    return Config(
        overpass_url=_address("CODECORE_OVERPASS_URL", "https://overpass-api.de/api"),
        nominatim_url=_address("CODECORE_NOMINATIM_URL", "https://nominatim.openstreetmap.org/"),
        tiles_url="" if tiles_are_off else _tiles(),
        contact=_contact(),
        cache_dir=Path(os.environ.get("CODECORE_CACHE_DIR") or user_cache_path("codecore")),
        cache_bytes=number("CODECORE_CACHE_MB", 500, least=0) * 1e6,
        cache_seconds=number("CODECORE_CACHE_DAYS", 7, least=0) * 24 * 3600,
        download_seconds=number("CODECORE_DOWNLOAD_SECONDS", 180, least=1),
        download_km2=number("CODECORE_DOWNLOAD_KM2", 2500, least=1),
        workers=int(number("CODECORE_WORKERS", min(4, os.cpu_count() or 1), least=1, whole=True)),
        job_seconds=number("CODECORE_JOB_MINUTES", 60, least=0.1) * 60,
        job_bytes=number("CODECORE_JOB_MEMORY_GB", jobs_gb, least=0.5) * 1e9,
        workspaces=int(number("CODECORE_WORKSPACES", 20, least=1, whole=True)),
        keep_hours=number("CODECORE_KEEP_HOURS", 24, least=0.001),
        studies_dir=Path(
            os.environ.get("CODECORE_STUDIES_DIR") or user_data_path("codecore") / "studies"
        ),
        studies_bytes=number("CODECORE_STUDIES_MB", 10_000, least=0) * 1e6,
        user_bytes=number("CODECORE_STUDIES_USER_MB", 2000, least=0.01) * 1e6,
        studies_seconds=number("CODECORE_STUDIES_DAYS", 90, least=0.0001) * 24 * 3600,
        allowed_users=None if users is None else tuple(users.replace(",", " ").split()),
    )


def number(name: str, default: float, *, least: float, whole: bool = False) -> float:
    """Return the number in an environment variable, or the default if it is unset or empty."""
    if not (text := os.environ.get(name, "").strip()):
        return default
    value = math.nan
    with suppress(ValueError):
        value = float(text)
    if not least <= value <= 1e6 or (whole and not value.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise InputError(
            f"{name} is {text!r}, but must be {kind} from {least:g} to 1000000, with no unit. "
            f"Correct it, or unset it for the default of {default:.4g}."
        )
    return value


def machine_bytes() -> int:
    """Return the memory of this computer, or of the container that this process is in."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):  # There is no such file, or it says "max".
        total = min(total, int(CONTAINER_LIMIT.read_text()))
    return int(total)


def _address(name: str, default: str) -> str:
    # An empty one is refused, lest it quietly stand for a public server.
    address = os.environ.get(name, default).strip()
    with suppress(ValueError):
        if urlsplit(address).scheme and "://" in address:
            return address
    raise InputError(f"{name} is {address!r}, but must be a whole address, such as {default}")


def _contact() -> str:
    contact = os.environ.get("CODECORE_CONTACT", "").strip()
    # It is sent in a header, which takes neither a line break nor letters outside ASCII.
    if contact and not re.fullmatch(r"[!-'*-~]+@[!-'*-~]+|https?://[!-'*-~]+", contact):
        raise InputError(
            f"CODECORE_CONTACT is {contact!r}, but must be one email address or web address, in "
            "plain letters, such as maps@example.org."
        )
    return contact


def _tiles() -> str:
    default = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    address = os.environ.get("CODECORE_TILES_URL", default)
    if "{z}" not in address or "{x}" not in address:
        raise InputError(
            f"CODECORE_TILES_URL is {address!r}, but must have places for the tile's numbers, as "
            f"in {default}, or be empty for no background map."
        )
    return address
