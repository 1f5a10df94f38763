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

KEEP_SECONDS = 7 * 24 * 3600
MAX_BYTES = 500_000_000


def cached(folder: Path, key: object) -> Any:
    """Return the value stored under `key`, or None if it is absent, too old or damaged."""
    path = _path(folder, key)
    with suppress(OSError, EOFError, ValueError, zlib.error):
        if time.time() - path.stat().st_mtime < KEEP_SECONDS:
            return json.loads(gzip.decompress(path.read_bytes()))
    return None


def store(folder: Path, key: object, value: object) -> bool:
    """Store a value that JSON can hold, and return whether the folder could be written to."""
    draft = folder / f"{uuid.uuid4().hex}.draft.json.gz"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(gzip.compress(json.dumps(value).encode(), compresslevel=3))
        draft.replace(_path(folder, key))
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    _prune(folder)
    return True


def _path(folder: Path, key: object) -> Path:
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
    return folder / f"{digest}.json.gz"


def _prune(folder: Path) -> None:
    entries = []
    for path in folder.glob("*.json.gz"):
        # Another process may be pruning too.
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    total = 0
    for written, size, path in sorted(entries, reverse=True):
        total += size
        if total > MAX_BYTES or time.time() - written >= KEEP_SECONDS:
            with suppress(OSError):
                path.unlink()
