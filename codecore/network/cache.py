"""Downloads kept on disk: written whole or not at all, for a limited time and to a limited size."""

import gzip
import hashlib
import json
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from codecore.core.config import config


def downloads_folder() -> Path:
    """Return where downloads are kept."""
    return config().cache_dir / "downloads"


def cached(folder: Path, key: object) -> Any:
    """Return the value stored under `key`, or None if it is absent, too old or damaged."""
    path = _path(folder, key)
    with suppress(OSError, EOFError, ValueError, zlib.error):
        if time.time() - path.stat().st_mtime < config().cache_seconds:
            return json.loads(gzip.decompress(path.read_bytes()))
    return None


def store(folder: Path, key: object, value: object) -> bool:
    """Store a value that JSON can hold, and return False if the folder cannot be written to."""
    draft = folder / f"{uuid.uuid4().hex}.draft.json.gz"
    content = gzip.compress(json.dumps(value).encode(), compresslevel=3)
    if len(content) > config().cache_bytes:
        return True  # It would only push out all the others, and then go itself.
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(_path(folder, key))
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    prune(folder)
    return True


def _path(folder: Path, key: object) -> Path:
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
    return folder / f"{digest}.json.gz"


def prune(folder: Path) -> None:
    """Remove what is too old, and then the oldest of what is too much."""
    settings, entries = config(), []
    for path in folder.glob("*.json.gz"):
        # Another process may be pruning too.
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    total = 0
    for written, size, path in sorted(entries, reverse=True):
        total += size
        if total > settings.cache_bytes or time.time() - written >= settings.cache_seconds:
            with suppress(OSError):
                path.unlink()
