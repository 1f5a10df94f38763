"""What every function of the API returns: tables and dictionaries that are also files."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from codecore.api.keywords import File
from codecore.outputs.export.folder import check_writable, write_files
from codecore.outputs.export.named_files import named_files


class Outputs:
    """Each attribute is the CSV or JSON file of the same name."""

    def __post_init__(self) -> None:
        vars(self).update(_plain(vars(self)))

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        write_files(folder, named_files(vars(self)))


def _plain(value: Any) -> Any:
    """Return dictionaries and lists with Python's own texts in place of notices."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return str(value) if isinstance(value, str) else value


def check_folder(folder: File, outputs: Any) -> None:
    """Refuse a folder that a class of `Outputs` cannot be written to, before the work is done."""
    names = [each.name + ending for each in fields(outputs) for ending in (".csv", ".json")]
    check_writable(Path(folder), names)
