"""The zip file: its members, and the records that several parts have in common."""

import hashlib
import io
import json
import zipfile
from typing import Any

from codecore.core.errors import InputError

MANIFEST = "manifest.json"
MOST_BYTES = 4_000_000_000
_ALWAYS_ALLOWED_BYTES = 100_000_000
_MOST_COMPRESSION = 30


class DamageError(Exception):
    """The file breaks the format. The message completes "It is damaged: "."""


class NewerError(Exception):
    """The file has something that only a later version writes."""


def require(holds: object, otherwise: str) -> None:
    """Report damage unless something holds."""
    if not holds:
        raise DamageError(otherwise)


def _allowance(packed_bytes: int) -> int:
    return min(_ALWAYS_ALLOWED_BYTES + _MOST_COMPRESSION * packed_bytes, MOST_BYTES)


class Writer:
    """Collects members and shared records, each once however often it is given."""

    def __init__(self) -> None:
        self.shared: dict[str, list[Any]] = {}
        self.places: dict[tuple[str, int], tuple[int, object]] = {}
        """By identity. Each value is held, so that no other takes its id."""
        self._members: dict[str, bytes] = {}
        self._names: dict[tuple[str, bytes], str] = {}
        self._bytes_to_read = 0

    def add(self, folder: str, suffix: str, content: bytes) -> str:
        """Return the name of the member that has this content."""
        self._bytes_to_read += len(content)
        key = (folder, hashlib.sha256(content).digest())
        name = self._names.setdefault(key, f"{folder}/{len(self._names) + 1}{suffix}")
        self._members[name] = content
        return name

    def packed(self, manifest: dict[str, Any]) -> bytes:
        """Return the file. The same study always gives the same bytes."""
        text = json.dumps(manifest, indent=1, allow_nan=False).encode()
        members, size = {MANIFEST: text} | self._members, self._bytes_to_read + len(text)
        if size > MOST_BYTES:
            raise InputError(
                f"The study holds {size / 1e9:.1f} GB, and a file takes {MOST_BYTES / 1e9:.0f} GB. "
                "Remove some kept runs, or use fewer zones or paths."
            )
        content = _zipped(members, zipfile.ZIP_DEFLATED)
        # A reader refuses what packs too well.
        return content if size <= _allowance(len(content)) else self._unpacked(members, size)

    @staticmethod
    def _unpacked(members: dict[str, bytes], size: int) -> bytes:
        content = _zipped(members, zipfile.ZIP_STORED)
        if size > _allowance(len(content)):
            raise InputError("The study is too large to save. Remove some kept runs.")
        return content


def _zipped(members: dict[str, bytes], method: int) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, method, compresslevel=4)
    return file.getvalue()


class Reader:
    """Hands out members, within a limit on all that is unpacked."""

    def __init__(self, archive: zipfile.ZipFile, packed_bytes: int) -> None:
        self.shared: dict[str, Any] = {}
        self.built: dict[tuple[str, int], Any] = {}
        self._archive, self._bytes_left = archive, _allowance(packed_bytes)
        # A study that was unpacked and zipped again often lies in a folder.
        self._entries = {each.filename.replace("\\", "/"): each for each in archive.infolist()}
        manifests = [name for name in self._entries if name.rpartition("/")[2] == MANIFEST]
        self._folder = manifests[0].removesuffix(MANIFEST) if len(manifests) == 1 else ""

    def has(self, name: str) -> bool:
        """Return whether there is such a member."""
        return self._folder + name in self._entries

    def member(self, name: Any) -> bytes:
        """Return a member's content, which zip's checksum has vouched for."""
        require(isinstance(name, str) and self.has(name), f"its part {name!r:.60} is missing")
        entry = self._entries[self._folder + name]
        self._bytes_left -= entry.file_size
        require(self._bytes_left >= 0, "it unpacks to far more than a study of its size can hold")
        require(
            entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            and not entry.flag_bits & 1,
            f"its part {name!r:.60} has a password, or is packed in an unknown way",
        )
        with self._archive.open(entry) as stream:
            # With no size given, zipfile would unpack all there is before it looked at the size.
            return stream.read(entry.file_size + 1)

    def json(self, name: Any) -> Any:
        """Return the value in a JSON member."""
        content = self.member(name)
        try:
            return json.loads(content)
        except ValueError as error:
            raise DamageError(f"its part {name!r:.60} is not JSON") from error
