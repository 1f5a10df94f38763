"""Tables and dictionaries as the CSV and JSON files of their names."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from codecore.outputs.export.folder import json_bytes
from codecore.outputs.export.tables import csv_bytes


def file_name(name: str, value: Any) -> str:
    """Return the name with the ending that its value calls for."""
    return f"{name}.csv" if isinstance(value, pd.DataFrame) else f"{name}.json"


def named_files(values: Mapping[str, Any]) -> dict[str, bytes]:
    """Return the file of each value that is not None."""
    return {
        file_name(name, it): csv_bytes(it) if isinstance(it, pd.DataFrame) else json_bytes(it)
        for name, it in values.items()
        if it is not None
    }
